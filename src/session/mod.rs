//! One TeX run: the state, and the functions that Lua calls.

mod advice;
mod candidate;
mod collect;
mod columns;
mod configure;
mod decide;
mod draft;
mod journal;
mod notice;
mod outcome;
mod output;
mod planning;
mod repair;
mod sabotage;
mod scene;
mod setter;

use crate::engine::Engine;
use crate::engine::page::Steering;
use crate::engine::paragraph::Paragraph;
use crate::engine::store::Store;
use crate::error::{self, Result};
use crate::layout::item::Sp;
use crate::report::Source;
use crate::settings::{Penalties, Settings};
use mlua::{FromLuaMulti, IntoLuaMulti, Lua, MultiValue, Table};
use std::cell::RefCell;
use std::rc::Rc;

pub struct Session {
    engine: Engine,
    settings: Settings,
    penalties: Penalties,
    store: Store,
    /// How many commands that disable us are under way.
    suspended: u32,
    /// Where the current paragraph began, and whether we were active there.
    opening: Option<(Source, bool)>,
    /// The paragraph that TeX is breaking.
    breaking: Option<Paragraph>,
    /// The paragraph that the page builder is about to receive.
    newborn: Option<u32>,
    /// What is known of the break that TeX is about to take.
    pending: Option<outcome::Outcome>,
    steering: Option<Steering>,
    /// By how much we have raised the goal of the current page.
    loan: Sp,
    fired: output::Fired,
    journal: journal::Journal,
    notices: notice::Notices,
    draft: draft::Draft,
    planner: Option<planning::Planner>,
    sabotage: sabotage::Sabotage,
}

/// Starts a session for a format's adapter, and returns its functions.
pub fn start(lua: &Lua, adapter: Table) -> mlua::Result<Table> {
    error::silence_panics();
    let session = Session {
        engine: Engine::new(lua, adapter)?,
        settings: Settings::default(),
        penalties: Penalties::default(),
        store: Store::default(),
        suspended: 0,
        opening: None,
        breaking: None,
        newborn: None,
        pending: None,
        steering: None,
        loan: 0,
        fired: output::Fired::default(),
        journal: journal::Journal::default(),
        notices: notice::Notices::default(),
        draft: draft::Draft::default(),
        planner: None,
        sabotage: sabotage::Sabotage::default(),
    };
    let exports = Exports { lua, table: lua.create_table()?, session: Rc::new(RefCell::new(session)) };
    exports.add("before_break", Session::before_break)?;
    exports.add("after_break", Session::after_break)?;
    exports.add("before_build", Session::before_build)?;
    exports.add("before_output", Session::before_output)?;
    exports.add("before_split", Session::before_split)?;
    exports.add("finish", Session::finish)?;
    exports.add("reset", Session::reset)?;
    exports.add("setup", Session::setup)?;
    exports.add("class_options", Session::class_options)?;
    exports.add("suspend", Session::suspend)?;
    exports.add("is_on", Session::is_on)?;
    exports.add("sabotage", Session::sabotage)?;
    Ok(exports.table)
}

struct Exports<'a> {
    lua: &'a Lua,
    table: Table,
    session: Rc<RefCell<Session>>,
}

impl Exports<'_> {
    /// No error or panic leaves these functions. Called while the session is busy, as when we run
    /// other packages' callbacks on a variant, they do nothing.
    fn add<A, R>(&self, name: &str, method: fn(&mut Session, A) -> Result<R>) -> mlua::Result<()>
    where
        A: FromLuaMulti + 'static,
        R: IntoLuaMulti + 'static,
    {
        let session = self.session.clone();
        let function = self.lua.create_function(move |lua, arguments: A| {
            let Ok(mut session) = session.try_borrow_mut() else { return Ok(MultiValue::new()) };
            match error::contain(|| method(&mut session, arguments)) {
                Ok(result) => result.into_lua_multi(lua),
                Err(error) => {
                    let _ = error::contain(|| session.notices.failure(&session.engine, &error));
                    Ok(MultiValue::new())
                }
            }
        })?;
        self.table.set(name, function)
    }
}
