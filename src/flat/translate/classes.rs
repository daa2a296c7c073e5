//! Classifications: tests in the order of their odds, jump tables, and binary search.

use std::collections::BTreeMap;

use aleph_rt::Word;

use super::Builder;
use super::body::Body;
use crate::alice::Classification;
use crate::flat::{BlockId, Exit, Failure, Instr, Op, Relation, Test, Val};

/// Up to this many ranges are tried one by one.
const FEW: usize = 4;
/// Up to this many targets are told apart by sets of bits.
const FEW_SETS: usize = 3;

#[derive(Clone, Copy)]
struct Range {
    low: Word,
    high: Word,
    target: BlockId,
    share: f32,
}

/// Cuts all words into ranges that each lie in one class, or in none: (low, high, class).
fn partition(
    zones: impl Iterator<Item = (usize, (Word, Word))>,
) -> Vec<(Word, Word, Option<usize>)> {
    let mut free = BTreeMap::from([(Word::MIN, Word::MAX)]);
    let mut pieces = Vec::new();
    for (class, (low, high)) in zones.filter(|(_, (low, high))| low <= high) {
        while let Some((&start, &end)) =
            free.range(..=high).next_back().filter(|(_, end)| **end >= low)
        {
            free.remove(&start);
            pieces.push((start.max(low), end.min(high), Some(class)));
            if start < low {
                free.insert(start, low - 1);
            }
            if end > high {
                free.insert(high + 1, end);
            }
        }
    }
    pieces.extend(free.into_iter().map(|(low, high)| (low, high, None)));
    pieces.sort_unstable();
    pieces.dedup_by(|next, kept| {
        let joins = next.2 == kept.2;
        if joins {
            kept.1 = next.1;
        }
        joins
    });
    pieces
}

impl<'a> Builder<'a> {
    pub(super) fn classify(&mut self, body: &mut Body<'a>, classification: &Classification) {
        let value = self.read(body, &classification.source);
        let classes = &classification.classes;
        let linked = self.linked;
        let pieces =
            partition((classes.iter().enumerate()).flat_map(|(at, class)| {
                class.zones.iter().map(move |&zone| (at, linked.range(zone)))
            }));
        let start = self.current;
        let mut targets = Vec::new();
        for (at, class) in classes.iter().enumerate() {
            let mut target = self.target(body, class.next);
            if self.counting {
                self.current = self.new_block();
                self.emit(Instr::Count(body.profile.way_counter(body.node, at)));
                self.end(Exit::Jump(target));
                target = self.current;
            }
            targets.push(target);
        }
        self.current = self.new_cold_block();
        self.check(Test::new(0, Relation::NotEqual, 0), Failure::NoClass, &[value]);
        targets.push(self.current);
        self.current = start;

        // By target, which classes may share: its number of pieces, and its chance.
        let mut totals: BTreeMap<BlockId, (u32, f32)> = BTreeMap::new();
        let target = |class: Option<usize>| targets[class.unwrap_or(classes.len())];
        pieces.iter().for_each(|piece| totals.entry(target(piece.2)).or_default().0 += 1);
        (0..classes.len())
            .for_each(|class| totals.entry(targets[class]).or_default().1 += body.odds(class));
        // What is cut into the most pieces needs no test of its own.
        let most = totals.iter().max_by_key(|(_, total)| total.0);
        let (rest, rest_share) = most.map_or((target(None), 0.0), |(&rest, total)| (rest, total.1));
        let range = |(low, high, class)| {
            let (count, share) = totals[&target(class)];
            Range { low, high, target: target(class), share: share / count as f32 }
        };
        let ranges = pieces.into_iter().map(range).filter(|range| range.target != rest).collect();
        self.decide(value, ranges, rest, rest_share);
    }

    /// The ranges are sorted and disjoint.
    fn decide(&mut self, value: Val, mut ranges: Vec<Range>, rest: BlockId, rest_share: f32) {
        for tried in 0.. {
            let likeliest = (0..ranges.len())
                .rev()
                .max_by(|&a, &b| ranges[a].share.total_cmp(&ranges[b].share));
            let Some(likeliest) = likeliest else { return self.end(Exit::Jump(rest)) };
            let total = ranges.iter().map(|range| range.share).sum::<f32>() + rest_share;
            let odds = ranges[likeliest].share / total.max(f32::MIN_POSITIVE);
            if ranges.len() > FEW && (odds < 0.5 || tried >= FEW) {
                break;
            }
            let range = ranges.remove(likeliest);
            let no = self.new_block();
            self.branch_on_range(value, range, no, odds);
            self.current = no;
        }
        let (low, high) = (ranges[0].low, ranges[ranges.len() - 1].high);
        let width = i64::from(high) - i64::from(low) + 1;
        if width <= Word::BITS.into() && self.test_bits(value, &ranges, rest, rest_share) {
            return;
        }
        if width <= 8 * ranges.len() as i64 + 100 {
            let mut table = vec![rest; width as usize];
            for range in ranges {
                table[(range.low - low) as usize..=(range.high - low) as usize].fill(range.target);
            }
            let index = self.compute(value, Op::Subtract, low);
            return self.end(Exit::Switch { index, table, otherwise: rest });
        }
        let upper = ranges.split_off(ranges.len() / 2);
        let (yes, no) = (self.new_block(), self.new_block());
        let test = Test::new(value, Relation::Less, upper[0].low);
        self.end(Exit::Branch { test, yes, no, odds: 0.5 });
        for (block, half) in [(yes, ranges), (no, upper)] {
            self.current = block;
            self.decide(value, half, rest, rest_share / 2.0);
        }
    }

    /// Tells a few targets apart by one set of bits for each, which is quicker than a jump table. Gives
    /// false if there are more. The ranges span no more values than a word has bits.
    fn test_bits(&mut self, value: Val, ranges: &[Range], rest: BlockId, rest_share: f32) -> bool {
        let (low, high) = (ranges[0].low, ranges[ranges.len() - 1].high);
        let mut sets = BTreeMap::<BlockId, (Word, f32)>::new();
        for range in ranges {
            let (bits, share) = sets.entry(range.target).or_default();
            (range.low..=range.high).for_each(|member| *bits |= 1 << (member - low));
            *share += range.share;
        }
        if sets.len() > FEW_SETS || !self.optimising {
            return false;
        }
        let mut sets = Vec::from_iter(sets);
        sets.sort_by(|(_, one), (_, other)| other.1.total_cmp(&one.1));
        let mut left = sets.iter().map(|(_, set)| set.1).sum::<f32>() + rest_share;
        let index = self.compute(value, Op::Subtract, low);
        let outside = rest_share / 2.0 / left.max(f32::MIN_POSITIVE);
        self.require(Test::new(index, Relation::Below, high - low + 1), rest, 1.0 - outside);
        let bit = self.compute(1, Op::ShiftLeft, index);
        for (yes, (bits, share)) in sets {
            let (member, no) = (self.compute(bit, Op::And, bits), self.new_block());
            let (test, odds) =
                (Test::new(member, Relation::NotEqual, 0), share / left.max(f32::MIN_POSITIVE));
            self.end(Exit::Branch { test, yes, no, odds: odds.min(1.0) });
            (self.current, left) = (no, left - share);
        }
        self.end(Exit::Jump(rest));
        true
    }

    fn branch_on_range(&mut self, value: Val, range: Range, no: BlockId, odds: f32) {
        let Range { low, high, target: yes, .. } = range;
        let test = match high.checked_sub(low).and_then(|width| width.checked_add(1)) {
            Some(1) => Test::new(value, Relation::Equal, low),
            _ if low == Word::MIN => Test::new(value, Relation::LessOrEqual, high),
            _ if high == Word::MAX => Test::new(low, Relation::LessOrEqual, value),
            Some(width) => {
                Test::new(self.compute(value, Op::Subtract, low), Relation::Below, width)
            }
            None => {
                self.require(Test::new(low, Relation::LessOrEqual, value), no, 0.5);
                Test::new(value, Relation::LessOrEqual, high)
            }
        };
        self.end(Exit::Branch { test, yes, no, odds });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_class_wins_where_zones_overlap() {
        let pieces = partition([(0, (5, 9)), (1, (0, 20)), (1, (21, 22)), (2, (3, 2))].into_iter());
        let expected = [
            (Word::MIN, -1, None),
            (0, 4, Some(1)),
            (5, 9, Some(0)),
            (10, 22, Some(1)),
            (23, Word::MAX, None),
        ];
        assert_eq!(pieces, expected);
    }
}
