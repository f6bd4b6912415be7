//! Gives messages for a system MIDI port, which knows no samples, a deadline on the wall clock.

use super::port::{CONTINUE, MidiMessage, NOTE_ON, START, STOP, midi_bytes, note_off};
use ringbuf::traits::{Consumer, Observer, Producer, Split};
use ringbuf::{HeapCons, HeapProd, HeapRb};
use std::collections::VecDeque;
use std::time::{Duration, Instant};

const QUEUE_LENGTH: usize = 4_096;
/// The audio thread may not wake the sender, so that looks this often.
const POLL: Duration = Duration::from_millis(1);
/// Beyond a block's own length: for the callback's work, its jitter, and the poll.
const MARGIN_S: f64 = 0.003;
/// The time constant with which the map follows a sound card's drift.
const SETTLING_S: f64 = 2.0;
/// One late callback counts for no more than this.
const WIDEST_ERROR_S: f64 = 0.001;
/// Further off, audio was lost, and the map begins again.
const LOST_S: f64 = 0.25;

#[derive(Clone, Copy)]
enum Item {
    /// A block of so many seconds has come in whole.
    Block(Instant, f64),
    /// A message so many seconds into it.
    Message(f64, MidiMessage),
}

/// The audio thread's end. Never allocates, locks or waits.
pub struct MidiQueue(HeapProd<Item>);

/// The sender's end.
pub struct MidiSender(HeapCons<Item>);

impl MidiQueue {
    /// Both ends.
    pub fn new() -> (Self, MidiSender) {
        let (producer, consumer) = HeapRb::new(QUEUE_LENGTH).split();
        (Self(producer), MidiSender(consumer))
    }

    /// Call first in each callback. Reading the clock is no system call on any of our systems.
    pub fn begin_block(&mut self, length_s: f64) {
        let _ = self.0.try_push(Item::Block(Instant::now(), length_s));
    }

    /// Says whether there was room.
    pub fn send(&mut self, offset_s: f64, message: MidiMessage) -> bool {
        self.0.try_push(Item::Message(offset_s, message)).is_ok()
    }
}

/// A delay-locked loop from the audio's time to the wall clock's, both in seconds.
#[derive(Default)]
struct TimeMap {
    /// When the newest block ended, without the callback's jitter.
    end_s: Option<f64>,
    length_s: f64,
    /// By this share the sound card is slower than the wall clock.
    drift: f64,
    /// A block's first sample is this old when it arrives, at most.
    longest_s: f64,
}

impl TimeMap {
    fn block(&mut self, arrival_s: f64, length_s: f64) {
        (self.length_s, self.longest_s) = (length_s, self.longest_s.max(length_s));
        let expected_s = self.end_s.map(|end_s| end_s + length_s * (1.0 + self.drift));
        self.end_s = Some(match expected_s.filter(|expected_s| (arrival_s - expected_s).abs() < LOST_S) {
            Some(expected_s) => {
                let (error_s, share) = (arrival_s - expected_s, length_s / SETTLING_S);
                // A callback can be very late, and is then no evidence unless whole blocks were lost.
                let error_s = error_s.min(WIDEST_ERROR_S.max(error_s - 2.0 * self.longest_s));
                self.drift += share * error_s.clamp(-WIDEST_ERROR_S, WIDEST_ERROR_S) / (4.0 * SETTLING_S);
                expected_s + share * error_s
            }
            None => arrival_s,
        });
    }

    fn deadline_s(&self, offset_s: f64) -> f64 {
        self.end_s.unwrap_or_default() - self.length_s + offset_s + self.longest_s + MARGIN_S
    }
}

impl MidiSender {
    /// Writes each message at its deadline, a block and 3 ms after its sample. When the audio thread's end
    /// is gone, it ends the notes that still sound, stops the clock's followers, and returns.
    pub fn run(mut self, mut write: impl FnMut(&[u8])) {
        let (start, mut map) = (Instant::now(), TimeMap::default());
        let (mut waiting, mut owed) = (VecDeque::new(), Vec::new());
        while self.0.write_is_held() {
            for item in self.0.pop_iter() {
                match item {
                    Item::Block(arrival, length_s) => map.block((arrival - start).as_secs_f64(), length_s),
                    Item::Message(offset_s, message) => {
                        waiting.push_back((map.deadline_s(offset_s), message))
                    }
                }
            }
            while let Some((_, message)) =
                waiting.pop_front_if(|(due_s, _)| *due_s <= start.elapsed().as_secs_f64())
            {
                write(midi_bytes(&message));
                owed.retain(|&ending| ending != message);
                owed.extend(ending_of(message));
            }
            let wait_s = waiting.front().map_or(f64::MAX, |(due_s, _)| due_s - start.elapsed().as_secs_f64());
            std::thread::sleep(Duration::from_secs_f64(wait_s.clamp(0.0, POLL.as_secs_f64())));
        }
        owed.iter().for_each(|message| write(midi_bytes(message)));
    }
}

fn ending_of(message: MidiMessage) -> Option<MidiMessage> {
    match message[0] {
        START | CONTINUE => Some([STOP, 0, 0]),
        status => (status & 0xf0 == NOTE_ON).then(|| note_off(message)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deadlines_are_even_and_keep_up_with_a_sound_card_that_jitters_and_drifts() {
        let (mut map, length_s, mut last_s) = (TimeMap::default(), 1024.0 / 48_000.0, 0.0);
        for block in 1..170_000 {
            let true_s = f64::from(block) * length_s * 1.0002;
            let late_s = if block % 97 == 0 { 0.015 } else { f64::from(block * 7 % 11) * 1e-4 };
            map.block(true_s + late_s, length_s);
            let deadline_s = map.deadline_s(0.0);
            let step_s = deadline_s - std::mem::replace(&mut last_s, deadline_s);
            assert!((deadline_s - true_s - MARGIN_S).abs() < 0.0015, "{block}");
            assert!(block == 1 || (step_s - length_s).abs() < 5e-5, "{block}");
        }
    }

    #[test]
    fn what_still_sounds_or_runs_at_the_end_is_ended() {
        let ((mut queue, sender), (recorder, written)) = (MidiQueue::new(), std::sync::mpsc::channel());
        let thread = std::thread::spawn(move || sender.run(|bytes| recorder.send(bytes.to_vec()).unwrap()));
        queue.begin_block(0.01);
        for message in [[0x91, 61, 9], [0x91, 62, 9], [START, 0, 0], [0x81, 61, 0]] {
            queue.send(0.0, message);
        }
        assert_eq!(written.iter().take(4).nth(2).unwrap(), [START]);
        assert_eq!(written.recv_timeout(Duration::from_secs(60)).unwrap(), [0x81, 61, 0]);
        drop(queue);
        thread.join().unwrap();
        assert_eq!(written.iter().collect::<Vec<_>>(), [vec![0x81, 62, 0], vec![STOP]]);
    }
}
