//! Files on which fuzzing made a dependency panic. Each must end as a warning or an error.

use super::damage::place_of;
use super::{PlainContainer, build, decode};

#[test]
fn a_mixed_block_in_an_mp3_at_8_khz_is_damage_and_the_rest_keeps_its_length() {
    let mut frames = [[0; 72]; 40];
    frames.iter_mut().for_each(|frame| frame[..4].copy_from_slice(b"\xff\xe3\x18\xc0"));
    let whole = decode(frames.as_flattened()).unwrap();
    // The side information's window switch, block type and mixed flag.
    frames[20][9..11].copy_from_slice(&[0x01, 0xa0]);
    let read = decode(frames.as_flattened()).unwrap();
    assert_eq!((whole.warnings.len(), read.channels[0].len()), (0, whole.channels[0].len()));
    assert!(matches!(&read.warnings[..], [only] if only.starts_with("it is damaged")), "{:?}", read.warnings);
}

#[test]
fn a_header_behind_junk_whose_sizes_overflow_is_refused() {
    // The high bytes of WAV's channels, and of CAF's bytes in a packet.
    for (container, chunk, offset) in
        [(PlainContainer::Riff, b"fmt ", 11), (PlainContainer::Caf, b"desc", 28)]
    {
        let mut file = build(container, 2, 1, &[1; 100]);
        let start = place_of(chunk, &file);
        file[start + offset] = 0xf4;
        assert!(decode(&[b"junk", &file[..]].concat()).is_err(), "{container:?}");
    }
}
