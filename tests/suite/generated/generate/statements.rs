//! Tests, and the members between them.

use std::ops::Range;

use super::Generator;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

/// Compound members are nested no deeper.
const DEEPEST: usize = 3;

impl Generator {
    pub(super) fn statements(&mut self, count: Range<usize>) -> Vec<Member> {
        (0..self.random.usize(count)).flat_map(|_| self.statement()).collect()
    }

    fn statement(&mut self) -> Vec<Member> {
        let (may_nest, has_effect) = (self.scope.depth < DEEPEST, self.head().has_effect);
        let may_call = !self.scope.avoids_calls;
        vec![match self.random.u32(..120) {
            100..110 => return self.range_trap(),
            110..114 => return self.branch_trap(),
            114..120 if has_effect => return self.alias_trap(),
            0..15 if may_nest => return self.any_loop(),
            15..27 if may_nest => self.choice(),
            27..32 if may_nest => self.classification(),
            32..43 if may_call => self.any_call(),
            43..53 => return self.pointer(),
            53..61 if has_effect => self.resize(),
            61..64 if has_effect && may_call => self.with_any_actuals(Primitive::Show),
            64..66 if has_effect => return self.put_char(),
            66..68 if self.scope.may_fail => self.test(),
            68 if may_nest => self.leave(),
            69..72 => self.inquiry(),
            72..80 => {
                let mut operands = vec![self.source()];
                operands.extend((0..self.pick(&[1, 1, 2, 3])).map(|_| self.actual(Affix::Out)));
                self.primitive(Primitive::Transport, operands)
            }
            80..83 => {
                let (shift, counts) = ([SHIFT_LEFT, SHIFT_RIGHT], [0, 1, 5, 28, 31, 32, 33, -1]);
                let actuals = [self.destination(), self.pick(&counts).into()];
                let shift = self.pick(&shift);
                self.primitive(shift, actuals)
            }
            _ => self.one_of(&ARITHMETIC),
        }]
    }

    fn with_any_actuals(&mut self, primitive: Primitive) -> Member {
        let mut actuals: Vec<_> =
            primitive.head().1.iter().map(|&affix| self.actual(affix)).collect();
        if matches!(primitive, Primitive::StringElem | Primitive::StringLength) {
            actuals[0] = Operand::Text(self.random.usize(..TEXTS.len()));
        }
        self.primitive(primitive, actuals)
    }

    fn one_of(&mut self, primitives: &[Primitive]) -> Member {
        let primitive = self.pick(primitives);
        self.with_any_actuals(primitive)
    }

    fn inquiry(&mut self) -> Member {
        use Primitive::{CountBlocks, ListLength, Next, Previous, StringLength};
        if !self.head().block().is_empty() && self.chance(60) {
            return self.with_any_actuals(CountBlocks);
        }
        self.one_of(&[ListLength, ListLength, Next, Previous, StringLength])
    }

    pub(super) fn test(&mut self) -> Member {
        let (has_effect, block) = (self.head().has_effect, self.head().block());
        let may_shift = !block.is_empty() && !block.contains(&Affix::Out);
        match self.random.u32(..100) {
            0..20 if !self.scope.avoids_calls => match self.callee(|head| head.can_fail) {
                Some(rule) => self.call(rule, None),
                None => self.test(),
            },
            20..28 if self.scope.depth < DEEPEST => self.nested(Self::compound_test),
            28..34 if !self.scope.pointers.is_empty() => {
                let (slot, list) = self.pick(&self.scope.pointers.clone());
                self.primitive(Primitive::Was, [Operand::List(list), Slot(slot)])
            }
            34..40 => self.one_of(&[Primitive::StringElem, Primitive::StringElem, Primitive::Was]),
            40..46 if has_effect => {
                use Primitive::{AheadChar, GetChar, RequestSpace};
                self.one_of(&[GetChar, GetChar, AheadChar, RequestSpace])
            }
            46..54 if may_shift => self.primitive(Primitive::Shift, []),
            54..72 => {
                let (relation, actuals) =
                    (self.pick(&COMPARISONS), [self.simple(), self.number().into()]);
                self.primitive(relation, actuals)
            }
            _ => self.one_of(&COMPARISONS),
        }
    }

    /// It may fail after it has stored something.
    fn compound_test(&mut self) -> Member {
        self.scope.may_fail = true;
        let alternatives = (0..self.random.usize(1..3)).map(|_| self.guarded(0..3)).collect();
        self.member(true, Action::Compound(None, alternatives))
    }

    pub(super) fn guarded(&mut self, count: Range<usize>) -> Vec<Member> {
        self.nested(|generator| {
            let mut members = vec![generator.test()];
            members.extend(generator.statements(count));
            members
        })
    }

    fn choice(&mut self) -> Member {
        let mut alternatives: Vec<_> =
            (0..self.pick(&[1, 1, 2])).map(|_| self.guarded(0..3)).collect();
        alternatives.push(self.nested(|generator| generator.statements(0..3)));
        self.compound(None, alternatives)
    }

    /// Now and then, fails or ends the run.
    fn leave(&mut self) -> Member {
        let end = match (self.scope.may_fail, self.head().has_effect && self.chance(40)) {
            (true, _) => self.member(false, Action::Fail),
            (false, true) => self.with_any_actuals(Primitive::Exit),
            (false, false) => return self.choice(),
        };
        let rarely = [self.simple(), self.random.i32(2..12).into()];
        let leaving = vec![self.primitive(EQUAL, rarely), end];
        self.compound(None, vec![leaving, Vec::new()])
    }

    fn put_char(&mut self) -> Vec<Member> {
        let (code, mask) = (Slot(self.new_slot()), self.pick(&[0x7f, 0xff, 0xfff]));
        let source = self.source();
        let start = self.primitive(Primitive::Transport, [mask.into(), code.clone()]);
        let masking = self.primitive(AND, [source, code.clone(), code.clone()]);
        vec![start, masking, self.primitive(Primitive::PutChar, [code])]
    }

    pub(super) fn resize(&mut self) -> Member {
        let list = self.list(true);
        let pointer = self.scope.pointers.iter().rfind(|pointer| pointer.1 == list).copied();
        match (self.random.u32(..24), pointer) {
            (0..6, _) => self.primitive(Primitive::Unstack, [Operand::List(list)]),
            (6..10, Some((slot, _))) => {
                self.primitive(Primitive::UnstackTo, [Operand::List(list), Slot(slot)])
            }
            (10, _) => self.one_of(&[Primitive::Scratch, Primitive::Release, Primitive::UnstackTo]),
            _ => {
                let whole = self.selectors(list);
                let width = if self.chance(85) { whole } else { self.random.usize(1..=whole) };
                let sources = (0..width).map(|_| self.source()).collect();
                self.member(false, Action::Extend(list, sources))
            }
        }
    }

    /// Makes a pointer that an analysis of ranges may, or just may not, prove to be in its list.
    /// None of its members can fault, so none is struck and leaves the pointer unset.
    fn pointer(&mut self) -> Vec<Member> {
        let (slot, value, small) = (self.new_slot(), self.simple(), self.random.i32(-2..4));
        let near = self.scope.pointers.last().copied().filter(|_| self.chance(55));
        let list = near.map_or_else(|| self.list(false), |near| near.1);
        let [lower, upper] = [Limit::Lower, Limit::Upper].map(|limit| Operand::Limit(limit, list));
        let onto = |other: Operand| vec![other, Slot(slot), Slot(slot)];
        let bound = self.pick(&[1, 3, 7, 8, 15, 16]).into();
        let steps = match (near, self.random.u32(..7)) {
            (Some((near, _)), 0) => {
                vec![(SUBTRACT, vec![upper, Slot(near), Slot(slot)]), (ADD, onto(lower))]
            }
            (Some((near, _)), _) => vec![(ADD, vec![Slot(near), small.into(), Slot(slot)])],
            (None, 0) => vec![(AND, vec![value, bound, Slot(slot)]), (ADD, onto(lower))],
            (None, 1) => vec![(AND, vec![value, bound, Slot(slot)]), (SUBTRACT, onto(upper))],
            (None, 2) => vec![
                (DIVIDE_WITH_REST, vec![value, bound, Operand::Dummy, Slot(slot)]),
                (ADD, onto(lower)),
            ],
            (None, 3) => vec![
                (Primitive::Transport, vec![value, Slot(slot)]),
                (SHIFT_RIGHT, vec![Slot(slot), self.random.i32(27..32).into()]),
                (ADD, onto(lower)),
            ],
            (None, 4) => vec![
                (ADD, vec![value, lower.clone(), Slot(slot)]),
                (MAXIMUM, vec![lower, Slot(slot)]),
                (MINIMUM, vec![upper, Slot(slot)]),
            ],
            (None, 5) => vec![(ADD, vec![lower, small.into(), Slot(slot)])],
            (None, _) => vec![(SUBTRACT, vec![upper, small.into(), Slot(slot)])],
        };
        self.scope.pointers.push((slot, list));
        self.scope.readable.push(slot);
        let mut members: Vec<_> =
            steps.into_iter().map(|step| self.primitive(step.0, step.1)).collect();
        members.push(self.access(slot, list));
        members
    }

    /// Reads the element at a pointer, perhaps behind a test that does not quite protect it.
    pub(super) fn access(&mut self, slot: usize, list: ListRef) -> Member {
        let (element, sum) = (self.element_at(list, Some(Slot(slot))), self.destination());
        let access = self.primitive(ADD, [element, sum.clone(), sum]);
        let limit = Operand::Limit(self.pick(&[Limit::Lower, Limit::Upper]), list);
        let guard = match (self.random.u32(..8), self.pick(&COMPARISONS)) {
            (0, _) => self.primitive(Primitive::Was, [Operand::List(list), Slot(slot)]),
            (1, relation) => self.primitive(relation, [Slot(slot), limit]),
            _ => return access,
        };
        self.compound(None, vec![vec![guard, access], Vec::new()])
    }
}
