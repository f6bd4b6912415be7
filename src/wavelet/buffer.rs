//! A large buffer of coefficients.
//!
//! Linux takes longer to hand out the memory in small pages than the transform takes to fill it, so
//! there it is asked for huge ones, as NumPy does.

use rustfft::num_complex::Complex32;
use std::ops::{Deref, DerefMut};

/// 32 MB. The allocator uses anything smaller again, which is quicker still.
#[cfg(target_os = "linux")]
const LARGE: usize = 4 << 20;

/// It is used as a slice.
#[derive(Debug)]
pub(super) enum Buffer {
    #[cfg(target_os = "linux")]
    Mapped(memmap2::MmapMut),
    Heap(Vec<Complex32>),
}

impl Buffer {
    pub fn zeros(length: usize) -> Self {
        #[cfg(target_os = "linux")]
        if length >= LARGE
            && let Ok(map) = memmap2::MmapMut::map_anon(length.saturating_mul(size_of::<Complex32>()))
        {
            // A refusal costs only time.
            let _ = map.advise(memmap2::Advice::HugePage);
            return Self::Mapped(map);
        }
        Self::Heap(vec![Complex32::ZERO; length])
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        Self::Heap(self.to_vec())
    }
}

impl Deref for Buffer {
    type Target = [Complex32];

    fn deref(&self) -> &[Complex32] {
        match self {
            #[cfg(target_os = "linux")]
            Self::Mapped(map) => pulp::bytemuck::cast_slice(map),
            Self::Heap(values) => values,
        }
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [Complex32] {
        match self {
            #[cfg(target_os = "linux")]
            Self::Mapped(map) => pulp::bytemuck::cast_slice_mut(map),
            Self::Heap(values) => values,
        }
    }
}
