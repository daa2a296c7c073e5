//! Classifications: dense, sparse, with open ranges, and by list.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::*;
use crate::generated::primitive::{ADD, AND};

impl Generator {
    pub(super) fn classification(&mut self) -> Member {
        let source = self.source();
        let areas = self.numeric_areas();
        self.classify(source, areas)
    }

    /// Many ranges of a few classes span about as many values as a word has bits, and a loop tries
    /// those and the ones around them.
    pub(super) fn narrow_classification(&mut self) -> Vec<Member> {
        let width = self.pick(&[12, 20, 31, 32, 32, 32, 33]);
        let low = self.pick(&[0, 1, -7, 97, Word::MIN, Word::MAX - (width - 1)]);
        let mut starts = Vec::from_iter(1..width);
        self.random.shuffle(&mut starts);
        starts.truncate(self.random.usize(4..11));
        starts.extend([0, width]);
        starts.sort_unstable();
        let mut areas = vec![Vec::new(); self.random.usize(2..5)];
        for (at, ends) in (0..areas.len()).cycle().zip(starts.windows(2)) {
            let last = if ends[1] < width && self.chance(40) { ends[0] } else { ends[1] - 1 };
            areas[at].push(Zone::Range(Some(low + ends[0]), Some(low + last)));
        }
        // A shift by 32 more or less would find the same bit.
        let first = self.pick(&[-2, -2, -2, 0, width - 8, -34, 30]);
        let last = first + self.pick(&[9, width + 3]);
        let turns = self.count(first.into(), last.into(), |generator| {
            let counter = Operand::Slot(*generator.scope.readable.last().unwrap());
            let mut turn = Vec::new();
            let value = generator.sum(counter, low, &mut turn);
            turn.push(generator.classify(value, areas));
            turn
        });
        turns.into()
    }

    /// The value is at, or next to, one of the ends of a list.
    pub(super) fn classification_by_list(&mut self) -> Vec<Member> {
        let mut lists: Vec<_> = (0..self.lists.len()).collect();
        self.random.shuffle(&mut lists);
        lists.truncate(self.random.usize(1..=lists.len()));
        let mut areas = vec![Vec::new(); self.random.usize(1..=lists.len())];
        for (at, list) in (0..areas.len()).cycle().zip(lists) {
            areas[at].push(Zone::List(list));
        }
        let (list, value) = (self.list(false), Operand::Slot(self.new_slot()));
        let last = if self.is_original() { Limit::Upper } else { Limit::VirtualUpper };
        let mut near = Operand::Limit(self.pick(&[Limit::Lower, Limit::Upper, last]), list);
        if let Some(&(slot, _)) = self.scope.pointers.last() {
            near = Operand::Slot(slot);
        }
        let (varying, base) = (self.simple(), self.random.i32(-4..1).into());
        let members = [
            self.primitive(AND, [varying, 3.into(), value.clone()]),
            self.primitive(ADD, [value.clone(), base, value.clone()]),
            self.primitive(ADD, [value.clone(), near, value.clone()]),
        ];
        areas.extend(self.numeric_areas());
        let classification = self.classify(value, areas);
        members.into_iter().chain([self.witness(Feature::ClassesByList, classification)]).collect()
    }

    fn numeric_areas(&mut self) -> Vec<Vec<Zone>> {
        let mut numeric = vec![Vec::new(); self.random.usize(1..7)];
        for zone in self.disjoint_zones() {
            let class = self.random.usize(..numeric.len());
            numeric[class].push(zone);
        }
        numeric.retain(|zones| !zones.is_empty());
        numeric
    }

    /// Mostly adds a class for all other values.
    fn classify(&mut self, source: Operand, mut areas: Vec<Vec<Zone>>) -> Member {
        if areas.len() < 2 || self.chance(85) {
            areas.push(Vec::new());
        }
        let class = |(zones, mark): (_, Word)| match self.random.u32(..3) {
            0 => (zones, self.nested(|generator| generator.statements(0..2))),
            _ => (zones, vec![self.note(mark.into())]),
        };
        let classes = areas.into_iter().zip(1..).map(class).collect();
        self.member(false, Action::Classify(source, classes))
    }

    /// They leave a gap, so that a last class for all other values can be reached.
    fn disjoint_zones(&mut self) -> Vec<Zone> {
        let mut points: Vec<Word> = if self.chance(50) {
            let start = self.pick(&[-3, 0, 0, 1, Word::MIN, Word::MAX - 14]);
            (0..self.random.i32(3..15)).map(|step| start + step).collect()
        } else {
            (0..self.random.usize(3..12)).map(|_| self.number()).chain([0, 2, 5]).collect()
        };
        points.sort_unstable();
        points.dedup();
        let gap = self.random.usize(1..points.len() - 1);
        let mut zones = Vec::new();
        for mut side in [&points[..gap], &points[gap + 1..]] {
            while !side.is_empty() {
                let taken = side.len().min(self.pick(&[1, 1, 1, 2, 3]));
                zones.push((Some(side[0]), Some(side[taken - 1])));
                side = &side[taken..];
            }
        }
        if self.chance(25) {
            zones[0].0 = None;
        }
        if let Some(last) = zones.last_mut().filter(|_| self.chance(25)) {
            last.1 = None;
        }
        zones.into_iter().map(|(low, high)| Zone::Range(low, high)).collect()
    }
}
