//! The operator's controls, which the editor, MIDI notes and the audio thread share without a lock.

use crossbeam::atomic::AtomicCell;
use rhythmoscope::recognition::FollowSettings;
use rhythmoscope_outputs::{OutputTiming, is_default};
use ringbuf::traits::{Consumer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI16, AtomicU8};

/// No note, and no control that waits for one.
const NONE: u8 = u8::MAX;

/// What the operator can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    /// Three taps set the tempo and the beat, and hold them.
    Tap,
    /// The downbeat is now.
    Downbeat,
    /// Counts twice as fast.
    Double,
    /// Counts half as fast.
    Halve,
    /// Keeps the tempo whatever the music does, or lets it go.
    Hold,
    /// Gives the tempo and the bar back to the music.
    Follow,
    /// Silences every output, or brings them back.
    Mute,
}

impl Control {
    /// Every control, in order.
    pub const ALL: [Self; 7] =
        [Self::Tap, Self::Downbeat, Self::Double, Self::Halve, Self::Hold, Self::Follow, Self::Mute];
}

/// How fast beats are counted, against the music's own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it")]
pub enum Pace {
    Half,
    #[default]
    Same,
    Double,
}

const _: () = assert!(AtomicCell::<Pace>::is_lock_free());

/// What is remembered of the desk.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DeskSettings {
    /// Beats, phrases and the clock wait until the beat is sure, on every output.
    pub wait_until_sure: bool,
    /// An output that is early still waits to hear a drop, and does not trust the warning.
    pub wait_for_drops: bool,
    /// Drops and their warnings come only from a known track, and are never guessed.
    #[serde(skip_serializing_if = "is_default")]
    pub known_drops_only: bool,
    /// The offset of MIDI notes and controllers.
    pub notes_offset_ms: i16,
    /// Whether MIDI clock is sent.
    pub clock: bool,
    /// Its offset.
    pub clock_offset_ms: i16,
    /// The MIDI note of each control that has learned one.
    pub notes: BTreeMap<Control, u8>,
}

/// One session's controls. It outlives the devices, so a mute holds while they are opened again.
#[derive(Default)]
pub struct Desk {
    wait_until_sure: AtomicBool,
    wait_for_drops: AtomicBool,
    known_drops_only: AtomicBool,
    notes_offset_ms: AtomicI16,
    /// That of the earliest network output.
    network_offset_ms: AtomicI16,
    clock: AtomicBool,
    clock_offset_ms: AtomicI16,
    notes: [NoteSlot; Control::ALL.len()],
    learner: NoteSlot,
    muted: AtomicBool,
    holding: AtomicBool,
    pace: AtomicCell<Pace>,
    /// Only other threads than the audio thread lock it.
    presses: parking_lot::Mutex<Option<HeapProd<Control>>>,
}

struct NoteSlot(AtomicU8);

impl Default for NoteSlot {
    fn default() -> Self {
        Self(AtomicU8::new(NONE))
    }
}

impl Desk {
    /// The settings as they are now. It allocates.
    pub fn settings(&self) -> DeskSettings {
        DeskSettings {
            wait_until_sure: self.wait_until_sure.load(Relaxed),
            wait_for_drops: self.wait_for_drops.load(Relaxed),
            known_drops_only: self.known_drops_only.load(Relaxed),
            notes_offset_ms: self.notes_offset_ms.load(Relaxed),
            clock: self.clock.load(Relaxed),
            clock_offset_ms: self.clock_offset_ms.load(Relaxed),
            notes: Control::ALL.into_iter().filter_map(|it| Some((it, self.note(it)?))).collect(),
        }
    }

    /// Takes effect from the next block.
    pub fn configure(&self, settings: &DeskSettings) {
        self.wait_until_sure.store(settings.wait_until_sure, Relaxed);
        self.wait_for_drops.store(settings.wait_for_drops, Relaxed);
        self.known_drops_only.store(settings.known_drops_only, Relaxed);
        self.notes_offset_ms.store(settings.notes_offset_ms, Relaxed);
        self.clock.store(settings.clock, Relaxed);
        self.clock_offset_ms.store(settings.clock_offset_ms, Relaxed);
        for (control, slot) in Control::ALL.iter().zip(&self.notes) {
            slot.0.store(settings.notes.get(control).copied().unwrap_or(NONE), Relaxed);
        }
    }

    /// Works a control, from any thread but the audio thread.
    pub fn press(&self, control: Control) {
        if self.switch(control) {
            self.presses.lock().iter_mut().for_each(|presses| _ = presses.try_push(control));
        }
    }

    /// Gives the next MIDI note to a control, or stops waiting for one.
    pub fn learn(&self, control: Option<Control>) {
        self.learner.0.store(control.map_or(NONE, |control| control as u8), Relaxed);
    }

    /// The control that waits for its note.
    pub fn learner(&self) -> Option<Control> {
        Control::ALL.get(usize::from(self.learner.0.load(Relaxed))).copied()
    }

    /// The note that a control has learned.
    pub fn note(&self, control: Control) -> Option<u8> {
        Some(self.notes[control as usize].0.load(Relaxed)).filter(|&key| key != NONE)
    }

    /// Whether every output is silenced.
    pub fn is_muted(&self) -> bool {
        self.muted.load(Relaxed)
    }

    /// Whether the tempo is held.
    pub fn is_holding(&self) -> bool {
        self.holding.load(Relaxed)
    }

    /// How fast beats are counted.
    pub fn pace(&self) -> Pace {
        self.pace.load()
    }

    pub(crate) fn timing(&self, offset_ms: i16) -> OutputTiming {
        let (wait_until_sure, wait_for_drops) =
            (self.wait_until_sure.load(Relaxed), self.wait_for_drops.load(Relaxed));
        OutputTiming { offset_ms, wait_until_sure, wait_for_drops }
    }

    pub(crate) fn notes_timing(&self) -> OutputTiming {
        self.timing(self.notes_offset_ms.load(Relaxed))
    }

    pub(crate) fn set_network_offset(&self, earliest_ms: i16) {
        self.network_offset_ms.store(earliest_ms, Relaxed);
    }

    pub(crate) fn follow_settings(&self) -> FollowSettings {
        let earliest_ms = self.notes_offset_ms.load(Relaxed).min(self.network_offset_ms.load(Relaxed));
        let known_drops_only = self.known_drops_only.load(Relaxed);
        FollowSettings { lead_s: self.timing(earliest_ms).lead_s(), known_drops_only }
    }

    /// `None` while no clock is wanted.
    pub(crate) fn clock_timing(&self) -> Option<OutputTiming> {
        self.clock.load(Relaxed).then(|| self.timing(self.clock_offset_ms.load(Relaxed)))
    }

    /// The audio thread's end of the presses, in place of any earlier one.
    pub(crate) fn open(self: &Arc<Self>) -> Presses {
        let (sender, queue) = HeapRb::new(16).split();
        *self.presses.lock() = Some(sender);
        Presses { desk: Arc::clone(self), queue }
    }

    pub(super) fn hold(&self) {
        self.holding.store(true, Relaxed);
    }

    /// Does what needs no music, and says whether the conductor has more to do.
    fn switch(&self, control: Control) -> bool {
        match (control, self.pace()) {
            (Control::Mute, _) => _ = self.muted.fetch_xor(true, Relaxed),
            (Control::Hold, _) => _ = self.holding.fetch_xor(true, Relaxed),
            (Control::Double, Pace::Double) | (Control::Halve, Pace::Half) => return false,
            (Control::Double, Pace::Same) => self.pace.store(Pace::Double),
            (Control::Halve, Pace::Same) => self.pace.store(Pace::Half),
            (Control::Double | Control::Halve, _) => self.pace.store(Pace::Same),
            (Control::Follow, _) => {
                self.holding.store(false, Relaxed);
                self.pace.store(Pace::Same);
            }
            (Control::Tap | Control::Downbeat, _) => {}
        }
        !matches!(control, Control::Mute | Control::Hold)
    }
}

/// The audio thread's way to a desk. Never allocates, locks or waits.
pub(crate) struct Presses {
    pub desk: Arc<Desk>,
    queue: HeapCons<Control>,
}

impl Presses {
    pub fn next(&mut self) -> Option<Control> {
        self.queue.try_pop()
    }

    /// Says whether a note is the operator's. If so, `conduct` gets what is left to do.
    pub fn take_note(&self, key: u8, conduct: impl FnOnce(Control)) -> bool {
        let desk = &self.desk;
        let owner = Control::ALL.into_iter().find(|&control| desk.note(control) == Some(key));
        if let Some(learner) = desk.learner() {
            owner.inspect(|&owner| desk.notes[owner as usize].0.store(NONE, Relaxed));
            desk.notes[learner as usize].0.store(key, Relaxed);
            desk.learn(None);
            return true;
        }
        owner.filter(|&control| desk.switch(control)).map(conduct);
        owner.is_some()
    }
}
