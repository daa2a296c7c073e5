//! Counted loops in the many shapes that people write, some of them off by one.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::Operand::Slot;
use crate::generated::model::*;
use crate::generated::primitive::*;

/// The course of a counter.
struct Course {
    slot: usize,
    /// The list that it points into.
    list: Option<ListRef>,
    rises: bool,
    stride: Operand,
    end: Operand,
}

impl Generator {
    pub(super) fn any_loop(&mut self) -> Vec<Member> {
        self.nested(|generator| {
            generator.scope.avoids_calls |= generator.chance(60);
            generator.counted_loop(None)
        })
    }

    /// With `afterwards` the loop ends in these members, which jump to a loop around it.
    fn counted_loop(&mut self, afterwards: Option<Vec<Member>>) -> Vec<Member> {
        let mut members = Vec::new();
        let course = self.course(&mut members);
        let mut steps = vec![self.step(&course)];
        let mut walkers = vec![(course.slot, course.list)];
        if self.chance(45) {
            let companion = self.course(&mut members);
            steps.push(self.step(&companion));
            walkers.push((companion.slot, companion.list));
        }
        let mut body = Vec::new();
        for (slot, list) in walkers {
            self.scope.readable.push(slot);
            self.scope.pointers.extend(list.map(|list| (slot, list)));
            body.extend(list.map(|list| self.access(slot, list)));
            if self.chance(6) {
                self.scope.writable.push(slot);
            }
        }
        let more = self.nested(Self::loop_body);
        body.splice(if self.chance(70) { body.len()..body.len() } else { 0..0 }, more);
        body.splice(if self.chance(80) { body.len()..body.len() } else { 0..0 }, steps);

        let label = self.new_label();
        let is_inner = afterwards.is_some();
        let mut again = vec![self.jump(label)];
        match self.random.u32(..12) {
            0 if !is_inner => again = self.nested(|generator| generator.counted_loop(Some(again))),
            1 => {
                let ways = vec![self.guarded(0..2), Vec::new()];
                again = vec![self.all_leading_to(ways, label)];
            }
            2 if !is_inner => {
                let early_end = self.guarded(0..2);
                again = vec![self.compound(None, vec![early_end, again])];
            }
            _ => {}
        }
        let afterwards = afterwards.unwrap_or_default();
        let stays = self.chance(50);
        let test = self.loop_test(&course, stays);
        let tests_first = self.chance(75);
        let mut turn = if tests_first { std::mem::take(&mut body) } else { Vec::new() };
        turn.extend(again);
        let mut ways = if stays { vec![turn, afterwards] } else { vec![afterwards, turn] };
        ways[0].insert(0, test);
        if !tests_first {
            body.push(self.compound(None, ways));
            ways = vec![body];
        }
        members.push(self.compound(Some(label), ways));
        members
    }

    /// One loop of a program may be larger than the optimiser's budgets for copying and inlining.
    fn loop_body(&mut self) -> Vec<Member> {
        let Some(at) = self.features.iter().position(|&feature| feature == Feature::LargeLoops)
        else {
            return self.statements(0..3);
        };
        self.features.remove(at);
        self.scope.depth += 1;
        let mut body = self.statements(20..60);
        let last = self.note(1.into());
        body.push(self.witness(Feature::LargeLoops, last));
        body
    }

    fn all_leading_to(&mut self, mut ways: Vec<Vec<Member>>, label: Label) -> Member {
        ways.iter_mut().for_each(|way| way.push(self.jump(label)));
        self.compound(None, ways)
    }

    /// Adds the members that prepare the counter to `start`.
    fn course(&mut self, start: &mut Vec<Member>) -> Course {
        let (slot, rises) = (self.new_slot(), self.chance(60));
        let list = self.chance(75).then(|| self.list(false));
        let by_blocks = list.filter(|_| self.chance(35));
        let unit =
            by_blocks.filter(|_| self.chance(85)).map_or(1, |list| self.selectors(list) as Word);
        let mut ends = match list {
            Some(list) => [(Limit::Lower, unit), (Limit::Upper, -unit)].map(|(limit, inwards)| {
                let (limit, distance) = (Operand::Limit(limit, list), self.pick(&[0, 0, 1, 2, -1]));
                if self.chance(55) { limit } else { self.sum(limit, distance * inwards, start) }
            }),
            None => {
                let length = self.random.i32(0..20);
                let low = match self.random.u32(..8) {
                    0 => (Word::MAX - length - self.random.i32(0..3)).into(),
                    1 => (Word::MIN + self.random.i32(0..3)).into(),
                    2..4 => self.simple(),
                    _ => self.random.i32(-2..2).into(),
                };
                let high = self.sum(low.clone(), length, start);
                [low, high]
            }
        };
        if !rises {
            ends.reverse();
        }
        let [from, end] = ends;
        start.push(self.transport(from, slot));
        let stride = match (self.random.u32(..7), by_blocks) {
            (_, Some(list)) => Operand::Limit(Limit::Calibre, list),
            (0, _) => {
                let (stride, source) = (Slot(self.new_slot()), self.simple());
                start.push(self.primitive(AND, [source, 3.into(), stride.clone()]));
                self.sum(stride, 1, start)
            }
            (1, _) => self.pick(&[2, 2, 3, 5, 1 << 28, 1 << 30]).into(),
            _ => 1.into(),
        };
        Course { slot, list, rises, stride, end }
    }

    pub(super) fn sum(&mut self, value: Operand, addend: Word, start: &mut Vec<Member>) -> Operand {
        let sum = Slot(self.new_slot());
        start.push(self.primitive(ADD, [value, addend.into(), sum.clone()]));
        sum
    }

    fn step(&mut self, course: &Course) -> Member {
        let counter = Slot(course.slot);
        let either = |up, down| if course.rises { up } else { down };
        match course.stride {
            Operand::Number(1) => self.primitive(either(INCREMENT, DECREMENT), [counter]),
            Operand::Limit(_, list) => {
                let step = either(ListRule::Next.into(), ListRule::Previous.into());
                self.primitive(step, [Operand::List(list), counter])
            }
            ref stride => {
                self.primitive(either(ADD, SUBTRACT), [counter.clone(), stride.clone(), counter])
            }
        }
    }

    /// The test that succeeds if the loop goes on (`stays`), or else if it ends.
    fn loop_test(&mut self, course: &Course, stays: bool) -> Member {
        let mut actuals = [Slot(course.slot), course.end.clone()];
        let is_swapped = self.chance(30);
        if is_swapped {
            actuals.reverse();
        }
        let (going_on, ending) = match (self.random.u32(..10), course.rises != is_swapped) {
            (0, _) if stays && course.list.is_some() => {
                let list = course.list.map(Operand::List);
                let actuals: Vec<_> = list.into_iter().chain([Slot(course.slot)]).collect();
                return self.primitive(ListRule::Was, actuals);
            }
            (1..3, _) if matches!(course.stride, Operand::Number(1)) => (UNEQUAL, EQUAL),
            (1..6, _) if matches!(course.stride, Operand::Limit(..)) => (UNEQUAL, EQUAL),
            (..6, true) => (LESS, AT_LEAST),
            (..6, false) => (MORE, AT_MOST),
            (_, true) => (AT_MOST, MORE),
            (_, false) => (AT_LEAST, LESS),
        };
        self.primitive(if stays { going_on } else { ending }, actuals)
    }
}
