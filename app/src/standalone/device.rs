//! Finds an input by its name: a sound card, or what the computer plays.

use crate::capture::record;
use crate::computer_sound;
use crate::connections::{SYSTEM_DEFAULT, pick};
use crate::input::{OpenInput, Wiring};
use cpal::traits::{DeviceTrait, HostTrait};
use cpal::{Device, SampleFormat};

enum InputSource {
    Card(Device),
    Computer(Box<computer_sound::PlayingOutput>),
}

fn inputs() -> Vec<(String, InputSource)> {
    let mut inputs: Vec<(String, InputSource)> = Vec::new();
    for device in cpal::default_host().input_devices().into_iter().flatten() {
        let Ok(description) = device.description() else { continue };
        let mut name = description.name().to_owned();
        // ALSA offers one card in several ways, under one name.
        if let (true, Ok(id)) = (inputs.iter().any(|(taken, _)| *taken == name), device.id()) {
            name = format!("{name} ({})", id.id());
        }
        inputs.push((name, InputSource::Card(device)));
    }
    inputs.extend(
        computer_sound::inputs().into_iter().map(|(name, it)| (name, InputSource::Computer(it.into()))),
    );
    inputs
}

pub fn input_names() -> Vec<String> {
    inputs().into_iter().map(|(name, _)| name).collect()
}

fn has_known_format(device: &Device) -> bool {
    use SampleFormat::{F32, I16, I24, I32};
    device.default_input_config().is_ok_and(|config| matches!(config.sample_format(), I16 | I24 | I32 | F32))
}

/// The same card through ALSA's `plughw`, which converts the formats that cpal lacks. Some DJ mixers
/// capture only in one of those, `S24_3LE`.
fn converting_twin(device: &Device) -> Option<Device> {
    let card = |device: &Device| Some(device.description().ok()?.name().to_owned());
    let id = |device: &Device| device.id().map(|id| id.id().to_owned()).unwrap_or_default();
    let address = |device: &Device| id(device).split_once(':').map(|(_, address)| address.to_owned());
    (cpal::default_host().input_devices().ok()?)
        .filter(|twin| id(twin).starts_with("plughw") && card(twin) == card(device))
        // Two mixers of one make differ only in their address.
        .min_by_key(|twin| address(twin) != address(device))
}

/// Starts listening, and goes on until the result is dropped. The error is for the user.
pub fn open(name: &str, wiring: Wiring) -> Result<OpenInput, String> {
    let source = match name {
        SYSTEM_DEFAULT => cpal::default_host().default_input_device().map(InputSource::Card),
        name => pick(inputs(), name),
    };
    match source.ok_or("it is not connected")? {
        InputSource::Computer(output) => computer_sound::open(&output, wiring),
        InputSource::Card(card) => {
            let card = if has_known_format(&card) { card } else { converting_twin(&card).unwrap_or(card) };
            record(&card, &card.default_input_config().map_err(|error| error.to_string())?, wiring)
        }
    }
}
