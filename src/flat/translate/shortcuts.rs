//! The common cases of runtime services, done inline. The service does the rest, faults included.

use aleph_rt::layout::OTHER_RESULT;
use aleph_rt::{DECLINED, Leaf, Word};

use super::Builder;
use super::body::Body;
use super::calls::Actuals;
use crate::flat::{
    Address, Affixes, BlockId, Cell, Exit, Failure, Field, Instr, MAX_DETAILS, Memory, Op,
    Relation, Request, Routine, RuntimeCall, Test, Val, Var,
};
use crate::lang::{Affix, Limit};
use crate::stdlib::Shortcut;

impl<'a> Builder<'a> {
    /// Returns a value for each stored affix.
    pub(super) fn shortcut(
        &mut self,
        body: &mut Body<'a>,
        shortcut: Shortcut,
        service: Routine,
        actuals: &Actuals,
    ) -> Vec<Val> {
        let values = &actuals.values[..];
        let insist =
            |builder: &mut Self, test| builder.check(test, Failure::Service(service), values);
        let subject = values[0];
        let length = match shortcut {
            Shortcut::Scratch => 0.into(),
            Shortcut::Unstack => {
                let (length, calibre) =
                    (self.field(subject, Field::Length), self.field(subject, Field::Calibre));
                insist(self, Test::new(calibre, Relation::LessOrEqual, length));
                self.compute(length, Op::Subtract, calibre)
            }
            Shortcut::UnstackBlocks => {
                let (length, calibre) =
                    (self.field(subject, Field::Length), self.field(subject, Field::Calibre));
                insist(self, Test::new(values[1], Relation::Fits(Op::Multiply), calibre));
                let (words, bound) =
                    (self.compute(values[1], Op::Multiply, calibre), self.offset(length, 1));
                insist(self, Test::new(words, Relation::Below, bound));
                self.compute(length, Op::Subtract, words)
            }
            Shortcut::UnstackTo => {
                let (length, first) =
                    (self.field(subject, Field::Length), self.field(subject, Field::First));
                let (empty, bound) = (self.offset(first, -1), self.offset(length, 1));
                let kept = self.compute(values[1], Op::Subtract, empty);
                insist(self, Test::new(kept, Relation::Below, bound));
                kept
            }
            Shortcut::UnstackString => {
                let top = self.limit(subject, Limit::Upper);
                let width = self.string(subject, top).width;
                let length = self.field(subject, Field::Length);
                self.compute(length, Op::Subtract, width)
            }
            Shortcut::StringLength => return vec![self.string(subject, values[1]).length],
            Shortcut::StringElem => return self.string_elem(body, service, actuals),
            Shortcut::CompareString => return vec![self.compare_strings(values)],
            Shortcut::CompareStringN => return vec![self.compare_beginnings(values)],
            Shortcut::StringWidth => return vec![self.string(subject, values[1]).width],
            Shortcut::PreviousString => {
                let width = self.string(subject, values[1]).width;
                return vec![self.compute(values[1], Op::Subtract, width)];
            }
            Shortcut::UnpackString => {
                self.unpack_string(body, service, actuals);
                return Vec::new();
            }
            Shortcut::GetChar | Shortcut::AheadChar => {
                let consumes = shortcut == Shortcut::GetChar;
                let unicode = self.inlines_unicode(body, subject);
                return self.attempt(body, service, actuals, |builder, results, slow| {
                    builder.get_char(subject, results[0], consumes, unicode, slow)
                });
            }
            Shortcut::PutChar => {
                let unicode = self.inlines_unicode(body, subject);
                return self.attempt(body, service, actuals, |builder, _, slow| {
                    builder.put_char(subject, values[1], unicode, slow)
                });
            }
            Shortcut::BackChar => {
                return self.attempt(body, service, actuals, |builder, _, slow| {
                    builder.back_char(subject, slow)
                });
            }
            Shortcut::PutString => {
                self.put_string(body, service, actuals);
                return Vec::new();
            }
            Shortcut::PrintFormat => {
                self.print_format(body, service, actuals);
                return Vec::new();
            }
            Shortcut::RequestSpace => {
                return self.attempt(body, service, actuals, |builder, _, slow| {
                    let [capacity, length] =
                        [Field::Capacity, Field::Length].map(|field| builder.field(subject, field));
                    let spare = builder.compute(capacity, Op::Subtract, length);
                    builder.expect(Test::new(values[1], Relation::LessOrEqual, spare), slow);
                });
            }
            Shortcut::SameUpTo(highest) => {
                insist(self, Test::new(subject, Relation::Below, highest + 1));
                return vec![self.copy(subject).into()];
            }
            Shortcut::CharacterClass(ranges, leaf) => {
                self.test_class(body, subject, ranges, leaf);
                return Vec::new();
            }
            Shortcut::ChangeCase(first, leaf) => {
                return vec![self.change_case(body, subject, first, leaf)];
            }
            Shortcut::Leaf(leaf) => return self.leaf(body, leaf, service, actuals),
            Shortcut::Exact(rule) => return self.exact(body, rule, service, actuals),
            Shortcut::Real(rule) => return self.real(body, rule, service, actuals),
        };
        self.set(Cell::List(subject, Field::Length), length);
        Vec::new()
    }

    /// Whether this place runs often enough for a long inline form to repay its compiling.
    pub(super) fn is_worth_much_code(&self) -> bool {
        self.weight >= self.peak / 256.0
    }

    /// Goes on if the test holds, as it nearly always does. What is out of line stays so.
    pub(super) fn expect(&mut self, test: Test, otherwise: BlockId) {
        let is_cold = self.function.blocks[self.current].cold;
        let yes = if is_cold { self.new_cold_block() } else { self.new_block() };
        self.end(Exit::Branch { test, yes, no: otherwise, odds: 1.0 });
        self.current = yes;
    }

    pub(super) fn require_within(
        &mut self,
        value: Val,
        (low, high): (Word, Word),
        otherwise: BlockId,
    ) {
        let distance = self.offset(value, -low);
        self.expect(Test::new(distance, Relation::Below, high - low + 1), otherwise);
    }

    /// One of a row of cases: `then` fills and ends the block for this one.
    pub(super) fn out_of_line_case(&mut self, test: Test, then: impl FnOnce(&mut Self)) {
        let (yes, no) = (self.new_cold_block(), self.new_cold_block());
        self.end(Exit::Branch { test, yes, no, odds: 0.5 });
        self.current = yes;
        then(self);
        self.current = no;
    }

    /// Goes to `block`, and goes on where nothing arrives.
    pub(super) fn always(&mut self, block: BlockId) {
        self.end(Exit::Jump(block));
        self.current = self.new_cold_block();
    }

    /// Calls a leaf function, and the service if that declines.
    pub(super) fn leaf(
        &mut self,
        body: &mut Body<'a>,
        leaf: Leaf,
        service: Routine,
        actuals: &Actuals,
    ) -> Vec<Val> {
        let affixes = actuals.signature.formals().zip(actuals.values.iter().copied());
        let passed: Vec<_> = affixes.filter(|(formal, _)| formal.is_passed()).collect();
        if passed
            .iter()
            .any(|&(formal, file)| formal == Affix::File && !self.takes_all_characters(file))
        {
            return self.request(body, Request::Service(service), actuals);
        }
        let passed: Vec<_> = passed.into_iter().map(|(_, value)| value).collect();
        self.attempt_before(body, service, actuals, false, |builder, results, slow| {
            let result = builder.call_leaf(leaf, &passed);
            builder.expect(Test::new(result, Relation::NotEqual, DECLINED), slow);
            if let [to, _] = *results {
                let address =
                    Address { memory: Memory::Lists, index: OTHER_RESULT.into(), offset: 0 };
                builder.emit(Instr::LoadVolatile { to, address });
            }
            if let Some(&to) = results.last() {
                builder.emit(Instr::Copy { to, from: result.into() });
            }
        })
    }

    pub(super) fn call_leaf(&mut self, leaf: Leaf, values: &[Val]) -> Var {
        let affixes = Affixes::Listed(values.iter().map(|&value| (value, None)).collect());
        let (request, site) = (Request::Leaf(leaf), self.site(None));
        self.define(|to| {
            Instr::RuntimeCall(Box::new(RuntimeCall {
                request,
                affixes,
                success: Some(to),
                rare: false,
                site,
            }))
        })
    }

    /// `quick` assigns the results, or else goes to the block that calls the service, which must change
    /// no list.
    pub(super) fn attempt(
        &mut self,
        body: &mut Body<'a>,
        service: Routine,
        actuals: &Actuals,
        quick: impl FnOnce(&mut Self, &[Var], BlockId),
    ) -> Vec<Val> {
        self.attempt_before(body, service, actuals, actuals.values.len() <= MAX_DETAILS, quick)
    }

    /// `rare` makes the call of the service a slow path, which the code around it can ignore.
    fn attempt_before(
        &mut self,
        body: &mut Body<'a>,
        service: Routine,
        actuals: &Actuals,
        rare: bool,
        quick: impl FnOnce(&mut Self, &[Var], BlockId),
    ) -> Vec<Val> {
        let (affixes, results) = self.listed(actuals);
        let (slow, done) = (self.new_cold_block(), self.new_block());
        quick(self, &results, slow);
        self.end(Exit::Jump(done));

        self.current = slow;
        let success = actuals.signature.kind.can_fail().then(|| self.function.new_var());
        let (request, site) = (Request::Service(service), self.site(None));
        self.emit(Instr::RuntimeCall(Box::new(RuntimeCall {
            request,
            affixes,
            success,
            rare,
            site,
        })));
        if let Some(success) = success {
            let (test, no) = (Test::new(success, Relation::NotEqual, 0), self.failure(body));
            self.end(Exit::Branch { test, yes: done, no, odds: 0.5 });
        } else {
            self.end(Exit::Jump(done));
        }
        self.current = done;
        results.into_iter().map(Val::Var).collect()
    }

    /// The affixes for a request, and the variables that get its results.
    pub(super) fn listed(&mut self, actuals: &Actuals) -> (Affixes, Vec<Var>) {
        let mut affixes: Vec<_> = actuals.values.iter().map(|&value| (value, None)).collect();
        let results =
            actuals.stored().map(|at| *affixes[at].1.insert(self.function.new_var())).collect();
        (Affixes::Listed(affixes), results)
    }
}
