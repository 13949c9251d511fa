//! The key `floats`: where each float is called for, where the plan wants it, and where it has gone.

pub mod chapters;
mod galley;
mod placer;

pub use placer::Answer;

use super::StoredFloat;
use crate::engine::Engine;
use crate::engine::floats::{self, FloatColumn};
use crate::engine::nodes::Node;
use crate::engine::source::Source;
use crate::error::Result;
use crate::layout::builder::Frame;
use crate::layout::floats::{Area, Call, Float, Heights, Spacing, turns};
use crate::layout::item::{Glue, Item, Sp};
use crate::layout::room::Foot;
use crate::record::report;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::ops::Range;

/// A column, by its page's number and its own, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub page: i64,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    #[serde(flatten)]
    pub place: Place,
    pub area: Area,
}

/// A place in the text: so many boxes below a line, and then so many glues, kerns and penalties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    paragraph: u32,
    /// `LAST` for its last, however many it comes to have.
    line: u32,
    boxes: u32,
    skips: u32,
}

impl Site {
    const LAST: u32 = u32::MAX;

    /// The site below one more item.
    fn after(self, item: &Item) -> Self {
        match (item.line(), item) {
            (Some(line), _) => {
                let number = if line.is_last() { Self::LAST } else { line.number };
                Self { paragraph: line.paragraph, line: number, boxes: 0, skips: 0 }
            }
            (None, Item::Slug(_)) => Self { boxes: self.boxes + 1, skips: 0, ..self },
            _ => Self { skips: self.skips + u32::from(item.is_discardable()), ..self },
        }
    }
}

/// What is known of a float before it is called for.
#[derive(Clone, Default)]
struct Request {
    source: Source,
    heights: Heights,
}

/// A page as the report names it.
#[derive(Clone)]
struct Page {
    number: i64,
    physical: u32,
    printed: String,
}

impl Page {
    fn current(engine: &Engine) -> Result<Self> {
        let (number, printed) = (engine.format.page_number()?, engine.format.page_label()?);
        Ok(Self { number, physical: engine.tex.shipped()? + 1, printed })
    }
}

/// One call. A float's box has the call's index for a tag.
struct Record {
    call: Call,
    site: Site,
    /// For a call in a paragraph, how many that has had before it, those for margin notes among them.
    ordinal: Option<u32>,
    /// The glue that LaTeX takes back below a float between paragraphs.
    par_skip: Glue,
    /// The index of the latest paragraph, with which the plan stores the float.
    owner: usize,
    request: Request,
    planned: Option<Placement>,
    /// Whether it is to go from the top of its column to the middle.
    is_sinking: bool,
    placed: Option<(Placement, Page)>,
    /// The page of the text above the call.
    text: Option<Page>,
}

impl Record {
    fn placement(&self) -> Option<Placement> {
        self.placed.as_ref().map(|(placement, _)| *placement)
    }
}

/// What a column that has ended tells of floats.
#[derive(Clone, Debug, Default)]
pub struct ColumnFloats {
    /// The calls in its text, and how many lie above the last `\clearpage` before it.
    calls: Range<u32>,
    cleared: u32,
    tail: Site,
    /// Its frame without its floats, and the height of a column without a title either.
    bare: Frame,
    pub text_height: Sp,
    has_title: bool,
    /// Whether a barrier has ended it; whether `\clearpage` follows; and whether the next text starts on a recto.
    pub is_barred: bool,
    pub is_cleared: bool,
    pub is_before_recto: bool,
}

/// The floats of a run.
#[derive(Default)]
pub struct Ledger {
    records: Vec<Record>,
    spacing: Spacing,
    is_two_sided: bool,
    /// For the next float, and for those whose boxes are made, by their registers.
    next: Request,
    made: BTreeMap<u32, Request>,
    /// Where the last column has ended, and how many calls lie above that.
    tail: Site,
    passed: u32,
    /// How many lie above the last `\clearpage`.
    cleared: u32,
    /// The call that the output routine is answering, and by how much the text above it can shrink.
    site: Site,
    ordinal: Option<u32>,
    shrink: Sp,
    /// The last paragraph with a call in it, and how many it has had.
    calling: (u32, u32),
    /// Whether a barrier is at work.
    is_barring: bool,
    /// How many pages the run is ahead of the plan, once a page since the last `\clearpage` has shown that.
    shift: Option<i64>,
    /// How many calls in this column are for floats that the plan has in a later one.
    held: u32,
    has_missed: bool,
}

impl Ledger {
    pub fn new(engine: &Engine) -> Result<Self> {
        Ok(Self { spacing: floats::spacing(engine)?, is_two_sided: engine.format.is_two_sided()?, ..Self::default() })
    }

    /// Whether a float has gone elsewhere than planned.
    pub fn has_missed(&self) -> bool {
        self.has_missed
    }

    pub fn held(&self) -> u32 {
        self.held
    }

    /// All that a plan of the floats depends on, besides the text.
    pub fn input(&self) -> (Vec<Call>, Spacing, bool) {
        (self.records.iter().map(|record| record.call).collect(), self.spacing, self.is_two_sided)
    }

    pub fn ask_for(&mut self, heights: Heights) {
        self.next.heights = heights;
    }

    /// A float's environment begins here.
    pub fn open(&mut self, source: Source) {
        self.next.source = source;
    }

    /// Its box is made.
    pub fn close(&mut self, register: u32) {
        self.made.insert(register, std::mem::take(&mut self.next));
    }

    /// The output routine has been given these items, which end above a call.
    pub fn reach(&mut self, items: &[Item]) {
        self.site = self.below(items);
        let shrink = |item: &Item| if let Item::Glue(glue) = item { glue.shrink } else { 0 };
        self.shrink = items.iter().map(shrink).sum();
    }

    /// It is now asked to answer that call, which is in a paragraph or not.
    pub fn enter(&mut self, is_in_paragraph: bool) {
        let earlier = if self.calling.0 == self.site.paragraph { self.calling.1 } else { 0 };
        self.ordinal = is_in_paragraph.then_some(earlier);
        self.calling = (self.site.paragraph, earlier + u32::from(is_in_paragraph));
    }

    /// The site below these items of the current column. What stood at its top is lost.
    fn below(&self, items: &[Item]) -> Site {
        let items = items.iter().skip_while(|item| !matches!(item, Item::Slug(_)));
        items.fold(Site { skips: 0, ..self.tail }, Site::after)
    }

    /// The call is for the float in this register. The plan has these for the paragraph with the index `owner`.
    pub fn add(&mut self, engine: &Engine, register: u32, owner: usize, stored: &[StoredFloat]) -> Result<u32> {
        let id = self.records.len() as u32;
        let (mut float, request) = (floats::adopt(engine, register, id)?, self.made.remove(&register));
        let request = request.unwrap_or_default();
        if !request.heights.0.is_empty() && !float.is_wide {
            let (height, line) = (engine.tex.dimen("textheight")?, engine.tex.glue("normalbaselineskip")?.width);
            float.wanted = request.heights.areas(float.height, height, line);
        }
        let earlier = self.records.iter().rev().take_while(|it| it.owner == owner).filter_map(|it| it.call.float());
        let stored = stored.get(earlier.count()).filter(|it| (it.class, it.wide) == (float.class, float.is_wide));
        self.has_missed |= stored.is_none();
        let record = Record {
            ordinal: self.ordinal,
            par_skip: engine.tex.glue("parskip")?,
            request,
            planned: stored.and_then(|it| it.placement),
            ..Self::record(Call::Float(float), self.site, owner)
        };
        self.records.push(record);
        Ok(id)
    }

    /// Something that floats must mind stands below these items of the current column.
    pub fn add_fence(&mut self, call: Call, items: &[Item], owner: usize) {
        let site = self.below(items);
        self.is_barring = call == Call::Barrier;
        if !self.is_barring {
            self.next = Request::default();
        }
        self.records.push(Self::record(call, if self.is_barring { site } else { Site { skips: 0, ..site } }, owner));
    }

    /// The barrier has done its work.
    pub fn lift(&mut self) {
        self.is_barring = false;
    }

    pub fn is_barring(&self) -> bool {
        self.is_barring
    }

    fn record(call: Call, site: Site, owner: usize) -> Record {
        Record {
            call,
            site,
            ordinal: None,
            par_skip: Glue::default(),
            owner,
            request: Request::default(),
            planned: None,
            is_sinking: false,
            placed: None,
            text: None,
        }
    }

    /// The index of the call for the float in a register.
    fn id_of(&self, engine: &Engine, register: u32) -> Result<Option<u32>> {
        let tag = engine.nodes.register(register)?.map(|boxed| engine.nodes.tag(boxed)).transpose()?.flatten();
        Ok(tag.filter(|&id| self.float(id).is_some()))
    }

    fn float(&self, id: u32) -> Option<&Float> {
        self.records.get(id as usize)?.call.float()
    }

    /// A column has ended, whose text is this list with these items. The plan had it on the `planned` page.
    pub fn end_column(
        &mut self,
        engine: &Engine,
        (head, items): (Option<Node>, &[Item]),
        frame: Frame,
        planned: Option<i64>,
    ) -> Result<ColumnFloats> {
        let (column, number) = (engine.format.float_column()?, engine.format.page_number()?);
        let mut placed = Vec::from_iter(floats::tags(engine, head)?.into_iter().map(|id| (id, Area::Here)));
        for &(register, area) in column.placed.iter().filter(|it| it.1 != Area::Here) {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, self.area_of(id, area))));
        }
        self.note_placed(engine, &placed)?;
        if let Some(planned) = planned {
            self.shift = Some(number - planned);
            self.has_missed |= self.is_two_sided && (number - planned) % 2 != 0;
        }

        self.tail = self.below(items);
        (self.site, self.shrink, self.held) = (Site { skips: 0, ..self.tail }, 0, 0);
        let first = self.passed;
        let is_above = |record: &&Record| Site { skips: 0, ..record.site } <= self.tail;
        let above = self.records[first as usize..].iter().take_while(is_above).count();
        // A barrier that ends a column is passed in the next.
        self.pass(engine, (first + above as u32).min(self.records.len() as u32 - u32::from(self.is_barring)))?;

        let wide = Vec::from_iter(placed.iter().filter(|it| it.1 == Area::Wide).map(|it| it.0));
        let bare = Frame {
            goal: column.height + self.wide_room(&wide),
            max_depth: column.max_depth,
            foot: Foot { is_ragged: frame.foot.is_ragged, note_rule: frame.foot.note_rule, ..Foot::default() },
            ..frame
        };
        let FloatColumn { text_height, bars_top, bars_wide, .. } = column;
        let (calls, has_title) = (first..self.passed, bars_top || bars_wide);
        let Self { cleared, tail, is_barring: is_barred, .. } = *self;
        Ok(ColumnFloats { calls, cleared, tail, bare, text_height, has_title, is_barred, ..ColumnFloats::default() })
    }

    /// The room that these floats take above both columns.
    fn wide_room(&self, ids: &[u32]) -> Sp {
        let floats = ids.iter().filter_map(|&id| self.float(id)).enumerate();
        floats.map(|(index, float)| float.height + self.spacing.for_area(Area::Wide, true, index == 0).width).sum()
    }

    /// The text above the calls up to this one is on the current page.
    fn pass(&mut self, engine: &Engine, end: u32) -> Result<()> {
        if end > self.passed {
            let page = Page::current(engine)?;
            self.records[self.passed as usize..end as usize].iter_mut().for_each(|it| it.text = Some(page.clone()));
            self.passed = end;
        }
        Ok(())
    }

    /// `\clearpage` is about to put out all floats that wait.
    pub fn clear(&mut self, engine: &Engine) -> Result<()> {
        if self.is_barring {
            return Ok(());
        }
        (self.shift, self.cleared) = (None, self.records.len() as u32);
        self.pass(engine, self.records.len() as u32)
    }

    /// The output routine is making a column or a page without text.
    pub fn fill_page(&mut self, engine: &Engine) -> Result<()> {
        let mut placed = Vec::new();
        for register in engine.format.float_column()?.page {
            placed.extend(self.id_of(engine, register)?.map(|id| (id, Area::Page)));
        }
        self.note_placed(engine, &placed)
    }

    fn note_placed(&mut self, engine: &Engine, placed: &[(u32, Area)]) -> Result<()> {
        for &(id, area) in placed {
            let Some(record) = self.records.get_mut(id as usize) else { continue };
            // A wide float is seen with both columns.
            if record.placed.is_none() || area != Area::Wide {
                let page = Page::current(engine)?;
                let place = Place { page: page.number, column: engine.format.column()?.map_or(1, |it| it.number) };
                record.placed = Some((Placement { place, area }, page));
            }
        }
        Ok(())
    }

    /// How far each float has gone from its text.
    pub fn report(&self) -> Vec<report::Float> {
        let row = |record: &Record| {
            let ((placement, page), text) = (record.placed.as_ref()?, record.text.as_ref()?);
            Some(report::Float {
                source: record.request.source.clone(),
                page: page.printed.clone(),
                physical_page: page.physical,
                column: placement.place.column,
                place: placement.area,
                text_page: text.printed.clone(),
                text_physical_page: text.physical,
                turns: turns(text.number, page.number, self.is_two_sided).max(0) as u32,
            })
        };
        self.records.iter().filter_map(row).collect()
    }
}
