//! Reading strings inline. `aleph_rt` describes their layout, and is the model for all of this.

use std::mem::offset_of;

use aleph_rt::layout::{DECODED_ENTRIES, DECODED_TABLE, DecodedEntry};
use aleph_rt::{DECLINED, Leaf, Word, utf8};
use smallvec::smallvec;

use super::Builder;
use super::body::Body;
use super::calls::Actuals;
use crate::flat::{
    Address, BlockId, Cell, Exit, Failure, Field, Instr, Memory, Op, Relation, Routine, Test, Val,
    Var,
};

/// The lowest and the highest bit of each byte.
const LOW_BITS: Word = 0x0101_0101;
const HIGH_BITS: Word = LOW_BITS << 7;
/// The most words of a constant string that are compared one by one, without a loop.
const UNROLLED_WORDS: usize = 4;
/// The most characters of a constant string that are unpacked by one store each.
const UNPACKED_CHARACTERS: usize = 16;
/// Where this share of the characters is beyond ASCII, plain strings are decoded too. A branch on the
/// kind of string would often be mispredicted.
const MIXED: f32 = 0.15;
/// Under this share, plain strings would lose more by a call in their loop than the others gain.
const WORTH_A_LEAF: f32 = 0.02;

/// What the short form of `string elem` does with strings that are not plain.
#[derive(Clone, Copy)]
enum OtherStrings {
    /// It leaves them to the service.
    Served,
    /// Likewise, but many of them have the rule optimised anew.
    Watched,
    /// A leaf compares them with what it has decoded before.
    Compared,
}

/// A string that has passed its checks.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    memory: Memory,
    /// The address before its first word.
    before: Val,
    /// The number of words that hold its bytes.
    words: Val,
    pub length: Val,
    pub width: Val,
    /// The byte at the place of its length, which is 0 if it is plain.
    after: Val,
    constant: Option<aleph_rt::Text<'a>>,
}

impl Text<'_> {
    /// That of its first byte. With an offset above 0, no load is moved in front of the checks.
    fn address(&self) -> Address {
        Address { memory: self.memory, index: self.before, offset: 1 }
    }
}

impl<'a> Builder<'a> {
    /// The string at a known pointer into a list that never changes.
    pub(super) fn constant_string(&self, list: Val, pointer: Val) -> Option<aleph_rt::Text<'a>> {
        let (Val::Const(list), Val::Const(pointer)) = (list, pointer) else { return None };
        let (list, effects) = (list as usize, &self.translator.effects);
        let image = &self.linked.image.lists[list];
        let place = pointer.wrapping_sub(image.start) as u32 as usize;
        let is_constant = place < image.words.len()
            && !effects.resized[list]
            && !effects.list_uses(self.program).is_overwritten(list);
        is_constant.then(|| aleph_rt::Text::at(&image.words, place).ok()).flatten()
    }

    /// Insists on a string at the pointer. The checks name nothing else, so that they can be moved
    /// out of a scan.
    pub(super) fn string(&mut self, list: Val, pointer: Val) -> Text<'a> {
        let memory = Memory::List(self.known_list(list));
        let at = |index, offset| Address { memory, index, offset };
        if let constant @ Some(text) = self.constant_string(list, pointer) {
            let [words, length, width] = [text.words.len(), text.length, text.width()]
                .map(|count| Val::Const(count as Word));
            let before = self.compute(pointer, Op::Subtract, width);
            let after = Word::from(text.area()[text.length]).into();
            return Text { memory, before, words, length, width, after, constant };
        }
        let site = self.site(Some(Failure::Service(Routine::CHECK_STRING)));
        let insist = |builder: &mut Self, test| {
            builder.emit(Instr::Check { test, site, details: smallvec![list, pointer, 0.into()] })
        };
        let (first, used) = (self.field(list, Field::First), self.field(list, Field::Length));
        let place = self.compute(pointer, Op::Subtract, first);
        insist(self, Test::new(place, Relation::Below, used));
        let width = self.load(at(pointer, 0));
        let words = self.offset(width, -2);
        insist(self, Test::new(words, Relation::Below, place));
        let length = self.load(at(pointer, -1));
        // A width of 2 fails either way. In a small list the number of bytes cannot overflow.
        let most_words = self.function.range_of(Cell::List(list, Field::Length));
        if most_words.is_some_and(|(_, most)| most <= Word::MAX / 4) {
            let bytes = self.compute(words, Op::Multiply, 4);
            insist(self, Test::new(length, Relation::Below, bytes));
        } else {
            insist(self, Test::new(0, Relation::LessOrEqual, length));
            let full_words = self.compute(length, Op::ShiftRight, 2);
            insist(self, Test::new(full_words, Relation::Less, words));
        }
        let before = self.compute(pointer, Op::Subtract, width);
        let text = Text { memory, before, words, length, width, after: 0.into(), constant: None };
        Text { after: self.byte_of(text, length), ..text }
    }

    fn byte_of(&mut self, text: Text, byte: Val) -> Val {
        self.define(|to| Instr::LoadByte { to, address: text.address(), byte }).into()
    }

    /// A plain string gives its bytes. Any other is looked up among those that the runtime has
    /// decoded, provided that this program cannot change it behind the runtime's back.
    pub(super) fn string_elem(
        &mut self,
        body: &mut Body<'a>,
        service: Routine,
        actuals: &Actuals,
    ) -> Vec<Val> {
        let (list, pointer, position) = (actuals.values[0], actuals.values[1], actuals.values[2]);
        let text = self.string(list, pointer);
        let known_list = self.known_list(list).map(|list| list.index());
        let may_decode = self.translator.effects.list_uses(self.program).keeps_strings(known_list);
        let is_met = body.profile.has_met_unicode(body.node);
        let can_wait = !is_met && self.translator.rarity(self.variant).is_some();
        if can_wait || !may_decode {
            let others = if can_wait {
                OtherStrings::Watched
            } else if body.profile.unicode_share(body.node) >= WORTH_A_LEAF {
                OtherStrings::Compared
            } else {
                OtherStrings::Served
            };
            return self.plain_string_elem(body, text, service, actuals, others);
        }
        self.succeed_if(body, Test::new(position, Relation::Below, text.length));
        if body.profile.unicode_share(body.node) >= MIXED {
            return self.attempt(
                body,
                Routine::DECODE_STRING,
                actuals,
                |builder, results, slow| {
                    builder.decoded_character(pointer, position, results[0], slow)
                },
            );
        }
        let failure = self.failure(body);
        self.attempt(body, Routine::DECODE_STRING, actuals, |builder, results, slow| {
            // Where no other string has been met, a loop gets a copy without the test for them.
            let other = if is_met { builder.new_block() } else { builder.new_cold_block() };
            let (done, odds) = (builder.new_block(), if is_met { 0.5 } else { 1.0 });
            builder.require(Test::new(text.after, Relation::Equal, 0), other, odds);
            let byte = builder.byte_of(text, position);
            // Only a forged string has a zero byte here.
            builder.expect(Test::new(byte, Relation::NotEqual, 0), failure);
            builder.emit(Instr::Copy { to: results[0], from: byte });
            builder.end(Exit::Jump(done));

            builder.current = other;
            builder.decoded_character(pointer, position, results[0], slow);
            builder.enter(done);
        })
    }

    /// The short form, which does only plain strings by itself.
    fn plain_string_elem(
        &mut self,
        body: &mut Body<'a>,
        text: Text,
        service: Routine,
        actuals: &Actuals,
        others: OtherStrings,
    ) -> Vec<Val> {
        let (position, counter) = (actuals.values[2], body.profile.unicode_counter(body.node));
        // No byte is above this unless the string is plain, and no zero byte of a forged one.
        let floor = self.compute(text.after, Op::ShiftLeft, 8);
        self.succeed_if(body, Test::new(position, Relation::Below, text.length));
        self.attempt(body, service, actuals, |builder, results, slow| {
            let byte = builder.byte_of(text, position);
            let (other, odds) = match others {
                OtherStrings::Served => (slow, 1.0),
                OtherStrings::Watched => (builder.new_cold_block(), 1.0),
                OtherStrings::Compared => (builder.new_block(), 0.5),
            };
            builder.require(Test::new(floor, Relation::Less, byte), other, odds);
            builder.emit(Instr::Copy { to: results[0], from: byte });
            let plain = std::mem::replace(&mut builder.current, other);
            match others {
                OtherStrings::Served => {}
                OtherStrings::Watched => {
                    builder.emit(Instr::Count(counter));
                    builder.spend_on_rare_path();
                    builder.end(Exit::Jump(slow));
                }
                OtherStrings::Compared => {
                    let affixes = [builder.offset(text.before, 1), text.words, position];
                    let from = builder.call_leaf(Leaf::StringElem, &affixes).into();
                    builder.expect(Test::new(from, Relation::NotEqual, DECLINED), slow);
                    builder.emit(Instr::Copy { to: results[0], from });
                    let done = builder.new_block();
                    builder.end(Exit::Jump(done));
                    builder.current = plain;
                    return builder.enter(done);
                }
            }
            builder.current = plain;
        })
    }

    fn decoded_character(&mut self, pointer: Val, position: Val, to: Var, slow: BlockId) {
        let number = self.compute(pointer, Op::And, DECODED_ENTRIES - 1);
        let index = self.compute(number, Op::Multiply, (size_of::<DecodedEntry>() / 4) as Word);
        let field = |builder: &mut Self, bytes: usize| {
            builder.load_decoded(index, DECODED_TABLE + bytes as Word / 4)
        };
        let entered = field(self, offset_of!(DecodedEntry, pointer));
        self.expect(Test::new(entered, Relation::Equal, pointer), slow);
        let count = field(self, offset_of!(DecodedEntry, count));
        self.expect(Test::new(position, Relation::Less, count), slow);
        let characters = field(self, offset_of!(DecodedEntry, characters));
        let index = self.compute(characters, Op::Add, position);
        let from = self.load_decoded(index, 0);
        self.emit(Instr::Copy { to, from });
    }

    fn load_decoded(&mut self, index: Val, offset: Word) -> Val {
        let address = Address { memory: Memory::Lists, index, offset };
        self.define(|to| Instr::LoadVolatile { to, address }).into()
    }

    /// The characters of a short constant string are added as by an extension.
    pub(super) fn unpack_string(
        &mut self,
        body: &mut Body<'a>,
        service: Routine,
        actuals: &Actuals,
    ) {
        let text = self.constant_string(actuals.values[0], actuals.values[1]);
        let Some(text) = text.filter(|text| text.length <= UNPACKED_CHARACTERS) else {
            self.leaf(body, Leaf::UnpackString, service, actuals);
            return;
        };
        let (stack, count) = (actuals.values[2], text.characters().count() as Word);
        let length = self.field(stack, Field::Length);
        let (grown, capacity) = (self.offset(length, count), self.field(stack, Field::Capacity));
        self.unless(Test::new(grown, Relation::LessOrEqual, capacity), |builder| {
            builder.call_slow_path(Routine::RESERVE, &[stack, count.into()])
        });
        let first = self.field(stack, Field::First);
        let index = self.compute(length, Op::Add, first);
        let memory = Memory::List(self.known_list(stack));
        for (offset, character) in (0..).zip(text.characters()) {
            self.emit(Instr::Store {
                address: Address { memory, index, offset },
                from: character.into(),
            });
        }
        self.set(Cell::List(stack, Field::Length), grown);
    }

    /// The order of two strings, each given by a list and a pointer.
    pub(super) fn compare_strings(&mut self, values: &[Val]) -> Val {
        let texts = [self.string(values[0], values[1]), self.string(values[2], values[3])];
        self.order_of(texts, None)
    }

    /// `compare string n`. Only in plain strings is a number of characters one of bytes.
    pub(super) fn compare_beginnings(&mut self, values: &[Val]) -> Val {
        let texts = [self.string(values[0], values[1]), self.string(values[2], values[3])];
        let (other, done) = (self.new_cold_block(), self.new_block());
        let after = self.compute(texts[0].after, Op::Or, texts[1].after);
        self.expect(Test::new(after, Relation::Equal, 0), other);
        let order = self.order_of(texts, Some(values[4]));
        let to = self.copy(order);
        self.end(Exit::Jump(done));
        self.current = other;
        // It declines nothing that has passed the checks.
        let from = self.call_leaf(Leaf::CompareStringN, &values[..5]).into();
        self.emit(Instr::Copy { to, from });
        self.enter(done);
        to.into()
    }

    /// Compares a word at a time, and no more than `most_bytes`. Each outcome is a constant on a path of
    /// its own, so that a test of it that follows is folded in.
    fn order_of(&mut self, texts: [Text; 2], most_bytes: Option<Val>) -> Val {
        let [left, right, decisive] = [(); 3].map(|()| self.function.new_var());
        let step = self.copy(0);
        let (same, differing) = (self.new_block(), self.new_block());
        let found = Difference { words: [left, right], step, decisive, same, differing };
        let is_short =
            |text: &Text| text.constant.is_some_and(|it| it.words.len() <= UNROLLED_WORDS);
        let constant_side = texts.iter().position(is_short);
        match constant_side {
            Some(side) => self.find_difference_from_constant(texts, side, &found),
            None => self.find_difference(texts, &found),
        }

        self.current = differing;
        let zeros = self.compute(decisive, Op::TrailingZeros, 0);
        let shift = self.compute(zeros, Op::And, 24);
        let [mut left, mut right] = [left, right].map(|word| {
            let shifted = self.compute(word, Op::ShiftRight, shift);
            self.compute(shifted, Op::And, 0xff)
        });
        if let Some(most) = most_bytes {
            let passed = self.compute(step, Op::Multiply, 4);
            let within = self.compute(zeros, Op::ShiftRight, 3);
            let passed = self.compute(passed, Op::Add, within);
            self.require(Test::new(passed, Relation::Less, most), same, 0.8);
        }
        let (less, more, done) = (self.new_block(), self.new_block(), self.new_block());
        if constant_side.is_none() {
            // The search also stops where both strings end.
            self.require(Test::new(left, Relation::NotEqual, right), same, 0.8);
        }
        if self.has_control_integers() {
            [left, right] = [left, right].map(|byte| self.rank_in_1974(byte));
        }
        let test = Test::new(left, Relation::Less, right);
        self.end(Exit::Branch { test, yes: less, no: more, odds: 0.5 });
        let order = self.function.new_var();
        for (block, value) in [(less, -1), (same, 0), (more, 1)] {
            self.current = block;
            self.emit(Instr::Copy { to: order, from: value.into() });
            self.enter(done);
        }
        order.into()
    }

    /// Character 0 comes after the end of a string and before all others.
    fn rank_in_1974(&mut self, byte: Val) -> Val {
        let doubled = self.compute(byte, Op::Add, byte);
        self.select(Test::new(byte, Relation::Equal, Word::from(utf8::ZERO[0])), 1, doubled)
    }

    fn find_difference(&mut self, texts: [Text; 2], found: &Difference) {
        let step = found.step;
        let (again, unended) = (self.new_block(), self.new_cold_block());
        self.enter(again);
        let words = texts.map(|text| self.word_of(text, step.into()));
        self.note_words(words, found);
        self.require(Test::new(found.decisive, Relation::Equal, 0), found.differing, 0.5);
        self.emit(Instr::Compute { to: step, op: Op::Add, left: step.into(), right: 1.into() });
        self.expect(Test::new(step, Relation::Less, texts[0].words), unended);
        let test = Test::new(step, Relation::Less, texts[1].words);
        self.end(Exit::Branch { test, yes: again, no: unended, odds: 1.0 });

        self.current = unended;
        let words = texts.map(|text| self.word_or_zero(text, step.into()));
        self.note_words(words, found);
        self.end(Exit::Jump(found.differing));
    }

    /// The string on `side` is a constant, so it is known where that one ends.
    fn find_difference_from_constant(&mut self, texts: [Text; 2], side: usize, found: &Difference) {
        let bytes = texts[side].constant.map_or(&[][..], aleph_rt::Text::terminated);
        for step in 0..=bytes.len() / 4 {
            let chunk = &bytes[4 * step..bytes.len().min(4 * step + 4)];
            let known = chunk.iter().rev().fold(0, |word, &byte| word << 8 | Word::from(byte));
            let mut word = self.word_or_zero(texts[1 - side], (step as Word).into());
            if chunk.len() < 3 {
                word = self.compute(word, Op::And, (0x100 << (8 * chunk.len())) - 1);
            }
            let differs = self.new_block();
            self.require(Test::new(word, Relation::Equal, known), differs, 0.3);
            let rest = std::mem::replace(&mut self.current, differs);
            self.emit(Instr::Copy { to: found.step, from: (step as Word).into() });
            self.emit(Instr::Copy { to: found.words[side], from: known.into() });
            self.emit(Instr::Copy { to: found.words[1 - side], from: word });
            self.emit(Instr::Compute {
                to: found.decisive,
                op: Op::Xor,
                left: word,
                right: known.into(),
            });
            self.end(Exit::Jump(found.differing));
            self.current = rest;
        }
        self.end(Exit::Jump(found.same));
    }

    fn word_of(&mut self, text: Text, step: Val) -> Val {
        let index = self.compute(text.before, Op::Add, step);
        self.load(Address { index, ..text.address() })
    }

    /// A forged string may hold no zero byte. It then ends with its words.
    fn word_or_zero(&mut self, text: Text, step: Val) -> Val {
        let word = self.word_of(text, step);
        if step == Val::Const(0) {
            return word;
        }
        self.select(Test::new(step, Relation::Less, text.words), word, 0)
    }

    fn note_words(&mut self, [left, right]: [Val; 2], found: &Difference) {
        let (borrowed, inverse) = (self.offset(left, -LOW_BITS), self.compute(left, Op::Xor, -1));
        let ends = self.compute(borrowed, Op::And, inverse);
        let ends = self.compute(ends, Op::And, HIGH_BITS);
        let differences = self.compute(left, Op::Xor, right);
        self.emit(Instr::Compute {
            to: found.decisive,
            op: Op::Or,
            left: ends,
            right: differences,
        });
        for (to, from) in found.words.into_iter().zip([left, right]) {
            self.emit(Instr::Copy { to, from });
        }
    }
}

/// Where the search for the first difference of two strings ends.
struct Difference {
    /// A word of each string, for `differing`.
    words: [Var; 2],
    /// The number of words before those.
    step: Var,
    /// Its lowest bit that is set lies in the first byte of those words that differs or is zero.
    decisive: Var,
    same: BlockId,
    differing: BlockId,
}
