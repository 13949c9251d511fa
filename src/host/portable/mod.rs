//! The binding of the portable module. The name of each import is a piece of Lua, which the translator writes out in
//! the place of the call; translator/src/template.rs has the rules. What `@` names is defined in `host.lua`.

mod barrier;
mod heap;
mod object;
mod quick;

pub(super) use barrier::insured;
pub use barrier::{contain, silence_panics};
pub(super) use heap::set_lifetime;
pub use object::Object;
pub use quick::{Getter, Quick, Stack};

/// Declares the function that `host.lua` starts with. `$exports` gets Lua's globals and returns the module.
macro_rules! module {
    ($name:ident, $exports:path) => {
        #[unsafe(export_name = "open")]
        extern "C" fn $name() {
            $crate::host::Object::open($exports);
        }
    };
}
pub(crate) use module;
