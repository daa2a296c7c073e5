//! The standard externals that only 1974 has, or that it does in its own way.

pub mod charfile;
pub mod datafile;
pub mod integer;
pub mod string;
pub mod word;

use std::ops::Range;

use super::within;
use crate::{Machine, Stop, Word};

/// The addresses of the top `count` words of a list, where at most `most` may be asked for.
fn top(
    machine: &Machine,
    rule: &'static str,
    [list, count]: [Word; 2],
    most: Word,
) -> Result<Range<usize>, Box<Stop>> {
    machine.memory.top(rule, list as usize, within(rule, "the count", count, 0..=most)?)
}
