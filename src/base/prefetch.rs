//! Asking for memory before it is needed.
//!
//! At a large footprint nearly every page's state is a cache miss, which costs more than all the
//! work on an access. Batches make the coming pages known, so the misses can overlap.

/// How many items ahead to ask.
pub(crate) const AHEAD: usize = 24;

/// A hint that changes no result. It does nothing on other processors than x86-64.
#[inline(always)]
pub(crate) fn prefetch<T>(item: Option<&T>) {
    if let Some(item) = item {
        prefetch_at(std::slice::from_ref(item), 0);
    }
}

/// The same for an item of a list. The place may lie past its end, so it need not be checked.
#[inline(always)]
pub(crate) fn prefetch_at<T>(items: &[T], place: usize) {
    fetch(items.as_ptr().wrapping_add(place).cast());
}

/// The same for an item that often straddles two cache lines.
#[inline(always)]
pub(crate) fn prefetch_across<T>(items: &[T], place: usize) {
    let start = items.as_ptr().wrapping_add(place).cast::<i8>();
    fetch(start);
    fetch(start.wrapping_add(size_of::<T>() - 1));
}

/// The same for a stretch of a list.
#[inline(always)]
pub(crate) fn prefetch_range<T>(items: &[T], places: std::ops::Range<usize>) {
    for place in places.step_by(64 / size_of::<T>()) {
        prefetch_at(items, place);
    }
}

#[inline(always)]
fn fetch(address: *const i8) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = pulp::core_arch::x86::Sse::try_new() {
        sse._mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
