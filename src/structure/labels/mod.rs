//! What a section is: its letter, its energy and its phrases.

mod hindsight;
mod letters;
mod live;
mod phrase;

pub(super) use hindsight::sections;
#[cfg(feature = "lab")]
pub(super) use letters::SectionFeatures;
pub(super) use live::LiveLabeller;
pub(super) use phrase::PhraseCounter;
