//! Refusing work that cannot fit, before it is allocated.
//!
//! This module serves `ibse-time` too and is not part of the stable interface.

use crate::error::Error;

/// Less than this is never refused, which spares small problems the query.
const ALWAYS_FITS: u64 = 64 << 20;

/// The bytes that a new allocation may take, as far as the system says.
fn available() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
    system.cgroup_limits().map_or(free, |limits| free.min(limits.total_memory.saturating_sub(limits.rss)))
}

/// Refuses `needed` bytes for a grid of this `shape` if they exceed `limit`, or else the free memory.
pub fn check(shape: &[usize], needed: f64, limit: Option<u64>) -> Result<(), Error> {
    let needed = needed as u64;
    let refusal = |available: u64| Error::Memory { shape: shape.to_vec(), needed, available };
    let mut available = match limit {
        Some(limit) => limit,
        None if needed <= ALWAYS_FITS => return Ok(()),
        None => available(),
    };
    if needed > available {
        return Err(refusal(available));
    }
    // A limit on the address space shows only in a failed reservation, which touches no page.
    let reservable = |bytes: u64| {
        let mut trial = Vec::<u8>::new();
        usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok()) && {
            std::hint::black_box(&trial);
            true
        }
    };
    if reservable(needed) {
        return Ok(());
    }
    available = needed / 2;
    while !reservable(available) {
        available /= 2;
    }
    Err(refusal(available))
}
