//! The page that TeX is building: looking ahead at it, and taking it back.
//!
//! Until the page builder fires, inserts and marks are only nodes in a list. To change such a page we return
//! it to the contribution list and zero the builder's totals; TeX then builds it again and places them itself.

pub mod area;
pub mod end;
pub mod floats;
pub mod margins;
pub mod paint;
pub mod shipped;
pub mod splice;
pub mod steering;
mod witness;

use crate::engine::Engine;
use crate::engine::nodes::{Kind, Node, subtype};
use crate::engine::paragraph::Paragraph;
use crate::engine::paragraph::read::{Owner, Piece, Reader, Reading};
use crate::engine::paragraph::store::Store;
use crate::engine::tex::PAGE_TOTALS;
use crate::error::Result;
use crate::host::{self, Value};
use crate::layout::model::builder::{self, AWFUL, Builder, Frame, Side};
use crate::layout::model::galley::{self, Block};
use crate::layout::model::item::{Glue, INFINITE, Item, POINT, Role, Slug, Sp};

/// How far beyond the page's end, shrunk by a quarter, a search may want to see.
const LOOKAHEAD: Sp = 100 * POINT;
const NO_GOAL: Sp = (1 << 30) - 1;

/// Where a galley's nodes hang.
#[derive(Clone, Copy, Debug)]
pub enum Home {
    /// On the current page, which holds so many of the items, and then on the contribution list.
    Page(usize),
    /// In a box that is about to be split into columns, after a node or from the start.
    Box(Node, Option<Node>),
}

#[derive(Clone)]
pub struct Galley {
    pub reading: Reading,
    pub frame: Frame,
    pub home: Home,
    /// Whether our model of the page builder agrees with TeX's totals. A macro may have changed those.
    pub is_understood: bool,
    /// Whether a macro has made TeX end the page at its next breakpoint, though there is room left.
    pub is_cut_short: bool,
    /// Whether the glue that was reckoned from its last box's depth is out of our reach.
    pub has_hidden_seam: bool,
}

impl Galley {
    /// The current page, and as much of what is about to be added as can matter for its break.
    pub fn of_page(engine: &Engine, store: &Store) -> Result<Self> {
        Self::read_page(engine, store, |tallest| tallest + tallest / 4 + LOOKAHEAD)
    }

    /// The same with all that is about to be added, however long.
    pub fn of_page_and_beyond(engine: &Engine, store: &Store) -> Result<Self> {
        Self::read_page(engine, store, |_| Sp::MAX)
    }

    fn read_page(engine: &Engine, store: &Store, reach: fn(Sp) -> Sp) -> Result<Self> {
        let tex = &engine.tex;
        let (vsize, goal): (Sp, Sp) = (tex.get("vsize")?, tex.get("pagegoal")?);
        let mut reader = Reader::new(engine, Owner::Tagged(store))?;
        reader.read(tex.list(engine.nodes.names.lists.page)?, Sp::MAX)?;
        let on_page = reader.count();
        let tallest = if goal == NO_GOAL { vsize } else { vsize.max(goal) };
        reader.read(engine.tex.contributions()?, reach(tallest))?;
        let reading = witness::with_bonds(engine, store, reader.finish());
        let mut galley = Self::new(engine, reading, vsize, Home::Page(on_page))?;
        galley.frame.max_depth = tex.get("maxdepth")?;

        galley.is_understood = engine.dialect.adapt_frame(&mut galley.frame, galley.reading.top_skip.is_some())?;
        if goal != NO_GOAL {
            // The goal was fixed when the page began, and `\vsize` may have changed since.
            let mut built = galley.built();
            if built.goal != goal {
                galley.frame.goal += goal - built.goal;
                // titlesec lowers the goal for a moment, to see whether its heading has room. TeX then ends the page at
                // the best break that it has found with the real one.
                if goal < built.goal && builder::page_break(galley.on_page(), &galley.frame).is_some() {
                    (galley.frame.goal, galley.is_cut_short, galley.is_understood) = (vsize, true, false);
                }
                built = galley.built();
            }
            galley.is_understood &= built.goal == goal && built.total == tex.get::<Sp>("pagetotal")?;
            // longtable takes the page's shrink away, and `\additionalpageskip` shows only in these sums.
            galley.frame.opening.stretch += tex.get::<Sp>("pagestretch")? - built.stretch;
            galley.frame.opening.shrink += tex.get::<Sp>("pageshrink")? - built.shrink;
        }
        Ok(galley)
    }

    /// Only what is about to be added to the page, to be looked at and not changed.
    pub fn of_contributions(engine: &Engine, store: &Store) -> Result<Self> {
        let mut reader = Reader::new(engine, Owner::Tagged(store))?;
        reader.read(engine.tex.contributions()?, Sp::MAX)?;
        Ok(Self {
            reading: reader.finish(),
            frame: Frame::default(),
            home: Home::Page(0),
            is_understood: false,
            is_cut_short: false,
            has_hidden_seam: false,
        })
    }

    /// What is left of a box for columns `goal` high, after the node `after`.
    pub fn of_box(engine: &Engine, store: &Store, boxed: Node, after: Option<Node>, goal: Sp) -> Result<Self> {
        let nodes = &engine.nodes;
        let mut reader = Reader::new(engine, Owner::Tagged(store))?;
        reader.read(after.map_or_else(|| nodes.list(boxed), |after| nodes.next(after))?, Sp::MAX)?;
        let mut reading = witness::with_bonds(engine, store, reader.finish());
        // `\vsplit` takes the end of the box for a breakpoint.
        reading.items.push(Item::Penalty(0));
        reading.pieces.push(Piece::default());
        let mut galley = Self::new(engine, reading, goal, Home::Box(boxed, after))?;
        galley.frame.max_depth = engine.tex.get("splitmaxdepth")?;
        Ok(galley)
    }

    fn new(engine: &Engine, reading: Reading, goal: Sp, home: Home) -> Result<Self> {
        let top_skip = reading.top_skip.map_or_else(|| engine.tex.glue("topskip"), Ok::<Glue, _>)?;
        let (line, side) = (line_distance(&reading.items), Side::of(engine.format.page_number()?));
        let frame = Frame { goal, top_skip, line, side, ..Frame::default() };
        Ok(Self {
            reading,
            frame,
            home,
            is_understood: true,
            is_cut_short: false,
            has_hidden_seam: matches!(home, Home::Box(..)),
        })
    }

    /// The items that the page builder has taken.
    fn on_page(&self) -> &[Item] {
        match self.home {
            Home::Page(count) => &self.reading.items[..count],
            Home::Box(..) => &[],
        }
    }

    fn built(&self) -> Builder {
        Builder::after(self.on_page(), &self.frame)
    }

    pub fn blocks(&self, store: &Store) -> Vec<Block> {
        self.spans(store).map(|items| Block::new(items.to_vec())).collect()
    }

    /// The items of each block.
    pub fn spans(&self, store: &Store) -> impl Iterator<Item = &[Item]> {
        galley::spans(&self.reading.items, |id| store.get(id).map_or(0, Paragraph::own_followers))
    }

    /// The box from whose depth TeX reckons the glue above the next.
    pub fn last_box(&self) -> Option<&Slug> {
        self.reading.items.iter().rev().find_map(|item| match item {
            Item::Slug(slug) if slug.role.sets_prev_depth() => Some(slug),
            _ => None,
        })
    }

    /// How many leading items stay where they are when the galley is changed.
    /// A page without a box holds only inserts and whatsits, and is not taken back.
    pub fn fixed_items(&self) -> usize {
        match self.home {
            Home::Page(count) if !self.reading.items[..count].iter().any(|item| matches!(item, Item::Slug(_))) => count,
            _ => 0,
        }
    }

    /// Whether the page has begun, and so has a goal that can be changed.
    pub fn has_begun(&self) -> bool {
        matches!(self.home, Home::Page(count) if count > self.fixed_items())
    }

    /// Makes the calls that changing the galley needs, to no effect. One that cannot work fails here.
    pub fn rehearse(&self, engine: &Engine) -> Result<()> {
        let nodes = &engine.nodes;
        if let Some(&[left, right]) =
            self.nodes().get(..2).filter(|pair| nodes.next(pair[0]).ok() == Some(Some(pair[1])))
        {
            nodes.link(left, right)?;
            nodes.set_next(left, Some(right))?;
            nodes.set_prev(right, Some(left))?;
        }
        if let (Home::Page(_), Some(head)) = (self.home, engine.tex.contributions()?) {
            engine.dialect.set_tail(nodes.tail(head)?)?;
            engine.tex.set_contributions(Some(head))?;
        }
        Ok(())
    }

    /// The nodes that a change may reorder.
    pub fn nodes(&self) -> Vec<Node> {
        self.reading.pieces[self.fixed_items()..].iter().flat_map(|piece| piece.nodes()).collect()
    }

    /// Has TeX build the page again, as it is. If this fails at its first step, nothing has changed.
    pub fn take_back(&self, engine: &Engine) -> Result<()> {
        if !self.has_begun() {
            return Ok(());
        }
        let (tex, nodes) = (&engine.tex, &engine.nodes);
        let (records, lists) = (engine.dialect.insert_records()?, &engine.nodes.names.lists);
        let Glue { width, stretch, shrink, .. } = self.frame.opening;
        let opening = [("pagetotal", width), ("pagestretch", stretch), ("pageshrink", shrink)];
        let totals =
            PAGE_TOTALS.map(|name| (name, 0)).into_iter().chain(opening).chain([("pagegoal", self.frame.goal)]);
        let totals = totals.chain(engine.dialect.fresh_totals(&self.frame, self.on_page())?);
        let totals = Vec::from_iter(totals.chain([("insertpenalties", 0)]));
        let order = self.nodes();
        let empty_page = || {
            tex.set_totals(&totals)?;
            for list in [lists.insert_records, lists.page, lists.best_break] {
                tex.set_list(list, Value::Nil)?;
            }
            tex.set_list(lists.least_cost, AWFUL)?;
            self.install(engine, &order)
        };
        // Half way through, the page's text is on no list. The way out of that is to do it all again.
        host::or_rescue(empty_page, empty_page)?;
        records.into_iter().for_each(|node| nodes.discard(node));
        Ok(())
    }

    /// Raises the goal of a page that has been taken back. One that has no goal yet will take it from `\vsize`, which
    /// only an output routine that we know will put back.
    pub fn lend(&self, engine: &Engine, loan: Sp) -> Result<()> {
        if engine.tex.get::<Sp>("pagegoal")? == NO_GOAL {
            return engine.tex.set_globally("vsize", self.frame.goal + loan);
        }
        engine.tex.set_totals(&[("pagegoal", self.frame.goal + loan)])
    }

    /// Makes these nodes the galley, followed by whatever was not read.
    pub fn install(&self, engine: &Engine, order: &[Node]) -> Result<()> {
        let nodes = &engine.nodes;
        let (Some(&first), Some(&last)) = (order.first(), order.last()) else { return Ok(()) };
        nodes.chain(order)?;
        match (self.reading.rest, self.home) {
            (Some(rest), _) => nodes.link(last, rest)?,
            (None, Home::Page(_)) => engine.dialect.set_tail(last)?,
            (None, Home::Box(..)) => {}
        }
        match self.home {
            Home::Page(_) => engine.tex.set_contributions(Some(first)),
            Home::Box(_, Some(after)) => Ok(nodes.link(after, first)?),
            Home::Box(boxed, None) => Ok(nodes.set_list(boxed, Some(first))?),
        }
    }
}

/// The usual distance between baselines of text.
fn line_distance(items: &[Item]) -> Sp {
    let mut distances: Vec<Sp> = (items.iter())
        .filter_map(|item| match item {
            Item::Slug(Slug {
                role: Role::Text(_) | Role::Boxed(_), leading: Some(leading), height, depth, ..
            }) => Some(if leading.limit == Sp::MAX {
                leading.line.width + height + depth
            } else {
                leading.baseline.width
            }),
            _ => None,
        })
        .collect();
    distances.sort_unstable();
    distances.get(distances.len() / 2).copied().filter(|&distance| distance > 0).unwrap_or(12 * POINT)
}

/// Whether the break that TeX has just taken is a penalty that it put between two lines of a paragraph.
pub fn has_fired_at_line_penalty(engine: &Engine) -> Result<bool> {
    engine.tex.contributions()?.map_or(Ok(false), |head| engine.nodes.is(head, Kind::Penalty, subtype::LINE_PENALTY))
}

/// Whether the contributions might make the page builder fire. Breaks that the document forces count only if `forced`.
/// This runs several times a paragraph, so it only adds up heights.
pub fn may_fire(engine: &Engine, forced: bool) -> Result<bool> {
    let (tex, nodes) = (&engine.tex, &engine.nodes);
    let Some(head) = engine.tex.contributions()? else { return Ok(false) };
    // The room below the last baseline, and the depth that hangs into it.
    let (mut room, mut depth) = match tex.get("pagegoal")? {
        NO_GOAL => (tex.get::<Sp>("vsize")? - tex.glue("topskip")?.width, 0),
        goal => (goal - tex.get::<Sp>("pagetotal")?, tex.get("pagedepth")?),
    };
    let mut previous = None;
    for node in nodes.walk(Some(head)) {
        let node = node?;
        let kind = nodes.kind(node)?;
        let above = previous.replace(kind);
        // TeX notices that a page is too long only at a breakpoint, and does not count an ordinary depth there.
        let may_break = is_discardable(kind);
        let is_too_long = may_break && room < depth && room < (depth - tex.get::<Sp>("maxdepth")?).max(0);
        if is_too_long && (kind != Kind::Glue || glue_breaks_below(engine, above)?) {
            return Ok(true);
        }
        let (height, new_depth) = match kind {
            Kind::Hlist | Kind::Vlist | Kind::Rule => nodes.size(node).map(|(_, height, depth)| (height, depth))?,
            Kind::Glue => (nodes.width(node)?, 0),
            Kind::Kern => (nodes.kern(node)?, 0),
            Kind::Insert => return Ok(true),
            Kind::Penalty if forced && nodes.penalty(node)? <= -INFINITE => return Ok(true),
            _ => continue,
        };
        (room, depth) = (room - depth - height, new_depth);
    }
    Ok(false)
}

fn is_discardable(kind: Kind) -> bool {
    matches!(kind, Kind::Glue | Kind::Kern | Kind::Penalty)
}

/// Whether glue is a breakpoint below a node of this kind, or with none below the last of the current page.
fn glue_breaks_below(engine: &Engine, mut above: Option<Kind>) -> Result<bool> {
    let nodes = &engine.nodes;
    if above.is_none()
        && let Some(page) = engine.tex.list(nodes.names.lists.page)?
    {
        above = Some(nodes.kind(nodes.tail(page)?)?);
    }
    Ok(!above.is_some_and(is_discardable))
}
