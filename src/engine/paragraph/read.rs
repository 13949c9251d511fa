//! Turns a vertical list into layout items, remembering the nodes behind each.

use super::store::Store;
use super::{Paragraph, boxed};
use crate::engine::Engine;
use crate::engine::nodes::lines::{self, End};
use crate::engine::nodes::{Kind, Node, Nodes, subtype};
use crate::error::Result;
use crate::layout::model::item::{
    BoxedLine, Class, Extent, Glue, INFINITE, Insert, Interline, Item, Leading, Line, Placed, Role, Slug, Sp, Width,
};
use crate::layout::model::roles;
use std::rc::Rc;

/// The nodes behind an item. An anchor has none, nor has the extent of a note or the end of a box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Piece {
    pub node: Option<Node>,
    /// The interline or top glue above a box.
    pub glue: Option<Node>,
}

impl Piece {
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        self.glue.into_iter().chain(self.node)
    }
}

#[derive(Clone, Default)]
pub struct Reading {
    pub items: Vec<Item>,
    pub pieces: Vec<Piece>,
    /// The `\topskip` that the first box was given.
    pub top_skip: Option<Glue>,
    /// The first node that was not read.
    pub rest: Option<Node>,
}

impl Reading {
    /// The boxes of the lines that it has of the paragraph with this id.
    pub fn boxes_of(&self, id: u32) -> Vec<Node> {
        let is_own = |item: &Item| item.line().is_some_and(|line| line.paragraph == id);
        self.items.iter().zip(&self.pieces).filter(|(item, _)| is_own(item)).filter_map(|(_, it)| it.node).collect()
    }
}

/// Whose lines a list holds.
#[derive(Clone, Copy)]
pub enum Owner<'a> {
    Tagged(&'a Store),
    /// A variant of this paragraph, with so many lines.
    Variant(&'a Paragraph, u32),
    Nobody,
}

/// A box or rule, with what the walk along its list has learnt already.
struct ReadBox {
    node: Node,
    kind: Kind,
    /// The interline or top glue above it, and the subtype of that.
    glue: Option<(Node, u32)>,
    next: Option<(Node, Kind)>,
}

pub struct Reader<'a> {
    engine: &'a Engine,
    owner: Owner<'a>,
    reading: Reading,
    on_grid: bool,
    prev_depth: Sp,
    height: Sp,
    /// How many more items may have migrated out of the last line.
    riders: usize,
    /// Those of the inserts so far.
    classes: Vec<Class>,
    has_margin_notes: bool,
    /// The paragraph of the last line, and its first line.
    latest: Option<(&'a Paragraph, Line)>,
}

impl<'a> Reader<'a> {
    pub fn new(engine: &'a Engine, owner: Owner<'a>) -> Result<Self> {
        let on_grid = engine.format.is_on_grid()?;
        Ok(Self {
            engine,
            owner,
            reading: Reading { items: Vec::with_capacity(16), pieces: Vec::with_capacity(16), ..Reading::default() },
            on_grid,
            prev_depth: 0,
            height: 0,
            riders: 0,
            classes: Vec::new(),
            has_margin_notes: false,
            latest: None,
        })
    }

    pub fn count(&self) -> usize {
        self.reading.items.len()
    }

    /// Reads a list, stopping between paragraphs once everything read is `enough` high.
    pub fn read(&mut self, head: Option<Node>, enough: Sp) -> Result<()> {
        let nodes = &self.engine.nodes;
        let with_kind = |node: Option<Node>| node.map(|node| nodes.kind(node).map(|kind| (node, kind))).transpose();
        let (mut ahead, mut inside) = (with_kind(head)?, false);
        while let Some((mut node, mut kind)) = ahead {
            let mut glue = None;
            ahead = with_kind(nodes.next(node)?)?;
            if let (Kind::Glue, Some((next, next_kind))) = (kind, ahead)
                && let subtype = nodes.subtype(node)?
                && self.leads(subtype, next_kind)
            {
                glue = Some((node, subtype));
                (node, kind) = (next, next_kind);
                ahead = with_kind(nodes.next(node)?)?;
            }
            let is_box = matches!(kind, Kind::Hlist | Kind::Vlist | Kind::Rule);
            if is_box && !inside && self.height > enough {
                self.reading.rest = Some(glue.map_or(node, |(glue, _)| glue));
                break;
            }
            if is_box {
                let line = self.locate(node, kind)?;
                if let (None, Kind::Hlist, Some(Item::Kern { .. })) = (line, kind, self.reading.items.last())
                    && let Some(extent) = margin_note(nodes, node)?
                {
                    self.push(Item::MarginNote(extent), Piece::default());
                    self.has_margin_notes = true;
                }
                inside = line.is_some_and(|(it, number)| it.is_breakable() && number < it.lines);
                self.slug(ReadBox { node, kind, glue, next: ahead }, line)?;
            } else {
                let item = self.other(node, kind)?;
                if let Item::Glue(Glue { width: width @ ..0, .. }) | Item::Kern { width: width @ ..0, .. } = item {
                    self.height += width;
                }
                self.push(item, Piece { node: Some(node), glue: None });
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> Reading {
        if let Owner::Tagged(store) = self.owner {
            let items = &mut self.reading.items;
            roles::find_headings(items, |id| {
                store.get(id).filter(|it| !it.before_display).map(|it| it.style.interline.plain >= INFINITE)
            });
            if self.has_margin_notes {
                roles::find_margin_anchors(items);
            }
            if !self.classes.is_empty() {
                roles::anchor_inserts(items, |id| store.get(id).map_or(0, |it| it.followers));
            }
        }
        self.reading
    }

    /// Whether glue of this subtype is the interline or top glue of the node after it.
    fn leads(&self, subtype: u32, next: Kind) -> bool {
        match subtype {
            subtype::LINE_SKIP | subtype::BASELINE_SKIP => matches!(next, Kind::Hlist | Kind::Vlist),
            other => self.engine.nodes.skips.is_top(other) && matches!(next, Kind::Hlist | Kind::Vlist | Kind::Rule),
        }
    }

    fn locate(&self, node: Node, kind: Kind) -> Result<Option<(&'a Paragraph, u32)>> {
        let tag = if kind == Kind::Hlist { self.engine.nodes.tag(node)? } else { None };
        Ok(tag.and_then(|tag| match self.owner {
            Owner::Tagged(store) => match self.latest {
                Some((latest, _)) if (latest.id..latest.id + latest.lines).contains(&tag) => {
                    Some((latest, tag - latest.id + 1))
                }
                _ => store.find(tag),
            },
            Owner::Variant(paragraph, _) => tag.checked_sub(paragraph.id).map(|index| (paragraph, index + 1)),
            Owner::Nobody => None,
        }))
    }

    fn slug(&mut self, ReadBox { node, kind, glue, next }: ReadBox, line: Option<(&'a Paragraph, u32)>) -> Result<()> {
        let nodes = &self.engine.nodes;
        let (_, height, depth) = nodes.size(node)?;
        let role = match line {
            Some((paragraph, number)) => {
                let (_, first) = match self.latest {
                    Some(latest) if latest.0.id == paragraph.id => latest,
                    _ => *self.latest.insert((paragraph, paragraph.line(1, false))),
                };
                let mut line = Line { number, width: Width::default(), ..first };
                if let Owner::Variant(_, of) = self.owner {
                    line.of = of;
                }
                if line.is_last() {
                    line.width = match self.owner {
                        Owner::Variant(..) => Width::new(lines::natural_width(nodes, node)?),
                        _ => paragraph.last_width,
                    };
                }
                // Walking to a line's end is dear, and TeX puts a penalty after every hyphen that matters.
                let is_bare =
                    matches!(next, Some((glue, Kind::Glue)) if nodes.subtype(glue)? == subtype::BASELINE_SKIP);
                let end = if line.is_last() || is_bare { End::Word } else { lines::end(nodes, node)? };
                line.hyphen = end != End::Word;
                line.guard.hyphen &= end != End::Dash;
                Role::Text(line)
            }
            None if self.riders > 0 => Role::Rider,
            None if kind == Kind::Rule => Role::Rule,
            None => self.boxed_line(node, kind)?.map_or(Role::Box, Role::Boxed),
        };
        let leading = glue.map(|glue| self.leading(glue, height, role, line.map(|(it, _)| it))).transpose()?;
        self.height += height + depth + leading.as_ref().map_or(0, |it| it.glue_between(self.prev_depth, height).0);
        if role.sets_prev_depth() {
            self.prev_depth = depth;
        }
        self.push(
            Item::Slug(Slug::new(height, depth, leading, role)),
            Piece { node: Some(node), glue: glue.map(|(glue, _)| glue) },
        );
        if let Some((paragraph, number)) = line {
            let is_on_page = matches!(self.owner, Owner::Tagged(_));
            if is_on_page && paragraph.anchors.contains(&number) {
                self.push(Item::Anchor(Placed::Float), Piece::default());
            }
            self.riders = if is_on_page && number == paragraph.lines { paragraph.followers } else { usize::MAX };
        }
        Ok(())
    }

    /// The line of a boxed paragraph that this box is, if the search is to mind it.
    fn boxed_line(&self, node: Node, kind: Kind) -> Result<Option<BoxedLine>> {
        if kind != Kind::Hlist || matches!(self.owner, Owner::Tagged(store) if store.boxed.is_empty()) {
            return Ok(None);
        }
        Ok(boxed::line_in(&self.engine.nodes, node)?.filter(|line| line.is_guarded))
    }

    fn leading(
        &mut self,
        (node, subtype): (Node, u32),
        height: Sp,
        role: Role,
        paragraph: Option<&Paragraph>,
    ) -> Result<Rc<Leading>> {
        let glue = self.engine.nodes.glue(node)?;
        let seen = match subtype {
            top if self.engine.nodes.skips.is_top(top) => {
                // afterpage leaves a huge one further down, and takes it back with other glue.
                if glue.width > 0 && !self.reading.items.iter().any(|item| matches!(item, Item::Slug(_))) {
                    self.reading.top_skip = Some(Glue { width: glue.width + height, ..glue });
                }
                return Ok(Rc::new(Leading::fixed(glue)));
            }
            _ if role == Role::Rider => return Ok(Rc::new(Leading::fixed(glue))),
            // On a grid the boxes carry the spacing, and the glue is zeroed.
            _ if self.on_grid && glue.width == 0 => return Ok(Rc::new(Leading::fixed(glue))),
            subtype::LINE_SKIP => Interline::Line(glue),
            _ => Interline::Baseline(glue),
        };
        let known = match paragraph {
            Some(paragraph) => paragraph.style.leading.clone(),
            None => self.engine.tex.leading()?,
        };
        let explained = known.between(self.prev_depth, height) == seen;
        Ok(if explained { known } else { Rc::new(known.explaining(seen, self.prev_depth, height)) })
    }

    fn other(&mut self, node: Node, kind: Kind) -> Result<Item> {
        let Engine { nodes, dialect, .. } = self.engine;
        Ok(match kind {
            Kind::Glue => Item::Glue(nodes.glue(node)?),
            Kind::Kern => {
                let next = nodes.next(node)?.map(|next| nodes.kind(next)).transpose()?;
                Item::Kern { width: nodes.kern(node)?, breaks: next == Some(Kind::Glue) }
            }
            Kind::Penalty => Item::Penalty(dialect.page_penalty(node)?),
            Kind::Mark => Item::Mark(nodes.integer(node, "class")? as u32),
            Kind::Insert => {
                let mut content = Reader::new(self.engine, Owner::Nobody)?;
                content.read(nodes.list(node)?, Sp::MAX)?;
                let height = nodes.integer(node, "height")?;
                Item::Insert(Rc::new(Insert {
                    class: self.class(dialect.class_number(node)?)?,
                    height,
                    split_depth: nodes.integer(node, "depth")?,
                    floating_penalty: nodes.integer(node, "cost")? as i32,
                    content: content.finish().items,
                    // This is how `\enlargethispage` works.
                    anchored: height <= 0,
                }))
            }
            _ => dialect.other_item(node, self.reading.items.last())?,
        })
    }

    fn class(&mut self, number: u32) -> Result<Class> {
        if let Some(class) = self.classes.iter().find(|class| class.number == number) {
            return Ok(*class);
        }
        let rank = 1 + self.classes.iter().filter(|class| class.number < number).count();
        self.classes.push(self.engine.dialect.class(number, rank)?);
        self.class(number)
    }

    fn push(&mut self, item: Item, piece: Piece) {
        self.riders = self.riders.saturating_sub(piece.nodes().count());
        self.reading.items.push(item);
        self.reading.pieces.push(piece);
    }
}

/// How far the note in this box reaches, if it is one. LaTeX sets a note in a box of no size, within a line of none.
fn margin_note(nodes: &Nodes, line: Node) -> Result<Option<Extent>> {
    let is_flat = |node| nodes.size(node).map(|(_, height, depth)| height == 0 && depth == 0);
    if !is_flat(line)? {
        return Ok(None);
    }
    let (mut at, mut extent) = (0, None);
    for holder in nodes.walk(nodes.list(line)?) {
        let holder = holder?;
        if nodes.kind(holder)? != Kind::Vlist || !is_flat(holder)? {
            continue;
        }
        for node in nodes.walk(nodes.list(holder)?) {
            let node = node?;
            match nodes.kind(node)? {
                Kind::Glue => at += nodes.width(node)?,
                Kind::Hlist | Kind::Vlist => {
                    let (_, height, depth) = nodes.size(node)?;
                    extent = Some(Extent { top: at, bottom: at + height + depth });
                }
                _ => {}
            }
        }
    }
    Ok(extent)
}
