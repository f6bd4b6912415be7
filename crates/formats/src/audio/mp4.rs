//! Where the music begins in an MP4 file. Symphonia reads the edit list but does not tell of it.

use super::bytes::{field, read_at};
use super::cause::Cause;
use super::tags::check_tag_size;
use std::fs::File;
use std::ops::Range;

/// The tables that matter come first; a fragmented file has thousands of boxes after them.
const MOST_BOXES: usize = 1000;
/// Enough for the fields that are read of any box.
const HEAD_BYTES: u64 = 64;

pub(super) fn is_mp4_head(head: &[u8]) -> bool {
    head.get(4..8) == Some(b"ftyp")
}

/// For each track with an edit list, its id and how many seconds the list passes over.
///
/// Also refuses tags past the limit, before Symphonia loads them.
pub(super) fn edited_starts_s(file: &mut File) -> Result<Vec<(u32, f64)>, Cause> {
    let whole = 0..file.metadata()?.len();
    let Some(movie) = boxes(file, whole, b"moov")?.pop() else { return Ok(Vec::new()) };
    for tags in boxes(file, movie.clone(), b"udta")? {
        check_tag_size(tags.end - tags.start)?;
    }
    let mut starts = Vec::new();
    for track in boxes(file, movie, b"trak")? {
        let id = after_dates(&head(file, track.clone(), &[b"tkhd"])?);
        let ticks_per_s = after_dates(&head(file, track.clone(), &[b"mdia", b"mdhd"])?);
        let start = first_media_time(&head(file, track, &[b"edts", b"elst"])?);
        if let (Some(id), Some(ticks_per_s @ 1..), Some(start)) = (id, ticks_per_s, start) {
            starts.push((id, start as f64 / f64::from(ticks_per_s)));
        }
    }
    Ok(starts)
}

/// The delay and the length in samples from iTunes' `iTunSMPB` tag: its second and fourth number.
pub(super) fn itunes_delay_and_length(text: &str) -> Option<(u64, u64)> {
    let mut numbers = text.split_whitespace().map(|digits| u64::from_str_radix(digits, 16).ok());
    Some((numbers.nth(1)??, numbers.nth(1)??))
}

/// The contents of the boxes of one kind in a range of the file.
fn boxes(file: &mut File, within: Range<u64>, kind: &[u8; 4]) -> Result<Vec<Range<u64>>, Cause> {
    Ok(all_boxes(file, within)?
        .into_iter()
        .filter(|(own, _)| own == kind)
        .map(|(_, contents)| contents)
        .collect())
}

/// A box's kind, and where its contents lie.
type Mp4Box = ([u8; 4], Range<u64>);

/// ISO 14496-12 §4.2.
pub(crate) fn all_boxes(file: &mut File, mut within: Range<u64>) -> Result<Vec<Mp4Box>, Cause> {
    let mut found = Vec::new();
    for _ in 0..MOST_BOXES {
        let header = read_at(file, within.start, 16.min(within.end - within.start))?;
        let (header_bytes, length) = match field(&header, 0).map(u32::from_be_bytes) {
            None => break,
            Some(0) => (8, within.end - within.start),
            Some(1) => (16, field(&header, 8).map_or(0, u64::from_be_bytes)),
            Some(length) => (8, length.into()),
        };
        let contents = within.start + header_bytes..within.start.saturating_add(length).min(within.end);
        if contents.start > contents.end {
            break;
        }
        within.start = contents.end;
        found.extend(field(&header, 4).map(|kind| (kind, contents)));
    }
    Ok(found)
}

/// The first bytes of the box at the end of a path, or none.
fn head(file: &mut File, mut within: Range<u64>, path: &[&[u8; 4]]) -> Result<Vec<u8>, Cause> {
    for kind in path {
        within = boxes(file, within, kind)?.pop().unwrap_or_default();
    }
    Ok(read_at(file, within.start, HEAD_BYTES.min(within.end - within.start))?)
}

/// The track's id in `tkhd`, or the time scale in `mdhd`. Version 1 has dates of 64 bits.
fn after_dates(header: &[u8]) -> Option<u32> {
    field(header, if *header.first()? == 1 { 20 } else { 12 }).map(u32::from_be_bytes)
}

/// §8.6.6: each edit has a duration, a media time (−1 for a pause) and a rate.
fn first_media_time(list: &[u8]) -> Option<u64> {
    let is_long = *list.first()? == 1;
    list.get(8..)?.chunks_exact(if is_long { 20 } else { 12 }).find_map(|edit| match is_long {
        true => i64::from_be_bytes(field(edit, 8)?).try_into().ok(),
        false => i32::from_be_bytes(field(edit, 4)?).try_into().ok(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use std::io::Write;

    fn boxed(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
        let contents = parts.concat();
        [&(contents.len() as u32 + 8).to_be_bytes(), kind, &contents[..]].concat()
    }

    /// Track 7, timed at 48 kHz, with a pause and then an edit.
    fn movie(media_time: i32) -> Vec<u8> {
        let edits = [0, 2, 500, -1, 1 << 16, 500, media_time, 1 << 16].map(i32::to_be_bytes);
        let header = boxed(b"tkhd", &[&[0; 12], &7u32.to_be_bytes()]);
        let media = boxed(b"mdia", &[&boxed(b"mdhd", &[&[0; 12], &48_000u32.to_be_bytes()])]);
        let track =
            boxed(b"trak", &[&header, &boxed(b"edts", &[&boxed(b"elst", &[edits.as_flattened()])]), &media]);
        [boxed(b"ftyp", &[b"M4A "]), boxed(b"moov", &[&track])].concat()
    }

    fn starts_in(bytes: &[u8]) -> Vec<(u32, f64)> {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        edited_starts_s(&mut file).unwrap()
    }

    #[test]
    fn itunes_states_the_delay_and_the_length() {
        let tag = " 00000000 00000840 000001CA 00000000003F31F6 00000000 00000000";
        assert_eq!(itunes_delay_and_length(tag), Some((2112, 0x3f31f6)));
        assert_eq!(itunes_delay_and_length("gapless"), None);
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_first_real_edit_is_found_and_damage_invents_no_track(
            media_time in 0..i32::MAX,
            damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..6),
        ) {
            let mut bytes = movie(media_time);
            prop_assert_eq!(starts_in(&bytes), [(7, f64::from(media_time) / 48_000.0)]);
            for (place, byte) in damage {
                *place.get_mut(&mut bytes) = byte;
            }
            let starts = starts_in(&bytes);
            prop_assert!(starts.len() <= 1 && starts.iter().all(|(_, start_s)| start_s.is_finite()));
        }
    }
}
