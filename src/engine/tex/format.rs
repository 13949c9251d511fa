//! What a format's adapter (lua/lua-widow-control-*.lua) tells us. `lwc.Adapter` there documents each field.

use crate::engine::nodes::Head;
use crate::error::Result;
use crate::host::{FromValue, FromValues, IntoValue, IntoValues, Object, Quick, Value};
use crate::layout::model::balance::Balancer;
use crate::layout::model::builder::Foot;
use crate::layout::model::floats::FloatArea;
use crate::layout::model::item::{Glue, Sp};
use std::rc::Rc;
use xxhash_rust::xxh3::xxh3_64;

pub struct Format {
    adapter: Object,
    /// These are asked for with every paragraph.
    is_gathering: Option<Quick>,
    is_on_grid: Option<Quick>,
    list_depth: Option<Quick>,
    come_first: Option<Quick>,
    stay_last: Option<Quick>,
    splits: bool,
}

/// Which of a page's columns is being filled.
#[derive(Clone, Copy)]
pub struct ColumnCount {
    /// Counted from 1.
    pub number: u32,
    pub of: u32,
}

/// Whether a run has had all that it refers to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum References {
    #[default]
    Settled,
    /// Some label or citation is unknown, which the next run may mend or not.
    Undefined,
    /// No earlier run has left its contents and labels, and the text uses those.
    Missing,
}

/// A box that a package is about to cut into columns.
pub struct Split {
    pub register: u32,
    pub columns: u32,
    pub height: Sp,
    /// With one, the height is only a limit.
    pub balancer: Option<Balancer>,
    /// Whether the text goes on below balanced columns, on the next page, so that they may not lose a line.
    pub is_full: bool,
    /// Whether the page has footnotes, so that lines may not change their page.
    pub has_notes: bool,
}

impl FromValue for Split {
    fn from_value(value: Value) -> Result<Self> {
        let table = Object::from_value(value)?;
        let columns = table.get("columns")?;
        let balancer = match table.get("allowance")? {
            Some(allowance) => Balancer::Halves { allowance },
            None => Balancer::Least { columns },
        };
        Ok(Self {
            register: table.get("box")?,
            columns,
            height: table.get("height")?,
            balancer: table.get::<bool>("balance")?.then_some(balancer),
            is_full: table.get("is_full")?,
            has_notes: table.get("has_notes")?,
        })
    }
}

/// The output routine's state: `lwc.FloatColumn` in lua/lua-widow-control-floats.lua.
pub struct FloatColumn {
    /// The registers of the floats that wait, of those in this column, and of those for a column without text.
    pub waiting: Vec<u32>,
    pub placed: Vec<(u32, FloatArea)>,
    pub page: Vec<u32>,
    pub text_height: Sp,
    pub height: Sp,
    pub room: Sp,
    pub max_depth: Sp,
    pub bars_top: bool,
    pub bars_wide: bool,
    /// Whether `\suppressfloats` has closed the bottom, and the whole column.
    pub bars_bottom: bool,
    pub bars_all: bool,
}

impl FromValue for FloatColumn {
    fn from_value(value: Value) -> Result<Self> {
        let table = Object::from_value(value)?;
        let mut placed = Vec::new();
        for (name, area) in [
            ("wide", FloatArea::Wide),
            ("top", FloatArea::Top),
            ("here", FloatArea::Here),
            ("bottom", FloatArea::Bottom),
        ] {
            placed.extend(table.get::<Vec<u32>>(name)?.into_iter().map(|register| (register, area)));
        }
        Ok(Self {
            waiting: table.get("waiting")?,
            placed,
            page: table.get("page")?,
            text_height: table.get("text_height")?,
            height: table.get("height")?,
            room: table.get("room")?,
            max_depth: table.get("max_depth")?,
            bars_top: table.get("bars_top")?,
            bars_wide: table.get("bars_wide")?,
            bars_bottom: table.get("bars_bottom")?,
            bars_all: table.get("bars_all")?,
        })
    }
}

impl Format {
    pub(in crate::engine) fn new(adapter: Object) -> Result<Self> {
        Ok(Self {
            is_gathering: adapter.get("is_gathering")?,
            is_on_grid: adapter.get("is_on_grid")?,
            list_depth: adapter.get("list_depth")?,
            come_first: adapter.get("come_first")?,
            stay_last: adapter.get("stay_last")?,
            splits: adapter.get("splits")?,
            adapter,
        })
    }

    /// Calls one of the adapter's functions, if it has it.
    fn ask<R: FromValues>(&self, name: &str, arguments: impl IntoValues) -> Result<Option<R>> {
        self.adapter.get::<Option<Object>>(name)?.map(|function| function.call(arguments)).transpose()
    }

    /// One of the functions that tell of the PDF or write to it.
    pub(in crate::engine) fn backend(&self, name: &str) -> Result<Object> {
        self.adapter.get::<Object>("backend")?.get(name)
    }

    pub fn page_number(&self) -> Result<i64> {
        Ok(self.ask("page_number", ())?.unwrap_or_default())
    }

    pub fn page_label(&self) -> Result<String> {
        Ok(self.ask("page_label", ())?.unwrap_or_default())
    }

    /// The column being filled, if the format knows it.
    pub fn column(&self) -> Result<Option<ColumnCount>> {
        Ok(self.ask("column", ())?.map(|(number, of)| ColumnCount { number, of }))
    }

    pub fn is_two_sided(&self) -> Result<bool> {
        Ok(self.ask("is_two_sided", ())?.unwrap_or(true))
    }

    /// Whether the page builder is gathering text that will be cut into columns later.
    pub fn is_gathering(&self) -> Result<bool> {
        self.is_gathering.as_ref().map_or(Ok(false), |ask| ask.call(()))
    }

    /// Whether text is being gathered for columns that we will never see being cut.
    pub fn hides_columns(&self) -> Result<bool> {
        Ok(!self.splits && self.is_gathering()?)
    }

    /// How many lists are open, in a format that counts them.
    pub fn list_depth(&self) -> Result<u8> {
        let depth: i64 = self.list_depth.as_ref().map_or(Ok(0), |ask| ask.call(()))?;
        Ok(depth.clamp(0, 100) as u8)
    }

    /// How far the paper reaches below the top of a box that is shipped out, unless that box is the paper.
    pub fn paper_foot(&self) -> Result<Option<Sp>> {
        self.ask("paper_foot", ())
    }

    /// Whether the document sets only some of its parts on purpose.
    pub fn is_partial(&self) -> Result<bool> {
        Ok(self.ask("is_partial", ())?.unwrap_or(false))
    }

    pub fn references(&self, is_freezing: bool) -> Result<References> {
        Ok(match self.ask("references", is_freezing)?.unwrap_or_default() {
            (true, false) => References::Undefined,
            (true, true) => References::Missing,
            (false, _) => References::Settled,
        })
    }

    /// Whether the text has words that depend on its pages.
    pub fn has_moving_words(&self) -> Result<bool> {
        Ok(self.ask("has_moving_words", ())?.unwrap_or(false))
    }

    /// A hash of the document's source, which includes these files.
    pub fn source(&self, files: &[Rc<str>]) -> Result<u64> {
        let files = Vec::from_iter(files.iter().map(|file| file.to_string()));
        Ok(xxh3_64(self.adapter.get::<Object>("source")?.call::<String>(files)?.as_bytes()))
    }

    /// The same for these files and the main one alone. It is the same at any time in a run.
    pub fn text(&self, files: &[String]) -> Result<u64> {
        Ok(xxh3_64(self.adapter.get::<Object>("source")?.call::<String>((files.to_vec(), true))?.as_bytes()))
    }

    /// How the output routine will bring the current page to its height.
    pub fn foot(&self) -> Result<Foot> {
        let is_ragged = self.ask("is_ragged", ())?.unwrap_or(false);
        let (stretch, shrink, has_floats_below) = self.ask("float_glue", ())?.unwrap_or_default();
        Ok(Foot { is_ragged, stretch, shrink, has_floats_below, note_rule: self.ask("note_rule", ())?.unwrap_or(0) })
    }

    pub fn float_column(&self) -> Result<FloatColumn> {
        self.adapter.get::<Object>("float_column")?.call(())
    }

    pub fn is_on_grid(&self) -> Result<bool> {
        self.is_on_grid.as_ref().map_or(Ok(false), |ask| ask.call(()))
    }

    /// Snaps a vertical list to the format's grid, and returns its head.
    pub(in crate::engine) fn snap(&self, head: Head) -> Result<Head> {
        self.adapter.get::<Object>("snap")?.call(head)
    }

    /// Does to a list of lines what the format does to TeX's own.
    pub(in crate::engine) fn finalize(&self, head: Head) -> Result<Head> {
        self.adapter.get::<Object>("finalize")?.call(head)
    }

    /// The glue above the inserts of a class, which has this rank among those on the page.
    pub(in crate::engine) fn insert_skip(&self, class: u32, rank: usize) -> Result<Glue> {
        let (width, stretch, shrink) = self.ask("insert_skip", (class, rank))?.unwrap_or_default();
        Ok(Glue { width, stretch, shrink, ..Glue::default() })
    }

    /// Whether the inserts of a class are notes, if the format keeps a list of those.
    pub(in crate::engine) fn is_note(&self, class: u32) -> Result<Option<bool>> {
        self.ask("is_note", class)
    }

    /// One of TeX's configuration variables.
    pub(in crate::engine) fn variable<T: FromValue>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.ask::<Option<T>>("variable", name)?.flatten())
    }

    /// The engine's own verdict on a name, under `openin_any` or `openout_any`. Before version 1.17 it gives none.
    pub(in crate::engine) fn allows(&self, name: impl IntoValue, variable: &str) -> Result<Option<bool>> {
        Ok(self.ask::<Option<bool>>("allows", (name, variable))?.flatten())
    }

    /// The engine's command line.
    pub(in crate::engine) fn arguments<T: FromValue>(&self) -> Result<Vec<T>> {
        self.adapter.get("arguments")
    }

    pub(in crate::engine) fn file_read(&self, path: impl IntoValue) -> Result<()> {
        self.ask::<()>("file_read", path).map(drop)
    }

    pub(in crate::engine) fn file_written(&self, path: impl IntoValue) -> Result<()> {
        self.ask::<()>("file_written", path).map(drop)
    }

    pub fn penalty_set(&self, name: &str, value: i64, floor: Option<i64>) -> Result<()> {
        self.ask::<()>("penalty_set", (name, value, floor)).map(drop)
    }

    pub fn note_preset(&self, name: &str, own: Option<i64>, value: i64) -> Result<()> {
        self.ask::<()>("note_preset", (name, own, value)).map(drop)
    }

    pub fn expand_fonts(&self, on: bool) -> Result<()> {
        self.ask::<()>("expand_fonts", on).map(drop)
    }

    pub fn disable_in(&self, command: &str) -> Result<()> {
        self.ask::<()>("disable_in", command).map(drop)
    }

    /// Has us see a paragraph's lines before other packages do. Returns whether we will.
    pub fn come_first(&self) -> Result<bool> {
        self.come_first.as_ref().map_or(Ok(true), |ask| ask.call(()))
    }

    /// Moves our line-break callbacks behind those that other packages have added since.
    pub fn stay_last(&self) -> Result<()> {
        self.stay_last.as_ref().map_or(Ok(()), |ask| ask.call(()))
    }
}
