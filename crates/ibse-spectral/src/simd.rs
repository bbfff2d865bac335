//! Run-time choice of vector instructions, since `cargo install` builds for the oldest processor.

/// Runs `work` compiled for the widest instructions that this processor has.
///
/// Only inlined code benefits, so mark the closure and what it calls `#[inline(always)]`. The `FnOnce` bound matters:
/// without it the closure is called through a shim that is compiled for the baseline.
#[inline(always)]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}
