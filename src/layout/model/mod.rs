//! Items, galleys and TeX's page builder: facts, with no opinion of what is good.

pub mod above;
pub mod balance;
pub mod bonds;
pub mod builder;
pub mod cargo;
pub mod column;
pub mod floats;
pub mod form;
pub mod galley;
pub mod item;
pub mod roles;
pub mod room;
pub mod script;
pub mod shared;
pub mod style;
