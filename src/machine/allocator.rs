//! The one hint that a program gives to the system's allocator.

/// glibc returns freed memory to the system, and faults it in again, until it has seen one large
/// block freed (see `M_MMAP_THRESHOLD` in mallopt(3)). That costs a small solve a tenth of its time, so
/// this frees such a block. It affects the whole process: a program calls it as it starts, and the
/// library never does.
pub fn keep_freed_memory() {
    let mut block = Vec::<u8>::new();
    let _ = block.try_reserve_exact(16 << 20);
    std::hint::black_box(block);
}
