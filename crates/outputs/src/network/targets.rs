//! The targets of every protocol, which can be switched and redirected while they run.

use super::{OutputStatus, OutputThread, Protocol, ReadMap};
use crate::OutputTiming;
use parking_lot::Mutex;
use rhythmoscope::Event;
use rhythmoscope::recognition::{KnownTrack, TrackId};
use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A session's network outputs. Only [`Outputs::close`] and dropping it wait for a target.
pub struct Outputs {
    read_map: ReadMap,
    /// By the name of their protocol.
    targets: Mutex<BTreeMap<&'static str, Vec<OutputTarget>>>,
    /// Threads that may still be releasing or looking up a name. A host may unload the plugin's code
    /// once the outputs are dropped, so that waits for them.
    closing: Mutex<Vec<OutputThread>>,
}

struct OutputTarget {
    /// The [`Protocol::Settings`] of its protocol.
    settings: Box<dyn Any + Send>,
    offset_ms: i16,
    /// `None` while it is switched off.
    thread: Option<OutputThread>,
}

impl OutputTarget {
    fn settings<P: Protocol>(&self) -> P::Settings {
        self.settings.downcast_ref().cloned().unwrap_or_default()
    }

    fn status(&self) -> OutputStatus {
        self.thread.as_ref().map_or(OutputStatus::Off, OutputThread::status)
    }
}

impl Outputs {
    /// Outputs that are all switched off.
    pub fn new(read_map: ReadMap) -> Self {
        Self { read_map, targets: Mutex::default(), closing: Mutex::default() }
    }

    /// The settings of each of a protocol's targets, one at least.
    pub fn settings<P: Protocol>(&self) -> Vec<P::Settings> {
        match self.targets.lock().get(P::NAME) {
            Some(targets) => targets.iter().map(OutputTarget::settings::<P>).collect(),
            None => vec![P::Settings::default()],
        }
    }

    /// What one of them is doing.
    pub fn status<P: Protocol>(&self, index: usize) -> OutputStatus {
        let targets = self.targets.lock();
        targets.get(P::NAME).and_then(|own| own.get(index)).map_or(OutputStatus::Off, OutputTarget::status)
    }

    /// Sets all of a protocol's targets. One that has not changed, or only in its offset, sends on undisturbed.
    pub fn configure<P: Protocol>(&self, mut wanted: Vec<P::Settings>) {
        wanted.resize_with(wanted.len().clamp(1, P::MOST_TARGETS), P::Settings::default);
        let mut targets = self.targets.lock();
        let own = targets.entry(P::NAME).or_default();
        let mut before = std::mem::take(own);
        for mut settings in wanted {
            let offset_ms = *P::offset_ms(&mut settings);
            let is_same = |target: &OutputTarget| {
                let mut old = target.settings::<P>();
                *P::offset_ms(&mut old) = offset_ms;
                old == settings
            };
            let thread = match before.iter().position(is_same) {
                Some(same) => before.remove(same).thread,
                None => P::is_enabled(&settings)
                    .then(|| OutputThread::start::<P>(settings.clone(), self.read_map)),
            };
            own.push(OutputTarget { settings: Box::new(settings), offset_ms, thread });
        }
        self.retire(before.iter_mut());
    }

    /// The name and the status of each output that is switched on, OSC's before OS2L's.
    pub fn switched_on(&self) -> Vec<(String, OutputStatus)> {
        let mut outputs = Vec::new();
        for (&protocol, targets) in self.targets.lock().iter().rev() {
            for (target, number) in targets.iter().zip(1..).filter(|(target, _)| target.thread.is_some()) {
                let name =
                    if targets.len() == 1 { protocol.to_owned() } else { format!("{protocol} {number}") };
                outputs.push((name, target.status()));
            }
        }
        outputs
    }

    /// Whether any output is switched on.
    pub fn is_sending(&self) -> bool {
        self.targets.lock().values().flatten().any(|target| target.thread.is_some())
    }

    /// The offset of the earliest output that is switched on, or 0 without any.
    pub fn earliest_offset_ms(&self) -> i16 {
        let targets = self.targets.lock();
        let switched_on = targets.values().flatten().filter(|target| target.thread.is_some());
        switched_on.map(|target| target.offset_ms).min().unwrap_or(0)
    }

    /// Gives every target the words for a track, before the events that name it.
    pub fn introduce(&self, id: TrackId, track: &Arc<KnownTrack>) {
        self.for_each_thread(|thread| thread.introduce(id, track));
    }

    /// Hands events to every target, with its own offset in place of that of `timing`.
    pub fn send(&self, events: &[Event], timing: OutputTiming) {
        for OutputTarget { thread, offset_ms, .. } in self.targets.lock().values().flatten() {
            let Some(thread) = thread else { continue };
            events
                .iter()
                .for_each(|&event| thread.send(event, OutputTiming { offset_ms: *offset_ms, ..timing }));
        }
    }

    /// Drops what waits for its time. If the music `has_stopped`, faders close too.
    pub fn hush(&self, has_stopped: bool) {
        self.for_each_thread(|thread| thread.hush(has_stopped));
    }

    /// Releases all that is pressed, and waits until that has left. The settings stay.
    pub fn close(&self) {
        self.retire(self.targets.lock().values_mut().flatten());
        let closing = std::mem::take(&mut *self.closing.lock());
        drop(closing);
    }

    fn for_each_thread(&self, visit: impl FnMut(&OutputThread)) {
        self.targets.lock().values().flatten().flat_map(|target| &target.thread).for_each(visit);
    }

    fn retire<'a>(&self, targets: impl Iterator<Item = &'a mut OutputTarget>) {
        let mut closing = self.closing.lock();
        closing.retain(|thread| !thread.has_ended());
        closing.extend(targets.filter_map(|target| target.thread.take()).map(OutputThread::closing));
    }
}
