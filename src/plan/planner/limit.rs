//! The planner's part in the key `maxpages`.

use super::Planner;
use crate::engine::Engine;
use crate::error::Result;
use crate::plan::format::build::{Overrun, Spill};
use crate::plan::limit::Limit;
use crate::record::report::Excess;
use crate::settings::Settings;
use crate::text::counted;

impl Planner {
    /// The limit on the pages of a run that has ended, if there is one.
    pub(super) fn limit(&self, engine: &Engine, settings: &Settings) -> Result<Option<Limit>> {
        let shipped = engine.shipped()?;
        let last = self.book.columns().last().and_then(|last| last.name.as_ref()).map_or(shipped, |(page, _)| *page);
        let limit = Limit { most: settings.max_pages, shipped, trailing: shipped.saturating_sub(last) };
        Ok((limit.most > 0 && !self.is_partial).then_some(limit))
    }

    /// What to report if the run has too many pages. It gets a warning unless the next run `may_fit`.
    pub(super) fn tell_excess(&self, engine: &Engine, settings: &Settings, may_fit: bool) -> Result<Option<Excess>> {
        let Some(Limit { most, shipped, .. }) = self.limit(engine, settings)?.filter(|it| it.shipped > it.most) else {
            return Ok(None);
        };
        let advice = match &self.overrun {
            Some(Overrun { fewest, spill }) => {
                let cut = spill.as_ref().map_or(String::new(), advise);
                format!("The fewest that the rules allow is {}.{cut}", fewest.min(&shipped))
            }
            None if may_fit => "Run TeX again.".to_owned(),
            None => "The pages have not come out as they were planned. Cut a few lines, or use \\lwclines.".to_owned(),
        };
        let fewest = self.overrun.as_ref().map(|overrun| overrun.fewest.min(shipped));
        let excess = Excess { limit: most, fewest, advice };
        if !may_fit {
            engine.log.warn(&excess.in_words(shipped))?;
        }
        Ok(Some(excess))
    }
}

fn advise(Spill { first, last, lines, paragraphs }: &Spill) -> String {
    let lines = counted(*lines as usize, "line");
    let places = match &paragraphs[..] {
        [] => String::new(),
        [one] => format!(" It takes only a word or two in the paragraph at {one}."),
        _ => format!(" A line takes only a word or two in each of the paragraphs at {}.", paragraphs.join(", ")),
    };
    format!(" To save one more, cut {lines} from pages {first} to {last}.{places}")
}
