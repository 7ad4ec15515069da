//! Zeroed working memory. It starts on a cache line, so that no vector register straddles two,
//! and is in huge pages if it is large, which spares most page faults and address lookups.

use std::ops::{Deref, DerefMut, Range};

use bytemuck::Pod;
use memmap2::MmapMut;

/// In bytes.
pub const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

pub enum Buffer<T> {
    /// With the range that is in use.
    Allocated(Vec<T>, Range<usize>),
    Mapped(MmapMut),
}

impl<T: Pod> Buffer<T> {
    pub fn zeros(length: usize) -> Self {
        let bytes = length.saturating_mul(size_of::<T>());
        if bytes >= 2 * HUGE_PAGE
            && let Ok(memory) = MmapMut::map_anon(bytes)
        {
            // Only advice: without it, all is merely slower.
            #[cfg(target_os = "linux")]
            let _ = memory.advise(memmap2::Advice::HugePage);
            return Self::Mapped(memory);
        }
        let slack = CACHE_LINE / size_of::<T>();
        let values: Vec<T> = bytemuck::zeroed_vec(length + slack);
        let start = values.as_ptr().align_offset(CACHE_LINE).min(slack);
        Self::Allocated(values, start..start + length)
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Allocated(values, used) => &values[used.clone()],
            Self::Mapped(memory) => bytemuck::cast_slice(memory),
        }
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Allocated(values, used) => &mut values[used.clone()],
            Self::Mapped(memory) => bytemuck::cast_slice_mut(memory),
        }
    }
}

impl<T: Pod> AsRef<[T]> for Buffer<T> {
    fn as_ref(&self) -> &[T] {
        self
    }
}
