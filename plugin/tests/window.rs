//! The plugin's editor in real windows, on a virtual X display.
#![cfg(target_os = "linux")]
#![allow(unsafe_code, reason = "an allocator counts the heap")]

mod display;
mod host;

use display::{close, eventually, open};
use host::{TestHost, linked_plugin};
use rhythmoscope_synth::{Part, Song};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering};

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

/// The numbers of threads and of open files.
fn handles() -> [usize; 2] {
    ["task", "fd"].map(|folder| std::fs::read_dir(format!("/proc/self/{folder}")).unwrap().count())
}

#[test]
fn an_editor_opens_and_closes_a_hundred_times_beside_another_and_leaks_nothing() {
    let screen = display::start();
    let (mut host, mut neighbour) =
        (TestHost::new(&linked_plugin(), RATE_HZ), TestHost::new(&linked_plugin(), RATE_HZ));
    let music = Song::new(120.0, [Part::house(8)]).render(RATE_HZ);
    host.play(&music);
    neighbour.play(&music);
    let window = open(&mut host, &screen, 0);
    let with_one_window = handles();
    let neighbours_window = open(&mut neighbour, &screen, 1_200);
    close(&mut host, &screen, window);

    let mut cycle = |times| {
        for _ in 0..times {
            let window = open(&mut host, &screen, 0);
            close(&mut host, &screen, window);
        }
        eventually("the closed windows gave back their threads and files", || handles() == with_one_window);
        HEAP.0.load(Ordering::Relaxed)
    };
    let (before, after) = (cycle(10), cycle(90));
    assert!(after < before + 200_000, "the heap grew from {before} to {after} bytes");
    assert!(screen.shows_an_editor(neighbours_window));

    let [threads, files] = with_one_window;
    drop(host);
    eventually("the plugin's worker ended with it", || handles()[0] < threads);
    close(&mut neighbour, &screen, neighbours_window);
    eventually("the last window closed its connections", || handles()[1] < files);
}
