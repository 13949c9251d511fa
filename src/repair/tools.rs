//! What each part of a repair is given.

use crate::engine::Engine;
use crate::engine::paragraph::store::Store;
use crate::settings::Settings;

/// What a search may look at. It changes none of it.
#[derive(Clone, Copy)]
pub struct Tools<'a> {
    pub engine: &'a Engine,
    pub settings: &'a Settings,
    pub store: &'a Store,
}
