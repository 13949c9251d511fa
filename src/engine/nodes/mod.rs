//! Typed calls into the engine's `node.direct` library.

pub mod libraries;
pub mod lines;
pub mod list;
pub mod memory;
pub mod names;
pub mod words;

use crate::error::{Error, Result};
use crate::host::{Argument, FromValue, Getter, IntoValue, Object, Pull, Push, Quick, Stack, Value};
use crate::layout::model::item::{Glue, Sp};
use libraries::Libraries;
use names::Names;
use std::num::NonZeroU32;

/// A node that someone else owns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Node(NonZeroU32);

/// Many nodes, as one bit for each address. That orders them in a fifth of the steps that sorting takes.
#[derive(Default)]
pub struct NodeSet(Vec<u32>);

impl NodeSet {
    #[inline]
    pub fn insert(&mut self, Node(address): Node) {
        let index = address.get() as usize / 32;
        if index >= self.0.len() {
            self.0.resize(index + 1, 0);
        }
        self.0[index] |= 1 << (31 - address.get() % 32);
    }

    pub fn for_each_from_last(self, mut visit: impl FnMut(Node) -> Result<()>) -> Result<()> {
        for (index, mut bits) in self.0.into_iter().enumerate().rev() {
            while bits != 0 {
                if let Some(address) = NonZeroU32::new(32 * index as u32 + 31 - bits.trailing_zeros()) {
                    visit(Node(address))?;
                }
                bits &= bits - 1;
            }
        }
        Ok(())
    }
}

/// The start of a list as callbacks give and take it. `Nodes::borrow` finds the node, if there is one.
pub struct Head(Value);

impl FromValue for Head {
    fn from_value(value: Value) -> Result<Self> {
        Ok(Self(value))
    }
}

impl IntoValue for Head {
    fn into_value(self) -> Value {
        self.0
    }
}

impl FromValue for Node {
    fn from_value(value: Value) -> Result<Self> {
        NonZeroU32::new(u32::from_value(value)?).map(Self).ok_or(Error::Check("TeX gave no node"))
    }
}

impl IntoValue for Node {
    fn into_value(self) -> Value {
        self.0.get().into_value()
    }
}

impl Push for Node {
    #[inline(always)]
    fn argument(&self, _: i32) -> Argument<'_> {
        Argument::Integer(self.0.get().into())
    }
}

impl Pull for Node {
    const IS_INTEGER: bool = true;
    #[inline(always)]
    fn pull(stack: Stack, index: i32) -> Option<Self> {
        NonZeroU32::new(stack.word(index)).map(Self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Kind {
    Hlist,
    Vlist,
    Rule,
    Insert,
    Mark,
    Disc,
    Whatsit,
    LocalPar,
    Dir,
    Math,
    Glue,
    Kern,
    Penalty,
    MarginKern,
    Glyph,
    Other,
}

const KINDS: [(&str, Kind); 15] = [
    ("hlist", Kind::Hlist),
    ("vlist", Kind::Vlist),
    ("rule", Kind::Rule),
    ("ins", Kind::Insert),
    ("mark", Kind::Mark),
    ("disc", Kind::Disc),
    ("whatsit", Kind::Whatsit),
    ("local_par", Kind::LocalPar),
    ("dir", Kind::Dir),
    ("math", Kind::Math),
    ("glue", Kind::Glue),
    ("kern", Kind::Kern),
    ("penalty", Kind::Penalty),
    ("margin_kern", Kind::MarginKern),
    ("glyph", Kind::Glyph),
];

/// The subtypes that have one number in all engines.
pub mod subtype {
    pub const LINE: u32 = 1;
    pub const LINE_PENALTY: u32 = 1;
    pub const LINE_SKIP: u32 = 1;
    pub const BASELINE_SKIP: u32 = 2;
    pub const PAR_SKIP: u32 = 3;
    pub const ABOVE_DISPLAY_SKIP: u32 = 4;
    pub const ABOVE_DISPLAY_SHORT_SKIP: u32 = 6;
    pub const RIGHT_SKIP: u32 = 9;
    pub const MARGIN_SKIPS: [u32; 2] = [8, RIGHT_SKIP];
    pub const TOP_SKIP: u32 = 10;
    pub const BEGIN_MATH: u32 = 0;
    pub const SELECT_DISC: u32 = 5;
}

/// The subtypes of glue whose numbers vary.
pub struct Skips {
    pub split_top: u32,
    pub par_fill: u32,
    /// Where a line's indent is glue at its ends, and not a shift.
    pub hanging: Vec<u32>,
    /// Where an overfull line gets glue that takes back what sticks out.
    pub correction: Option<u32>,
}

impl Skips {
    fn new(libraries: &Libraries) -> Result<Self> {
        let find = |name| subtype_named(libraries, "glue", name);
        let need = |name| find(name)?.ok_or_else(|| Error::Lacking(format!("glue called {name}")));
        let hanging = find("lefthangskip")?.into_iter().chain(find("righthangskip")?).collect();
        let correction = find("correctionskip")?;
        Ok(Self { split_top: need("splittopskip")?, par_fill: need("parfillskip")?, hanging, correction })
    }

    pub fn is_top(&self, subtype: u32) -> bool {
        subtype == subtype::TOP_SKIP || subtype == self.split_top
    }
}

pub(in crate::engine) fn subtype_named(libraries: &Libraries, kind: &str, name: &str) -> Result<Option<u32>> {
    let names: Object = libraries.call("node", "subtypes", kind)?;
    for subtype in 0..64 {
        if names.get::<Option<String>>(subtype)?.as_deref() == Some(name) {
            return Ok(Some(subtype));
        }
    }
    Ok(None)
}

/// Declares wrappers as `fn ours(arguments) -> result = "theirs";`, grouped by how they are called.
macro_rules! direct {
    ($($callee:ident { $(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty = $lua:literal;)* })*) => {
        struct Functions { $($($name: $callee,)*)* }

        impl Functions {
            fn new(libraries: &Libraries, names: &Names) -> Result<Self> {
                Ok(Self { $($($name: libraries.direct(names.of($lua))?,)*)* })
            }
        }

        impl Nodes {
            $($(#[inline] pub fn $name(&self, $($argument: $type),*) -> Result<$result> {
                self.functions.$name.call(($($argument,)*))
            })*)*
        }
    };
}

direct! {
    Getter {
        fn id(node: Node) -> u8 = "getid";
        fn subtype(node: Node) -> u32 = "getsubtype";
        fn next(node: Node) -> Option<Node> = "getnext";
        fn prev(node: Node) -> Option<Node> = "getprev";
        fn tail(head: Node) -> Node = "tail";
        fn list(node: Node) -> Option<Node> = "getlist";
        fn size(node: Node) -> (Sp, Sp, Sp) = "getwhd";
        fn width(node: Node) -> Sp = "getwidth";
        fn kern(node: Node) -> Sp = "getkern";
        fn penalty(node: Node) -> i32 = "getpenalty";
        fn font(node: Node) -> u32 = "getfont";
        fn character(node: Node) -> u32 = "getchar";
        fn disc(node: Node) -> (Option<Node>, Option<Node>, Option<Node>) = "getdisc";
        fn raw_glue(node: Node) -> (Sp, Sp, Sp, u8, u8) = "getglue";
        fn attribute(node: Node, attribute: i64) -> Option<u32> = "has_attribute";
        fn find_attribute(from: Node, attribute: i64) -> (Option<u32>, Option<Node>) = "find_attribute";
        fn shift(node: Node) -> Sp = "getshift";
        fn integer(node: Node, field: &str) -> i64 = "getfield";
        fn natural_width(head: Node) -> Sp = "dimensions";
        fn count_id(id: u8, head: Option<Node>) -> usize = "count";
        fn create_by_id(id: u8) -> Node = "new";
        // For a node that is fresh from `create_by_id`. No rescue can make this call, as it can `free`.
        fn free_unused(node: Node) -> Option<Node> = "flush_node";
    }
    Quick {
        fn set_subtype(node: Node, subtype: u32) -> () = "setsubtype";
        fn set_next(node: Node, next: Option<Node>) -> () = "setnext";
        fn set_prev(node: Node, prev: Option<Node>) -> () = "setprev";
        fn link(left: Node, right: Node) -> () = "setlink";
        fn insert_after(head: Node, left: Node, node: Node) -> () = "insert_after";
        fn slide(head: Node) -> Node = "slide";
        fn set_list(node: Node, head: Option<Node>) -> () = "setlist";
        fn set_size(node: Node, width: Sp, height: Sp, depth: Sp) -> () = "setwhd";
        fn set_kern(node: Node, width: Sp) -> () = "setkern";
        fn set_penalty(node: Node, penalty: i32) -> () = "setpenalty";
        fn set_glyph(node: Node, font: i64, character: u32) -> () = "setfont";
        fn real(node: Node, field: &str) -> f64 = "getfield";
        fn attributes(node: Node) -> Option<Node> = "getattributelist";
        fn set_attributes(node: Node, list: Option<Node>) -> () = "setattributelist";
        fn synctex(node: Node) -> (Option<i64>, Option<i64>) = "get_synctex_fields";
        fn set_synctex(node: Node, tag: i64, line: i64) -> () = "set_synctex_fields";
        fn create(kind: &str) -> Node = "new";
        fn create_by_ids(id: u8, subtype: u32) -> Node = "new";
        fn set_disc(node: Node, pre: Option<Node>, post: Option<Node>, unbroken: Option<Node>) -> () = "setdisc";
        fn create_whatsit(kind: &str, subtype: &str) -> Node = "new";
        fn copy_list(head: Node) -> Node = "copy_list";
        fn free(node: Node) -> () = "flush_node";
        fn free_list(head: Node) -> () = "flush_list";
        fn pack(head: Node) -> Node = "hpack";
        fn pack_to(head: Option<Node>, width: Sp, manner: &str) -> Node = "hpack";
        fn set_width_of(ratio: f64, sign: i64, order: i64, head: Node) -> Sp = "dimensions";
        fn register(number: u32) -> Option<Node> = "getbox";
        fn set_raw_glue(node: Node, width: Sp, plus: Sp, minus: Sp, up: u8, down: u8) -> () = "setglue";
        fn set_attribute(node: Node, attribute: i64, value: Option<u32>) -> () = "set_attribute";
    }
    Object {
        fn direction(node: Node) -> String = "getdir";
        fn set_field(node: Node, field: &str, value: impl IntoValue) -> () = "setfield";
        fn wrap(node: Node) -> Head = "tonode";
        fn unwrap(head: Head) -> Option<Node> = "todirect";
    }
}

pub struct Nodes {
    functions: Functions,
    next_glyph: Getter,
    /// In an engine that takes the discretionaries out of its lines.
    disc_part: Option<Getter>,
    pub names: &'static Names,
    pub skips: Skips,
    /// The subtype of an alignment's row.
    pub row: Option<u32>,
    /// That of a kern which a font has put between two letters.
    pub font_kern: u32,
    /// The kind of each id, and the id of each kind.
    kinds: [Kind; 256],
    ids: [u8; Kind::Other as usize + 1],
    /// Our attribute. On a line it tells the paragraph and line; inside one, the breakpoint.
    attribute: i64,
}

impl Nodes {
    pub(in crate::engine) fn new(libraries: &Libraries, names: &'static Names, attribute: i64) -> Result<Self> {
        let (mut kinds, mut ids) = ([Kind::Other; _], [0; _]);
        for (name, kind) in KINDS.map(|(name, kind)| (names.of(name), kind)).into_iter().filter(|it| !it.0.is_empty()) {
            let id = libraries.call::<Option<u8>>("node", "id", name)?;
            let id = id.ok_or_else(|| Error::Lacking(format!("node called {name}")))?;
            (kinds[usize::from(id)], ids[kind as usize]) = (kind, id);
        }
        let direct: Object = libraries.get("node", "direct")?;
        let functions = Functions::new(libraries, names)?;
        // The iterator is one function for all lists, but only a list will yield it.
        let list: Node = functions.create.call(("kern",))?;
        let next_glyph = libraries.direct::<Object>(names.of("traverse_glyph"))?.call(list)?;
        functions.free.call::<_, ()>(list)?;
        let (disc_part, skips) = (direct.get("getdiscpart")?, Skips::new(libraries)?);
        let row = subtype_named(libraries, "hlist", "alignment")?;
        let font_kern = subtype_named(libraries, "kern", "fontkern")?.unwrap_or(0);
        Ok(Self { functions, next_glyph, disc_part, names, skips, row, font_kern, kinds, ids, attribute })
    }

    #[inline]
    pub fn kind(&self, node: Node) -> Result<Kind> {
        Ok(self.kinds[usize::from(self.id(node)?)])
    }

    #[inline]
    pub fn is(&self, node: Node, kind: Kind, subtype: u32) -> Result<bool> {
        Ok(self.kind(node)? == kind && self.subtype(node)? == subtype)
    }

    pub fn count(&self, kind: Kind, head: Option<Node>) -> Result<usize> {
        self.count_id(self.id_of(kind), head)
    }

    pub fn id_of(&self, kind: Kind) -> u8 {
        self.ids[kind as usize]
    }

    /// The first node from this glyph on that is none, and how many glyphs come before it.
    #[inline]
    pub fn skip_glyphs(&self, mut glyph: Node) -> Result<(Option<Node>, usize)> {
        let (id, mut count) = (self.id_of(Kind::Glyph), 1);
        loop {
            match self.next(glyph)? {
                Some(next) if self.id(next)? == id => (glyph, count) = (next, count + 1),
                other => return Ok((other, count)),
            }
        }
    }

    pub fn first_glyph(&self, head: Node) -> Result<Option<Node>> {
        self.next_glyph.call((head, None::<Node>))
    }

    /// Appends the characters of a list's glyphs.
    pub fn characters(&self, head: Node, characters: &mut Vec<u32>) -> Result<()> {
        self.next_glyph.gather(head.0.get(), characters)
    }

    /// Whether a glyph has come out of a discretionary that is gone, and was to stand before its break.
    pub fn is_before_break(&self, glyph: Node) -> Result<bool> {
        const PRE: u32 = 1;
        /// A typed hyphen or dash, which stands with or without the break.
        const ALWAYS: u32 = 4;
        /// An ordinary hyphen that the patterns have added, in 2.11.08. The font may have put another glyph for it.
        const SYLLABLE: u32 = 5;
        self.disc_part.as_ref().map_or(Ok(false), |part| Ok(matches!(part.call(glyph)?, PRE | ALWAYS | SYLLABLE)))
    }

    pub fn is_right_to_left(&self, boxed: Node) -> Result<bool> {
        Ok(self.integer(boxed, "direction")? == 1)
    }

    pub fn tag(&self, node: Node) -> Result<Option<u32>> {
        self.attribute(node, self.attribute)
    }

    /// The first node from this one on that has a tag, and its tag. The engine passes the others much faster than we can.
    #[inline]
    pub fn next_tagged(&self, from: Option<Node>) -> Result<Option<(Node, u32)>> {
        let Some(from) = from else { return Ok(None) };
        self.find_attribute(from, self.attribute).map(|(tag, node)| node.zip(tag))
    }

    pub fn set_tag(&self, node: Node, tag: u32) -> Result<()> {
        self.set_attribute(node, self.attribute, Some(tag))
    }

    #[inline(always)]
    pub fn glue(&self, node: Node) -> Result<Glue> {
        self.raw_glue(node).map(glue)
    }

    pub fn set_glue(&self, node: Node, glue: Glue) -> Result<()> {
        self.set_raw_glue(node, glue.width, glue.stretch, glue.shrink, glue.stretch_order, glue.shrink_order)
    }

    pub fn new_penalty(&self, penalty: i32) -> Result<Node> {
        let node = self.create("penalty")?;
        self.set_penalty(node, penalty)?;
        Ok(node)
    }

    /// Frees a node that nothing points to. A failure leaks it, which harms no page.
    pub fn discard(&self, node: Node) {
        let _ = self.free(node);
    }

    /// Puts `node` after `left`.
    pub fn insert(&self, left: Node, node: Node) -> Result<()> {
        self.insert_after(left, left, node)
    }

    /// Links these nodes, and no others, into a list.
    pub fn chain(&self, nodes: &[Node]) -> Result<()> {
        let (Some(&first), Some(&last)) = (nodes.first(), nodes.last()) else { return Ok(()) };
        nodes.windows(2).try_for_each(|pair| self.link(pair[0], pair[1]))?;
        self.set_prev(first, None)?;
        self.set_next(last, None)
    }

    pub fn walk(&self, head: Option<Node>) -> impl Iterator<Item = Result<Node>> {
        follow(head, |node| self.next(node))
    }

    pub fn walk_back(&self, tail: Node) -> impl Iterator<Item = Result<Node>> {
        follow(Some(tail), |node| self.prev(node))
    }

    pub fn borrow(&self, head: Head) -> Result<Option<Node>> {
        if head.0.type_name() == "userdata" { self.unwrap(head) } else { Ok(None) }
    }
}

/// The nodes from `at` on. Each one's successor is read before it is given out, so the caller may unlink it.
#[inline]
fn follow(mut at: Option<Node>, step: impl Fn(Node) -> Result<Option<Node>>) -> impl Iterator<Item = Result<Node>> {
    std::iter::from_fn(move || {
        let node = at.take()?;
        Some(step(node).map(|next| {
            at = next;
            node
        }))
    })
}

pub fn glue((width, stretch, shrink, stretch_order, shrink_order): (Sp, Sp, Sp, u8, u8)) -> Glue {
    Glue { width, stretch, shrink, stretch_order, shrink_order }
}
