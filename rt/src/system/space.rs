//! How much address space and memory the system grants.

use std::fs::read_to_string;

use super::reservation::Reservation;
use crate::layout::{HIGHEST_ADDRESS, LOWEST_ADDRESS, MAX_CALIBRE};
use crate::{Space, Word};

const MIB: usize = 1 << 20;
/// Left for the heap and for generated code beside a whole space.
const SPARE_BYTES: usize = 1024 * MIB;
/// The least stack worth running on.
const LEAST_STACK_BYTES: usize = 2 * MIB;
const LEAST_LIST_BYTES: usize = MIB;

impl Space {
    /// The largest space that the system grants now, and how much of a program stack of
    /// `stack_bytes` there is room for beside it. Unless the system refuses, this costs one
    /// mapping that is never touched.
    pub fn available(stack_bytes: usize) -> (Space, usize) {
        Self::within(stack_bytes, |bytes| Reservation::new(bytes).is_ok())
    }

    fn within(stack_bytes: usize, grants: impl Fn(usize) -> bool) -> (Space, usize) {
        let whole = Space::default().addresses() * size_of::<Word>() + SPARE_BYTES;
        let wanted = whole.saturating_add(stack_bytes);
        if grants(wanted) {
            return (Space::default(), stack_bytes);
        }
        let (mut free, mut refused) = (0, wanted);
        while refused - free > MIB {
            let middle = free.midpoint(refused);
            if grants(middle) { free = middle } else { refused = middle }
        }
        if free > 2 * whole {
            return (Space::default(), (free - whole) / 2);
        }
        // The addresses under the lowest list are mapped too. Of the rest, two fifths stay free.
        let fifth = free.saturating_sub(LOWEST_ADDRESS as usize * size_of::<Word>()) / 5;
        let stack = stack_bytes.min(fifth.max(LEAST_STACK_BYTES));
        let words = (3 * fifth).saturating_sub(stack).max(LEAST_LIST_BYTES) / size_of::<Word>();
        let arguments = (words / 16).min(MIB);
        let lists = (words - arguments).min((HIGHEST_ADDRESS - LOWEST_ADDRESS) as usize);
        let lists_end = LOWEST_ADDRESS + lists as Word;
        (Space { lists_end, arguments_last: lists_end + arguments as Word, whole: false }, stack)
    }

    /// How many words are mapped from address 0 on.
    pub(crate) fn addresses(&self) -> usize {
        let named = if self.whole { 1 << 32 } else { self.arguments_last.max(0) as usize + 1 };
        named + MAX_CALIBRE as usize
    }
}

/// The bytes that this process can still touch before the system would kill it, if that is known.
/// A reservation promises nothing, so no allocation would fail first.
pub fn spare_memory() -> Option<usize> {
    let info = read_to_string("/proc/meminfo").ok()?;
    let machine = (field(&info, "MemAvailable:")? + field(&info, "SwapFree:").unwrap_or(0)) * 1024;
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    Some(groups.lines().filter_map(spare_in_group).fold(machine, usize::min))
}

/// What the limits of a control group and of those around it leave.
fn spare_in_group(line: &str) -> Option<usize> {
    let (controllers, path) = line.split_once(':')?.1.split_once(':')?;
    let (root, limit_file, used_field) = match controllers {
        "" => ("/sys/fs/cgroup", "memory.max", "anon "),
        "memory" => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "),
        _ => return None,
    };
    let spare = |group: &std::path::Path| {
        let read = |file| read_to_string(format!("{root}{}/{file}", group.display())).ok();
        let limit: usize = read(limit_file)?.trim().parse().ok()?;
        let used = read("memory.stat").and_then(|stat| field(&stat, used_field));
        Some(limit.saturating_sub(used.unwrap_or(0)))
    };
    std::path::Path::new(path).ancestors().filter_map(spare).min()
}

fn field(text: &str, name: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    const GIB: usize = 1024 * MIB;

    #[test]
    fn a_generous_system_gives_all_that_is_asked() {
        assert_eq!(Space::within(GIB, |_| true), (Space::default(), GIB));
    }

    #[test]
    fn a_tight_system_keeps_room_for_the_heap() {
        for free in [100 * MIB, 230 * MIB, 4 * GIB, 17 * GIB] {
            let (space, stack) = Space::within(GIB, |bytes| bytes <= free);
            assert!(!space.whole);
            assert!(LOWEST_ADDRESS < space.lists_end && space.lists_end < space.arguments_last);
            assert!(stack >= LEAST_STACK_BYTES);
            assert!(space.addresses() * 4 + stack + 10 * MIB < free, "{free}");
        }
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn the_spare_memory_is_part_of_all_memory() {
        let info = read_to_string("/proc/meminfo").unwrap();
        let all = (field(&info, "MemTotal:").unwrap() + field(&info, "SwapTotal:").unwrap()) * 1024;
        assert!((MIB..=all).contains(&spare_memory().unwrap()));
    }

    #[test]
    fn an_absurd_stack_does_not_shrink_the_lists() {
        let (space, stack) = Space::within(usize::MAX, |bytes| bytes <= 1 << 46);
        assert!(space.whole && stack < 1 << 46);
    }
}
