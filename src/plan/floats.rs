//! The key `floats`: a ledger of where each float is called for, and where the plan wants it.

pub mod chapters;
mod galley;
mod outcome;
mod placer;
mod site;

pub use outcome::ColumnFloats;
pub use placer::Answer;

use super::format::{StoredFloat, StoredPlacement};
use crate::engine::Engine;
use crate::engine::job::source::Source;
use crate::engine::page::floats;
use crate::error::Result;
use crate::layout::floats::{Call, Float, FloatArea, Heights, Spacing};
use crate::layout::item::{Glue, Item, Sp};
use outcome::Page;
use site::Site;
use std::collections::BTreeMap;

/// A column, by its page's number and its own, from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub page: i64,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    pub place: Place,
    pub area: FloatArea,
}

impl From<Placement> for StoredPlacement {
    fn from(Placement { place: Place { page, column }, area }: Placement) -> Self {
        Self { page, column, area: area.into() }
    }
}

impl From<StoredPlacement> for Placement {
    fn from(StoredPlacement { page, column, area }: StoredPlacement) -> Self {
        Self { place: Place { page, column }, area: area.into() }
    }
}

/// What is known of a float before it is called for.
#[derive(Clone, Default)]
struct Request {
    source: Source,
    heights: Heights,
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
            planned: stored.and_then(|it| it.placement).map(Placement::from),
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
}
