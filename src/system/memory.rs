//! The memory that a check may use.

use std::path::Path;

use sysinfo::{MemoryRefreshKind, System};

/// Most of the memory that the machine has free, and that the system's limits on this process leave.
pub(crate) fn default_memory() -> u64 {
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let container = system.cgroup_limits().map(|limits| limits.total_memory.saturating_sub(limits.rss));
    let read = |path: &Path| std::fs::read_to_string(path).unwrap_or_default();
    let free = container.into_iter().chain([system.available_memory()]).filter(|&bytes| bytes > 0);
    free.chain(left_in_groups(read)).chain(left_to_map(read)).min().map_or(2 << 30, |bytes| bytes / 5 * 4)
}

/// What Linux's control groups leave, from the process's own up. A batch job or a service has such
/// a limit, and `sysinfo` sees only the outermost.
fn left_in_groups(read: impl Fn(&Path) -> String) -> Option<u64> {
    let left_in = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let (root, limit, used) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max", "anon "),
            "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
            _ => return None,
        };
        let left = Path::new(group.trim_start_matches('/')).ancestors().filter_map(|group| {
            let file = |name| read(&Path::new(root).join(group).join(name));
            Some(number_after(&file(limit), "")?.saturating_sub(number_after(&file("memory.stat"), used).unwrap_or(0)))
        });
        left.min()
    };
    read(Path::new("/proc/self/cgroup")).lines().filter_map(left_in).min()
}

/// What `ulimit -v` and `ulimit -d` leave. It is halved, since a table that grows is mapped twice.
fn left_to_map(read: impl Fn(&Path) -> String) -> Option<u64> {
    let (limits, status) = (read(Path::new("/proc/self/limits")), read(Path::new("/proc/self/status")));
    let left =
        |(limit, used)| Some(number_after(&limits, limit)?.saturating_sub(number_after(&status, used)? << 10) / 2);
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(left).min()
}

/// None for a word such as `unlimited`.
fn number_after(text: &str, label: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn files(files: &[(&str, &str)]) -> impl Fn(&Path) -> String {
        |path| files.iter().find(|file| Path::new(file.0) == path).map(|file| file.1.to_owned()).unwrap_or_default()
    }

    #[test]
    fn the_tightest_group_above_the_process_counts() {
        let unified = [
            ("/proc/self/cgroup", "0::/jobs/mine\n"),
            ("/sys/fs/cgroup/jobs/mine/memory.max", "max\n"),
            ("/sys/fs/cgroup/jobs/memory.max", "1000\n"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 300\nfile 600\n"),
        ];
        assert_eq!(left_in_groups(files(&unified)), Some(700));
        let legacy = [
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/mine\n"),
            ("/sys/fs/cgroup/memory/mine/memory.limit_in_bytes", "500\n"),
        ];
        assert_eq!(left_in_groups(files(&legacy)), Some(500));
        assert_eq!(left_in_groups(files(&[])), None);
    }
}
