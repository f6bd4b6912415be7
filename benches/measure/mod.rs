//! CPU time and peak memory, which the benchmarks share.
#![allow(dead_code, reason = "each benchmark uses its own part")]

use std::fs::read_to_string;
use std::time::Instant;

/// How many timings [`fastest`] takes.
pub const RUNS: usize = 3;
/// The kernel's count of CPU time moves in steps of some milliseconds.
const SHORTEST_TIMING_S: f64 = 0.2;

/// The least CPU time that single-threaded work takes, in seconds, and its result.
///
/// Outside Linux it is the time on the clock.
pub fn fastest<T>(mut work: impl FnMut() -> T) -> (f64, T) {
    let start = Instant::now();
    let now_s = || thread_cpu_s().unwrap_or_else(|| start.elapsed().as_secs_f64());
    let mut least_s = f64::MAX;
    for _ in 0..RUNS {
        let (start_s, mut rounds) = (now_s(), 0);
        while now_s() - start_s < SHORTEST_TIMING_S {
            std::hint::black_box(work());
            rounds += 1;
        }
        least_s = least_s.min((now_s() - start_s) / f64::from(rounds));
    }
    (least_s, work())
}

fn thread_cpu_s() -> Option<f64> {
    let statistics = read_to_string("/proc/thread-self/schedstat").ok()?;
    let nanoseconds: f64 = statistics.split(' ').next()?.parse().ok()?;
    (nanoseconds > 0.0).then_some(nanoseconds * 1e-9)
}

/// The most memory that the process has held so far, or a dash outside Linux.
pub fn peak_memory_mb() -> String {
    let status = read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"));
    kilobytes.and_then(|text| text.parse::<u64>().ok()).map_or("–".to_owned(), |kb| (kb / 1024).to_string())
}
