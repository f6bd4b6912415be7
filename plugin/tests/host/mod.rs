//! A small CLAP host, for tests and benchmarks.
#![allow(dead_code, reason = "each user needs its own part")]
#![allow(unsafe_code, reason = "a host runs code that it loads")]

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::params::{ParamInfoBuffer, PluginParams};
use clack_extensions::state::PluginState;
use clack_extensions::tail::PluginTail;
use clack_host::events::EventFlags;
use clack_host::events::event_types::{ParamValueEvent, TransportEvent, TransportFlags};
use clack_host::events::spaces::CoreEventSpace;
use clack_host::prelude::*;
use clack_host::process::StartedPluginAudioProcessor;
use clack_host::utils::{BeatTime, SecondsTime};
use serde_json::Value;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::PathBuf;

/// The bundle that `cargo xtask` built, else the library that cargo built beside this program.
pub fn built_plugin() -> PluginEntry {
    let beside = || {
        std::env::current_exe()
            .unwrap()
            .with_file_name(format!("{DLL_PREFIX}rhythmoscope_plugin{DLL_SUFFIX}"))
    };
    let path = std::env::var_os("RHYTHMOSCOPE_CLAP").map_or_else(beside, PathBuf::from);
    // SAFETY: The file is this project's own plugin.
    unsafe { PluginEntry::load(path) }.unwrap()
}

/// The plugin's code inside this program, where it shares the program's allocator.
pub fn linked_plugin() -> PluginEntry {
    // SAFETY: The entry is this project's own, and lives as long as the program.
    unsafe {
        PluginEntry::load_from_raw(
            &*std::ptr::from_ref(&rhythmoscope_plugin::clap_entry).cast(),
            c"Rhythmoscope.clap",
        )
    }
    .unwrap()
}

/// A message from the plugin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Midi {
    On(u16),
    Off(u16),
    Controller(u8, u8),
}

/// A transport at 120 BPM in 4/4.
pub fn transport(position_s: f64, flags: TransportFlags) -> TransportEvent {
    let known = TransportFlags::HAS_TEMPO
        | TransportFlags::HAS_BEATS_TIMELINE
        | TransportFlags::HAS_SECONDS_TIMELINE
        | TransportFlags::HAS_TIME_SIGNATURE;
    let bar = (position_s / 2.0).floor();
    TransportEvent {
        header: EventHeader::new_core(0, EventFlags::empty()),
        flags: flags | known,
        song_pos_beats: BeatTime::from_float(2.0 * position_s),
        song_pos_seconds: SecondsTime::from_float(position_s),
        tempo: 120.0,
        tempo_inc: 0.0,
        loop_start_beats: BeatTime::from_int(0),
        loop_end_beats: BeatTime::from_int(0),
        loop_start_seconds: SecondsTime::from_int(0),
        loop_end_seconds: SecondsTime::from_int(0),
        bar_start: BeatTime::from_float(4.0 * bar),
        bar_number: bar as i32,
        time_signature_numerator: 4,
        time_signature_denominator: 4,
    }
}

/// Grants every request, and acts on none.
pub struct Handlers {
    has_gui: bool,
}

impl HostHandlers for Handlers {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(extensions: &mut HostExtensions<Self>, host: &Self) {
        if host.has_gui {
            extensions.register::<HostGui>();
        }
    }
}

impl SharedHandler<'_> for Handlers {
    fn request_restart(&self) {}
    fn request_process(&self) {}
    fn request_callback(&self) {}
}

impl HostGuiImpl for Handlers {
    fn resize_hints_changed(&self) {}
    fn closed(&self, _: bool) {}

    fn request_resize(&self, _: GuiSize) -> Result<(), HostError> {
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }
}

pub struct TestHost {
    processor: Option<StartedPluginAudioProcessor<Handlers>>,
    pub instance: PluginInstance<Handlers>,
    ports: [AudioPorts; 2],
    inputs: Vec<Vec<f32>>,
    pub outputs: Vec<Vec<f32>>,
    /// Goes to the plugin with the next block.
    pub events: EventBuffer,
    replies: EventBuffer,
    /// Samples so far.
    pub clock: usize,
    /// What the plugin has sent, each with its sample.
    pub midi: Vec<(usize, Midi)>,
    /// How often the plugin has changed a parameter, which makes a host ask to save.
    pub parameter_changes: usize,
}

impl TestHost {
    /// The longest block that it announces.
    pub const BLOCK: usize = 1_024;

    pub fn inactive(entry: &PluginEntry) -> Self {
        Self::with_handlers(entry, Handlers { has_gui: true })
    }

    /// An inactive host that lacks the GUI extension.
    pub fn without_gui(entry: &PluginEntry) -> Self {
        Self::with_handlers(entry, Handlers { has_gui: false })
    }

    fn with_handlers(entry: &PluginEntry, handlers: Handlers) -> Self {
        let info = HostInfo::new("Test host", "", "", "1").unwrap();
        Self {
            processor: None,
            instance: PluginInstance::new(
                |()| handlers,
                |_| (),
                entry,
                c"org.rhythmoscope.rhythmoscope",
                &info,
            )
            .unwrap(),
            ports: [(); 2].map(|()| AudioPorts::with_capacity(2, 1)),
            inputs: vec![Vec::new(); 2],
            outputs: vec![Vec::new(); 2],
            events: EventBuffer::with_capacity(256),
            replies: EventBuffer::with_capacity(4_096),
            clock: 0,
            midi: Vec::new(),
            parameter_changes: 0,
        }
    }

    pub fn new(entry: &PluginEntry, sample_rate_hz: u32) -> Self {
        let mut host = Self::inactive(entry);
        host.activate(sample_rate_hz);
        host
    }

    pub fn activate(&mut self, sample_rate_hz: u32) {
        self.deactivate();
        let config = PluginAudioConfiguration {
            sample_rate: sample_rate_hz.into(),
            min_frames_count: 1,
            max_frames_count: Self::BLOCK as u32,
        };
        self.processor = Some(self.instance.activate(|_, _| (), config).unwrap().start_processing().unwrap());
    }

    fn deactivate(&mut self) {
        if let Some(processor) = self.processor.take() {
            self.instance.deactivate(processor.stop_processing());
        }
    }

    pub fn reset(&mut self) {
        self.processor.as_mut().unwrap().reset();
    }

    /// For how many samples of silence the plugin asks to be called.
    pub fn tail_samples(&mut self) -> u32 {
        let plugin = self.processor.as_mut().unwrap().plugin_handle();
        plugin.get_extension::<PluginTail>().unwrap().get(&plugin).to_raw()
    }

    /// Processes one block. `around` is given the call into the plugin, to time it or to guard it.
    pub fn process_with(
        &mut self,
        channels: &[&[f32]],
        transport: Option<TransportEvent>,
        around: impl FnOnce(&mut dyn FnMut()),
    ) {
        self.outputs.truncate(channels.len());
        for ((input, output), channel) in self.inputs.iter_mut().zip(&mut self.outputs).zip(channels) {
            (*channel).clone_into(input);
            output.clear();
            output.resize(channel.len(), 9.0);
        }
        let [input_ports, output_ports] = &mut self.ports;
        let inputs = self.inputs.iter_mut().take(channels.len()).map(InputChannel::variable);
        let inputs = input_ports.with_input_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_input_only(inputs),
        }]);
        let outputs = self.outputs.iter_mut().map(Vec::as_mut_slice);
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer {
            latency: 0,
            channels: AudioPortBufferType::f32_output_only(outputs),
        }]);
        let processor = self.processor.as_mut().unwrap();
        around(&mut || {
            processor
                .process(
                    &inputs,
                    &mut outputs,
                    &self.events.as_input(),
                    &mut self.replies.as_output(),
                    None,
                    transport.as_ref(),
                )
                .unwrap();
        });

        assert!(self.replies.iter().map(|event| event.header().time()).is_sorted(), "events out of order");
        for event in &self.replies {
            let message = match event.as_core_event() {
                Some(CoreEventSpace::NoteOn(note)) => Midi::On(note.key().into_specific().unwrap()),
                Some(CoreEventSpace::NoteOff(note)) => Midi::Off(note.key().into_specific().unwrap()),
                Some(CoreEventSpace::Midi(midi)) => Midi::Controller(midi.data()[1], midi.data()[2]),
                Some(CoreEventSpace::ParamValue(_)) => {
                    self.parameter_changes += 1;
                    continue;
                }
                _ => continue,
            };
            assert!((event.header().time() as usize) < channels[0].len(), "an event outside its block");
            self.midi.push((self.clock + event.header().time() as usize, message));
        }
        self.clock += channels[0].len();
        self.events.clear();
        self.replies.clear();
    }

    /// Processes one block of mono on both channels.
    pub fn process(&mut self, block: &[f32], transport: Option<TransportEvent>) {
        self.process_with(&[block, block], transport, |call| call());
    }

    /// Plays audio with no transport.
    pub fn play(&mut self, audio: &[f32]) {
        audio.chunks(Self::BLOCK).for_each(|block| self.process(block, None));
    }

    /// The samples at which a note began.
    pub fn notes(&self, key: u16) -> Vec<usize> {
        self.midi.iter().filter(|(_, message)| *message == Midi::On(key)).map(|&(sample, _)| sample).collect()
    }

    /// How many notes have begun and not ended.
    pub fn sounding(&self) -> usize {
        let count =
            |is_kind: fn(&Midi) -> bool| self.midi.iter().filter(|(_, message)| is_kind(message)).count();
        count(|message| matches!(message, Midi::On(_))) - count(|message| matches!(message, Midi::Off(_)))
    }

    /// Sets a parameter, from the next block on, to a value as a user would type it.
    pub fn set(&mut self, name: &str, text: &str) {
        let (params, id) = self.parameter(name);
        let value = params
            .text_to_value(&self.instance.plugin_handle(), id, &std::ffi::CString::new(text).unwrap())
            .unwrap();
        self.events.push(&ParamValueEvent::new(0, id, Pckn::match_all(), value));
    }

    /// A parameter's value as the user reads it.
    pub fn get(&mut self, name: &str) -> String {
        let ((params, id), plugin) = (self.parameter(name), self.instance.plugin_handle());
        let mut text = [0; 64];
        String::from_utf8_lossy(
            params.value_to_text(&plugin, id, params.get_value(&plugin, id).unwrap(), &mut text).unwrap(),
        )
        .into_owned()
    }

    fn parameter(&mut self, name: &str) -> (PluginParams, ClapId) {
        let plugin = self.instance.plugin_handle();
        let (params, mut buffer) = (plugin.get_extension::<PluginParams>().unwrap(), ParamInfoBuffer::new());
        let id = (0..params.count(&plugin)).find_map(|index| {
            params
                .get_info(&plugin, index, &mut buffer)
                .filter(|info| info.name == name.as_bytes())
                .map(|info| info.id)
        });
        (params, id.unwrap_or_else(|| panic!("no parameter \"{name}\"")))
    }

    pub fn save(&mut self) -> Vec<u8> {
        let (plugin, mut bytes) = (self.instance.plugin_handle(), Vec::new());
        plugin.get_extension::<PluginState>().unwrap().save(&plugin, &mut bytes).unwrap();
        bytes
    }

    /// Whether the plugin took it.
    pub fn load(&mut self, mut bytes: &[u8]) -> bool {
        let plugin = self.instance.plugin_handle();
        plugin.get_extension::<PluginState>().unwrap().load(&plugin, &mut bytes).is_ok()
    }

    /// The state as JSON, with the project's part unpacked from its string.
    pub fn state(&mut self) -> Value {
        let mut state: Value = serde_json::from_slice(&self.save()[8..]).unwrap();
        state["fields"]["project"] =
            serde_json::from_str(state["fields"]["project"].as_str().unwrap()).unwrap();
        state
    }

    /// Loads what [`TestHost::state`] gives.
    pub fn load_state(&mut self, mut state: Value) -> bool {
        state["fields"]["project"] = state["fields"]["project"].to_string().into();
        let text = state.to_string();
        self.load(&[&(text.len() as u64).to_le_bytes(), text.as_bytes()].concat())
    }

    pub fn marker_times_s(&mut self) -> Vec<f64> {
        let markers = self.state()["fields"]["project"]["markers"].take();
        markers.as_array().unwrap().iter().map(|marker| marker["time_s"].as_f64().unwrap()).collect()
    }
}

impl Drop for TestHost {
    fn drop(&mut self) {
        self.deactivate();
    }
}

/// The memory that this process holds, on Linux.
pub fn resident_mb() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes: f64 = status
        .lines()
        .find_map(|line| line.strip_prefix("RssAnon:"))?
        .split_whitespace()
        .next()?
        .parse()
        .ok()?;
    Some(kilobytes / 1_024.0)
}
