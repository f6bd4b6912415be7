//! Takes a device's interleaved blocks to the engine.

use crate::callback::Callback;
use crate::connections::Connections;
use crate::midi_ports::MidiQueues;
use crate::watchdog::LifeSigns;
use rhythmoscope_app::{Feed, Speaker};
use std::any::Any;
use std::sync::Arc;

/// Blocks are asked to come this often, so that MIDI and OSC are prompt.
pub const CALLBACK_RATE_HZ: u32 = 200;
const CHUNK_FRAMES: usize = 512;

/// An input that is listened to until this is dropped.
pub struct OpenInput {
    _streams: Box<dyn Any>,
    /// Asks the system whether the default device, for which this stands, is now another.
    pub default_has_moved: Box<dyn Fn() -> bool>,
}

impl OpenInput {
    pub fn new(streams: impl Any) -> Self {
        Self { _streams: Box::new(streams), default_has_moved: Box::new(|| false) }
    }

    pub fn until(self, default_has_moved: impl Fn() -> bool + 'static) -> Self {
        Self { default_has_moved: Box::new(default_has_moved), ..self }
    }
}

/// Where an input leads, before its format is known.
pub struct Wiring<'a> {
    pub connections: &'a Connections,
    pub midi: MidiQueues,
    pub signs: Arc<LifeSigns>,
    /// Takes the sample rate.
    pub make_callback: &'a mut dyn FnMut(u32) -> Result<Callback, String>,
}

impl Wiring<'_> {
    /// The speaker is the monitor's, and plays until it is dropped.
    pub fn connect(
        self,
        sample_rate_hz: u32,
        channels: u16,
    ) -> Result<(InterleavedInput, Option<Speaker>), String> {
        let Connections { input_channel, monitor, .. } = *self.connections;
        if input_channel > channels {
            return Err(format!("it has no channel {input_channel}"));
        }
        let (speaker, monitor) = monitor.then(|| Speaker::open(sample_rate_hz)).transpose()?.unzip();
        let (first, channels) = (usize::from(input_channel.max(1) - 1), usize::from(channels));
        let input = InterleavedInput {
            callback: (self.make_callback)(sample_rate_hz)?,
            midi: self.midi,
            monitor,
            sample_rate_hz,
            channels,
            picked: [first, (first + 1).min(channels - 1)],
        };
        Ok((input, speaker))
    }
}

/// Never allocates, locks or waits.
pub struct InterleavedInput {
    callback: Callback,
    midi: MidiQueues,
    monitor: Option<Feed>,
    sample_rate_hz: u32,
    channels: usize,
    picked: [usize; 2],
}

impl InterleavedInput {
    pub fn listen<T: Copy>(&mut self, samples: &[T], to_f32: impl Fn(T) -> f32) {
        let mut planes = [[0.0; CHUNK_FRAMES]; 2];
        self.midi.begin_block(samples.len() / self.channels, self.sample_rate_hz);
        for (index, chunk) in samples.chunks(CHUNK_FRAMES * self.channels).enumerate() {
            self.midi.first_frame = index * CHUNK_FRAMES;
            for (plane, channel) in planes.iter_mut().zip(self.picked) {
                let frames = chunk.chunks_exact(self.channels);
                plane.iter_mut().zip(frames).for_each(|(out, frame)| *out = to_f32(frame[channel]));
            }
            let [left, right] = planes.each_ref().map(|plane| &plane[..chunk.len() / self.channels]);
            self.callback.process([left, right], &mut self.midi);
            self.monitor.iter_mut().for_each(|monitor| monitor.push(left, right));
        }
    }
}
