//! Makes a valid program of a seed. It may still fault, or never end: `mend` sees to that.
//!
//! `data` and `heads` choose the declarations, and `rules` fills each body with `statements`,
//! which draws on the other files as the program's features allow.

mod arrays;
mod blocks;
mod calls;
mod classes;
mod data;
mod files;
mod fixed;
mod heads;
mod indices;
mod loops;
mod operands;
mod original;
mod overflows;
mod reals;
mod rules;
mod statements;
mod strings;
mod traps;

use std::collections::HashSet;

use fastrand::Rng;

use super::feature::{self, Feature};
use super::model::*;
use super::primitive::original::counterpart;
use super::primitive::{ADD_MULTIPLY, AT_MOST, INCREMENT, Primitive};

pub fn program(seed: u64) -> Program {
    let mut random = Rng::with_seed(seed);
    let dialect = if random.u32(..4) == 0 { Dialect::Original } else { Dialect::Modular };
    let mut generator = Generator {
        dialect,
        features: feature::draw(dialect, &mut random),
        aliases_stacks: random.u32(..8) == 0,
        random,
        globals: 0,
        lists: Vec::new(),
        texts: 0,
        heads: Vec::new(),
        recursive: 0,
        tiny_from: 0,
        members: 0,
        essential: HashSet::new(),
        witnesses: Vec::new(),
        scope: Scope::default(),
    };
    let globals = generator.choose_globals();
    generator.choose_lists();
    let modules = generator.choose_heads();
    let rules = (0..generator.heads.len()).map(|rule| generator.rule(rule)).collect();
    let input = format!(".{}", generator.file_text());
    let notes = generator.has(Feature::Files).then(|| generator.file_text());
    let has_reals = generator.has(Feature::Reals);
    let Generator { lists, texts, members, essential, witnesses, .. } = generator;
    let struck = HashSet::new();
    Program {
        dialect,
        globals,
        lists,
        texts,
        rules,
        modules,
        has_reals,
        input,
        notes,
        struck,
        essential,
        witnesses,
        members,
    }
}

struct Generator {
    random: Rng,
    dialect: Dialect,
    features: Vec<Feature>,
    /// How many globals are for any use. The phase and the reals come after them.
    globals: usize,
    lists: Vec<List>,
    /// The lists before this one are for any use. Those from here on are for strings.
    texts: usize,
    heads: Vec<Head>,
    /// The rules from 1 up to this one may call each other. Their first affix limits the depth.
    recursive: usize,
    /// The rules from this one on are just a tiny loop.
    tiny_from: usize,
    /// Rules take several stacks, and get more combinations of them than are worth specialising on.
    aliases_stacks: bool,
    members: usize,
    essential: HashSet<MemberId>,
    witnesses: Vec<(MemberId, Feature)>,
    scope: Scope,
}

/// What may be used at the point of a rule that has been reached.
#[derive(Clone, Default)]
struct Scope {
    rule: usize,
    slots: usize,
    readable: Vec<usize>,
    writable: Vec<usize>,
    /// Slots that probably point into a list.
    pointers: Vec<(usize, ListRef)>,
    /// Slots that hold the high half of a real, and whether it may be changed.
    reals: Vec<(usize, bool)>,
    may_fail: bool,
    /// Calls keep the optimiser from some of its work on a loop.
    avoids_calls: bool,
    depth: usize,
}

impl Generator {
    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.random.usize(..items.len())].clone()
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    /// If this member runs, the program counts as one that tried the feature.
    fn witness(&mut self, feature: Feature, member: Member) -> Member {
        self.witnesses.push((member.id, feature));
        member
    }

    fn is_original(&self) -> bool {
        self.dialect == Dialect::Original
    }

    fn head(&self) -> &Head {
        &self.heads[self.scope.rule]
    }

    fn is_recursive(&self, rule: usize) -> bool {
        (1..=self.recursive).contains(&rule)
    }

    fn member(&mut self, is_test: bool, action: Action) -> Member {
        self.members += 1;
        Member { id: self.members - 1, is_test, action }
    }

    /// In 1974 it calls the counterpart of a rule of 2.4.
    fn primitive(
        &mut self,
        rule: impl Into<Primitive>,
        actuals: impl Into<Vec<Operand>>,
    ) -> Member {
        let mut rule = rule.into();
        if self.is_original() {
            rule = counterpart(rule, self.head().wraps);
        }
        self.member(rule.can_fail(), Action::Primitive(rule, actuals.into()))
    }

    fn transport(&mut self, source: Operand, slot: usize) -> Member {
        self.primitive(Primitive::Transport, [source, Operand::Slot(slot)])
    }

    fn compound(&mut self, label: Option<Label>, alternatives: Vec<Vec<Member>>) -> Member {
        self.member(false, Action::Compound(label, alternatives))
    }

    /// Runs the members after the first only if that succeeds.
    fn perhaps(&mut self, members: impl Into<Vec<Member>>) -> Member {
        self.compound(None, vec![members.into(), Vec::new()])
    }

    /// Runs a turn over and over, until its first member fails.
    fn repeat(&mut self, mut turn: Vec<Member>) -> Member {
        let label = self.new_label();
        turn.push(self.jump(label));
        self.compound(Some(label), vec![turn, Vec::new()])
    }

    /// Leaves a trace of `value` in a formal or local, and in the end in the output.
    fn note(&mut self, value: Operand) -> Member {
        let trace = match self.head().has_effect {
            true => Operand::Global(0),
            false => Operand::Slot(self.pick(&self.scope.writable.clone())),
        };
        self.primitive(ADD_MULTIPLY, [trace.clone(), 31.into(), value, trace])
    }

    /// A new local, with the member that sets it added to `members`.
    fn local(&mut self, value: Operand, members: &mut Vec<Member>) -> Operand {
        let slot = self.new_slot();
        members.push(self.transport(value, slot));
        Operand::Slot(slot)
    }

    fn jump(&mut self, label: Label) -> Member {
        self.member(false, Action::Jump(Some(label)))
    }

    fn new_label(&mut self) -> Label {
        self.members += 1;
        self.members - 1
    }

    fn new_slot(&mut self) -> usize {
        self.scope.slots += 1;
        self.scope.slots - 1
    }

    /// What `make` adds to the scope is forgotten afterwards.
    fn nested<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope.depth += 1;
        let made = make(self);
        self.scope = Scope { slots: self.scope.slots, ..outer };
        made
    }

    /// Runs a body for each value from `from` to `to`, with the counter as the last readable slot.
    fn count(
        &mut self,
        from: Operand,
        to: Operand,
        body: impl FnOnce(&mut Self) -> Vec<Member>,
    ) -> [Member; 2] {
        let counter = self.new_slot();
        let mut turn = vec![self.primitive(AT_MOST, [Operand::Slot(counter), to])];
        turn.extend(self.nested(|generator| {
            generator.scope.readable.push(counter);
            body(generator)
        }));
        turn.push(self.primitive(INCREMENT, [Operand::Slot(counter)]));
        [self.transport(from, counter), self.repeat(turn)]
    }
}
