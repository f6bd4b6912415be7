//! What the host sees.

use crate::editor::{self, PluginEditor};
use crate::params::PluginParameters;
use crate::transport::TransportReader;
use nice_plug::midi::{Channel, Key, VoiceID};
use nice_plug::prelude::*;
use nice_plug_egui::EguiEditor;
use rhythmoscope_gui::Instance;
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, NOTE_OFF, NOTE_ON, Strike};
use rhythmoscope_session::Processor;
use std::sync::Arc;

/// Hosts take no MIDI clock from a plugin.
const SYSTEM: u8 = 0xf0;

/// The plugin.
pub struct Rhythmoscope {
    instance: Arc<Instance>,
    parameters: Arc<PluginParameters>,
    /// `None` before activation, and at a sample rate that the engine does not take.
    processor: Option<Processor>,
    transport: TransportReader,
}

impl Default for Rhythmoscope {
    fn default() -> Self {
        let instance = Arc::new(Instance::default());
        let parameters = Arc::new(PluginParameters::new(Arc::clone(&instance)));
        Self { instance, parameters, processor: None, transport: TransportReader::default() }
    }
}

const fn layout(channels: u32) -> AudioIOLayout {
    let channels = NonZeroU32::new(channels);
    AudioIOLayout {
        main_input_channels: channels,
        main_output_channels: channels,
        ..AudioIOLayout::const_default()
    }
}

impl Plugin for Rhythmoscope {
    const NAME: &'static str = "Rhythmoscope";
    const VENDOR: &'static str = "Rhythmoscope";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = &[layout(2), layout(1)];
    const MIDI_INPUT: MidiConfig = MidiConfig::Basic;
    const MIDI_OUTPUT: MidiConfig = MidiConfig::MidiCCs;

    type Editor = EguiEditor<PluginEditor>;
    type SysExMessage = ();
    type BackgroundTask = ();

    /// A project from before the warning's note sends it only if it sends the drop's.
    fn filter_state(state: &mut PluginState) {
        if let Some(drop) = state.params.get("midi_output_4").cloned() {
            state.params.entry("midi_output_16".to_owned()).or_insert(drop);
        }
    }

    fn params(&self) -> Arc<dyn Params> {
        self.parameters.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Self::Editor> {
        editor::create(Arc::clone(&self.instance), Arc::clone(&self.parameters))
    }

    fn activate(
        &mut self,
        _: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.transport.is_offline = config.process_mode == ProcessMode::Offline;
        match (self.instance.session.live_engine(config.sample_rate.round() as u32), &mut self.processor) {
            (Ok(engine), Some(processor)) => processor.replace_engine(engine),
            (Ok(engine), None) => self.processor = Some(Processor::new(engine)),
            // Refusing would silence the track in some hosts, so the audio passes unheard.
            (Err(cause), _) => {
                self.processor = None;
                *self.instance.notice.lock() = Some(format!("Nothing is analysed: {cause}."));
            }
        }
        true
    }

    fn reset(&mut self) {
        self.transport.reset();
        self.processor.iter_mut().for_each(Processor::reset);
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let channels = buffer.as_slice_immutable();
        if let (Some(processor), Some(left), Some(right)) =
            (&mut self.processor, channels.first(), channels.last())
        {
            let mut setup = self.parameters.setup();
            setup.freeze |= self.parameters.bypass.value();
            processor.process(
                [left, right],
                self.transport.playhead(context.transport(), left.len()),
                &setup,
                &mut HostMidi(context),
            );
        }
        // A host must not put it to sleep in silence: that is an event too, and notes have to end.
        ProcessStatus::KeepAlive
    }
}

impl ClapPlugin for Rhythmoscope {
    const CLAP_ID: &'static str = "org.rhythmoscope.rhythmoscope";
    const CLAP_DESCRIPTION: Option<&'static str> = Some("Shows a piece's rhythm and form while it plays");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] =
        &[ClapFeature::AudioEffect, ClapFeature::Analyzer, ClapFeature::Stereo, ClapFeature::Mono];
}

impl Vst3Plugin for Rhythmoscope {
    const VST3_CLASS_ID: [u8; 16] = *b"RhythmoscopeAnlz";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = &[Vst3SubCategory::Fx, Vst3SubCategory::Analyzer];
}

struct HostMidi<'a, C>(&'a mut C);

impl<C: ProcessContext<Rhythmoscope>> MidiPort for HostMidi<'_, C> {
    fn next_strike(&mut self) -> Option<Strike> {
        std::iter::from_fn(|| self.0.next_event()).find_map(|event| match event {
            NoteEvent::NoteOn { timing, key: Key::Number(key), velocity, .. } => {
                Some(Strike { offset: timing as usize, key, velocity })
            }
            _ => None,
        })
    }

    fn send(&mut self, offset: usize, [status, number, value]: MidiMessage) -> bool {
        let (timing, voice_id, value) = (offset as u32, VoiceID::Wildcard, f32::from(value) / 127.0);
        let (channel, key) = (Channel::Number(status & 0x0f), Key::Number(number));
        let event = match status & 0xf0 {
            NOTE_ON => NoteEvent::NoteOn { timing, voice_id, channel, key, velocity: value },
            NOTE_OFF => NoteEvent::NoteOff { timing, voice_id, channel, key, velocity: value },
            SYSTEM => return false,
            _ => NoteEvent::MidiCC { timing, channel: status & 0x0f, cc: number, value },
        };
        self.0.try_send_event(event).is_ok()
    }
}
