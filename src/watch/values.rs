//! Words and lists as people read them: strings as text, pointers with their list, and blocks with
//! the names of their fields.
//!
//! A word has no type, so this is inference. A word is taken for a pointer if a list has that
//! address in use, and words are taken for a string if they are exactly what packing some
//! printable text would give.

use std::fmt::Write;

use aleph_rt::layout::LOWEST_ADDRESS;
use aleph_rt::services::bundled::map;
use aleph_rt::{Machine, Word};

use crate::alice::{Content, List, ListId, Program};
use crate::lang::{Affix, ListKind};
use crate::report::text;
use crate::source::Sources;

/// Characters that are shown of a string.
const LONGEST_STRING: usize = 200;
/// Words beyond which a string is not looked for, so that showing a huge list stays quick.
const WIDEST_STRING: usize = 1 << 18;

/// A program, and the state of a run of it.
#[derive(Clone, Copy)]
pub struct Values<'a> {
    pub program: &'a Program,
    pub machine: &'a Machine,
    pub sources: &'a Sources,
}

impl Values<'_> {
    /// `7`, `16777216 (points into squares)` or `"bob" (16777219 in names)`.
    pub fn word(self, word: Word) -> String {
        let Some(list) = self.list_holding(word) else { return word.to_string() };
        match (self.string_at(list, word), self.written_name(list)) {
            (Some((string, _)), None) => string,
            (Some((string, _)), Some(name)) => format!("{string} ({word} in {name})"),
            (None, None) => word.to_string(),
            (None, Some(name)) => format!("{word} (points into {name})"),
        }
    }

    /// The value of a formal of this kind. That of a list or file is its index.
    pub fn affix(self, kind: Affix, value: Word) -> String {
        match kind {
            Affix::File => text::name(&self.program.files[value as usize].name),
            Affix::Table(_) | Affix::Stack(_) => self.list_name(ListId(value as u32)),
            Affix::In | Affix::Out | Affix::InOut => self.word(value),
        }
    }

    pub fn list_name(self, list: ListId) -> String {
        self.written_name(list).unwrap_or_else(|| "<strings>".into())
    }

    /// Nothing for the compiler's own tables, which hold the strings that are written as affixes.
    fn written_name(self, list: ListId) -> Option<String> {
        if let Some(parked) = self.machine.parked(list.index()) {
            return Some(text::line(&parked.image.name));
        }
        let name = &self.program[list].name;
        (!name.tag.starts_with('@')).then(|| text::name(name))
    }

    /// The list that has this address in use. In a session it may be one that the program lacks.
    fn list_holding(self, address: Word) -> Option<ListId> {
        let list = (address >= LOWEST_ADDRESS).then(|| self.machine.list_holding(address))??;
        Some(ListId(list as u32))
    }

    /// The name of a list, its contents and their addresses. Of more than `most` words, strings or
    /// blocks the middle is left out. A list with fields gets a line for each block, and a map one
    /// for each entry.
    pub fn list(self, list: ListId, most: usize) -> String {
        let (words, limits) = (self.machine.words(list.index()), self.machine.limits(list.index()));
        let name = self.list_name(list);
        if let Some(entries) = map::entries(self.machine, list.index()) {
            let lines = self.lines(list, entries.len(), most, |entry| entries[entry]);
            return format!(
                "{name} = a map of {}{lines}",
                text::amount(entries.len() as u64, "key")
            );
        }
        let addresses = match words {
            [] => return format!("{name} = ()"),
            [_] => format!("at {}", limits.first),
            _ => format!("at {} to {}", limits.first, limits.upper()),
        };
        let calibre = limits.calibre as usize;
        // Strings, or an extension with other fields, can put the blocks out of step.
        if calibre == 1 || !words.len().is_multiple_of(calibre) || self.ends_with_string(list) {
            return format!("{name} = ({}) {addresses}", self.row(list, most).join(", "));
        }
        let blocks = words.len() / calibre;
        let pointer = |block: usize| limits.first + ((block + 1) * calibre - 1) as Word;
        let lines = self.lines(list, blocks, most, pointer);
        format!("{name} = {} {addresses}{lines}", text::amount(blocks as u64, "block"))
    }

    /// A line for each block, given their pointers by their numbers.
    fn lines(
        self,
        list: ListId,
        blocks: usize,
        most: usize,
        pointer: impl Fn(usize) -> Word,
    ) -> String {
        let mut text = String::new();
        let (head, tail) = if blocks > most { (most / 2, blocks - most / 2) } else { (0, 0) };
        for block in (0..head).chain(tail..blocks) {
            if block == tail && tail > head {
                let _ = write!(text, "\n  ... {} more ...", tail - head);
            }
            let pointer = pointer(block);
            let _ = write!(text, "\n  [{pointer}] {}", self.block(list, pointer));
        }
        text
    }

    /// The fields of the block whose last word is at `pointer`, as far as they lie in the list.
    pub fn block(self, list: ListId, pointer: Word) -> String {
        let selectors = self.selectors(list);
        let fields = (0..self.program[list].shape.calibre).rev().filter_map(|offset| {
            let word =
                self.machine.word(list.index(), pointer.checked_sub(offset as Word)?).ok()?;
            let tags = selectors.iter().filter(|(_, own)| *own == offset);
            let tags: String = tags.map(|(tag, _)| text::line(tag) + " = ").collect();
            Some(tags + &self.word(word))
        });
        fields.collect::<Vec<_>>().join(", ")
    }

    pub fn selectors(&self, list: ListId) -> &[crate::alice::Selector] {
        let found = self.program.selectors.iter().find(|(own, _)| *own == list);
        found.map_or(&[], |(_, selectors)| selectors)
    }

    fn ends_with_string(self, list: ListId) -> bool {
        self.string_at(list, self.machine.limits(list.index()).upper()).is_some()
    }

    /// The words and strings of a list, taken from both ends in turn.
    fn row(self, list: ListId, most: usize) -> Vec<String> {
        let (words, first) =
            (self.machine.words(list.index()), self.machine.limits(list.index()).first);
        let string_ending = |end: usize| self.string_at(list, first + end as Word - 1);
        let plain = |word: Word| {
            let string = self.list_holding(word).and_then(|list| self.string_at(list, word));
            (string.map_or(word.to_string(), |(string, _)| format!("{word} -> {string}")), 1)
        };
        let (mut head, mut tail, mut rest) = (Vec::new(), Vec::new(), 0..words.len());
        while !rest.is_empty() && head.len() + tail.len() < most {
            let fits = |(_, width): &(String, usize)| *width <= rest.len();
            if head.len() <= tail.len() {
                let width = width_of_string_at_start(&words[rest.clone()]);
                let string = width.and_then(|width| {
                    string_ending(rest.start + width).filter(|found| found.1 == width)
                });
                let (item, width) = string.unwrap_or_else(|| plain(words[rest.start]));
                rest.start += width;
                head.push(item);
            } else {
                let string = string_ending(rest.end).filter(fits);
                let (item, width) = string.unwrap_or_else(|| plain(words[rest.end - 1]));
                rest.end -= width;
                tail.push(item);
            }
        }
        head.extend((!rest.is_empty()).then(|| format!("... {} more ...", rest.len())));
        head.extend(tail.into_iter().rev());
        head
    }

    /// The string that seems to end at this address, quoted, and the words that it takes.
    pub fn string_at(self, id: ListId, pointer: Word) -> Option<(String, usize)> {
        let (words, limits) = (self.machine.words(id.index()), self.machine.limits(id.index()));
        let last = usize::try_from(pointer.checked_sub(limits.first)?).ok()?;
        let width = *words.get(last)? as usize;
        if width > WIDEST_STRING {
            return None;
        }
        let string = std::str::from_utf8(self.machine.string(id.index(), pointer).ok()?).ok()?;
        if words[last + 1 - width..=last] != aleph_rt::pack(string) {
            return None;
        }
        let (kind, has_strings) = match self.machine.parked(id.index()) {
            Some(parked) => (parked.image.kind, parked.has_strings),
            None => (self.program[id].kind, has_strings(&self.program[id])),
        };
        let is_declared = kind == ListKind::Arguments || has_strings || map::is_map(words);
        // Small numbers, such as 0, 0, 3, can look like a short string by chance.
        let is_printable = |each: char| !each.is_control() || matches!(each, '\n' | '\t' | '\r');
        let is_plausible = kind == ListKind::Stack
            && string.chars().all(is_printable)
            && string.chars().count() > usize::from(limits.calibre > 1);
        (is_declared || is_plausible).then(|| (quoted(string), width))
    }
}

/// Whether the declaration fills it with a string, so that pointers into it are shown as strings.
pub fn has_strings(list: &List) -> bool {
    list.fillers.iter().any(|filler| matches!(filler.content, Content::String(_)))
}

/// The width that a string would have if it began with the first of these words.
fn width_of_string_at_start(words: &[Word]) -> Option<usize> {
    let mut bytes = words.iter().take(WIDEST_STRING).flat_map(|word| word.to_le_bytes());
    let width = aleph_rt::width_for(bytes.position(|byte| byte == 0)?);
    (width <= words.len()).then_some(width)
}

/// A string as a program writes it, with `\n` and `\t` for what a denotation cannot hold.
fn quoted(string: &str) -> String {
    let mut quoted = String::from('"');
    let mut characters = string.chars();
    for character in characters.by_ref().take(LONGEST_STRING) {
        match character {
            '"' => quoted += "\"\"",
            '\n' => quoted += "\\n",
            '\t' => quoted += "\\t",
            _ => quoted.push(text::harmless(character)),
        }
    }
    match characters.count() {
        0 => quoted + "\"",
        more => format!("{quoted}\" and {}", text::amount(more as u64, "more character")),
    }
}
