//! Templates, which give each pad the same meaning in every track.

mod file;
mod folder;
mod rule;

pub use file::{Pad, Template};
pub use folder::TemplateFolder;
pub use rule::{Length, Occurrence, Rule, RuleAnchor, Unit};
