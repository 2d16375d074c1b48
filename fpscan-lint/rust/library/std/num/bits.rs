//! Bit counting for the integer methods, on the bits of any type of up to 64.

/// The number of bits up to the highest one that is set. A binary search keeps its bounds tight.
pub(super) fn bit_length(mut bits: u64) -> u32 {
    let mut length: u32 = 0;
    let mut step: u32 = 32;
    while step > 0 {
        if bits >= 1u64 << step {
            bits >>= step;
            length += step;
        }
        step /= 2;
    }
    length + (bits != 0) as u32
}

/// The number of bits that are set: counts within pairs, then nibbles, then bytes, and adds those.
pub(super) fn ones(bits: u64) -> u32 {
    let pairs = (bits & 0x5555_5555_5555_5555) + (bits >> 1 & 0x5555_5555_5555_5555);
    let nibbles = (pairs & 0x3333_3333_3333_3333) + (pairs >> 2 & 0x3333_3333_3333_3333);
    let bytes = (nibbles & 0x0f0f_0f0f_0f0f_0f0f) + (nibbles >> 4 & 0x0f0f_0f0f_0f0f_0f0f);
    Ord::min(bytes % 255, 64) as u32
}

pub(super) fn reversed<const N: usize>(bytes: [u8; N]) -> [u8; N] {
    crate::array::from_fn(|at| bytes[N - 1 - at])
}
