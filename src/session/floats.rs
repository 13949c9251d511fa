//! The route from LaTeX's float macros to the plan's ledger. `lwc.FloatSession` in Lua lists the functions.

use super::Session;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::engine::page::floats::{self, Filled};
use crate::error::Result;
use crate::layout::floats::{Call, Heights};
use crate::plan::floats::{Answer, Ledger};
use crate::plan::planner::Planner;
use crate::settings;

impl Session {
    fn ledger(&mut self) -> Option<&mut Ledger> {
        self.planner.as_mut()?.ledger()
    }

    /// The document begins, with an output routine that `is_known` or not. Returns whether we place its floats.
    pub fn begin_floats(&mut self, is_known: bool) -> Result<bool> {
        let (engine, settings) = (&self.engine, self.commands.settings());
        if !settings.floats {
            return Ok(false);
        }
        self.has_explained_floats = true;
        if !is_known || !settings.is_best() {
            let reason =
                if is_known { "strategy=classic is in force" } else { "this output routine is not LaTeX's own" };
            return engine.log.warn(&format!("The key floats only turns plan on, since {reason}.")).map(|()| false);
        }
        let Some(planner) = Planner::get(&mut self.planner, engine, settings)? else { return Ok(false) };
        planner.begin_floats(Ledger::new(engine)?);
        Ok(true)
    }

    /// `\lwcfloatat`.
    pub fn float_at(&mut self, list: String) -> Result<()> {
        match settings::fractions(&list, &self.engine) {
            Ok(heights) => self.ledger().into_iter().for_each(|ledger| ledger.ask_for(Heights(heights.clone()))),
            Err(error) => self.engine.log.complain(&error.to_string())?,
        }
        Ok(())
    }

    pub fn open_float(&mut self, (): ()) -> Result<()> {
        let source = self.engine.source_here()?;
        self.ledger().into_iter().for_each(|ledger| ledger.open(source.clone()));
        Ok(())
    }

    pub fn close_float(&mut self, register: u32) -> Result<()> {
        self.ledger().into_iter().for_each(|ledger| ledger.close(register));
        Ok(())
    }

    pub fn call_float(&mut self, (register, filled): (u32, Filled)) -> Result<Option<Answer>> {
        let Some(planner) = &mut self.planner else { return Ok(None) };
        planner.call_float(&self.engine, register, filled, self.commands.settings().book.freeze)
    }

    pub fn start_column(&mut self, is_page: bool) -> Result<Option<Vec<Answer>>> {
        self.planner.as_mut().map_or(Ok(None), |planner| planner.start_column(&self.engine, is_page))
    }

    pub fn fill_float_page(&mut self, (): ()) -> Result<()> {
        self.planner.as_mut().and_then(Planner::ledger).map_or(Ok(()), |ledger| ledger.fill_page(&self.engine))
    }

    pub fn sink_float(&mut self, register: u32) -> Result<bool> {
        let ledger = self.planner.as_mut().and_then(Planner::ledger);
        ledger.map_or(Ok(false), |ledger| ledger.sink(&self.engine, &self.store, register))
    }

    /// A float of this class has been set in the text, outside the output routine's rules.
    pub fn fix_float(&mut self, class: u32) -> Result<()> {
        self.add_fence(Call::Fixed(class))
    }

    /// A barrier is about to do its work, or has done it.
    pub fn bar_floats(&mut self, is_before: bool) -> Result<()> {
        if is_before {
            return self.add_fence(Call::Barrier);
        }
        self.planner.iter_mut().for_each(Planner::lift_barrier);
        Ok(())
    }

    fn add_fence(&mut self, call: Call) -> Result<()> {
        let galley = Galley::of_page(&self.engine, &self.store)?;
        self.planner.iter_mut().for_each(|planner| planner.add_fence(call, &galley.reading.items));
        Ok(())
    }

    pub fn ask_for_recto(&mut self, (): ()) -> Result<()> {
        self.planner.iter_mut().for_each(Planner::ask_for_recto);
        Ok(())
    }

    /// The output routine is called with this list for something other than a column's end.
    pub(super) fn note_call(&mut self, head: Option<Node>) -> Result<()> {
        let Self { engine, store, planner: Some(planner), .. } = self else { return Ok(()) };
        let Some(ledger) = planner.ledger() else { return Ok(()) };
        match engine.tex.get("outputpenalty")? {
            -10001 => return planner.clear_floats(engine),
            penalty @ (-10002 | -10003) => ledger.enter(penalty == -10002),
            -10004 => ledger.reach(&floats::read(engine, store, head)?.items),
            _ => {}
        }
        Ok(())
    }
}
