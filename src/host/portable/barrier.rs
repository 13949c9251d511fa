//! WebAssembly cannot unwind. A panic, a trap and an error in a quick call are all Lua errors, which leave every
//! function up to the nearest `contain` without running a destructor. What those owned is leaked.

use super::object;
use crate::error::{Error, Result};
use std::cell::Cell;

#[link(wasm_import_module = "lua")]
unsafe extern "C" {
    #[link_name = "$sp"]
    safe fn stack_pointer() -> usize;
    #[link_name = "$sp=$0"]
    fn set_stack_pointer(address: usize);
    /// Calls `attempt`. If that fails, the result is false and the first slot has the message.
    #[link_name = "@protect($0)"]
    fn protect(work: *mut std::ffi::c_void) -> bool;
    #[link_name = "error(\"\")"]
    safe fn raise() -> !;
}

thread_local! {
    /// What the Lua error that is under way stands for, if we have caused it.
    static CAUSE: Cell<Option<Error>> = const { Cell::new(None) };
}

/// Runs `work`, turning a panic or a trap into an error.
pub fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let (mut work, mut result) = (Some(work), None);
    run(&mut || result = work.take().map(|work| work()))?;
    result.expect("work that has not failed has a result")
}

fn run(mut work: &mut dyn FnMut()) -> Result<()> {
    let top = stack_pointer();
    // SAFETY: `attempt` gets what it expects, and the frames below `top` are gone once the call has ended.
    unsafe {
        if protect((&raw mut work).cast()) {
            return Ok(());
        }
        set_stack_pointer(top);
    }
    Err(CAUSE.take().unwrap_or_else(object::raised))
}

/// # Safety
/// `work` must come from `run`.
#[unsafe(no_mangle)]
unsafe extern "C" fn attempt(work: *mut std::ffi::c_void) {
    // SAFETY: `run` lends it for this call.
    unsafe { (*work.cast::<&mut dyn FnMut()>())() }
}

/// Leaves for the nearest `contain`, which gives this error.
#[cold]
pub(super) fn throw(error: Error) -> ! {
    CAUSE.set(Some(error));
    raise()
}

/// Keeps each panic's message for `contain`.
pub fn silence_panics() {
    std::panic::set_hook(Box::new(|panic| CAUSE.set(Some(Error::panicked(panic.payload())))));
}
