//! On Windows the app is a program without a console, so that a double click opens none.

/// Started from a terminal, it prints there all the same.
#[cfg(windows)]
#[expect(unsafe_code, reason = "no safe interface offers this call")]
pub fn join_the_parents() {
    use windows_sys::Win32::System::Console::{ATTACH_PARENT_PROCESS, AttachConsole};
    // SAFETY: It takes no pointer, and fails harmlessly where the parent has no console.
    unsafe { AttachConsole(ATTACH_PARENT_PROCESS) };
}

#[cfg(not(windows))]
pub fn join_the_parents() {}
