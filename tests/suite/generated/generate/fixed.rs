//! Loops that use one word or real of a list in every turn, or a global, while they store into its
//! neighbours. It may be kept in a register, and stored just once, only if they never reach it.
//! Some choose their work by a mode that they do not change, which may be tested in front of them.

use super::Generator;
use super::data::REAL_LIST;
use crate::generated::feature::Feature;
use crate::generated::model::*;
use crate::generated::primitive::*;

/// A word, or the two halves of a real.
type Place = Vec<Operand>;

struct Places {
    fixed: [Place; 2],
    moving: Place,
    global: Place,
}

impl Generator {
    pub(super) fn fixed_word_loop(&mut self) -> Vec<Member> {
        let is_real = self.has(Feature::Reals) && self.chance(60);
        let list = match is_real {
            true => ListRef::Global(REAL_LIST),
            false if self.chance(70) => self.array(),
            false => self.list(true),
        };
        let block = self.selectors(list) as Word;
        let blocks = match list {
            ListRef::Global(list) => self.lists[list].words.len() as Word / block,
            ListRef::Formal(_) => 16,
        };
        let turns = self.pick(&[1, 5, 6, 7, 13, 14, 21]).min(blocks - 3).max(1);
        let step = if self.chance(60) { block } else { -block };
        // The walk starts past the fixed block or on it, crosses it, or ends on it or just before.
        let crossing = -self.random.i32(0..turns);
        let start = step * self.pick(&[1, 1, 1, 1, 1, 2, 0, 0, crossing, 1 - turns, -turns])
            + self.pick(&[0, 0, 0, 0, 0, 0, 1, -1]);
        let beside = self.pick(&[-step, -1, 1]);
        let reached = [0, beside, start, start + (turns - 1) * step];

        let mut members = Vec::new();
        let anchor = self.anchor(list, &reached, &mut members);
        let [other, walker] = [beside, start].map(|by| self.sum(anchor.clone(), by, &mut members));
        let end = self.disguised(turns * step, &mut members);
        members.push(self.primitive(ADD, [walker.clone(), end.clone(), end.clone()]));
        let [first, second, moving] = [&anchor, &other, &walker].map(|index| match is_real {
            true => self.real_at(list, Some(index.clone())).into(),
            false => vec![self.element_at(list, Some(index.clone()))],
        });
        let global = match is_real {
            true => self.pick(&self.real_globals()).into(),
            false => vec![Operand::Global(self.random.usize(..self.globals))],
        };
        let places = Places { fixed: [first, second], moving, global };
        let mode = self.chance(35).then(|| self.mode(&places, &mut members));

        let (label, order) = (self.new_label(), if step > 0 { LESS } else { MORE });
        let advance = self.primitive(ADD, [walker.clone(), step.into(), walker.clone()]);
        let relation = self.pick(&[UNEQUAL, order]);
        let goes_on = self.primitive(relation, [walker.clone(), end]);
        let (mut turn, again) =
            (vec![self.witness(Feature::FixedWords, advance)], self.jump(label));
        let guard = if self.chance(60) {
            turn.push(again);
            Some(goes_on)
        } else {
            turn.push(self.perhaps([goes_on, again]));
            None
        };
        for _ in 0..self.random.usize(1..5) {
            if self.chance(25) {
                let leaves = self.test_of(&places, &[EQUAL, EQUAL, LESS]);
                turn = vec![self.compound(None, vec![vec![leaves], turn])];
            }
            let work = match &mode {
                Some(mode) if self.chance(70) => self.work_by_mode(mode, &places),
                _ => self.work_on(&places),
            };
            turn.splice(..0, work);
        }
        let ways = match guard {
            Some(guard) => vec![[vec![guard], turn].concat(), Vec::new()],
            None => vec![turn],
        };
        members.push(self.compound(Some(label), ways));
        let seen = [places.fixed.concat(), places.global, vec![walker]].concat();
        members.extend(seen.into_iter().map(|word| self.note(word)));
        members
    }

    /// A pointer from which these distances just stay in the list, or now and then just do not.
    fn anchor(&mut self, list: ListRef, reached: &[Word], members: &mut Vec<Member>) -> Operand {
        let excess = Word::from(self.chance(4));
        let (limit, distance) = match self.chance(60) {
            true => (Limit::Lower, -reached.iter().min().unwrap() - excess),
            false => (Limit::Upper, -reached.iter().max().unwrap() + excess),
        };
        let anchor = self.disguised(distance, members);
        let limit = Operand::Limit(limit, list);
        members.push(self.primitive(ADD, [limit, anchor.clone(), anchor.clone()]));
        anchor
    }

    fn test_of(&mut self, places: &Places, relations: &[Primitive]) -> Member {
        let word = self.pick(&[&places.moving, &places.moving, &places.fixed[0]])[0].clone();
        let (relation, bound) = (self.pick(relations), self.random.i32(-3..12));
        self.primitive(relation, [word, bound.into()])
    }

    /// A local, or now and then a word that the loop may change after all.
    fn mode(&mut self, places: &Places, members: &mut Vec<Member>) -> Operand {
        let global = places.global[0].clone();
        if self.chance(15) {
            return global;
        }
        let local = self.local(0.into(), members);
        members.push(self.primitive(AND, [global, 3.into(), local.clone()]));
        local
    }

    fn work_by_mode(&mut self, mode: &Operand, places: &Places) -> Vec<Member> {
        let (relation, bound) = (self.pick(&COMPARISONS), self.random.i32(0..3));
        let test = self.primitive(relation, [mode.clone(), bound.into()]);
        let ways = vec![[vec![test], self.work_on(places)].concat(), self.work_on(places)];
        vec![self.compound(None, ways)]
    }

    /// One calculation or copy among the places, perhaps under a condition.
    fn work_on(&mut self, places: &Places) -> Vec<Member> {
        let Places { moving, global, .. } = places;
        let fixed = &places.fixed[usize::from(self.chance(20))];
        let mut operands = self
            .pick(&[
                [moving, fixed, moving],
                [moving, fixed, moving],
                [moving, fixed, fixed],
                [moving, fixed, fixed],
                [moving, global, global],
                [moving, global, fixed],
                [global, fixed, global],
                [global, global, moving],
            ])
            .map(Vec::as_slice);
        if self.chance(8) {
            // Of a real, only one half is used.
            let half = self.random.usize(..moving.len());
            operands = operands.map(|place| &place[half..=half]);
        }
        let mut work = if self.chance(20) {
            let pairs = operands[0].iter().zip(operands[2]);
            let copy = |(from, to): (&Operand, &Operand)| {
                self.primitive(Primitive::Transport, [from.clone(), to.clone()])
            };
            pairs.map(copy).collect()
        } else {
            let is_real = operands[0].len() == 2;
            let operation =
                self.pick(if is_real { &real::BINARY } else { &[ADD, SUBTRACT, XOR, XOR] });
            vec![self.primitive(operation, operands.concat())]
        };
        if self.chance(20) {
            work.insert(0, self.test_of(places, &COMPARISONS));
            work = vec![self.perhaps(work)];
        }
        work
    }
}
