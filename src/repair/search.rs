//! Has the strategy search a scene.

use super::maker::VariantMaker;
use super::scene::{Cutter, Scene};
use super::tools::Tools;
use crate::error::Result;
use crate::layout::strategy::aim::Repair;
use crate::layout::strategy::baseline::Baseline;
use crate::layout::strategy::{best, classic};
use crate::settings::strategy::Method;

/// A maker for all of the scene's paragraphs that the strategy may re-break.
pub fn maker<'a>(tools: Tools<'a>, scene: &Scene) -> Result<VariantMaker<'a>> {
    let mut maker = VariantMaker::new(tools, tools.settings.strategy.manner)?;
    maker.survey(scene.galley(), &scene.blocks, |_| true)?;
    Ok(maker)
}

/// The repair that the strategy finds, if it beats the baseline.
pub fn search(
    tools: Tools,
    scene: &mut Scene,
    baseline: &Baseline,
    maker: &mut VariantMaker,
) -> Result<Option<Repair>> {
    tools.engine.sabotage.at("search")?;
    let (strategy, judge) = (&tools.settings.strategy, scene.judge(baseline));
    scene.forget_variants();
    maker.guess(&mut scene.blocks, strategy.steps)?;
    match (scene.cutter(), strategy.method) {
        (Cutter::Halves(halves), _) => halves.search(&mut scene.blocks, &judge, maker),
        (_, Method::Cheapest) => best::search(&mut scene.blocks, &judge, maker),
        (_, Method::OneLonger) => classic::search(&mut scene.blocks, &judge, maker),
    }
}
