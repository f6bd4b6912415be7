//! The steps of a bare stream of MP3 or ADTS frames.
//!
//! Symphonia's readers of these pass over damage without a word, take noise for frames, and do not
//! tell when the rate or the channels change.

mod header;
mod loss;
mod scanner;

pub(super) use header::Framing;

use super::bytes::FileWindow;
use super::cause::Cause;
use super::mp3::{InfoFrame, is_index};
use super::step::{DecodeStep, DecodeSteps, Loss};
use header::{FrameHeader, SignalSpec};
use loss::LossEstimator;
use scanner::{ScanPosition, Scanner, StreamPart, turn_bit};
use std::collections::VecDeque;
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

pub(super) struct FrameSteps {
    scanner: Scanner,
    position: ScanPosition,
    estimator: LossEstimator,
    /// What the decoder is made for, unless it must begin afresh.
    signal: Option<SignalSpec>,
    /// Damage is told of with the next frame, when the rate is known.
    losses: Vec<Loss>,
    steps: VecDeque<DecodeStep>,
    broke_off: bool,
    /// The latest Info frame; after opening, the one that the file begins with.
    pub info_frame: Option<Vec<u8>>,
}

impl FrameSteps {
    pub fn open(file: FileWindow, framing: Framing, start: u64) -> Result<Self, Cause> {
        let mut frames = Self {
            scanner: Scanner { file, framing },
            position: ScanPosition { offset: start, header: None },
            estimator: LossEstimator::default(),
            signal: None,
            losses: Vec::new(),
            steps: VecDeque::new(),
            broke_off: false,
            info_frame: None,
        };
        frames.read_on()?;
        Ok(frames)
    }

    /// Reads until there is a step.
    fn read_on(&mut self) -> Result<(), Cause> {
        while self.steps.is_empty() {
            match self.scanner.next(&mut self.position)? {
                Some(StreamPart::Frame { offset, header, wrong_bit }) => {
                    self.add(offset, header, wrong_bit)?
                }
                Some(StreamPart::Tag) => {}
                Some(StreamPart::Junk(junk)) => {
                    self.broke_off = self.scanner.is_cut_frame(&junk, self.position.header)?;
                    let loss = self.estimator.loss_in(&mut self.scanner, junk, self.position.header)?;
                    // Frames lean on those before them, and would make noise of the wrong ones.
                    self.signal.take_if(|_| loss.is_some_and(|loss| loss.frames > 0));
                    self.losses.extend(loss);
                }
                None => {
                    self.steps.extend(self.losses.drain(..).map(DecodeStep::Loss));
                    self.steps.push_back(DecodeStep::End { broke_off: self.broke_off });
                }
            }
        }
        Ok(())
    }

    fn add(&mut self, offset: u64, header: FrameHeader, wrong_bit: Option<usize>) -> Result<(), Cause> {
        let mut bytes = self.scanner.file.at(offset, header.bytes as usize)?.to_vec();
        if bytes.len() as u64 != header.bytes {
            return Err("it became shorter while it was read".into());
        }
        if let Some(bit) = wrong_bit {
            turn_bit(&mut bytes, bit);
            self.losses.push(Loss::exactly(0));
        }
        if self.scanner.framing == Framing::Mp3 && is_index(&bytes) {
            let info = InfoFrame::parse(&bytes);
            self.estimator.begin_stream(offset, info.as_ref());
            self.info_frame = info.map(|_| bytes);
            return Ok(());
        }
        self.estimator.count(header);
        self.broke_off = false;
        if self.signal.replace(header.signal) != Some(header.signal) {
            self.steps.push_back(DecodeStep::start(&self.scanner.framing.parameters(header.signal), 0));
        }
        self.steps.extend(self.losses.drain(..).map(DecodeStep::Loss));
        bytes.drain(..header.framing_bytes);
        let packet = Packet::new(0, Timestamp::ZERO, Duration::new(header.samples), bytes);
        self.steps.push_back(DecodeStep::Packet { packet, frames: header.samples, padding_frames: 0 });
        Ok(())
    }
}

impl DecodeSteps for FrameSteps {
    fn next(&mut self) -> Result<DecodeStep, Cause> {
        self.read_on()?;
        Ok(self.steps.pop_front().unwrap_or(DecodeStep::End { broke_off: false }))
    }
}
