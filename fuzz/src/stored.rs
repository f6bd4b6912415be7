//! The parts of the plugin's state and the standalone's settings, put to use as those programs do.
//!
//! The network's settings are read and written, but never applied: a fuzzed address could be anybody's.

use rhythmoscope::Settings;
use rhythmoscope_formats::{FileError, InFile};
use rhythmoscope_gui::{Editor, Instance, SimpleHost, ViewSettings};
use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, Strike};
use rhythmoscope_session::export::{TimelineExport, TimelineFormat};
use rhythmoscope_session::{Playhead, Processor, Setup, ShowSettings};
use rhythmoscope_timeline::{BarAnchor, SectionMarker};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

const RATE_HZ: u32 = 22_050;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Parts {
    markers: Vec<SectionMarker>,
    bars: Vec<BarAnchor>,
    analysis: Settings,
    midi_channel: u8,
    view: ViewSettings,
    #[serde(flatten)]
    show: ShowSettings,
}

/// Making one takes far longer than an input does, so it is kept.
struct RunningEditor {
    instance: Arc<Instance>,
    processor: Processor,
    context: egui::Context,
    samples: usize,
}

thread_local! {
    static EDITOR: RefCell<RunningEditor> = RefCell::new({
        let instance = Arc::new(Instance::default());
        let processor = Processor::new(instance.session.live_engine(RATE_HZ).unwrap());
        RunningEditor { instance, processor, context: egui::Context::default(), samples: 0 }
    });
}

struct CheckedPort;

impl MidiPort for CheckedPort {
    fn next_strike(&mut self) -> Option<Strike> {
        None
    }

    fn send(&mut self, _: usize, message: MidiMessage) -> bool {
        assert!(message[0] >= 0x80 && message[1..].iter().all(|&byte| byte < 0x80));
        true
    }
}

fn read(path: &Path) -> Result<Parts, FileError> {
    let parts: Parts = serde_json::from_slice(&std::fs::read(path).unwrap()).in_file(path)?;
    serde_json::to_value(&parts).expect("what was read can be saved");
    Ok(parts)
}

/// Restores the markers, draws the editor and exports.
pub fn state(path: &Path) -> Result<(), FileError> {
    let Parts { markers, bars, view, .. } = read(path)?;
    EDITOR.with_borrow_mut(|RunningEditor { instance, context, .. }| {
        let mut history = instance.session.history();
        history.markers.restore(markers);
        history.restore_bars(bars);
        for format in [TimelineFormat::Midi, TimelineFormat::Reaper, TimelineFormat::Audacity] {
            let _ = TimelineExport::of(&history).write_to(&mut Vec::new(), format);
        }
        drop(history);
        *instance.view.lock() = view.clamped();
        let mut editor = Editor::new(Arc::clone(instance));
        let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, view.clamped().size.into());
        let input = egui::RawInput { screen_rect: Some(screen), ..Default::default() };
        context.run_ui(input, |ui| editor.ui(ui, &mut SimpleHost::default())).textures_delta.clear();
    });
    Ok(())
}

/// Listens to the next tenth of a second of a pulse.
pub fn settings(path: &Path) -> Result<(), FileError> {
    let Parts { analysis, midi_channel, show, .. } = read(path)?;
    EDITOR.with_borrow_mut(|RunningEditor { instance, processor, samples, .. }| {
        instance.session.desk().configure(&show.desk);
        let pulse = |sample: usize| (sample as f32).sin() * (-0.002 * (sample % 11_025) as f32).exp();
        let block: Vec<f32> = (*samples..).take(2_205).map(|sample| pulse(sample % 44_100)).collect();
        *samples += block.len();
        let setup = Setup { settings: analysis, midi_channel, ..Setup::default() };
        processor.process([&block, &block], Playhead::Free, &setup, &mut CheckedPort);
    });
    Ok(())
}
