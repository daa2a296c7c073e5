//! The module `sort`. The keys are sorted beside the numbers of their blocks, which settle ties and
//! so make the sort stable; then the blocks are moved once.

use std::cmp::Ordering;

use super::map::Given;
use super::map::store::{Keys, Map, is_map};
use super::{Pointers, bytes, each_string, misuse};
use crate::memory::Memory;
use crate::services::{first, within};
use crate::strings::Scans;
use crate::strings::Text;
use crate::{Machine, Outcome, Stop, Word};

const ASCENDING: Word = 1;
const DESCENDING: Word = -1;

/// The field of a list that a rule goes by, and in which direction.
#[derive(Clone, Copy)]
struct Column {
    rule: &'static str,
    list: usize,
    calibre: usize,
    field: usize,
    descends: bool,
}

fn descends(rule: &'static str, order: Word) -> Outcome {
    match order {
        ASCENDING | DESCENDING => Ok(order == DESCENDING),
        _ => {
            let problem = format!("is given {order} as the order, not `ascending` or `descending`");
            Err(misuse(rule, None, problem))
        }
    }
}

impl Column {
    fn of(rule: &'static str, memory: &Memory, affixes: &[Word]) -> Result<Self, Box<Stop>> {
        let [list, field, order] = first(affixes);
        let calibre = memory.records[list as usize].calibre;
        let field = within(rule, "the number of a field", field, 0..=calibre - 1)? as usize;
        let descends = descends(rule, order)?;
        Ok(Self { rule, list: list as usize, calibre: calibre as usize, field, descends })
    }

    fn count_blocks(self, memory: &Memory) -> Result<usize, Box<Stop>> {
        match memory.list(self.list) {
            words if is_map(words) => Err(misuse(self.rule, Some(self.list), "is a map")),
            words if words.len().is_multiple_of(self.calibre) => Ok(words.len() / self.calibre),
            _ => Err(misuse(self.rule, Some(self.list), "must hold only whole blocks")),
        }
    }

    fn directed(self, order: Ordering) -> Ordering {
        if self.descends { order.reverse() } else { order }
    }

    /// Reorders the blocks of a stack, or the walk of a map. `rank` is given their keys, and gives
    /// the numbers of those in sorted order.
    fn sort(
        self,
        memory: &mut Memory,
        rank: impl FnOnce(&Memory, Vec<Word>) -> Result<Vec<u32>, Box<Stop>>,
    ) -> Outcome {
        let Self { rule, list, calibre, field, .. } = self;
        if is_map(memory.list(list)) {
            let damaged = |flaw| Given { rule, list }.damaged(flaw);
            let entries = Map::read(memory, list).and_then(|map| map.entries()).map_err(damaged)?;
            let key = |&entry: &u32| memory.list(list)[entry as usize + 1 - calibre + field];
            let ranks = rank(memory, entries.iter().map(key).collect())?;
            let sorted = ranks.into_iter().map(|number| entries[number as usize] as usize);
            Map::change(memory, list).and_then(|mut map| map.arrange(sorted)).map_err(damaged)?;
            return Ok(true);
        }
        self.count_blocks(memory)?;
        let keys = memory.list(list).chunks_exact(calibre).map(|block| block[field]).collect();
        let ranks = rank(memory, keys)?;
        let (old, used) = (memory.list(list).to_vec(), memory.records[list].used());
        for (block, number) in memory.words[used].chunks_exact_mut(calibre).zip(ranks) {
            // A call of `memcpy` would cost more than these few words.
            let source = &old[number as usize * calibre..];
            block.iter_mut().zip(source).for_each(|(word, &value)| *word = value);
        }
        Ok(true)
    }

    /// Delivers the first block that does not come before the key, as `compare` tells of its field.
    fn search(
        self,
        memory: &Memory,
        place: &mut Word,
        mut compare: impl FnMut(Word) -> Result<Ordering, Box<Stop>>,
    ) -> Outcome {
        let (words, count) = (memory.list(self.list), self.count_blocks(memory)?);
        let mut compare = |block: usize| compare(words[block * self.calibre + self.field]);
        let (mut low, mut left) = (0, count);
        while left > 0 {
            let is_before = self.directed(compare(low + left / 2)?).is_lt();
            low = std::hint::select_unpredictable(is_before, low + left.div_ceil(2), low);
            left /= 2;
        }
        *place = memory.records[self.list].lower().wrapping_add((low * self.calibre) as Word);
        Ok(low < count && compare(low)?.is_eq())
    }
}

fn rank_words(keys: Vec<Word>, descends: bool) -> Vec<u32> {
    let flip = if descends { -1 } else { 0 };
    let pair = |(key, number): (Word, u32)| i64::from(key ^ flip) << 32 | i64::from(number);
    let mut pairs: Vec<i64> = keys.into_iter().zip(0..).map(pair).collect();
    pairs.sort_unstable();
    pairs.into_iter().map(|pair| pair as u32).collect()
}

/// The order of UTF-8 is that of its characters. Strings are sorted by eight bytes at a time, as
/// numbers, and only those that agree so far by the next eight.
fn rank_strings(strings: &[&[u8]], descends: bool) -> Vec<u32> {
    const STEP: usize = size_of::<u64>();
    let flip = if descends { u64::MAX } else { 0 };
    let part = |number: u32, depth: usize| {
        let rest = strings[number as usize].get(depth..).unwrap_or_default();
        let short =
            || (0..STEP).fold(0, |all, at| all << 8 | rest.get(at).map_or(0, |&it| it.into()));
        rest.first_chunk().map_or_else(short, |&whole| u64::from_be_bytes(whole)) ^ flip
    };
    let mut pairs: Vec<(u64, u32)> = (0..strings.len() as u32).map(|number| (0, number)).collect();
    let mut unsorted = vec![(0..pairs.len(), 0)];
    while let Some((range, depth)) = unsorted.pop() {
        let (mut start, group) = (range.start, &mut pairs[range]);
        group.iter_mut().for_each(|pair| pair.0 = part(pair.1, depth));
        group.sort_unstable_by_key(|&(part, number)| u128::from(part) << 32 | u128::from(number));
        for equal in group.chunk_by(|left, right| left.0 == right.0) {
            let goes_on = (equal[0].0 ^ flip) as u8 != 0;
            if equal.len() > 1 && goes_on {
                unsorted.push((start..start + equal.len(), depth + STEP));
            }
            start += equal.len();
        }
    }
    pairs.into_iter().map(|(_, number)| number).collect()
}

pub fn by_word(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let memory = &mut machine.memory;
    let column = Column::of("sort by word", memory, affixes)?;
    let has_string_keys =
        Map::read(memory, column.list).is_ok_and(|map| map.keys() == Keys::Strings);
    if has_string_keys && column.field == 0 {
        let problem = "is a map whose keys are strings; `sort by string` sorts by those";
        return Err(misuse(column.rule, Some(column.list), problem));
    }
    if column.calibre > 1 || is_map(memory.list(column.list)) {
        return column.sort(memory, |_, keys| Ok(rank_words(keys, column.descends)));
    }
    let words = machine.words_mut(column.list);
    words.sort_unstable();
    if column.descends {
        words.reverse();
    }
    Ok(true)
}

pub fn by_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let column = Column::of("sort by string", &machine.memory, affixes)?;
    column.sort(&mut machine.memory, |memory, keys| {
        let mut pointers = Pointers::default();
        let string = |pointer| pointers.string(column.rule, memory, pointer).map(Text::contents);
        let strings: Vec<_> = keys.into_iter().map(string).collect::<Result<_, _>>()?;
        Ok(rank_strings(&strings, column.descends))
    })
}

pub fn strings(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    const RULE: &str = "sort strings";
    let (memory, [list, order]) = (&machine.memory, first(affixes));
    let (mut ends, mut strings) = (Vec::new(), Vec::new());
    each_string(RULE, memory, list, |pointer, string| {
        ends.push(pointer as u32 + 1);
        strings.push(string);
    })?;
    let mut sorted = Vec::with_capacity(memory.list(list as usize).len());
    for number in rank_strings(&strings, descends(RULE, order)?) {
        let end = ends[number as usize] as usize;
        sorted.extend_from_slice(&memory.words[end - memory.words[end - 1] as usize..end]);
    }
    machine.words_mut(list as usize).copy_from_slice(&sorted);
    machine.scans = Scans::default();
    Ok(true)
}

fn word_search(rule: &'static str, memory: &Memory, affixes: &mut [Word]) -> Outcome {
    let key = affixes[3];
    Column::of(rule, memory, affixes)?.search(memory, &mut affixes[4], |word| Ok(word.cmp(&key)))
}

fn string_search(rule: &'static str, memory: &Memory, affixes: &mut [Word]) -> Outcome {
    let (key, mut pointers) = (bytes(memory, &affixes[3..])?, Pointers::default());
    Column::of(rule, memory, affixes)?.search(memory, &mut affixes[5], |pointer| {
        Ok(pointers.string(rule, memory, pointer)?.contents().cmp(key))
    })
}

pub fn search_word(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    word_search("search word", &machine.memory, affixes)
}

pub fn search_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    string_search("search string", &machine.memory, affixes)
}

pub fn place_of_word(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    word_search("place of word", &machine.memory, affixes).map(|_| true)
}

pub fn place_of_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    string_search("place of string", &machine.memory, affixes).map(|_| true)
}
