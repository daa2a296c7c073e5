//! What is known of words at one point of a function: their ranges, their order, and the tests that
//! they have passed. All of it can be taken back to an earlier mark.

use aleph_rt::Word;
use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::flat::{Op, Relation, Var};

/// A variable, if any, plus a constant, with wrapping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Number {
    pub base: Option<Var>,
    pub offset: Word,
}

impl Number {
    pub fn constant(offset: Word) -> Self {
        Self { base: None, offset }
    }

    pub fn plus(self, amount: Word) -> Self {
        Self { offset: self.offset.wrapping_add(amount), ..self }
    }
}

impl From<Var> for Number {
    fn from(var: Var) -> Self {
        Self { base: Some(var), offset: 0 }
    }
}

/// Both ends are included.
pub type Range = (i64, i64);

pub const ANY: Range = (Word::MIN as i64, Word::MAX as i64);
const WRAP: i64 = 1 << Word::BITS;

pub fn fits(range: Range) -> bool {
    range.0 >= ANY.0 && range.1 <= ANY.1
}

pub fn union(one: Range, other: Range) -> Range {
    (one.0.min(other.0), one.1.max(other.1))
}

/// A test between numbers.
pub type Claim = (Number, Relation, Number);

/// Of two bases with these offsets added, the left is at least `gap` less than the right.
#[derive(Clone, Copy)]
struct Order {
    left: Word,
    right: Word,
    gap: i64,
}

/// An entry as it was before a change.
enum Change {
    Range(Var, Range),
    Claim(Claim),
    Order((Var, Var), Option<Order>),
    Excluded(Var, Option<Word>),
}

pub struct Knowledge {
    /// Each holds modulo 2^32, so it may reach past the ends of the words.
    ranges: SecondaryMap<Var, Range>,
    claims: FxHashMap<Claim, bool>,
    orders: FxHashMap<(Var, Var), Order>,
    /// The latest value that each variable was found not to have.
    pub excluded: SecondaryMap<Var, Option<Word>>,
    changes: Vec<Change>,
}

/// A claim in one of the forms that are remembered, and whether that is its opposite.
fn standard((left, relation, right): Claim) -> (Claim, bool) {
    match relation {
        Relation::Equal | Relation::NotEqual => {
            ((left.max(right), Relation::Equal, left.min(right)), relation != Relation::Equal)
        }
        Relation::LessOrEqual => ((right, Relation::Less, left), true),
        _ => ((left, relation, right), false),
    }
}

impl Knowledge {
    pub fn new() -> Self {
        let (claims, orders, excluded, changes) = Default::default();
        Self { ranges: SecondaryMap::with_default(ANY), claims, orders, excluded, changes }
    }

    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for change in self.changes.drain(mark..).rev() {
            match change {
                Change::Range(var, range) => self.ranges[var] = range,
                Change::Claim(claim) => _ = self.claims.remove(&claim),
                Change::Order(bases, Some(order)) => _ = self.orders.insert(bases, order),
                Change::Order(bases, None) => _ = self.orders.remove(&bases),
                Change::Excluded(var, value) => self.excluded[var] = value,
            }
        }
    }

    /// The range of a number, which starts among the words but may run past the greatest.
    fn unwrapped(&self, number: Number) -> Range {
        let (low, high) = number.base.map_or((0, 0), |base| self.ranges[base]);
        let start = i64::from((low as Word).wrapping_add(number.offset));
        (start, start + high - low)
    }

    pub fn range(&self, number: Number) -> Range {
        Some(self.unwrapped(number)).filter(|&range| fits(range)).unwrap_or(ANY)
    }

    /// Learns that a number lies in a range of words, and returns whether that is news.
    pub fn narrow(&mut self, number: Number, (low, high): Range) -> bool {
        let Some(base) = number.base else { return false };
        let (start, end) = self.unwrapped(number);
        let pieces = [(start, end.min(ANY.1)), (ANY.0, end - WRAP)];
        let common = pieces.into_iter().map(|piece| (piece.0.max(low), piece.1.min(high)));
        // If nothing is common, the code cannot be reached, and nothing need be learnt there.
        let Some(new) = common.filter(|piece| piece.0 <= piece.1).reduce(union) else {
            return false;
        };
        let is_narrower = new.1 - new.0 < end - start;
        if is_narrower {
            let offset = i64::from(number.offset);
            self.changes.push(Change::Range(base, self.ranges[base]));
            self.ranges[base] = (new.0 - offset, new.1 - offset);
        }
        is_narrower
    }

    pub fn learn(&mut self, claim: Claim, holds: bool) {
        let (claim, is_opposite) = standard(claim);
        let holds = holds != is_opposite;
        if self.claims.contains_key(&claim) {
            return;
        }
        self.claims.insert(claim, holds);
        self.changes.push(Change::Claim(claim));
        let (left, relation, right) = claim;
        let ((a, b), (c, d)) = (self.range(left), self.range(right));
        match (relation, holds) {
            (Relation::Equal, true) => {
                self.narrow(left, (c, d));
                self.narrow(right, (a, b));
            }
            (Relation::Equal, false) if c == d => {
                self.narrow(left, (a + i64::from(a == c), b - i64::from(b == c)));
                if let Some(base) = left.base {
                    let value = (c as Word).wrapping_sub(left.offset);
                    self.changes.push(Change::Excluded(base, self.excluded[base].replace(value)));
                }
            }
            (Relation::Less, true) => self.learn_order(left, 1, right),
            (Relation::Less, false) => self.learn_order(right, 0, left),
            (Relation::Below, true) => {
                self.narrow(left, (0, ANY.1));
                self.learn_order(left, 1, right);
            }
            (Relation::AllBelow(more), true) => {
                self.learn((left, Relation::Below, right), true);
                self.learn((left.plus(more.into()), Relation::Below, right), true);
            }
            // The pass `chains` puts off checks of two variables, so nothing may rest on those.
            (Relation::Fits(_), _) if left.base.is_some() && right.base.is_some() => {}
            (Relation::Fits(Op::Add), true) => {
                self.narrow(left, (ANY.0 - d, ANY.1 - c));
                self.narrow(right, (ANY.0 - b, ANY.1 - a));
            }
            (Relation::Fits(Op::Subtract), true) => _ = self.narrow(left, (ANY.0 + c, ANY.1 + d)),
            (Relation::Fits(Op::Multiply), true) if c == d && c > 0 => {
                self.narrow(left, (ANY.0 / c, ANY.1 / c));
            }
            _ => {}
        }
    }

    fn learn_order(&mut self, left: Number, gap: i64, right: Number) {
        self.narrow(left, (ANY.0, self.range(right).1 - gap));
        self.narrow(right, (self.range(left).0 + gap, ANY.1));
        if let Some(bases) = left.base.zip(right.base)
            && self.least_gap(left, right) < gap
        {
            let order = Order { left: left.offset, right: right.offset, gap };
            self.changes.push(Change::Order(bases, self.orders.insert(bases, order)));
        }
    }

    /// How far a number lies above the one with the same base and `offset`, unless it may have wrapped.
    fn distance(&self, number: Number, offset: Word) -> Option<i64> {
        let distance = i64::from(number.offset.wrapping_sub(offset));
        let (low, high) = self.range(Number { offset, ..number });
        fits((low + distance, high + distance)).then_some(distance)
    }

    /// A lower bound of `right - left`, without wrapping.
    fn least_gap(&self, left: Number, right: Number) -> i64 {
        let by_ranges = self.range(right).0 - self.range(left).1;
        let by_order = match left.base.zip(right.base) {
            Some((one, other)) if one == other => self.distance(right, left.offset),
            bases => bases.and_then(|bases| {
                let order = self.orders.get(&bases)?;
                let raised =
                    self.distance(right, order.right)? - self.distance(left, order.left)?;
                Some(order.gap + raised)
            }),
        };
        by_order.map_or(by_ranges, |gap| gap.max(by_ranges))
    }

    /// Whether a claim holds, if that is known.
    pub fn decide(&self, claim: Claim) -> Option<bool> {
        let (claim, is_opposite) = standard(claim);
        let holds = self.claims.get(&claim).copied().or_else(|| self.deduce(claim))?;
        Some(holds != is_opposite)
    }

    fn deduce(&self, (left, relation, right): Claim) -> Option<bool> {
        let (low, high) = self.range(left);
        let (up, down) = (self.least_gap(left, right), self.least_gap(right, left));
        let all_below = |more: u16| (low >= 0 && up > more.into(), high < 0 || down >= 0);
        let (always, never) = match relation {
            Relation::Equal if left.base == right.base => return Some(left == right),
            Relation::Equal => (up >= 0 && down >= 0, up > 0 || down > 0),
            Relation::Less => (up > 0, down >= 0),
            Relation::Below => all_below(0),
            Relation::AllBelow(more) => all_below(more),
            Relation::Fits(op) => (fits(exact_range(op, (low, high), self.range(right))), false),
            _ => (false, false),
        };
        (always || never).then_some(always)
    }
}

/// The range of a sum, difference or product, if nothing wrapped.
pub fn exact_range(op: Op, (a, b): Range, (c, d): Range) -> Range {
    match op {
        Op::Add => (a + c, b + d),
        Op::Subtract => (a - d, b - c),
        _ => [a * d, b * c, b * d]
            .into_iter()
            .fold((a * c, a * c), |all, end| union(all, (end, end))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Teaches true claims about three words, near the places where words wrap, and asks about others.
    #[test]
    fn nothing_false_follows_from_true_claims() {
        use Relation::*;
        let relations = [
            Equal,
            NotEqual,
            Less,
            LessOrEqual,
            Below,
            AllBelow(2),
            Fits(Op::Add),
            Fits(Op::Subtract),
            Fits(Op::Multiply),
        ];
        let mut random = fastrand::Rng::with_seed(1);
        let mut decided = 0;
        for _ in 0..3000 {
            let word = |random: &mut fastrand::Rng| {
                [0, 0, Word::MAX, 1 << 30][random.usize(..4)].wrapping_add(random.i32(-3..4))
            };
            let values = [(); 3].map(|()| word(&mut random));
            let mut known = Knowledge::new();
            for _ in 0..30 {
                let [(left, x), (right, y)] = [(); 2].map(|()| {
                    let (which, offset) = (random.usize(..4), word(&mut random));
                    let base = (which < 3).then(|| Var::from_u32(which as u32));
                    (Number { base, offset }, values.get(which).unwrap_or(&0).wrapping_add(offset))
                });
                let relation = relations[random.usize(..relations.len())];
                if y < 0 && matches!(relation, Below | AllBelow(_)) {
                    continue;
                }
                let (claim, truth) = ((left, relation, right), relation.holds(x, y).unwrap());
                let verdict = known.decide(claim);
                assert_ne!(verdict, Some(!truth), "{claim:?} of {values:?}");
                decided += usize::from(verdict.is_some() && left.base != right.base);
                known.learn(claim, truth);
            }
        }
        assert!(decided > 5000, "only {decided} claims were decided");
    }
}
