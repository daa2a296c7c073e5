//! The classes and the case of characters: ASCII inline and without branches, the rest by a leaf.

use aleph_rt::{Leaf, Word};

use super::Builder;
use super::body::Body;
use crate::flat::{Exit, Instr, Op, Relation, Test, Val};

const LETTERS: Word = 26;
/// The bit in which the two cases of an ASCII letter differ.
const CASE_BIT: Word = 32;

impl<'a> Builder<'a> {
    pub(super) fn test_class(
        &mut self,
        body: &mut Body<'a>,
        code: Val,
        ranges: &[&[u8; 2]],
        leaf: Option<Leaf>,
    ) {
        let inline = |builder: &mut Self| {
            ranges.iter().fold(Val::Const(0), |member, &&[first, last]| {
                let test = builder.is_among(code, first, Word::from(last - first) + 1);
                builder.select(test, 1, member)
            })
        };
        let member = match leaf {
            Some(leaf) => self.unless_ascii(body, code, leaf, inline),
            None => inline(self),
        };
        self.succeed_if(body, Test::new(member, Relation::NotEqual, 0));
    }

    pub(super) fn change_case(&mut self, body: &Body, code: Val, first: u8, leaf: Leaf) -> Val {
        self.unless_ascii(body, code, leaf, |builder| {
            let (test, other) =
                (builder.is_among(code, first, LETTERS), builder.compute(code, Op::Xor, CASE_BIT));
            builder.select(test, other, code)
        })
    }

    fn is_among(&mut self, code: Val, first: u8, count: Word) -> Test {
        Test::new(self.offset(code, -Word::from(first)), Relation::Below, count)
    }

    /// What the leaf gives for a character, or `inline` for one of ASCII.
    fn unless_ascii(
        &mut self,
        body: &Body,
        code: Val,
        leaf: Leaf,
        inline: impl FnOnce(&mut Self) -> Val,
    ) -> Val {
        let is_met = body.profile.has_met_unicode(body.node);
        let other = if is_met { self.new_block() } else { self.new_cold_block() };
        let done = self.new_block();
        self.require(Test::new(code, Relation::Below, 0x80), other, if is_met { 0.7 } else { 1.0 });
        let result = inline(self);
        let to = self.copy(result);
        self.end(Exit::Jump(done));
        self.current = other;
        let from = self.call_leaf(leaf, &[code]).into();
        self.emit(Instr::Copy { to, from });
        self.enter(done);
        to.into()
    }
}
