//! Strings: scans, comparisons, building, formats, and stores into them between reads.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

/// The strings of the table from 1 up to this one are formats.
const FORMATS: usize = 2;
/// With the feature, this string of the table and the next are ASCII, and start alike.
const PLAIN: usize = FORMATS + 1;
/// In the stack of strings: one that has single words replaced, and one that is replaced whole.
const PATCHED: usize = 0;
const REWRITTEN: usize = 1;

impl Generator {
    /// The table, and with the feature a stack of strings and a stack for their characters.
    pub(super) fn string_lists(&mut self) -> Vec<List> {
        let mut texts = vec!["%d ".into()];
        texts.extend((0..FORMATS).map(|_| self.format_text()));
        if !self.has(Feature::Strings) {
            texts.push(self.text(12));
            return vec![List::of_strings(None, texts)];
        }
        let start = self.text_of(&[1], 14);
        texts.extend([(); 2].map(|()| start.clone() + &self.text_of(&[1], 3)));
        texts.extend([0, 5, 20, self.pick(&[40, 40, 40, 500])].map(|most| self.text(most)));
        // The last two have a common start, so that any byte of a word may decide their order.
        let start = self.text(12);
        texts.extend([(); 2].map(|()| start.clone() + &self.text(3)));
        let stacked = [(); 2].map(|()| {
            let words = self.random.usize(1..9);
            self.text_in_words(words)
        });
        let room = self.pick(&[60, 3000]);
        vec![
            List::of_strings(None, texts),
            List::of_strings(Some(room), stacked.into()),
            List::of_words(Some(3000), 1, Vec::new()),
        ]
    }

    /// One that takes so many bytes, often the first or the last such.
    pub(super) fn character(&mut self, bytes: usize) -> char {
        let ranges =
            [' '..='~', '\u{a0}'..='\u{7ff}', '\u{800}'..='\u{fefe}', '\u{10000}'..=char::MAX];
        let range = ranges[bytes - 1].clone();
        match self.random.u32(..8) {
            0 => *range.start(),
            1 => *range.end(),
            _ => self.random.char(range),
        }
    }

    pub(super) fn text(&mut self, most: usize) -> String {
        let sizes = self.pick(&[&[1][..], &[1, 1, 1, 1, 1, 2], &[1, 2, 3, 4], &[3, 4]]);
        self.text_of(sizes, most)
    }

    /// Each character takes one of these numbers of bytes.
    fn text_of(&mut self, sizes: &[usize], most: usize) -> String {
        let character = |generator: &mut Self| {
            let bytes = generator.pick(sizes);
            generator.character(bytes)
        };
        (0..self.random.usize(most / 2..=most)).map(|_| character(self)).collect()
    }

    /// So many characters that fill exactly one word.
    fn word_of(&mut self, characters: usize) -> String {
        let mut sizes = vec![1; characters];
        (characters..4).for_each(|_| sizes[self.random.usize(..characters)] += 1);
        sizes.into_iter().map(|bytes| self.character(bytes)).collect()
    }

    /// No character of it lies in two words.
    fn text_in_words(&mut self, words: usize) -> String {
        let fewest = self.pick(&[1, 2, 4]);
        let word = |generator: &mut Self| {
            let characters = generator.random.usize(fewest..=4);
            generator.word_of(characters)
        };
        (0..words).map(|_| word(self)).collect()
    }

    fn format_text(&mut self) -> String {
        let parts = ["%d", "%d ", "%x", "%c", "%n", "%%", "%é", "\"", " = ", "€𝄞"];
        (0..self.random.usize(..7)).map(|_| self.pick(&parts)).collect()
    }

    fn stack_of_strings(&self) -> ListRef {
        ListRef::Global(self.texts + 1)
    }

    /// The stack of characters if there is one, and else the first stack.
    pub(super) fn characters(&self) -> Operand {
        Operand::List(ListRef::Global(if self.has(Feature::Strings) { self.texts + 2 } else { 0 }))
    }

    fn in_table(&mut self, string: usize) -> [Operand; 2] {
        let is_denoted = !self.is_original() && self.chance(40);
        let pointer = Operand::Pointer { list: self.texts, string };
        [
            Operand::List(ListRef::Global(self.texts)),
            if is_denoted { Operand::Denotation(string) } else { pointer },
        ]
    }

    fn in_stack(&self, string: usize) -> [Operand; 2] {
        [Operand::List(self.stack_of_strings()), Operand::Pointer { list: self.texts + 1, string }]
    }

    pub(super) fn string(&mut self) -> [Operand; 2] {
        let formal = self.head().formals.iter().position(|&affix| affix == Affix::StringTable);
        let stack = self.stack_of_strings();
        match (self.random.usize(..10), formal) {
            (0..4, Some(slot)) => [Operand::List(ListRef::Formal(slot)), Slot(slot + 1)],
            (string @ 4..6, _) if self.has(Feature::Strings) => self.in_stack(string - 4),
            (6, _) if self.has(Feature::Strings) => {
                [Operand::List(stack), Operand::Limit(Limit::Upper, stack)]
            }
            _ => {
                let string = self.random.usize(FORMATS..self.lists[self.texts].strings.len());
                self.in_table(string)
            }
        }
    }

    /// One that is ASCII in the early rounds, so that optimised code is the first to meet another.
    fn changing_string(&mut self, members: &mut Vec<Member>) -> [Operand; 2] {
        let (list, round) = (self.texts, self.pick(&[0, 2, 2, 5]));
        let pointer = self.local(Operand::Pointer { list, string: PLAIN }, members);
        let string = self.random.usize(PLAIN + 2..self.lists[list].strings.len());
        let change = [
            self.primitive(MORE, [self.phase(), round.into()]),
            self.primitive(
                Primitive::Transport,
                [Operand::Pointer { list, string }, pointer.clone()],
            ),
        ];
        members.push(self.perhaps(change));
        [Operand::List(ListRef::Global(list)), pointer]
    }

    pub(super) fn string_statement(&mut self, may_nest: bool) -> Vec<Member> {
        let (has_effect, is_modular) = (self.head().has_effect, !self.is_original());
        let mut members = match self.random.u32(..23) {
            0..7 if may_nest => self.nested(Self::scan),
            7..10 if has_effect => self.build(),
            10..12 if has_effect => self.store_into_string(),
            12..14 if has_effect => vec![self.put_text(Operand::File(File::Output))],
            14 if is_modular => self.compare_hashes(),
            15 if is_modular => vec![self.with_any_actuals(StringRule::Width)],
            16 => vec![self.with_any_actuals(StringRule::Length)],
            17 => self.walk_through_strings(),
            _ => self.comparison(),
        };
        let last = members.pop().map(|last| self.witness(Feature::Strings, last));
        members.extend(last);
        members
    }

    /// Forwards or backwards, perhaps through two strings in turn, perhaps while the string changes.
    fn scan(&mut self) -> Vec<Member> {
        let changed = (self.head().has_effect && self.chance(30)).then(|| self.random.usize(..2));
        let (step, mut members) = (self.pick(&[1, 1, 1, -1, -1, -1, 2, -3, 17]), Vec::new());
        let string = match changed {
            Some(string) => self.in_stack(string),
            None if self.chance(45) => self.changing_string(&mut members),
            None => self.string(),
        };
        let [place, found] = [0; 2].map(|start| self.local(start.into(), &mut members));
        if step < 0 {
            members.push(self.primitive(StringRule::Length, with(&string, [place.clone()])));
            members.push(self.primitive(DECREMENT, [place.clone()]));
        }
        let read = |generator: &mut Self, string: &[Operand; 2]| {
            let actuals = with(string, [place.clone(), found.clone()]);
            vec![generator.primitive(StringRule::Elem, actuals), generator.note(found.clone())]
        };
        let mut turn = read(self, &string);
        if self.chance(35) {
            let other = self.string();
            let second = read(self, &other);
            turn.push(self.perhaps(second));
        }
        if let Some(string) = changed {
            let when = self.random.i32(0..6).into();
            let mut change = vec![self.primitive(EQUAL, [place.clone(), when])];
            change.extend(if string == PATCHED { self.patch() } else { self.rewrite() });
            turn.push(self.perhaps(change));
        }
        turn.extend(self.statements(0..2));
        turn.push(self.primitive(ADD, [place.clone(), step.into(), place]));
        members.push(self.repeat(turn));
        members
    }

    fn store_into_string(&mut self) -> Vec<Member> {
        let (string, place) = (self.random.usize(..2), self.random.i32(0..12));
        let read = |generator: &mut Self| {
            let found = generator.destination();
            let actuals = with(&generator.in_stack(string), [place.into(), found.clone()]);
            let members = [generator.primitive(StringRule::Elem, actuals), generator.note(found)];
            generator.perhaps(members)
        };
        let before = read(self);
        let change = match string {
            _ if self.chance(10) => self.spoil(string),
            PATCHED => self.patch(),
            _ => self.rewrite(),
        };
        [vec![before], change, vec![read(self)]].concat()
    }

    /// Stores words into a string, the last of them `distance` words before its pointer.
    fn store_words(&mut self, string: usize, distance: usize, words: &[Word]) -> Vec<Member> {
        let ([_, pointer], at) = (self.in_stack(string), Slot(self.new_slot()));
        let mut members = Vec::new();
        for (&word, distance) in words.iter().rev().zip(distance as Word..) {
            members.push(self.primitive(SUBTRACT, [pointer.clone(), distance.into(), at.clone()]));
            let element = self.element_at(self.stack_of_strings(), Some(at.clone()));
            members.push(self.primitive(Primitive::Transport, [word.into(), element]));
        }
        members
    }

    /// Keeps the length and the width, and moves the boundaries of the characters in one word.
    fn patch(&mut self) -> Vec<Member> {
        let bytes = self.lists[self.texts + 1].strings[PATCHED].clone().into_bytes();
        let at = self.random.usize(..bytes.len() / 4);
        let word = self.word_of(String::from_utf8_lossy(&bytes[at * 4..][..4]).chars().count());
        self.store_words(PATCHED, bytes.len() / 4 + 2 - at, &lay_out(&word)[..1])
    }

    fn rewrite(&mut self) -> Vec<Member> {
        let text = self.text_in_words(self.lists[self.texts + 1].strings[REWRITTEN].len() / 4);
        self.store_words(REWRITTEN, 0, &lay_out(&text))
    }

    /// In a late round, gives a string a width or a length that none can have.
    fn spoil(&mut self, string: usize) -> Vec<Member> {
        let (distance, word) = self.pick(&[(0, 2), (0, -1), (0, 5000), (1, -1), (1, 5000)]);
        let mut late = vec![self.primitive(MORE, [self.phase(), 5.into()])];
        late.extend(self.store_words(string, distance, &[word]));
        vec![self.perhaps(late)]
    }

    /// Puts a new string on the stack, uses it, and mostly takes it off again.
    fn build(&mut self) -> Vec<Member> {
        let (stack, characters) = (Operand::List(self.stack_of_strings()), self.characters());
        let (string, mut members) = (self.string(), Vec::new());
        if !self.is_original() && self.chance(30) {
            members.push(self.primitive(StringRule::Copy, with(&string, [stack.clone()])));
        } else {
            members.push(self.primitive(StringRule::Unpack, with(&string, [characters.clone()])));
            for _ in 0..self.random.usize(..3) {
                let code = self.code(&mut members);
                let extension = Action::Extend(ListRef::Global(self.texts + 2), vec![code]);
                members.push(self.member(false, extension));
            }
            let count = self.local(0.into(), &mut members);
            members.push(self.primitive(ListRule::Length, [characters.clone(), count.clone()]));
            let most = self.pick(&[0, 3, 15, 16, 999, 999]);
            members.push(self.primitive(MINIMUM, [most.into(), count.clone()]));
            members
                .push(self.primitive(StringRule::Pack, [characters.clone(), count, stack.clone()]));
            members.push(self.primitive(ListRule::Scratch, [characters]));
        }
        let top = [stack.clone(), Operand::Limit(Limit::Upper, self.stack_of_strings())];
        let (place, found) = (self.random.i32(0..9).into(), self.destination());
        let read = self.primitive(StringRule::Elem, with(&top, [place, found]));
        members.push(self.perhaps([read]));
        let [list, pointer] = top;
        members.push(
            self.primitive(FileRule::PutString, [Operand::File(File::Output), list, pointer]),
        );
        if self.chance(85) {
            members.push(self.primitive(StringRule::Unstack, [stack]));
        }
        members
    }

    fn walk_through_strings(&mut self) -> Vec<Member> {
        let (list, mut members) =
            (ListRef::Global(self.random.usize(self.texts..self.texts + 2)), Vec::new());
        let pointer = self.local(Operand::Limit(Limit::Upper, list), &mut members);
        let (string, length) = ([Operand::List(list), pointer], self.destination());
        let turn = vec![
            self.primitive(ListRule::Was, string.clone()),
            self.primitive(StringRule::Length, with(&string, [length.clone()])),
            self.note(length),
            self.primitive(StringRule::Previous, string),
        ];
        members.push(self.repeat(turn));
        members
    }

    /// Only the sign of the order is noted, as 2.4 promises no more.
    fn comparison(&mut self) -> Vec<Member> {
        let is_bounded = !self.is_original() && self.chance(60);
        let rule = if is_bounded { StringRule::CompareN } else { StringRule::Compare };
        let (mut members, order) = (Vec::new(), Slot(self.new_slot()));
        let first = self.pick(&[PLAIN, PLAIN, self.lists[self.texts].strings.len() - 2]);
        let mut strings = [first, first + 1].map(|string| match self.random.u32(..8) {
            0 | 1 => self.string(),
            2 if string == PLAIN => self.changing_string(&mut members),
            2..5 => {
                let pointer = Operand::Pointer { list: self.texts, string };
                let unknown = Slot(self.new_slot());
                members.push(self.primitive(ADD, [pointer, self.zero(), unknown.clone()]));
                [Operand::List(ListRef::Global(self.texts)), unknown]
            }
            _ => self.in_table(string),
        });
        self.random.shuffle(&mut strings);
        let mut actuals = strings.concat();
        if is_bounded {
            let pair = &self.lists[self.texts].strings[first..];
            let pairs = pair[0].chars().zip(pair[1].chars());
            let alike = pairs.take_while(|(one, other)| one == other).count() as Word;
            let any = self.random.i32(-1..24);
            let count = self.pick(&[alike, alike, alike + 1, alike + 1, any, any, Word::MAX]);
            actuals.push(self.disguised(count, &mut members));
        }
        actuals.push(order.clone());
        members.extend([
            self.primitive(rule, actuals),
            self.primitive(MINIMUM, [1.into(), order.clone()]),
            self.primitive(MAXIMUM, [(-1).into(), order.clone()]),
            self.note(order),
        ]);
        members
    }

    /// Of two strings, or of one list before and after something else has run.
    fn compare_hashes(&mut self) -> Vec<Member> {
        let list = self.chance(30).then(|| self.list(false));
        let (hashes, mut members) = ([(); 2].map(|()| Slot(self.new_slot())), Vec::new());
        for hash in &hashes {
            let (rule, hashed): (Primitive, _) = match list {
                Some(list) => (
                    ListRule::BlockHash.into(),
                    [Operand::List(list), Operand::Limit(Limit::Lower, list)],
                ),
                None => (StringRule::Hash.into(), self.string()),
            };
            members.push(self.primitive(rule, with(&hashed, [hash.clone()])));
            if self.head().has_effect {
                members.extend(self.alias_trap());
            }
        }
        let same = [self.primitive(EQUAL, hashes), self.note(1.into())];
        members.push(self.perhaps(same));
        members
    }

    pub(super) fn put_text(&mut self, file: Operand) -> Member {
        let rule = match self.random.u32(..if self.is_original() { 1 } else { 4 }) {
            0 => FileRule::PutString,
            1 => FileRule::PutAsString,
            _ => return self.format(FileRule::Format, file),
        };
        let [list, pointer] = self.string();
        self.primitive(rule, [file, list, pointer])
    }

    /// With too few values, too many, or just enough.
    pub(super) fn format(&mut self, rule: FileRule, file: Operand) -> Member {
        let format = self.random.usize(1..=FORMATS);
        let [list, pointer] = if self.chance(80) { self.in_table(format) } else { self.string() };
        let mut actuals = vec![file, list, pointer];
        actuals.extend((0..self.random.usize(1..6)).map(|_| self.source()));
        self.primitive(rule, actuals)
    }
}

/// The affixes of a string, and more.
fn with(string: &[Operand; 2], more: impl IntoIterator<Item = Operand>) -> Vec<Operand> {
    string.iter().cloned().chain(more).collect()
}
