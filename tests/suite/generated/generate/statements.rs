//! Tests, and the members between them.

use std::ops::Range;

use super::Generator;
use crate::generated::feature::Feature;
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
        if self.is_original() && self.chance(12) {
            return self.original_statement();
        }
        let feature = self.random.choice(self.features.clone()).filter(|_| self.chance(55));
        feature.and_then(|feature| self.using(feature)).unwrap_or_else(|| self.plain_statement())
    }

    /// The statements of a rule, among which most of the program's features have one.
    pub(super) fn varied_statements(&mut self) -> Vec<Member> {
        let (mut features, mut members) = (self.features.clone(), self.statements(0..3));
        self.random.shuffle(&mut features);
        for feature in features {
            members.extend((0..3).find_map(|_| self.using(feature)).unwrap_or_default());
        }
        if self.aliases_stacks && self.head().has_effect {
            members.extend((0..3).flat_map(|_| self.alias_trap()));
        }
        members.extend(self.statements(1..3));
        members
    }

    /// Gives nothing if the feature has no statements of its own, or none that may stand here.
    fn using(&mut self, feature: Feature) -> Option<Vec<Member>> {
        let may_nest = self.scope.depth < DEEPEST;
        Some(match feature {
            Feature::PassedBlocks if !self.head().block().is_empty() => vec![self.pass_blocks()],
            Feature::Macros | Feature::Modules if self.chance(40) => vec![self.any_call()],
            Feature::Strings => self.string_statement(may_nest),
            Feature::ClassesByList if may_nest && self.chance(40) => self.classification_by_list(),
            Feature::Files if self.head().has_effect => self.file_statement(),
            Feature::Backtracking if may_nest => self.backtracking_trap(),
            Feature::Reals => self.real_statement(may_nest),
            Feature::Fields => self.fields_of_one_block(),
            Feature::LargeLoops if may_nest => self.any_loop(),
            Feature::Strides if may_nest && self.chance(60) => self.nested(Self::strided_loop),
            Feature::Arrays if may_nest && self.chance(60) => self.nested(Self::array_loop),
            Feature::FixedWords if self.head().has_effect && may_nest => self.fixed_word_loop(),
            Feature::Overflows if !self.head().wraps => self.near_overflow(),
            Feature::Phases if may_nest && self.chance(50) => vec![self.phase_change()],
            _ => return None,
        })
    }

    fn plain_statement(&mut self) -> Vec<Member> {
        let (may_nest, has_effect) = (self.scope.depth < DEEPEST, self.head().has_effect);
        let may_call = !self.scope.avoids_calls;
        vec![match self.random.u32(..120) {
            100..110 => return self.range_trap(),
            110..114 => return self.branch_trap(),
            96..100 if has_effect => return self.store_trap(),
            114..120 if has_effect => return self.alias_trap(),
            0..15 if may_nest => return self.any_loop(),
            15..27 if may_nest => self.choice(),
            27..29 if may_nest => return self.narrow_classification(),
            29..32 if may_nest => self.classification(),
            32..43 if may_call => self.any_call(),
            43..53 => return self.pointer(),
            53..61 if has_effect => self.resize(),
            61..64 if has_effect && may_call => self.with_any_actuals(Primitive::Show),
            64..66 if has_effect => return self.put_char(Operand::File(File::Output)),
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
            83..86 if !self.is_original() => self.one_of(&MODULAR_ARITHMETIC),
            _ => self.one_of(&ARITHMETIC),
        }]
    }

    pub(super) fn with_any_actuals(&mut self, primitive: impl Into<Primitive>) -> Member {
        let primitive = primitive.into();
        let actuals = self.actuals(primitive.affixes(), &[]);
        self.primitive(primitive, actuals)
    }

    pub(super) fn one_of(&mut self, primitives: &[impl Into<Primitive> + Clone]) -> Member {
        let primitive = self.pick(primitives);
        self.with_any_actuals(primitive)
    }

    fn inquiry(&mut self) -> Member {
        if !self.head().block().is_empty() && self.chance(60) {
            return self.with_any_actuals(Primitive::CountBlocks);
        }
        self.one_of(&[ListRule::Length, ListRule::Length, ListRule::Next, ListRule::Previous])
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
                self.primitive(ListRule::Was, [Operand::List(list), Slot(slot)])
            }
            34..38 => self.with_any_actuals(StringRule::Elem),
            38..40 => self.with_any_actuals(ListRule::Was),
            40..44 if has_effect => self.get_character(Operand::File(File::Input)),
            44..46 if has_effect && !self.is_original() => {
                self.with_any_actuals(ListRule::RequestSpace)
            }
            72..84 if self.has(Feature::Reals) => self.real_test(),
            72..78 if self.is_original() => self.original_test(),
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
            (false, true) if self.is_original() => {
                let status = self.random.i32(0..300).into();
                self.primitive(Primitive::Exit, [status])
            }
            (false, true) => self.with_any_actuals(Primitive::Exit),
            (false, false) => return self.choice(),
        };
        let rarely = [self.simple(), self.random.i32(2..12).into()];
        let leaving = vec![self.primitive(EQUAL, rarely), end];
        self.perhaps(leaving)
    }

    pub(super) fn resize(&mut self) -> Member {
        let list = self.list(true);
        let pointer = self.scope.pointers.iter().rfind(|pointer| pointer.1 == list).copied();
        match (self.random.u32(..24), pointer) {
            (0..6, _) => self.primitive(ListRule::Unstack, [Operand::List(list)]),
            (6..10, Some((slot, _))) => {
                self.primitive(ListRule::UnstackTo, [Operand::List(list), Slot(slot)])
            }
            (10, _) => self.one_of(&[ListRule::Scratch, ListRule::Release, ListRule::UnstackTo]),
            _ => {
                let whole = self.selectors(list);
                let width = if self.is_original() || self.chance(85) {
                    whole
                } else {
                    self.random.usize(1..=whole)
                };
                let sources = (0..width).map(|_| self.source()).collect();
                self.member(false, Action::Extend(list, sources))
            }
        }
    }
}
