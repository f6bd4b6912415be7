//! The plugin's editor in real windows, on a virtual X display.
#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "an allocator counts the heap")]

mod display;
mod host;

use display::{Display, close, open};
use host::{TestHost, linked_plugin};
use rhythmoscope_synth::{Part, Song};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

const RATE_HZ: u32 = 48_000;

/// Counts the bytes that the plugin and its crates hold, without those of the graphics driver.
struct Counting(AtomicUsize);

// SAFETY: Every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        self.0.fetch_sub(layout.size(), Ordering::Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static HEAP: Counting = Counting(AtomicUsize::new(0));

/// The numbers of threads and of open files, once they have stood still for a second.
fn handles() -> [usize; 2] {
    let count =
        || ["task", "fd"].map(|folder| std::fs::read_dir(format!("/proc/self/{folder}")).unwrap().count());
    loop {
        let before = count();
        std::thread::sleep(Duration::from_secs(1));
        if count() == before {
            return before;
        }
    }
}

#[test]
fn an_editor_opens_and_closes_a_hundred_times_beside_another_and_leaks_nothing() {
    let display = Display::start();
    let (mut host, mut neighbour) =
        (TestHost::new(&linked_plugin(), RATE_HZ), TestHost::new(&linked_plugin(), RATE_HZ));
    let music = Song::new(120.0, [Part::house(8)]).render(RATE_HZ);
    host.play(&music);
    neighbour.play(&music);
    let neighbours_window = open(&mut neighbour, &display, 1_200);

    let mut cycle = |times| {
        for _ in 0..times {
            let window = open(&mut host, &display, 0);
            close(&mut host, &display, window);
        }

        (handles(), HEAP.0.load(Ordering::Relaxed))
    };
    let (before, after) = (cycle(10), cycle(90));
    assert_eq!(before.0, after.0, "threads and open files");
    assert!(after.1 < before.1 + 200_000, "the heap grew from {} to {} bytes", before.1, after.1);
    assert!(display.shows_an_editor(neighbours_window));

    drop(host);
    let with_window = handles();
    assert!(with_window[0] < after.0[0], "the plugin's worker outlived it");
    close(&mut neighbour, &display, neighbours_window);
    assert!(handles()[1] < with_window[1], "the last window kept its connections");
}
