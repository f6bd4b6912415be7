//! Panics of other crates on damaged files, which must neither end a run nor reach the user.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_SHIELDED: Cell<bool> = const { Cell::new(false) };
}

/// The result of `work`, or `None` if it panics. Such a panic prints nothing; all others still do.
pub(crate) fn shielded<T>(work: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_SHIELDED.get() {
                print(panic);
            }
        }));
    });
    let was_shielded = IS_SHIELDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_SHIELDED.set(was_shielded);
    outcome.ok()
}
