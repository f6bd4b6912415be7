//! The one export, of the app and the command alike: from analyses to tags, libraries and other files.

mod protection;
mod request;
mod run;
mod tagger;
mod untag;

pub use protection::WriteError;
pub use request::{Destination, ExportFormat, ExportRequest, WriteSheet};
pub use run::Export;
pub use tagger::Exported;
