//! How much memory is free, and allocation that fails with an error.

use std::fs::read_to_string;
use std::path::Path;

use bytemuck::Pod;

use crate::{Error, Result};

/// Below this many bytes, asking the system would take a noticeable share of the job's time.
const SMALL_JOB: u128 = 32 << 20;
/// The memory of a system that does not tell.
const MOST_UNKNOWN: u64 = 1 << 40;

/// The bytes that this process can still allocate and use, or `None` if the system does not tell.
///
/// On Linux it is the least of the machine's available memory, the room in each enclosing control
/// group (version 1 or 2), and the room under `ulimit -v` and `ulimit -d`. Swap does not count.
/// It reads a few small files, which takes about 0.1 ms. Other systems give `None`.
pub fn available_memory() -> Option<u64> {
    available_under(Path::new("/"))
}

fn available_under(root: &Path) -> Option<u64> {
    let read = |path| read_to_string(root.join(path)).unwrap_or_default();
    let (limits, status) = (read("proc/self/limits"), read("proc/self/status"));
    let kibibytes = |text: &str, key| Some(number_after(text, key)?.saturating_mul(1024));
    let under_limit =
        |limit, used| Some(number_after(&limits, limit)?.saturating_sub(kibibytes(&status, used)?));
    let groups = read("proc/self/cgroup");
    [
        kibibytes(&read("proc/meminfo"), "MemAvailable:"),
        under_limit("Max address space", "VmSize:"),
        under_limit("Max data size", "VmData:"),
    ]
    .into_iter()
    .chain(groups.lines().map(|line| room_in_group(root, line)))
    .flatten()
    .min()
}

/// The least room in the control group that `line` names and in its ancestors.
fn room_in_group(root: &Path, line: &str) -> Option<u64> {
    let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
    let [mount, limit, usage, cache] = if controllers.is_empty() {
        ["", "memory.max", "memory.current", "inactive_file "]
    } else if controllers.split(',').any(|name| name == "memory") {
        [
            "memory",
            "memory.limit_in_bytes",
            "memory.usage_in_bytes",
            "total_inactive_file ",
        ]
    } else {
        return None;
    };
    let mount = root.join("sys/fs/cgroup").join(mount);
    let room = |group: &Path| {
        let number =
            |file, key| number_after(&read_to_string(mount.join(group).join(file)).ok()?, key);
        let limit = number(limit, "")?;
        // The kernel drops idle file cache before it enforces the limit.
        let reclaimable = number("memory.stat", cache).unwrap_or(0);
        Some(limit.saturating_sub(number(usage, "")?.saturating_sub(reclaimable)))
    };
    let group = Path::new(group.trim_start_matches('/'));
    group.ancestors().filter_map(room).min()
}

/// The number that follows `key` at the start of a line; `None` for "max" and "unlimited".
fn number_after(text: &str, key: &str) -> Option<u64> {
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

/// The bytes that are available, if they are fewer than are `needed`. Small jobs always fit.
pub fn memory_shortage(needed: u128) -> Option<u64> {
    if needed < SMALL_JOB {
        return None;
    }
    let available = available_memory()
        .unwrap_or(MOST_UNKNOWN)
        .min(isize::MAX as u64);
    (needed > available.into()).then_some(available)
}

/// Refuses a job of `needed` bytes that cannot fit.
pub(crate) fn ensure_room(needed: u128) -> Result<()> {
    memory_shortage(needed).map_or(Ok(()), |available| {
        Err(Error::OutOfMemory { needed, available })
    })
}

/// A vector of zeros, on huge pages where the system grants them.
pub(crate) fn zeros<T: Pod>(len: usize) -> Result<Vec<T>> {
    let needed = len as u128 * size_of::<T>() as u128;
    ensure_room(needed)?;
    let mut vector = bytemuck::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory {
        needed,
        available: available_memory().unwrap_or(0),
    })?;
    advise_huge_pages(bytemuck::cast_slice_mut(&mut vector));
    Ok(vector)
}

/// A copy of `entries`, allocated as by [`zeros`].
pub(crate) fn copy_of<T: Pod>(entries: &[T]) -> Result<Vec<T>> {
    let mut copy = zeros(entries.len())?;
    copy.copy_from_slice(entries);
    Ok(copy)
}

/// Strided passes touch a new small page at every step; huge pages spare the TLB and the faults.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn advise_huge_pages(bytes: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = bytes.as_ptr().align_offset(HUGE_PAGE).min(bytes.len());
    let pages = &mut bytes[start..];
    let len = pages.len() / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range lies inside a slice that is borrowed exclusively, and this advice does
        // not change its contents. A refusal costs only speed.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise_huge_pages(_: &mut [u8]) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_wins() {
        let root = tempfile::tempdir().unwrap();
        assert_eq!(available_under(root.path()), None);
        let after_writing = |file: &str, text: &str| {
            let path = root.path().join(file);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
            available_under(root.path()).unwrap()
        };
        let meminfo = "MemTotal: 900 kB\nMemAvailable:   800 kB\n";
        assert_eq!(after_writing("proc/meminfo", meminfo), 800 * 1024);

        after_writing("proc/self/status", "VmSize:\t 100 kB\nVmData:\t 50 kB\n");
        let limits = "Max data size  unlimited  unlimited\nMax address space  602400  unlimited\n";
        assert_eq!(after_writing("proc/self/limits", limits), 500_000);

        after_writing("proc/self/cgroup", "4:cpu,memory:/old\n0::/outer/inner\n");
        after_writing("sys/fs/cgroup/outer/inner/memory.max", "max\n");
        after_writing("sys/fs/cgroup/outer/memory.current", "300000\n");
        after_writing("sys/fs/cgroup/outer/memory.stat", "inactive_file 1000\n");
        let room = after_writing("sys/fs/cgroup/outer/memory.max", "400000\n");
        assert_eq!(room, 101_000);

        after_writing("sys/fs/cgroup/memory/old/memory.usage_in_bytes", "10\n");
        let room = after_writing("sys/fs/cgroup/memory/old/memory.limit_in_bytes", "70\n");
        assert_eq!(room, 60);
    }
}
