//! Classifications: dense, sparse, with open ranges, and by list.

use super::Generator;
use crate::generated::model::*;

impl Generator {
    pub(super) fn classification(&mut self) -> Member {
        let (mut source, mut areas) = (self.source(), Vec::new());
        if self.chance(25) {
            let first = self.random.usize(..self.lists.len());
            areas.extend((first..self.lists.len()).map(|list| vec![Zone::List(list)]));
            if let Some(&(slot, _)) = self.scope.pointers.last() {
                source = Operand::Slot(slot);
            }
        }
        let mut numeric = vec![Vec::new(); self.random.usize(1..7)];
        for zone in self.disjoint_zones() {
            let class = self.random.usize(..numeric.len());
            numeric[class].push(zone);
        }
        areas.extend(numeric.into_iter().filter(|zones| !zones.is_empty()));
        if areas.len() < 2 || self.chance(85) {
            areas.push(Vec::new());
        }
        let class = |zones| (zones, self.nested(|generator| generator.statements(0..2)));
        let classes = areas.into_iter().map(class).collect();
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
