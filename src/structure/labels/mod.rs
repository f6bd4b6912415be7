//! What a section is: its track, its letter, its role and its energy. Live, also what is about to come.

mod chords;
mod context;
mod contrast;
mod hindsight;
mod joins;
mod letters;
mod live;
mod outlook;
mod phrase;
mod roles;
mod sound;
mod track;

pub(super) use hindsight::{drafts, label};
pub(super) use live::LiveLabeller;
pub(super) use outlook::Outlook;
pub(super) use phrase::PhraseCounter;
#[cfg(feature = "lab")]
pub(super) use {
    context::{BarLine, context},
    contrast::live_contrast,
    joins::{SHORTEST_TRACK_S, for_each_join},
    roles::{describe, senders},
    sound::{COMPARED_BEATS, SectionSound},
    track::{TrackForm, likeness},
};
