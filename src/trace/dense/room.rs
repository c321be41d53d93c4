//! Growing with the footprint, and finding out in time when the memory is not to be had.
//!
//! A limit on address space makes an allocation fail. Physical memory and a container's limit do
//! not: the system promises what it lacks, and later kills the process. So both are asked.

use std::fs::read_to_string;
use std::path::Path;

/// The memory is not to be had.
#[derive(Debug)]
pub(crate) struct Exhausted;

/// A list of fewer bytes is not worth asking the system about.
const SMALL: usize = 4 << 20;
/// A list doubles up to this many bytes.
const DOUBLED: usize = 8 << 20;
/// What must be left for the buffers and tables that do not follow the footprint.
const SPARE: usize = 64 << 20;

/// Makes room for `length` items in all.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, length: usize) -> Result<(), Exhausted> {
    if length <= items.capacity() {
        return Ok(());
    }
    // Doubling spares copies, but for a long list it would ask for gigabytes that are never used.
    let growth = items
        .capacity()
        .min(DOUBLED / size_of::<T>())
        .max(items.capacity() / 8);
    let more = length.max(items.capacity() + growth) - items.len();
    items.try_reserve_exact(more).map_err(|_| Exhausted)?;
    let (bytes, added) = (length * size_of::<T>(), more * size_of::<T>());
    if bytes < SMALL {
        return Ok(());
    }
    // Other lists grow beside this one, and have been promised room that they have yet to use.
    ensure(bytes / 2, added)
}

/// Checks that `bytes` more could be had, beside `promised` ones that are allocated and unused.
pub(crate) fn ensure(bytes: usize, promised: usize) -> Result<(), Exhausted> {
    if bytes + promised < SMALL / 2 {
        return Ok(());
    }
    let mut probe = Vec::<u8>::new();
    probe
        .try_reserve_exact(SPARE + bytes)
        .map_err(|_| Exhausted)?;
    std::hint::black_box(&probe);
    match available(Path::new("/")) {
        Some(available) if available < (SPARE + bytes + promised) as u64 => Err(Exhausted),
        _ => Ok(()),
    }
}

/// The bytes that Linux can still give this process: the machine's, or its container's if fewer.
fn available(root: &Path) -> Option<u64> {
    let read = |path: &str| read_to_string(root.join(path)).ok();
    let field = |text: &str, name: &str| -> Option<u64> {
        let line = text.lines().find_map(|line| line.strip_prefix(name))?;
        line.split_whitespace().next()?.parse().ok()
    };
    let machine = read("proc/meminfo")?;
    let machine = 1024 * (field(&machine, "MemAvailable:")? + field(&machine, "SwapFree:")?);
    let groups = read("proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/"));
    let left_in = |group: &Path| {
        let file = |name: &str| read(&format!("sys/fs/cgroup/{}/{name}", group.display()));
        // The group's cached files are given up on demand, so they do not count as used.
        let used = field(&file("memory.stat")?, "anon ")?;
        Some(field(&file("memory.max")?, "")?.saturating_sub(used))
    };
    let enclosing = Path::new(own.unwrap_or_default()).ancestors();
    Some(enclosing.filter_map(left_in).fold(machine, u64::min))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_of_the_machine_and_its_groups_is_what_is_available() {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        };
        assert_eq!(available(root.path()), None);
        write("proc/meminfo", "MemAvailable:  90 kB\nSwapFree: 10 kB\n");
        assert_eq!(available(root.path()), Some(102_400));
        write("proc/self/cgroup", "0::/jobs/one\n");
        write("sys/fs/cgroup/jobs/one/memory.max", "max\n");
        write("sys/fs/cgroup/jobs/one/memory.stat", "anon 1000\n");
        write("sys/fs/cgroup/jobs/memory.max", "50000\n");
        write("sys/fs/cgroup/jobs/memory.stat", "anon 8000\nfile 40000\n");
        assert_eq!(available(root.path()), Some(42_000));
    }

    #[test]
    fn more_than_is_available_is_refused_though_no_allocation_fails() {
        if let Some(bytes) = available(Path::new("/")) {
            assert!(ensure(0, 2 * bytes as usize).is_err());
        }
    }

    #[test]
    fn room_that_no_machine_has_is_refused() {
        assert!(reserve(&mut Vec::<u64>::new(), usize::MAX / 64).is_err());
    }
}
