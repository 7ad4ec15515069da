//! Hints to load memory that is needed soon. The product reads far more than the cache holds,
//! partly in an order that the processor does not foresee.

/// In bytes: about what is read while one load waits for memory.
const LEAD: usize = 4096;

#[inline(always)]
pub fn prefetch<T>(values: &[T]) {
    hint(values.as_ptr().cast(), size_of_val(values));
}

/// In a pass through an array, loads what comes a little after `values`.
#[inline(always)]
pub fn prefetch_after<T>(values: &[T]) {
    hint(values.as_ptr().cast::<i8>().wrapping_add(LEAD), size_of_val(values));
}

/// A hint reads nothing, so it may point past the end of an array.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn hint(start: *const i8, bytes: usize) {
    use crate::numerics::array::CACHE_LINE;

    if let Some(simd) = pulp::x86::V1::try_new() {
        for offset in (0..bytes).step_by(CACHE_LINE) {
            simd.sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(start.wrapping_add(offset));
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn hint(_start: *const i8, _bytes: usize) {}
