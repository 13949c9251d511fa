//! The route from LaTeX's float macros to the plan's ledger. `lwc.FloatSession` in Lua lists the functions.

use super::Session;
use crate::engine::nodes::Node;
use crate::engine::page::Galley;
use crate::engine::page::floats::{self, AboveCall};
use crate::error::Result;
use crate::layout::model::floats::Call;
use crate::layout::rules::middle::Heights;
use crate::plan::floats::answer::Answer;
use crate::plan::floats::ledger::Ledger;
use crate::plan::planner::Planner;
use crate::plan::planning::Planning;
use crate::settings;

impl Session {
    fn ledger(&mut self) -> Option<&mut Ledger> {
        self.planning.planner()?.ledger()
    }

    /// The document begins, with an output routine that `is_known` or not. A package may have put a `foreign` rule into
    /// that, or keep floats below their calls. Returns whether we place its floats.
    pub fn begin_floats(&mut self, (is_known, foreign, keeps_below): (bool, Option<String>, bool)) -> Result<bool> {
        let (engine, settings) = (&self.engine, self.commands.settings());
        if !settings.floats {
            return Ok(false);
        }
        engine.log.raise(super::FLOATS_KEY);
        let decline = |reason: &str| {
            engine.log.warn(&format!("The key floats only turns plan on, since {reason}.")).map(|()| false)
        };
        if !is_known {
            return decline("this output routine is not LaTeX's own");
        }
        if !settings.strategy.minds_output_routine {
            return decline("strategy=classic is in force");
        }
        let Some(planner) = self.planning.begin(engine, settings)? else { return Ok(false) };
        if let Some(sign) = foreign {
            let reason = format!("a package has its own rules for floats: {sign}");
            if !planner.has_frozen_floats() {
                return decline(&reason);
            }
            engine
                .log
                .warn(&format!("The plan places the floats for the sake of the frozen pages, though {reason}."))?;
        }
        planner.begin_floats(Ledger::new(engine, keeps_below)?);
        Ok(true)
    }

    /// `\lwcfloatat`.
    pub fn float_at(&mut self, list: String) -> Result<()> {
        match settings::fractions(&list, &self.engine) {
            Ok(heights) => {
                if let Some(ledger) = self.ledger() {
                    ledger.requests.ask_for(Heights(heights));
                }
            }
            Err(error) => self.engine.log.complain(&error.to_string())?,
        }
        Ok(())
    }

    pub fn open_float(&mut self, (): ()) -> Result<()> {
        let source = self.engine.source_here()?;
        if let Some(ledger) = self.ledger() {
            ledger.requests.open(source);
        }
        Ok(())
    }

    pub fn close_float(&mut self, register: u32) -> Result<()> {
        if let Some(ledger) = self.ledger() {
            ledger.requests.close(register);
        }
        Ok(())
    }

    pub fn call_float(&mut self, (register, above): (u32, AboveCall)) -> Result<Option<Answer>> {
        let Some(planner) = self.planning.planner() else { return Ok(None) };
        planner.call_float(&self.engine, register, above)
    }

    pub fn start_column(&mut self, is_page: bool) -> Result<Option<Vec<Answer>>> {
        self.planning.planner().map_or(Ok(None), |planner| planner.start_column(&self.engine, is_page))
    }

    pub fn fill_float_page(&mut self, (): ()) -> Result<()> {
        self.planning.planner().and_then(Planner::ledger).map_or(Ok(()), |ledger| ledger.fill_page(&self.engine))
    }

    pub fn sink_float(&mut self, register: u32) -> Result<bool> {
        let ledger = self.planning.planner().and_then(Planner::ledger);
        ledger.map_or(Ok(false), |ledger| {
            ledger.sink(&self.engine, &self.store, &self.commands.settings().rules(), register)
        })
    }

    /// A float of this class has been set in the text, outside the output routine's rules.
    pub fn fix_float(&mut self, class: u32) -> Result<()> {
        let items = Galley::of_page(&self.engine, &self.store)?.reading.items;
        if let Some(ledger) = self.ledger() {
            ledger.add_fixed(class, &items);
        }
        Ok(())
    }

    /// `\afterpage` has been told to clear the page.
    pub fn flush_floats(&mut self, (): ()) -> Result<()> {
        self.add_sign(Call::Flush)
    }

    /// A longtable begins, or has ended.
    pub fn hold_floats(&mut self, holds: bool) -> Result<()> {
        self.add_sign(Call::Hold(holds))
    }

    fn add_sign(&mut self, call: Call) -> Result<()> {
        let items = Galley::of_page(&self.engine, &self.store)?.reading.items;
        if let Some(ledger) = self.ledger() {
            ledger.add_sign(call, &items);
        }
        Ok(())
    }

    /// The column has ended. Returns whether that page need not be cleared after all.
    pub fn is_flushed(&mut self, (): ()) -> Result<bool> {
        self.planning.planner().map_or(Ok(false), |planner| planner.goes_on_here(&self.engine))
    }

    /// A barrier is about to do its work, or has done it.
    pub fn bar_floats(&mut self, is_before: bool) -> Result<()> {
        if is_before {
            let items = Galley::of_page(&self.engine, &self.store)?.reading.items;
            if let Some(ledger) = self.ledger() {
                ledger.add_barrier(&items);
            }
        } else if let Some(planner) = self.planning.planner() {
            planner.lift_barrier();
        }
        Ok(())
    }

    pub fn ask_for_recto(&mut self, (): ()) -> Result<()> {
        if let Some(planner) = self.planning.planner() {
            planner.ask_for_recto();
        }
        Ok(())
    }

    /// The output routine is called with this list for something other than a column's end.
    pub(super) fn note_call(&mut self, head: Option<Node>) -> Result<()> {
        let Self { engine, store, planning: Planning::Running(planner), .. } = self else { return Ok(()) };
        let Some(ledger) = planner.ledger() else { return Ok(()) };
        match engine.tex.get("outputpenalty")? {
            -10001 => return planner.clear_floats(engine),
            penalty @ (-10002 | -10003) => _ = ledger.trail.open(penalty == -10002),
            -10004 => ledger.trail.announce(&floats::read(engine, store, head)?.items),
            _ => {}
        }
        Ok(())
    }
}
