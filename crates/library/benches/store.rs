//! How long it takes to find the corrections of equally long recordings, at one and at ten times their number.

use rhythmoscope_formats::export::AudioPrint;
use rhythmoscope_library::{Corrections, Store};
use std::time::Instant;

fn main() {
    println!("\n| finding the corrections of | time |\n| --- | --- |");
    for count in [1_000, 10_000] {
        let (store, mut random) = (Store::unsaved("bench".as_ref()).unwrap(), fastrand::Rng::with_seed(1));
        // Previews of one length, whose seconds lie within 2 dB of one level.
        let print = |_| AudioPrint { duration_ms: 30_000, levels: [0; _].map(|_| random.i16(3_600..4_400)) };
        let prints: Vec<AudioPrint> = (0..count).map(print).collect();
        prints.iter().for_each(|print| store.correct(&(*print).into(), &Corrections::default()).unwrap());
        let start = Instant::now();
        assert!(prints.iter().all(|print| store.history(&(*print).into()).unwrap().can_undo));
        println!("| {count} equally long recordings | {:.2} s |", start.elapsed().as_secs_f64());
    }
}
