pub mod backend;
pub mod figures;
pub mod installed;
pub mod judge;
pub mod lists;
pub mod lone;
pub mod marks;
pub mod mixture;
pub mod parsers;
pub mod pdf;
pub mod prose;
pub mod sweep;
#[macro_use]
pub mod tex;
