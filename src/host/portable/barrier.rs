//! WebAssembly cannot unwind. A panic or a trap is a Lua error that leaves every function of the module without running
//! a destructor, and the optimiser assumes that nothing runs after it. So nothing does: `host.lua` retires the module.

use crate::error::{Error, Result};

#[link(wasm_import_module = "lua")]
unsafe extern "C" {
    /// From now on, calls without a result are written down as a new rescue, and not made.
    #[link_name = "@perform=@open_rescue()"]
    safe fn open_rescue();
    #[link_name = "@perform=@close_rescue()"]
    safe fn close_rescue();
    #[link_name = "@drop_rescue()"]
    safe fn drop_rescue();
    #[link_name = "@error(@texts[$1<<32|$0],0)"]
    fn raise(start: *const u8, length: usize) -> !;
}

/// Only runs `work`: there is no panic to catch.
pub fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    work()
}

/// Runs `work`, and meanwhile leaves with Lua the calls that `rescue` would make. See `host::or_rescue`.
pub(in crate::host) fn insured<T>(work: impl FnOnce() -> Result<T>, rescue: impl FnOnce() -> Result<()>) -> Result<T> {
    open_rescue();
    let written = rescue();
    close_rescue();
    let result = written.and_then(|()| work());
    drop_rescue();
    result
}

/// Makes a panic's message that of the Lua error.
pub fn silence_panics() {
    std::panic::set_hook(Box::new(|panic| {
        if let Error::Panic(text) = Error::panicked(panic.payload()) {
            // SAFETY: Lua copies just these bytes.
            unsafe { raise(text.as_ptr(), text.len()) }
        }
    }));
}
