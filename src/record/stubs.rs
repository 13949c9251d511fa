//! The last lines of the shipped pages that fall short of `minlastline`.

use super::draft::{Draft, Probe};
use super::report::Stub;
use crate::engine::Engine;
use crate::engine::page::shipped::ShippedLine;
use crate::engine::paragraph::store::Store;
use crate::error::Result;
use crate::settings::Settings;

#[derive(Default)]
pub struct Stubs {
    left: Vec<(Stub, Probe)>,
}

impl Stubs {
    /// A page with these lines is about to be shipped out.
    pub fn find(
        &mut self,
        engine: &Engine,
        settings: &Settings,
        store: &Store,
        lines: &[ShippedLine],
        draft: &mut Draft,
    ) -> Result<()> {
        if !store.has_least_ends() {
            return Ok(());
        }
        for line in lines.iter().filter(|line| line.boxed.is_none()) {
            let Some((paragraph, number)) = store.find_unshipped(line.tag) else { continue };
            if number != paragraph.lines || !paragraph.looks(&engine.nodes, &[line.node])?.has_stub {
                continue;
            }
            let reason = match paragraph.exemption {
                None => "no other way to break the paragraph would go unseen",
                Some(_) => "paragraphs of its kind are left untouched",
            };
            let (page, source) = (engine.format.page_label()?, paragraph.source.clone());
            engine.log.inform(&format!("Left on page {page}: stub last line at {source}; {reason}."))?;
            if settings.show_colours {
                draft.tint_failure(&[line.tag]);
            }
            let stub = Stub { page, physical_page: engine.shipped()? + 1, source, reason: reason.into(), area: None };
            self.left.push((stub, draft.probe(settings, [line.tag])));
        }
        Ok(())
    }

    pub fn into_report(self) -> Vec<Stub> {
        self.left.into_iter().map(|(stub, probe)| Stub { area: probe.area(), ..stub }).collect()
    }
}
