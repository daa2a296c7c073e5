//! The module `map`. A map lies wholly in a stack of the program's, as [`store`] describes, so it
//! is counted, emptied and released like any other. An empty stack is an empty map.

pub(super) mod store;

use xxhash_rust::xxh3::xxh3_64;

pub use self::store::is_map;
use self::store::{Damaged, Keys, Map, Probe};
use super::{bytes, misuse};
use crate::memory::Memory;
use crate::services::{deliver, first};
use crate::{Machine, Outcome, Stop, Word};

#[derive(Clone, Copy)]
enum Key {
    Word(Word),
    /// A list and a pointer.
    String([Word; 2]),
}

/// The map that a rule was given.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub rule: &'static str,
    pub list: usize,
}

impl Given {
    fn by(rule: &'static str, affixes: &[Word]) -> Self {
        Self { rule, list: affixes[0] as usize }
    }

    #[cold]
    pub fn damaged(self, _: Damaged) -> Box<Stop> {
        let problem = "is no map, or has been changed outside the fields of its entries";
        misuse(self.rule, Some(self.list), problem)
    }

    /// None if the stack is empty.
    #[inline(always)]
    pub fn open(self, memory: &Memory) -> Result<Option<Map<&[Word]>>, Box<Stop>> {
        if memory.list(self.list).is_empty() {
            return Ok(None);
        }
        Map::read(memory, self.list).map(Some).map_err(|flaw| self.damaged(flaw))
    }

    /// Where a key is, or would go; none if the stack is empty.
    #[inline(always)]
    fn probe(self, memory: &Memory, key: Key) -> Result<Option<Probe>, Box<Stop>> {
        let text = match &key {
            Key::Word(_) => &[],
            Key::String(affixes) => bytes(memory, affixes)?,
        };
        let Some(map) = self.open(memory)? else { return Ok(None) };
        let probe = match (key, map.keys()) {
            (Key::Word(word), Keys::Words) => map.probe(word, |_| true),
            (Key::String(_), Keys::Strings) => map.probe(xxh3_64(text) as Word, |entry| {
                let stored = memory.find_string(self.list, map.string_of(entry));
                stored.is_ok_and(|stored| stored.contents() == text)
            }),
            (_, keys) => return Err(self.other_keys(keys)),
        };
        probe.map(Some).map_err(|flaw| self.damaged(flaw))
    }

    #[cold]
    fn other_keys(self, keys: Keys) -> Box<Stop> {
        let keys = if keys == Keys::Words { "words" } else { "strings" };
        misuse(self.rule, Some(self.list), format!("is a map whose keys are {keys}"))
    }

    #[inline(always)]
    fn address(self, memory: &Memory, entry: usize) -> Word {
        memory.records[self.list].first + entry as Word
    }

    #[inline(always)]
    fn look_up(self, memory: &Memory, key: Key) -> Result<Option<Word>, Box<Stop>> {
        let entry = self.probe(memory, key)?.and_then(|probe| probe.entry);
        Ok(entry.map(|entry| self.address(memory, entry)))
    }

    /// Gives the entry of a key, which is added if need be.
    #[inline(always)]
    fn enter(self, machine: &mut Machine, key: Key) -> Result<usize, Box<Stop>> {
        match self.probe(&machine.memory, key)? {
            Some(Probe { entry: Some(entry), .. }) => Ok(entry),
            Some(probe) => self.add(machine, key, probe),
            None => self.start(machine, key),
        }
    }

    #[cold]
    fn start(self, machine: &mut Machine, key: Key) -> Result<usize, Box<Stop>> {
        let keys = if let Key::Word(_) = key { Keys::Words } else { Keys::Strings };
        store::create(&mut machine.memory, self.list, keys)?;
        self.enter(machine, key)
    }

    fn add(self, machine: &mut Machine, key: Key, probe: Probe) -> Result<usize, Box<Stop>> {
        let string = match key {
            Key::Word(_) => 0..0,
            Key::String([list, pointer]) => {
                let end = pointer as usize + 1;
                end - machine.memory.string(list as usize, pointer)?.width()..end
            }
        };
        let entry = store::add(&mut machine.memory, self.list, probe, string)?;
        let entry = entry.map_err(|flaw| self.damaged(flaw))?;
        if let Key::String(_) = key {
            machine.scans.forget(self.string_of(&machine.memory, entry)?);
        }
        Ok(entry)
    }

    fn string_of(self, memory: &Memory, entry: usize) -> Result<Word, Box<Stop>> {
        Ok(Map::read(memory, self.list).map_err(|flaw| self.damaged(flaw))?.string_of(entry))
    }

    fn remove(self, memory: &mut Memory, key: Key) -> Outcome {
        let Some(Probe { slot, entry: Some(entry), .. }) = self.probe(memory, key)? else {
            return Ok(false);
        };
        let removed = Map::change(memory, self.list).and_then(|mut map| map.remove(slot, entry));
        removed.map(|()| true).map_err(|flaw| self.damaged(flaw))
    }
}

/// The addresses of the entries in the order of a walk, if the list is a sound map.
pub fn entries(machine: &Machine, list: usize) -> Option<Vec<Word>> {
    let places = Map::read(&machine.memory, list).and_then(|map| map.entries()).ok()?;
    let first = machine.memory.records[list].first;
    Some(places.into_iter().map(|place| first + place as Word).collect())
}

fn string_key(affixes: &[Word]) -> Key {
    Key::String(first(&affixes[1..]))
}

pub fn enter_word(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let map = Given::by("enter word", affixes);
    let entry = map.enter(machine, Key::Word(affixes[1]))?;
    affixes[2] = map.address(&machine.memory, entry);
    Ok(true)
}

pub fn enter_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let map = Given::by("enter string", affixes);
    let entry = map.enter(machine, string_key(affixes))?;
    affixes[3] = map.address(&machine.memory, entry);
    Ok(true)
}

pub fn intern(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let map = Given::by("intern", affixes);
    let entry = map.enter(machine, string_key(affixes))?;
    affixes[3] = map.string_of(&machine.memory, entry)?;
    Ok(true)
}

pub fn look_up_word(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let entry =
        Given::by("look up word", affixes).look_up(&machine.memory, Key::Word(affixes[1]))?;
    Ok(deliver(&mut affixes[2], entry))
}

pub fn look_up_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let entry =
        Given::by("look up string", affixes).look_up(&machine.memory, string_key(affixes))?;
    Ok(deliver(&mut affixes[3], entry))
}

pub fn remove_word(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Given::by("remove word", affixes).remove(&mut machine.memory, Key::Word(affixes[1]))
}

pub fn remove_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Given::by("remove string", affixes).remove(&mut machine.memory, string_key(affixes))
}

pub fn next_entry(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let (given, memory) = (Given::by("next entry", affixes), &machine.memory);
    let Some(map) = given.open(memory)? else { return Ok(false) };
    let offset = affixes[1].wrapping_sub(given.address(memory, 0)) as u32 as usize;
    let next = map.after((affixes[1] != 0).then_some(offset)).map_err(|Damaged| {
        misuse(given.rule, Some(given.list), format!("has no entry at {}", affixes[1]))
    })?;
    Ok(deliver(&mut affixes[1], next.map(|entry| given.address(memory, entry))))
}

pub fn count_entries(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let map = Given::by("count entries", affixes).open(&machine.memory)?;
    affixes[1] = map.map_or(0, |map| map.count() as Word);
    Ok(true)
}
