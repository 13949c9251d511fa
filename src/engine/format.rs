//! What a format's adapter (lua/lua-widow-control-*.lua) tells us. `lwc.Adapter` there documents each field.

use crate::error::Result;
use crate::layout::room::Foot;
use mlua::{FromLuaMulti, Function, IntoLuaMulti, Table, Value};

pub struct Format(Table);

impl Format {
    pub fn new(adapter: Table) -> Self {
        Self(adapter)
    }

    /// Calls one of the adapter's functions, if it has it.
    fn ask<R: FromLuaMulti>(&self, name: &str, arguments: impl IntoLuaMulti) -> Result<Option<R>> {
        Ok(self.0.get::<Option<Function>>(name)?.map(|function| function.call(arguments)).transpose()?)
    }

    pub fn attribute(&self) -> Result<i64> {
        Ok(self.0.get("attribute")?)
    }

    /// The table `lwc`, whose members users may replace.
    pub fn hooks(&self) -> Result<Table> {
        Ok(self.0.get("hooks")?)
    }

    /// A function of LuaTeX's `pdf` library, which ConTeXt keeps elsewhere.
    pub fn backend(&self, name: &str) -> Result<Function> {
        Ok(self.0.get::<Table>("backend")?.get(name)?)
    }

    pub fn page_number(&self) -> Result<i64> {
        Ok(self.ask("page_number", ())?.unwrap_or_default())
    }

    pub fn page_label(&self) -> Result<String> {
        Ok(self.ask::<mlua::String>("page_label", ())?.map(|label| label.to_string_lossy()).unwrap_or_default())
    }

    /// The column being filled and the number of columns, if the format knows them.
    pub fn column(&self) -> Result<Option<(u32, u32)>> {
        self.ask("column", ())
    }

    pub fn is_two_sided(&self) -> Result<bool> {
        Ok(self.ask("is_two_sided", ())?.unwrap_or(true))
    }

    /// Whether the page builder is gathering text that will be cut into columns later.
    pub fn is_gathering(&self) -> Result<bool> {
        Ok(self.ask("is_gathering", ())?.unwrap_or(false))
    }

    /// Whether text is being gathered for columns that we will never see being cut.
    pub fn hides_columns(&self) -> Result<bool> {
        Ok(!self.0.get::<bool>("splits")? && self.is_gathering()?)
    }

    /// How the output routine will bring the current page to its height.
    pub fn foot(&self) -> Result<Foot> {
        let is_ragged = self.ask("is_ragged", ())?.unwrap_or(false);
        let (stretch, shrink, has_floats_below) = self.ask("float_glue", ())?.unwrap_or_default();
        Ok(Foot { is_ragged, stretch, shrink, has_floats_below, note_rule: self.ask("note_rule", ())?.unwrap_or(0) })
    }

    pub fn is_on_grid(&self) -> Result<bool> {
        Ok(self.ask("is_on_grid", ())?.unwrap_or(false))
    }

    /// Snaps a vertical list to the format's grid, and returns its head.
    pub fn snap(&self, head: Value) -> Result<Value> {
        Ok(self.ask("snap", &head)?.unwrap_or(head))
    }

    /// The value of `openin_any` or `openout_any`; the strictest if it is unknown.
    pub fn file_rule(&self, variable: &str) -> Result<String> {
        Ok(self.ask::<Option<String>>("file_rule", variable)?.flatten().unwrap_or_else(|| "p".to_owned()))
    }

    pub fn file_written(&self, path: &str) -> Result<()> {
        self.ask::<()>("file_written", path).map(drop)
    }

    pub fn penalty_set(&self, name: &str, value: i64, floor: Option<i64>) -> Result<()> {
        self.ask::<()>("penalty_set", (name, value, floor)).map(drop)
    }

    pub fn expand_fonts(&self, on: bool) -> Result<()> {
        self.ask::<()>("expand_fonts", on).map(drop)
    }

    pub fn disable_in(&self, command: &str) -> Result<()> {
        self.ask::<()>("disable_in", command).map(drop)
    }

    /// Moves our line-break callbacks behind those that other packages have added since.
    pub fn stay_last(&self) -> Result<()> {
        self.ask::<()>("stay_last", ()).map(drop)
    }
}
