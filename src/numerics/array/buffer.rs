//! Zeroed working memory. It starts on a cache line, so that no vector register straddles two,
//! and is in huge pages if it is large, which spares most page faults and address lookups.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use std::sync::Mutex;

use bytemuck::{Pod, cast_slice, cast_slice_mut};
use memmap2::MmapMut;

use super::lock::lock;

/// In bytes.
pub const CACHE_LINE: usize = 64;
const HUGE_PAGE: usize = 2 << 20;

pub struct Buffer<T> {
    memory: Memory,
    bytes: usize,
    values: PhantomData<T>,
}

enum Memory {
    /// With the offset of its first cache line.
    Allocated(Vec<u8>, usize),
    Mapped(MmapMut),
}

impl Memory {
    fn zeros(bytes: usize) -> Self {
        if bytes >= 2 * HUGE_PAGE
            && let Ok(memory) = MmapMut::map_anon(bytes)
        {
            // Only advice: without it, all is merely slower.
            #[cfg(target_os = "linux")]
            let _ = memory.advise(memmap2::Advice::HugePage);
            return Self::Mapped(memory);
        }
        let memory = vec![0; bytes.saturating_add(CACHE_LINE)];
        let start = memory.as_ptr().addr().wrapping_neg() % CACHE_LINE;
        Self::Allocated(memory, start)
    }
}

impl<T: Pod> Buffer<T> {
    pub fn zeros(length: usize) -> Self {
        let bytes = length.saturating_mul(size_of::<T>());
        Self { memory: Memory::zeros(bytes), bytes, values: PhantomData }
    }
}

impl<T: Pod> Deref for Buffer<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        cast_slice(match &self.memory {
            Memory::Allocated(memory, start) => &memory[*start..][..self.bytes],
            Memory::Mapped(memory) => memory,
        })
    }
}

impl<T: Pod> DerefMut for Buffer<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        cast_slice_mut(match &mut self.memory {
            Memory::Allocated(memory, start) => &mut memory[*start..][..self.bytes],
            Memory::Mapped(memory) => memory,
        })
    }
}

/// Buffers of one length, kept between uses.
pub struct Pool<T> {
    length: usize,
    idle: Mutex<Vec<Buffer<T>>>,
}

impl<T: Pod> Pool<T> {
    pub fn new(length: usize) -> Self {
        Self { length, idle: Mutex::default() }
    }

    /// Lends `count` buffers, which hold whatever their last users left in them.
    pub fn lend(&self, count: usize, work: impl FnOnce(&mut [&mut [T]])) {
        let take = |_| {
            let kept = lock(&self.idle).pop();
            kept.unwrap_or_else(|| Buffer::zeros(self.length))
        };
        let mut buffers: Vec<Buffer<T>> = (0..count).map(take).collect();
        work(&mut buffers.iter_mut().map(|buffer| &mut **buffer).collect::<Vec<_>>());
        lock(&self.idle).append(&mut buffers);
    }
}
