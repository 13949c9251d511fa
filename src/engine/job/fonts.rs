//! What letter-spacing needs to know of fonts and their glyphs.

use crate::engine::dialect::contract::Dialect;
use crate::engine::nodes::Nodes;
use crate::engine::nodes::libraries::Libraries;
use crate::engine::nodes::list::List;
use crate::error::Result;
use crate::host::{FromValue, Object, Value};
use crate::layout::model::item::Sp;
use crate::layout::model::script::Letter;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Font loaders give numbers from here on to glyphs that have no character of their own, such as small capitals.
const FIRST_PRIVATE: u32 = 0xF0000;

pub struct Fonts {
    libraries: Libraries,
    ems: RefCell<BTreeMap<u32, Option<Sp>>>,
    private: RefCell<BTreeMap<(u32, u32), Letter>>,
}

impl Fonts {
    pub(super) fn new(libraries: Libraries) -> Self {
        Self { libraries, ems: RefCell::default(), private: RefCell::default() }
    }

    /// The em of a font, unless it is monospaced or letter-spaced already.
    pub fn em(&self, nodes: &Rc<Nodes>, dialect: &dyn Dialect, font: u32) -> Result<Option<Sp>> {
        if let Some(&em) = self.ems.borrow().get(&font) {
            return Ok(em);
        }
        let width = |letter| nodes.natural_width(List::adopt(nodes, dialect.glyph(font.into(), letter)?).head());
        let (narrow, wide) = (width('i')?, width('m')?);
        let em = match self.table(font)? {
            Some(table) if (narrow == 0 || narrow != wide) && !is_letter_spaced(&table)? => size(&table)?,
            _ => None,
        };
        self.ems.borrow_mut().insert(font, em);
        Ok(em)
    }

    #[inline]
    pub fn letter(&self, font: u32, character: u32) -> Result<Letter> {
        if character < FIRST_PRIVATE && !(0xE000..0xF900).contains(&character) {
            return Ok(Letter::of(character));
        }
        if let Some(&letter) = self.private.borrow().get(&(font, character)) {
            return Ok(letter);
        }
        let letter = self.meaning(font, character)?.map_or(Letter::Other, Letter::of);
        self.private.borrow_mut().insert((font, character), letter);
        Ok(letter)
    }

    /// The first character of the text that a private glyph stands for in the PDF.
    fn meaning(&self, font: u32, glyph: u32) -> Result<Option<u32>> {
        let Some(font) = self.table(font)? else { return Ok(None) };
        let Some(characters) = font.get::<Option<Object>>("characters")? else { return Ok(None) };
        let Some(table) = characters.get::<Option<Object>>(glyph)? else { return Ok(None) };
        let text = match table.get("tounicode")? {
            Value::Nil => table.get("unicode")?,
            text => text,
        };
        Ok(match text {
            Value::Text(digits) => {
                digits.get(..4).and_then(|it| u32::from_str_radix(str::from_utf8(it).ok()?, 16).ok())
            }
            Value::Object(list) => list.get(1)?,
            number => u32::from_value(number).ok(),
        })
    }

    /// Only a font that Lua has defined has a table of its own.
    fn table(&self, font: u32) -> Result<Option<Object>> {
        for name in ["getfont", "getcopy"] {
            if let Some(function) = self.libraries.get::<Option<Object>>("font", name)?
                && let Value::Object(table) = function.call(font)?
            {
                return Ok(Some(table));
            }
        }
        Ok(None)
    }
}

/// ConTeXt keeps it among the parameters.
fn size(font: &Object) -> Result<Option<Sp>> {
    match (font.get("size")?, font.get::<Option<Object>>("parameters")?) {
        (None, Some(parameters)) => parameters.get("size"),
        (size, _) => Ok(size),
    }
}

/// `\letterspacefont` widens the glyphs themselves, and gives its fonts names like `cmr10+100ls`.
fn is_letter_spaced(font: &Object) -> Result<bool> {
    let name = font.get::<Option<String>>("name")?.unwrap_or_default();
    let before_amount = name.strip_suffix("ls").map(|rest| rest.trim_end_matches(|it: char| it.is_ascii_digit()));
    Ok(before_amount.is_some_and(|rest| rest.ends_with(['+', '-'])))
}
