//! Makes a valid program of a seed. It may still fault, or never end: `mend` sees to that.

mod calls;
mod classes;
mod loops;
mod operands;
mod statements;
mod traps;

use std::collections::HashSet;

use fastrand::Rng;

use super::model::*;
use super::primitive::{ADD_MULTIPLY, AT_MOST, INCREMENT, Primitive};

pub fn program(seed: u64) -> Program {
    let mut generator = Generator {
        random: Rng::with_seed(seed),
        globals: 0,
        lists: Vec::new(),
        heads: Vec::new(),
        recursive: 0,
        aliases_stacks: false,
        members: 0,
        essential: HashSet::new(),
        scope: Scope::default(),
    };
    generator.aliases_stacks = generator.chance(30);
    let globals: Vec<_> = (0..generator.random.usize(2..6)).map(|_| generator.number()).collect();
    generator.globals = globals.len();
    generator.lists = (0..generator.random.usize(2..5)).map(|at| generator.new_list(at)).collect();
    let count = generator.random.usize(3..9);
    generator.recursive = generator.random.usize(0..count.min(4));
    for rule in 0..count {
        let head = generator.new_head(rule);
        generator.heads.push(head);
    }
    let rules = (0..count).map(|rule| generator.rule(rule)).collect();
    let characters = ['a', 'z', '0', ' ', '\n', '\0', '\u{7f}', 'é', '€', '𝄞'];
    let input = (0..generator.random.usize(1..80)).map(|_| generator.pick(&characters)).collect();
    let Generator { lists, members, essential, .. } = generator;
    Program { globals, lists, rules, input, struck: HashSet::new(), essential, members }
}

struct Generator {
    random: Rng,
    globals: usize,
    lists: Vec<List>,
    heads: Vec<Head>,
    /// The rules from 1 up to this one may call each other. Their first affix limits the depth.
    recursive: usize,
    /// Rules take several stacks, and get more combinations of them than are worth specialising on.
    aliases_stacks: bool,
    members: usize,
    essential: HashSet<MemberId>,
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

    fn primitive(&mut self, primitive: Primitive, actuals: impl Into<Vec<Operand>>) -> Member {
        self.member(primitive.can_fail(), Action::Primitive(primitive, actuals.into()))
    }

    fn transport(&mut self, source: Operand, slot: usize) -> Member {
        self.primitive(Primitive::Transport, [source, Operand::Slot(slot)])
    }

    fn compound(&mut self, label: Option<Label>, alternatives: Vec<Vec<Member>>) -> Member {
        self.member(false, Action::Compound(label, alternatives))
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

    /// The first list is a stack without selectors.
    fn new_list(&mut self, at: usize) -> List {
        let calibre = if at == 0 || self.aliases_stacks { 1 } else { self.pick(&[1, 1, 2, 3]) };
        let is_stack = at == 0 || self.aliases_stacks || self.chance(70);
        let blocks = self.pick(&[usize::from(!is_stack), 3, 8, 9, 16, 17, 24]);
        let words: Vec<_> = (0..blocks * calibre).map(|_| self.number()).collect();
        let room = is_stack.then(|| words.len() + calibre * self.pick(&[4, 40, 300, 5000]));
        List { room, calibre, words }
    }

    fn new_head(&mut self, rule: usize) -> Head {
        if rule == 0 {
            return Head { can_fail: false, has_effect: true, formals: Vec::new(), fixed: 0 };
        }
        let (can_fail, has_effect) = (self.chance(35), self.chance(80));
        let mut formals = if self.is_recursive(rule) { vec![Affix::In] } else { Vec::new() };
        let words = [Affix::In, Affix::In, Affix::Out, Affix::InOut, Affix::InOut];
        for _ in 0..self.pick(&[0, 1, 2, 2, 3, 3, 4, 5, 18]) {
            let list = self.random.usize(..self.lists.len());
            let count = if self.chance(60) { self.lists[list].calibre } else { 1 };
            formals.push(match self.random.u32(..10) {
                0..2 if has_effect && self.lists[list].room.is_some() => Affix::Stack(count),
                0..3 => Affix::Table(count),
                _ => self.pick(&words),
            });
        }
        if has_effect && self.aliases_stacks {
            formals.extend([Affix::Stack(1); 3]);
        }
        if !has_effect {
            formals.push(self.pick(&words[2..]));
        }
        let fixed = formals.len();
        let previous = self.heads[rule - 1].block().to_vec();
        if !previous.is_empty() && self.chance(60) {
            formals.extend(previous);
        } else if self.chance(20) {
            formals.extend((0..self.random.usize(1..4)).map(|_| self.pick(&words)));
        }
        Head { can_fail, has_effect, formals, fixed }
    }

    fn rule(&mut self, rule: usize) -> Rule {
        let head = self.heads[rule].clone();
        let slots = head.formals.len() + self.random.usize(1..5);
        self.scope = Scope { rule, slots, may_fail: head.can_fail, ..Scope::default() };
        let mut body = Vec::new();
        for slot in 0..slots {
            let affix = head.formals.get(slot).copied().unwrap_or(Affix::Out);
            if matches!(affix, Affix::Table(_) | Affix::Stack(_)) {
                continue;
            }
            if affix == Affix::Out {
                let value = self.simple();
                body.push(self.transport(value, slot));
            }
            self.scope.readable.push(slot);
            let is_depth = slot == 0 && self.is_recursive(rule);
            if !is_depth && (affix != Affix::In || slot < head.fixed) {
                self.scope.writable.push(slot);
            }
        }
        if rule == 0 {
            body.extend(self.rounds());
            body.extend(self.final_report());
        } else {
            body.extend(self.statements(1..5));
            if head.can_fail {
                body.push(self.test());
            }
            if head.has_effect {
                let (sum, value) = (Operand::Global(0), self.simple());
                body.push(self.primitive(ADD_MULTIPLY, [sum.clone(), 31.into(), value, sum]));
            }
            body.extend(self.ending());
        }
        Rule { head, slots: self.scope.slots, body }
    }

    /// The root calls every rule in several rounds, so that plain code gets hot on the way.
    fn rounds(&mut self) -> [Member; 2] {
        let rounds = self.pick(&[1, 3, 7, 12]);
        self.count(0.into(), rounds.into(), |generator| {
            let mut round = Vec::new();
            for rule in 1..generator.heads.len() {
                round.extend(generator.statements(0..2));
                let calls = if generator.aliases_stacks && rule < 3 { 9 } else { 1 };
                round.extend((0..calls).map(|_| generator.call_and_go_on(rule)));
                let shown = generator.simple();
                round.push(generator.primitive(Primitive::Show, [shown]));
            }
            round
        })
    }

    /// Runs a body for each value from `from` to `to`, with the counter as the last readable slot.
    fn count(
        &mut self,
        from: Operand,
        to: Operand,
        body: impl FnOnce(&mut Self) -> Vec<Member>,
    ) -> [Member; 2] {
        let (counter, label) = (self.new_slot(), self.new_label());
        let mut turn = vec![self.primitive(AT_MOST, [Operand::Slot(counter), to])];
        turn.extend(self.nested(|generator| {
            generator.scope.readable.push(counter);
            body(generator)
        }));
        turn.extend([self.primitive(INCREMENT, [Operand::Slot(counter)]), self.jump(label)]);
        [self.transport(from, counter), self.compound(Some(label), vec![turn, Vec::new()])]
    }

    /// Prints the root's locals, the globals and the lists.
    fn final_report(&mut self) -> Vec<Member> {
        let locals = self.scope.readable.clone().into_iter().map(Operand::Slot);
        let words = locals.chain((0..self.globals).map(Operand::Global));
        let mut report: Vec<_> =
            words.map(|word| self.primitive(Primitive::Show, [word])).collect();
        for list in (0..self.lists.len()).map(ListRef::Global) {
            let [from, to] = [Limit::Lower, Limit::Upper].map(|limit| Operand::Limit(limit, list));
            report.extend(self.count(from, to, |generator| {
                let index = generator.scope.readable.last().map(|&at| Operand::Slot(at).into());
                let element = Operand::Element { list, index, offset: 0 };
                vec![generator.primitive(Primitive::Show, [element])]
            }));
        }
        report
    }
}
