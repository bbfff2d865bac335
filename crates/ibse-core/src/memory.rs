//! Refusing work that cannot fit, before it is allocated.
//!
//! This module serves `ibse-time` too and is not part of the stable interface.

use crate::error::Error;
use std::fs;
use std::path::Path;

/// Less than this is never refused, which spares small problems the query.
const ALWAYS_FITS: u64 = 64 << 20;
/// The step in which a limit on the address space is found.
const GRAIN: u64 = 1 << 20;

/// Refuses `needed` bytes for a grid of this `shape` if they exceed `limit`, or else the free memory.
pub fn check(shape: &[usize], needed: f64, limit: Option<u64>) -> Result<(), Error> {
    let needed = needed as u64;
    let most = match limit {
        Some(limit) => limit,
        None if needed <= ALWAYS_FITS => return Ok(()),
        None => free(),
    };
    if needed <= most && can_reserve(needed) {
        return Ok(());
    }
    // The figure is the tightest of all the limits, whichever of them this request met.
    Err(Error::Memory { shape: shape.to_vec(), needed, available: largest(most.min(needed), can_reserve) })
}

/// The bytes that a new allocation may take, as far as the system says.
fn free() -> u64 {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let free = Some(system.available_memory()).filter(|&bytes| bytes > 0).unwrap_or(u64::MAX);
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    free.min(room_in_cgroups(&groups, Path::new("/sys/fs/cgroup")))
}

/// The least room under the limit of the process's control group or of any group above it, in either version of Linux's
/// interface. `groups` has lines of the form `id:controllers:path`. Cached files give way, so they do not count as used.
fn room_in_cgroups(groups: &str, mount: &Path) -> u64 {
    let mut room = u64::MAX;
    for (controllers, path) in groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':')) {
        let (root, limit, counted) = if controllers.is_empty() {
            (mount.to_owned(), "memory.max", ["anon", "shmem"])
        } else if controllers.split(',').any(|name| name == "memory") {
            (mount.join("memory"), "memory.limit_in_bytes", ["total_rss", "total_shmem"])
        } else {
            continue;
        };
        // A container may see its own group at the root, and then the deeper folders do not exist.
        for group in Path::new(path.trim_start_matches('/')).ancestors() {
            let read = |file| fs::read_to_string(root.join(group).join(file)).unwrap_or_default();
            let Ok(limit) = read(limit).trim().parse::<u64>() else { continue };
            let statistics = read("memory.stat");
            let used =
                statistics.lines().filter_map(|line| line.split_once(' ')).filter(|row| counted.contains(&row.0));
            room = room.min(used.filter_map(|(_, bytes)| bytes.parse().ok()).fold(limit, u64::saturating_sub));
        }
    }
    room
}

/// A limit on the address space shows only in a failed reservation, which touches no page.
fn can_reserve(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let reserved = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&trial);
    reserved
}

/// `most` if it fits, and otherwise the most whole grains that do.
fn largest(most: u64, fits: impl Fn(u64) -> bool) -> u64 {
    if fits(most) {
        return most;
    }
    let (mut low, mut high) = (0, most / GRAIN + 1);
    while high - low > 1 {
        let middle = low.midpoint(high);
        (low, high) = if fits(middle * GRAIN) { (middle, high) } else { (low, middle) };
    }
    low * GRAIN
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_nested_groups_is_the_limit() {
        let mount = tempfile::tempdir().unwrap();
        for (file, text) in [
            ("jobs/memory.max", "1000\n"),
            ("jobs/memory.stat", "anon 300\nanon_thp 200\nfile 600\nshmem 50\n"),
            ("jobs/a/memory.max", "max\n"),
            ("jobs/a/b/memory.max", "900\n"),
            ("jobs/c/memory.max", "400\n"),
            ("memory/memory.limit_in_bytes", "5000\n"),
            ("memory/old/memory.limit_in_bytes", "800\n"),
            ("memory/old/memory.stat", "rss 1\ntotal_rss 100\ntotal_cache 500\n"),
        ] {
            let path = mount.path().join(file);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        for (groups, room) in [
            ("0::/jobs/a/b", 650),
            ("0::/jobs/c", 400),
            ("5:cpu:/jobs/c\n4:blkio,memory:/old/step\n0::/", 700),
            ("4:memory:/docker/unseen", 5000),
            ("0::/elsewhere", u64::MAX),
            ("", u64::MAX),
        ] {
            assert_eq!(room_in_cgroups(groups, mount.path()), room, "{groups}");
        }
    }

    #[test]
    fn the_figure_does_not_depend_on_the_request() {
        for request in [701 * GRAIN, 1000 * GRAIN + 5, u64::MAX] {
            assert_eq!(largest(request, |bytes| bytes <= 700 * GRAIN + 9), 700 * GRAIN);
        }
    }
}
