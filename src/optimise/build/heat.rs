//! What happens at the start of each call and each turn of a loop: plain code finds out that it is
//! hot and hands over to optimised code, and interruptible code polls.

use aleph_rt::{Machine, Outcome, Word};

use super::Builder;
use super::body::Body;
use super::operands::{Home, Window};
use crate::alice::Next;
use crate::optimise::flat::{Call, Cell, Exit, Instr, Op, Relation, Request, Test, Val, Var};
use crate::optimise::liveness::Liveness;
use crate::optimise::{Variant, VariantId};

/// Calls and turns between two polls.
const FUEL: Word = 2000;

impl<'a> Builder<'a> {
    pub(super) fn start_call(&mut self) {
        if self.counting && self.optimiser.can_optimise(self.function.scopes[0].rule) {
            let variant = self.variant;
            self.count_down(variant, |builder| builder.ask(Request::Promote(variant), &[], false));
        }
        self.poll();
    }

    pub(super) fn start_turn(&mut self, body: &mut Body<'a>) {
        let profile = body.profile.clone();
        if self.counting
            && let Some(found) = profile.loop_at(body.node)
            && self.optimiser.is_tractable(body.id, 3 * found.body.len())
        {
            let whole = self.optimiser.variant(self.variant).clone();
            let callee = self.optimiser.intern(Variant { only_loop: Some(body.node), ..whole });
            let exits = profile.exits(body.rule, found);
            self.count_down(callee, |builder| {
                let (taken, site) = (builder.function.new_var(), builder.site(None));
                let call = Call { callee, arguments: Vec::new(), results: vec![taken], site };
                builder.emit(Instr::Call(Box::new(call)));
                let mut table: Vec<_> =
                    exits.iter().map(|&exit| builder.target(body, exit)).collect();
                let exit = match table.pop() {
                    None => Exit::Unreachable,
                    Some(only) if table.is_empty() => Exit::Jump(only),
                    Some(otherwise) => Exit::Switch { index: taken.into(), table, otherwise },
                };
                builder.end(exit);
                builder.current = builder.new_cold_block();
            });
        }
        self.poll();
    }

    /// Does `hot` each time once the variant's countdown has run out.
    fn count_down(&mut self, variant: VariantId, hot: impl FnOnce(&mut Self)) {
        let countdown = Cell::Counter(self.optimiser.countdown(variant));
        let left = self.get(countdown);
        let fewer = self.compute(left, Op::Subtract, 1);
        self.unless(Test::new(0, Relation::Less, left), hot);
        self.set(countdown, fewer);
    }

    pub(super) fn poll(&mut self) {
        if self.optimiser.settings.interruptible {
            let fuel = self.get(Cell::Fuel);
            let fuel = self.compute(fuel, Op::Subtract, 1);
            self.set(Cell::Fuel, fuel);
            self.unless(Test::new(0, Relation::LessOrEqual, fuel), |builder| {
                builder.serve_aside(poll, &[]);
                builder.set(Cell::Fuel, FUEL);
            });
        }
    }

    /// Translates one loop of a rule. It takes the formals and locals from the frame of the plain
    /// code, whose slots `whole_rule` numbers in this same order, and puts back those still needed.
    pub(super) fn only_loop(&mut self, header: u32) {
        let variant = self.optimiser.variant(self.variant).clone();
        let rule = &self.program[variant.rule];
        let mut taken: Vec<(Option<usize>, Var)> = Vec::new();
        let mut take = |builder: &mut Self, affix: Option<usize>| {
            let cell = Cell::OuterSlot(taken.len() as u32);
            let var = builder.define(|to| Instr::Get { to, cell });
            taken.push((affix, var));
            Home::Var(var)
        };
        let mut bindings = variant.bindings.iter().peekable();
        let fixed = rule.head.signature().fixed().len();
        let mut homes: Vec<Home> = (0..fixed)
            .map(|at| match bindings.next_if(|(bound, _)| *bound as usize == at) {
                Some(&(_, known)) => Home::Fixed(known.into()),
                None => take(self, Some(at)),
            })
            .collect();
        let window = match rule.head.anchor {
            Some(_) => Window::Scratch { start: take(self, None), left: take(self, None) },
            None => Window::None,
        };
        let first_local = rule.head.affixes.len();
        homes.extend((0..rule.local_tags.len()).map(|at| take(self, Some(first_local + at))));

        let mut body = self.open_body(variant.rule, None, homes, window, Some(header));
        let profile = body.profile.clone();
        let exits = profile.loop_at(header).map_or(Vec::new(), |found| profile.exits(rule, found));
        body.exits = exits.iter().map(|&exit| (exit, self.new_block())).collect();
        self.nodes_from(&mut body, Next::Node(header));

        let mut changed = vec![false; self.function.vars as usize];
        for block in &self.function.blocks[1..] {
            block.assigns(|var| changed[var.0 as usize] = true);
        }
        let liveness = Liveness::new(self.program, rule, &profile);
        self.function.results = 1;
        for (number, exit) in (0..).zip(exits) {
            self.current = body.exits[&exit];
            for (slot, &(affix, var)) in (0..).zip(&taken) {
                if changed[var.0 as usize]
                    && affix.is_none_or(|affix| liveness.is_live(exit, affix))
                {
                    self.set(Cell::OuterSlot(slot), var);
                }
            }
            self.end(Exit::Return(vec![Val::Const(number)]));
        }
    }
}

fn poll(machine: &mut Machine, _: &mut [Word]) -> Outcome {
    machine.poll().map(|()| true)
}
