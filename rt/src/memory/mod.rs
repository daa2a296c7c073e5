//! The lists of a run: their words, their limits, and the memory that they may take.
//!
//! Each list has a fixed range of addresses in one reservation, so growing never moves a word. A
//! list's *capacity* is the part of its range that has been counted against the memory limit; within
//! it, generated code extends the list without asking.

pub mod decoded;
pub mod parked;
mod strings;

use std::ops::Range;

use self::decoded::DecodedStrings;
use self::parked::Parked;
use crate::layout::ListRecord;
use crate::system::reservation::{PAGE_BYTES, Region};
use crate::system::space::spare_memory;
use crate::{Fault, ListImage, Stop, Word};

const WORD_BYTES: usize = size_of::<Word>();
/// The least growth of a capacity, in words.
const CHUNK: usize = 1024;
/// From this capacity on a stack gets huge pages, of which it wastes at most one.
const HUGE_CAPACITY: usize = (2 << 20) / WORD_BYTES;
/// Lists smaller than this in all never make the runtime ask how much memory the machine has.
const MODEST_WORDS: usize = (16 << 20) / WORD_BYTES;
/// A queue gives its memory back in steps of this many words.
pub const UNQUEUE_STEP: usize = 4 * PAGE_BYTES / WORD_BYTES;

/// For every list, `start <= first`, `0 <= length <= capacity` and `first + capacity <= last + 1`.
pub struct Memory {
    /// By address.
    pub words: Region<Word>,
    pub records: Region<ListRecord>,
    pub decoded: DecodedStrings,
    pub parked: Parked,
    /// The sum of all capacities.
    committed: usize,
    /// A leaf function may have lowered capacities, so that `committed` is too high.
    has_queues: bool,
    /// In bytes.
    chosen_limit: Option<usize>,
    machine_limit: Option<usize>,
}

impl ListRecord {
    /// `<<L`
    pub fn lower(&self) -> Word {
        self.first.wrapping_add(self.calibre).wrapping_sub(1)
    }

    /// `>>L`
    pub fn upper(&self) -> Word {
        self.first - 1 + self.length
    }

    /// The addresses of the words in use.
    pub(crate) fn used(&self) -> Range<usize> {
        self.first as usize..self.first as usize + self.length as usize
    }

    /// How many words can still be added.
    fn room(&self) -> usize {
        (self.last - self.upper()) as usize
    }
}

impl Memory {
    pub fn new(mut words: Region<Word>, records: Region<ListRecord>, limit: Option<usize>) -> Self {
        // Where huge pages are the default, each small list would take one.
        let all = 0..words.len();
        words.use_huge_pages(all, false);
        words.leave_out_of_dumps();
        let decoded = DecodedStrings::default();
        Self {
            words,
            records,
            decoded,
            parked: Parked::default(),
            committed: 0,
            has_queues: false,
            chosen_limit: limit,
            machine_limit: None,
        }
    }

    /// Gives a list its first words. Its record must hold no capacity.
    pub fn install(&mut self, list: usize, image: &ListImage) -> Result<(), Box<Stop>> {
        let &ListImage { calibre, start, last, .. } = image;
        self.records[list] =
            ListRecord { first: start, calibre, start, last, ..ListRecord::default() };
        self.extend(list, &image.words)
    }

    /// Lets a list of a new image go on with the words of `old`, which fit its range.
    pub fn resume(&mut self, list: usize, old: ListRecord, image: &ListImage) {
        let capacity = old.capacity.min(image.last - (old.first - 1));
        self.committed = self.committed.saturating_sub((old.capacity - capacity) as usize);
        self.records[list] =
            ListRecord { capacity, calibre: image.calibre, last: image.last, ..old };
    }

    #[inline]
    pub fn list(&self, list: usize) -> &[Word] {
        &self.words[self.records[list].used()]
    }

    /// The top `count` words of a list, by their addresses.
    #[inline]
    pub fn top(
        &self,
        rule: &'static str,
        list: usize,
        count: Word,
    ) -> Result<Range<usize>, Box<Stop>> {
        let record = &self.records[list];
        if !(0..=record.length).contains(&count) {
            return Err(Fault::TooFewWords { rule, list, count, length: record.length }.into());
        }
        Ok(record.used().end - count as usize..record.used().end)
    }

    /// The place in `words` of an address that is in use in the list.
    pub fn locate(&self, list: usize, address: Word) -> Result<usize, Box<Stop>> {
        let place = address as u32 as usize;
        match self.records[list].used().contains(&place) {
            true => Ok(place),
            false => Err(self.index_fault(list, address, 0)),
        }
    }

    #[cold]
    pub fn index_fault(&self, list: usize, index: Word, offset: Word) -> Box<Stop> {
        let record = &self.records[list];
        Fault::Index { list, index, offset, lower: record.lower(), upper: record.upper() }.into()
    }

    #[inline]
    pub fn reserve(&mut self, list: usize, words: usize) -> Result<(), Box<Stop>> {
        let record = &self.records[list];
        if words <= (record.capacity - record.length) as usize {
            return Ok(());
        }
        self.raise_capacity(list, words)
    }

    #[cold]
    fn raise_capacity(&mut self, list: usize, words: usize) -> Result<(), Box<Stop>> {
        let (least, most) = self.possible_growth(list, words)?;
        let record = &mut self.records[list];
        let old = record.capacity as usize;
        let growth = (old / 8).max(CHUNK).min(most).max(least);
        record.capacity += growth as Word;
        self.committed += growth;
        if old < HUGE_CAPACITY && old + growth >= HUGE_CAPACITY {
            self.words.use_huge_pages(record.used().end..record.last as usize + 1, true);
        }
        Ok(())
    }

    /// By how much the capacity must grow to take `words` more, and by how much it should at most.
    fn possible_growth(&mut self, list: usize, words: usize) -> Result<(usize, usize), Fault> {
        let record = self.records[list];
        if words > record.room() {
            let (length, room) = (record.length, record.room() as Word);
            return Err(Fault::StackFull { list, words, length, room });
        }
        if self.has_queues {
            let capacities = self.records.iter().map(|record| record.capacity as usize);
            self.committed = capacities.sum::<usize>() + self.parked.capacity;
        }
        let spare = (record.capacity - record.length) as usize;
        let least = words.saturating_sub(spare);
        let limit = self.limit_for(least);
        let allowed = (limit / WORD_BYTES).saturating_sub(self.committed);
        if least > allowed {
            return Err(Fault::OutOfMemory {
                list,
                limit,
                chosen: Some(limit) == self.chosen_limit,
            });
        }
        // Near the limit, capacity that one list does not use would be missed by the others.
        Ok((least, (record.room() - spare).min(allowed / 64)))
    }

    /// The bytes that all lists may take. They are about to grow by `words`.
    fn limit_for(&mut self, words: usize) -> usize {
        if self.machine_limit.is_none() && self.committed + words > MODEST_WORDS {
            let limit = |spare| self.committed * WORD_BYTES + spare / 8 * 7;
            self.machine_limit = Some(spare_memory().map_or(usize::MAX, limit));
        }
        self.chosen_limit.into_iter().chain(self.machine_limit).min().unwrap_or(usize::MAX)
    }

    /// Faults unless the limit leaves `bytes` for something that lies outside the lists.
    pub fn allow_beside(&mut self, what: &'static str, bytes: usize) -> Result<(), Box<Stop>> {
        if self.committed * WORD_BYTES + bytes <= self.limit_for(bytes / WORD_BYTES) {
            return Ok(());
        }
        Err(Fault::System { what, cause: "the memory limit has been reached".into() }.into())
    }

    /// Whether the list could grow by `words` now.
    pub fn has_room(&mut self, list: usize, words: usize) -> bool {
        self.possible_growth(list, words).is_ok()
    }

    /// Adds words of no particular value, and gives their addresses.
    #[inline]
    pub fn grow(&mut self, list: usize, words: usize) -> Result<Range<usize>, Box<Stop>> {
        self.reserve(list, words)?;
        let record = &mut self.records[list];
        let start = record.used().end;
        record.length += words as Word;
        self.forget_decoded(list, start..start + words);
        Ok(start..start + words)
    }

    #[inline]
    pub fn extend(&mut self, list: usize, words: &[Word]) -> Result<(), Box<Stop>> {
        let added = self.grow(list, words.len())?;
        self.words[added].copy_from_slice(words);
        Ok(())
    }

    /// Words in use to read, and words that have just been added to write.
    #[inline]
    pub fn source_and_target(
        &mut self,
        source: Range<usize>,
        target: Range<usize>,
    ) -> Result<[&mut [Word]; 2], Box<Stop>> {
        // An empty list may lie inside another, which `get_disjoint_mut` counts as overlap.
        let ranges = [source, target].map(|range| if range.is_empty() { 0..0 } else { range });
        self.words.get_disjoint_mut(ranges).map_err(|_| {
            Fault::System { what: "the lists", cause: "two of them share addresses".into() }.into()
        })
    }

    /// Adds one word for each byte.
    pub fn extend_with_bytes(&mut self, list: usize, bytes: &[u8]) -> Result<(), Box<Stop>> {
        let added = self.grow(list, bytes.len())?;
        for (word, &byte) in self.words[added].iter_mut().zip(bytes) {
            *word = byte.into();
        }
        Ok(())
    }

    /// Empties a list and gives back its memory.
    pub fn release(&mut self, list: usize) {
        let record = self.records[list];
        self.records[list] = ListRecord { length: 0, capacity: 0, ..record };
        self.give_back(record);
    }

    /// Frees the memory of a record that is no longer kept.
    pub fn give_back(&mut self, record: ListRecord) {
        let (first, capacity) = (record.first as usize, record.capacity as usize);
        if capacity >= HUGE_CAPACITY {
            let range = record.start as usize..record.last as usize + 1;
            self.words.use_huge_pages(range.clone(), false);
            // A huge page reaches beyond the capacity.
            self.words.discard(range);
        } else if capacity > CHUNK {
            self.words.discard(first..first + capacity);
        }
        self.committed -= capacity;
    }

    /// Removes words, which must be in use, from the left of a list for good.
    pub fn unqueue(&mut self, list: usize, words: Word) {
        const STEP: usize = UNQUEUE_STEP;
        self.has_queues = true;
        let record = &mut self.records[list];
        let old = record.first as usize / STEP * STEP;
        record.first += words;
        record.length -= words;
        record.capacity -= words;
        self.committed -= words as usize;
        let new = record.first as usize / STEP * STEP;
        if new > old {
            self.words.discard(old.max(record.start as usize)..new);
        }
    }
}
