//! lua-widow-control's native module: the tables that Lua receives. docs/architecture.md is the map.

mod engine;
mod error;
mod host;
pub mod layout;
mod plan;
mod record;
mod repair;
mod session;
mod settings;
mod text;

pub use record::report;

use engine::Engine;
use error::Result;
use host::{FromValues, IntoValue, IntoValues, Object, Value};
use session::Session;
use std::cell::RefCell;
use std::rc::Rc;

host::module!(lua_widow_control, module);

fn module(globals: Object) -> Value {
    let start = Value::function(move |adapter| start(globals.clone(), adapter));
    Value::Fields(vec![("version", env!("CARGO_PKG_VERSION").into_value()), ("start", start)])
}

/// Starts a session for a format's adapter, and returns its functions.
fn start(globals: Object, adapter: Object) -> Result<Value> {
    error::silence_panics();
    let engine = Engine::new(globals, adapter)?;
    let occasions = engine.nodes.names.occasions();
    let session = Rc::new(RefCell::new(Session::new(engine)));
    Ok(Value::Fields(vec![
        ("occasions", occasions),
        ("before_break", export(&session, Session::before_break)),
        ("mend", export(&session, Session::mend)),
        ("after_break", export(&session, Session::after_break)),
        ("before_build", export(&session, Session::before_build)),
        ("before_output", export(&session, Session::before_output)),
        ("before_split", export(&session, Session::before_split)),
        ("after_join", export(&session, Session::after_join)),
        ("before_shipout", export(&session, Session::before_shipout)),
        ("end_scene", export(&session, Session::end_scene)),
        ("wish", export(&session, Session::wish)),
        ("begin_document", export(&session, Session::begin_document)),
        ("end_document", export(&session, Session::end_document)),
        ("finish", export(&session, Session::finish)),
        ("reset", export(&session, Session::reset)),
        ("setup", export(&session, Session::setup)),
        ("class_options", export(&session, Session::class_options)),
        ("suspend", export(&session, Session::suspend)),
        ("is_on", export(&session, Session::is_on)),
        ("sabotage", export(&session, Session::sabotage)),
        ("floats", floats(&session)),
    ]))
}

fn floats(session: &Rc<RefCell<Session>>) -> Value {
    Value::Fields(vec![
        ("begin", export(session, Session::begin_floats)),
        ("at", export(session, Session::float_at)),
        ("open", export(session, Session::open_float)),
        ("close", export(session, Session::close_float)),
        ("call", export(session, Session::call_float)),
        ("start", export(session, Session::start_column)),
        ("fill_page", export(session, Session::fill_float_page)),
        ("sink", export(session, Session::sink_float)),
        ("fix", export(session, Session::fix_float)),
        ("flush", export(session, Session::flush_floats)),
        ("hold", export(session, Session::hold_floats)),
        ("is_flushed", export(session, Session::is_flushed)),
        ("bar", export(session, Session::bar_floats)),
        ("ask_for_recto", export(session, Session::ask_for_recto)),
    ])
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
            Ok(result) => Ok(result.into_values().collect()),
            Err(error) => {
                let _ = error::contain(|| session.failure(&error));
                Ok(Vec::new())
            }
        }
    }))
}
