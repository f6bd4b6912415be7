//! Numbers with seven bits to a byte, as ID3 and Serato's older tag write them.

pub(super) fn seven_bits(number: u32) -> [u8; 4] {
    [21, 14, 7, 0].map(|shift| (number >> shift) as u8 & 0x7f)
}

pub(super) fn from_seven_bits(bytes: &[u8]) -> u32 {
    bytes.iter().fold(0, |number, byte| number << 7 | u32::from(byte & 0x7f))
}
