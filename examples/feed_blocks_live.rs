//! Feeds the engine block by block, as an audio callback would: `cargo run --example feed_blocks_live`

use rhythmoscope::{Engine, Event, Settings};

fn main() -> Result<(), rhythmoscope::UnsupportedSampleRate> {
    let mut engine = Engine::new(48_000, Settings::default())?;
    for block in rhythmoscope_synth::Song::demo().render(48_000).chunks(256) {
        // A real callback would put the events on a queue, since printing may block.
        engine.process(&[block], &mut |event| {
            if let Event::Alert(alert) = event {
                println!(
                    "{} at {:.2} s, called at {:.2} s",
                    alert.kind.name(),
                    alert.time,
                    alert.detected_at
                );
            }
        });
    }
    Ok(())
}
