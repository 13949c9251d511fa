//! One TeX run: the state, and the functions that Lua calls.

mod advice;
mod candidate;
mod collect;
mod columns;
mod configure;
mod decide;
mod draft;
mod journal;
mod maker;
mod notice;
mod outcome;
mod output;
mod planning;
mod repair;
mod sabotage;
mod scene;

use crate::engine::Engine;
use crate::engine::page::Steering;
use crate::engine::paragraph::Paragraph;
use crate::engine::store::Store;
use crate::error::{self, Result};
use crate::host::{FromValues, IntoValues, Object, Value};
use crate::layout::item::Sp;
use crate::report::Source;
use crate::settings::{Penalties, Settings};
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
pub fn start(globals: Object, adapter: Object) -> Result<Value> {
    error::silence_panics();
    let session = Session {
        engine: Engine::new(globals, adapter)?,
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
    let session = Rc::new(RefCell::new(session));
    Ok(Value::Fields(vec![
        ("before_break", export(&session, Session::before_break)),
        ("after_break", export(&session, Session::after_break)),
        ("before_build", export(&session, Session::before_build)),
        ("before_output", export(&session, Session::before_output)),
        ("before_split", export(&session, Session::before_split)),
        ("finish", export(&session, Session::finish)),
        ("reset", export(&session, Session::reset)),
        ("setup", export(&session, Session::setup)),
        ("class_options", export(&session, Session::class_options)),
        ("suspend", export(&session, Session::suspend)),
        ("is_on", export(&session, Session::is_on)),
        ("sabotage", export(&session, Session::sabotage)),
    ]))
}

/// No error or panic leaves these functions. Called while the session is busy, as when we run
/// other packages' callbacks on a variant, they do nothing.
fn export<A, R>(session: &Rc<RefCell<Session>>, method: fn(&mut Session, A) -> Result<R>) -> Value
where
    A: FromValues + 'static,
    R: IntoValues + 'static,
{
    let session = session.clone();
    Value::Function(Box::new(move |arguments| {
        let Ok(mut session) = session.try_borrow_mut() else { return Ok(Vec::new()) };
        match error::contain(|| method(&mut session, A::from_values(arguments)?)) {
            Ok(result) => Ok(result.into_values()),
            Err(error) => {
                let _ = error::contain(|| session.notices.failure(&session.engine, &error));
                Ok(Vec::new())
            }
        }
    }))
}
