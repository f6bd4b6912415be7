//! From what the user names to the files to read, and to where their results go.

mod inputs;
mod mirror;
mod onset_files;
pub mod walk;

pub use inputs::Inputs;
pub use mirror::Mirror;
pub use onset_files::onset_files;
