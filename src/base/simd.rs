//! Compiling a loop once for each instruction set, and choosing at run time.

use pulp::Arch;

/// Runs `work` with the instructions of `arch`. Only what is inlined gets them, so the closure and
/// its hot callees must be `#[inline(always)]`.
///
/// The bound matters. A closure passed straight to `dispatch` may be inferred as `Fn`, and is then
/// called through a shim that is not inlined.
#[inline(always)]
pub(crate) fn vectorized<T>(arch: Arch, work: impl FnOnce() -> T) -> T {
    arch.dispatch(work)
}

/// [`vectorized`] for one expression, such as a call of a function that is `#[inline(always)]`.
macro_rules! run {
    ($arch:expr, $work:expr) => {
        $crate::base::simd::vectorized(
            $arch,
            #[inline(always)]
            || $work,
        )
    };
}
pub(crate) use run;

/// A bit for each of up to 64 bytes, set if it passes a test. The first is the lowest.
#[inline(always)]
pub(crate) fn bits_where(bytes: &[u8], test: impl Fn(u8) -> bool) -> u64 {
    let mut flags = [0u8; 64];
    for (flag, &byte) in flags.iter_mut().zip(bytes) {
        *flag = test(byte).into();
    }
    // The product moves the lowest bit of each byte into the highest byte.
    let gathered = |group| u64::from_le_bytes(group).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let groups = flags.as_chunks().0.iter();
    groups.rfold(0, |bits, &group| bits << 8 | gathered(group))
}

/// The places of the set bits, from the lowest.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then_some(bits.trailing_zeros() as usize % 64);
        bits &= bits.wrapping_sub(1);
        place
    })
}
