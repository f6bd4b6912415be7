//! The frame without music that most MP3 files begin with.

use super::bytes::field;
use symphonia::core::checksum::Crc16AnsiLe;
use symphonia::core::io::Monitor;

/// Where Fraunhofer's encoder puts its own kind of index.
const VBRI_AT: usize = 36;

/// A Xing or Info frame, which states the file's length.
pub(super) struct InfoFrame {
    /// How long it would sound if played.
    pub samples: u32,
    /// Whether it goes on with a LAME tag that has the right checksum.
    pub lame_tag_is_valid: bool,
    /// How many frames follow it.
    pub frame_count: Option<u64>,
    /// The length of those and itself.
    pub stream_bytes: Option<u64>,
}

/// Whether a frame holds an index of any kind, and so no music.
pub(super) fn is_index(frame: &[u8]) -> bool {
    InfoFrame::parse(frame).is_some() || field(frame, VBRI_AT) == Some(*b"VBRI")
}

impl InfoFrame {
    pub fn parse(frame: &[u8]) -> Option<Self> {
        let [0xff, kind @ 0xe0..=0xff, _, mode] = field(frame, 0)? else { return None };
        let (is_mpeg_1, is_mono) = (kind & 0x18 == 0x18, mode >> 6 == 3);
        // ISO 11172-3 §2.4.1.7: the side information, after which the tag lies.
        let tag = 4 + match (is_mpeg_1, is_mono) {
            (true, false) => 32,
            (false, true) => 9,
            _ => 17,
        };
        field(frame, tag).filter(|id| id == b"Xing" || id == b"Info")?;
        let flags = frame.get(tag + 7)?;
        // Each flag announces a field: frames, bytes, a seek table and a quality.
        let fields = [4, 4, 100, 4].iter().enumerate().filter(|(bit, _)| (flags >> bit) & 1 == 1);
        let lame = tag + 8 + fields.map(|(_, bytes)| bytes).sum::<usize>();
        // The LAME tag ends with a checksum of all the frame before it.
        let checksum_at = lame + 34;
        let lame_tag_is_valid = field(frame, checksum_at).is_some_and(|stated| {
            let mut checksum = Crc16AnsiLe::new(0);
            checksum.process_buf_bytes(&frame[..checksum_at]);
            frame[lame..].starts_with(b"LAME") && checksum.crc() == u16::from_be_bytes(stated)
        });
        let count_at = |offset| field(frame, offset).map(u32::from_be_bytes).map(u64::from);
        Some(Self {
            samples: if is_mpeg_1 { 1152 } else { 576 },
            lame_tag_is_valid,
            frame_count: count_at(tag + 8).filter(|_| flags & 1 == 1),
            stream_bytes: count_at(tag + 12).filter(|_| flags & 3 == 3),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    /// CRC-16/ARC, a bit at a time.
    fn slow_checksum(bytes: &[u8]) -> u16 {
        let shift = |sum: u16, _| (sum >> 1) ^ if sum & 1 == 1 { 0xa001 } else { 0 };
        bytes.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u16::from(byte), shift))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn only_a_whole_lame_tag_with_its_checksum_is_valid(
            encoder in prop::sample::select(vec![b"LAME", b"Lavc"]),
            fields in any::<[u8; 30]>(),
            checksum_error in prop_oneof![Just(0), any::<u16>()],
            missing in prop_oneof![Just(0), 0..192usize],
        ) {
            // A stereo MPEG-1 frame with all four fields, whose checksum is at byte 190.
            let mut frame = [&b"\xff\xfb\x90\x00"[..], &[0; 32], b"Info\0\0\0\x0f", &[0; 112], encoder, &fields].concat();
            frame.extend((slow_checksum(&frame) ^ checksum_error).to_be_bytes());
            frame.truncate(192 - missing);
            let found = InfoFrame::parse(&frame);
            let is_valid = encoder == b"LAME" && checksum_error == 0 && missing == 0;
            let expected = (frame.len() >= 44).then_some((1152, is_valid));
            prop_assert_eq!(found.map(|frame| (frame.samples, frame.lame_tag_is_valid)), expected);
        }
    }
}
