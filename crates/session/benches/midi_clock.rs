//! The jitter of MIDI clock at a recording port, behind a callback that comes in real time.

use rhythmoscope_outputs::midi::{MidiMessage, MidiPort, MidiQueue, Strike};
use rhythmoscope_session::show::DeskSettings;
use rhythmoscope_session::{Playhead, Processor, Session, Setup};
use rhythmoscope_synth::Song;
use std::time::{Duration, Instant};

const RATE_HZ: u32 = 48_000;
const BLOCK: usize = 1_024;
const PLAYED_S: usize = 60;
const TICK_S: f64 = 60.0 / 128.0 / 24.0;
/// The clock has found the tempo by then.
const SETTLING_TICKS: usize = 16 * 24;

struct QueuedPort(MidiQueue);

impl MidiPort for QueuedPort {
    fn next_strike(&mut self) -> Option<Strike> {
        None
    }

    fn send(&mut self, offset: usize, message: MidiMessage) -> bool {
        self.0.send(offset as f64 / f64::from(RATE_HZ), message)
    }
}

fn main() {
    let (session, song, (queue, sender)) =
        (Session::default(), Song::demo().render(RATE_HZ), MidiQueue::new());
    session.desk().configure(&DeskSettings { clock: true, ..DeskSettings::default() });
    let (mut processor, mut port) =
        (Processor::new(session.live_engine(RATE_HZ).unwrap()), QueuedPort(queue));
    let recorder = std::thread::spawn(|| {
        let mut ticks = Vec::with_capacity(1 << 16);
        sender.run(|bytes| ticks.extend((bytes == [0xf8]).then(Instant::now)));
        ticks
    });
    let (start, block_s) = (Instant::now(), BLOCK as f64 / f64::from(RATE_HZ));
    for (block, index) in song[..PLAYED_S * RATE_HZ as usize].chunks_exact(BLOCK).zip(1..) {
        std::thread::sleep(
            Duration::from_secs_f64(f64::from(index) * block_s).saturating_sub(start.elapsed()),
        );
        port.0.begin_block(block_s);
        processor.process([block; 2], Playhead::Free, &Setup::default(), &mut port);
    }
    drop(port);
    let ticks = recorder.join().unwrap();
    let errors =
        ticks[SETTLING_TICKS..].array_windows().map(|[a, b]| ((*b - *a).as_secs_f64() - TICK_S).abs());
    let mut errors_ms: Vec<f64> = errors.map(|error_s| 1e3 * error_s).collect();
    errors_ms.sort_by(f64::total_cmp);
    let [median, high, worst] =
        [0.5, 0.99, 1.0].map(|share| errors_ms[((errors_ms.len() - 1) as f64 * share) as usize]);
    println!(
        "\nMIDI clock, {} ticks: jitter {median:.3} ms, 99th percentile {high:.3}, worst {worst:.3}",
        errors_ms.len()
    );
}
