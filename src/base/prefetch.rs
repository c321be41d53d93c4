//! Asking for memory before it is needed.
//!
//! At a large footprint nearly every page's state is a cache miss, which costs more than all the
//! work on an access. Batches make the coming pages known, so the misses can overlap.

/// How many items ahead to ask.
pub(crate) const AHEAD: usize = 24;

/// A hint that changes no result. It does nothing on other processors than x86-64.
#[inline(always)]
pub(crate) fn prefetch<T>(item: Option<&T>) {
    #[cfg(target_arch = "x86_64")]
    if let (Some(item), Some(sse)) = (item, pulp::core_arch::x86::Sse::try_new()) {
        let start = std::ptr::from_ref(item).cast::<i8>();
        let fetch =
            |at| sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(start.wrapping_add(at));
        (0..size_of::<T>()).step_by(64).for_each(fetch);
        // A large item that is not aligned to a cache line reaches into one more.
        if size_of::<T>() > 64 {
            fetch(size_of::<T>() - 1);
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}
