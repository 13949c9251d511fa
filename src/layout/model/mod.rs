//! Items, galleys and TeX's page builder: facts, with no opinion of what is good.

pub mod above;
pub mod balance;
pub mod builder;
pub mod cargo;
pub mod column;
pub mod floats;
pub mod galley;
pub mod item;
pub mod roles;
pub mod room;
pub mod shared;
pub mod style;
