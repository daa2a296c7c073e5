//! If-conversion: replaces a branch that goes either way about as often by working out both sides and
//! selecting, if the sides are short. Such a branch is often mispredicted.

use super::definitions::Definitions;
use super::values::extremum;
use crate::flat::{
    Address, Block, BlockId, Cell, Exit, Function, Instr, Op, RealOp, Relation, Test, Type, Val,
};

/// A branch whose rarer way is taken at least this often is worth replacing.
const EVEN: f32 = 0.2;
/// The same, if that takes no more than one calculation and one selection.
const EVEN_IF_TRIVIAL: f32 = 0.08;
const MOST_CALCULATIONS: usize = 6;
const MOST_SELECTIONS: usize = 3;

pub fn run(function: &mut Function) -> bool {
    convert_all(function, false)
}

/// Also converts sides that make the same checks. Those are then made first, as branches to the
/// original code, which hides them from the loop passes.
pub fn run_past_checks(function: &mut Function) -> bool {
    convert_all(function, true)
}

/// One way of a branch, up to the block in which it meets the other.
#[derive(Default)]
struct Side {
    /// What can be done whichever way is taken.
    calculations: Vec<Instr>,
    checks: Vec<Test>,
    store: Option<(Address, Val)>,
    sets: Vec<(Cell, Val)>,
    arguments: Vec<Val>,
}

impl Side {
    fn of(function: &Function, block: &Block, may_load: bool) -> Option<Self> {
        let mut side = Self { arguments: block.arguments.clone(), ..Self::default() };
        if block.instrs.len() > 4 * MOST_CALCULATIONS {
            return None;
        }
        for instr in &block.instrs {
            match *instr {
                Instr::Assume { .. } => {}
                Instr::Check { test, .. } => side.checks.push(test),
                Instr::Store { address, from } if side.store.is_none() => {
                    side.store = Some((address, from));
                }
                Instr::Set { cell, from } if side.sets.iter().all(|set| !set.0.may_be(cell)) => {
                    side.sets.push((cell, from));
                }
                Instr::Get { cell, .. } if side.sets.iter().any(|set| set.0.may_be(cell)) => {
                    return None;
                }
                Instr::Load { to, address }
                    if may_load && side.store.is_none() && address.is_near_its_index() =>
                {
                    side.calculations.push(Instr::Load { to, address: address.unchecked() });
                }
                Instr::Compute { to, op, .. } if is_slow(op) || function.types[to].is_vector() => {
                    return None;
                }
                Instr::Copy { .. }
                | Instr::Compute { .. }
                | Instr::Select { .. }
                | Instr::Get { .. } => {
                    side.calculations.push(instr.clone());
                }
                _ => return None,
            }
        }
        Some(side)
    }
}

fn is_slow(op: Op) -> bool {
    op.divides()
        || matches!(op, Op::Real(RealOp::Divide | RealOp::SquareRoot | RealOp::Function(_)))
}

fn convert_all(function: &mut Function, past_checks: bool) -> bool {
    let graph = function.graph();
    let definitions = Definitions::of(function);
    let mut has_acted = false;
    for &at in graph.order.iter().rev() {
        let Exit::Branch { test, yes, no, odds } = function.blocks[at].exit else { continue };
        // A test of a range may be all that keeps an index from being wild.
        let may_load = function.linked.image.space.whole && test.relation != Relation::Below;
        let side = |start: BlockId| {
            let block = &function.blocks[start];
            match block.exit {
                _ if block.cold => None,
                Exit::Jump(end) if graph.predecessors[start].len() == 1 => {
                    Some((Side::of(function, block, may_load)?, end))
                }
                _ => Some((Side::default(), start)),
            }
        };
        let Some(((mut on_yes, end), (mut on_no, other_end))) = side(yes).zip(side(no)) else {
            continue;
        };
        let bounds = |side: &Side| Vec::from_iter(side.checks.iter().map(|test| test.right));
        let has_checks = !(on_yes.checks.is_empty() && on_no.checks.is_empty());
        if end != other_end
            || function.type_of(test.left) == Type::Vector
            || has_checks && !(past_checks && bounds(&on_yes) == bounds(&on_no))
        {
            continue;
        }
        // The side that does not store can store the old value again, if that has just been loaded.
        if let (Some((address, _)), unchanged @ None) | (unchanged @ None, Some((address, _))) =
            (&mut on_yes.store, &mut on_no.store)
        {
            *unchanged = loaded_value(&function.blocks[at], *address).map(|old| (*address, old));
        }
        keep_old_values(&function.blocks[at], &on_yes.sets, &mut on_no.sets);
        keep_old_values(&function.blocks[at], &on_no.sets, &mut on_yes.sets);
        let checks = [&on_yes.checks[..], &on_no.checks].concat();
        let mut merger =
            Merger { function, definitions: &definitions, test, instrs: Vec::new(), costs: 0 };
        let Some(arguments) = merger.merge(on_yes, on_no) else { continue };
        let Merger { mut instrs, costs, .. } = merger;
        // A minimum or maximum is one cheap instruction, and so is worth it at any odds.
        if costs > 0
            && odds.min(1.0 - odds) < if costs <= 2 && !has_checks { EVEN_IF_TRIVIAL } else { EVEN }
        {
            continue;
        }
        let mut last = at;
        if has_checks {
            let original = Block::new(function.blocks[at].exit.clone(), 0.0);
            let original = function.add_block(Block { cold: true, ..original });
            let effects = instrs.iter().position(|instr| !instr.is_pure()).unwrap_or(instrs.len());
            function.blocks[at].instrs.extend(instrs.drain(..effects));
            last = function.add_guards(at, &checks, original);
        }
        let block = &mut function.blocks[last];
        block.instrs.extend(instrs);
        (block.exit, block.arguments) = (Exit::Jump(end), arguments);
        has_acted = true;
    }
    has_acted
}

/// What a word holds at the end of a block, if the block loads it with its index checked.
fn loaded_value(block: &Block, wanted: Address) -> Option<Val> {
    let harmless = |instr: &&Instr| {
        instr.is_pure() || matches!(instr, Instr::Check { .. } | Instr::Assume { .. })
    };
    block.instrs.iter().rev().take(4 * MOST_CALCULATIONS).take_while(harmless).find_map(|instr| {
        match *instr {
            Instr::Load { to, address } if address == wanted && address.is_checked() => {
                Some(to.into())
            }
            _ => None,
        }
    })
}

/// Lets one side set the cells that only the other does to the values that the block has just read.
fn keep_old_values(block: &Block, changed: &[(Cell, Val)], others: &mut Vec<(Cell, Val)>) {
    for &(cell, _) in changed {
        let recent = block.instrs.iter().rev().take(4 * MOST_CALCULATIONS);
        let old = recent.take_while(|instr| instr.is_pure()).find_map(|instr| match *instr {
            Instr::Get { to, cell: same } if same == cell => Some(Val::Var(to)),
            _ => None,
        });
        if others.iter().all(|set| !set.0.may_be(cell)) {
            others.extend(old.map(|old| (cell, old)));
        }
    }
}

/// Makes the straight code that stands for two sides.
struct Merger<'a> {
    function: &'a mut Function,
    definitions: &'a Definitions,
    test: Test,
    instrs: Vec<Instr>,
    /// The instructions so far that a well predicted branch would beat.
    costs: usize,
}

impl Merger<'_> {
    /// Returns the arguments for the join, or None if the sides are too long or too unlike.
    fn merge(&mut self, yes: Side, no: Side) -> Option<Vec<Val>> {
        self.instrs = [yes.calculations, no.calculations].concat();
        let calculations = self.instrs.len();
        let mut effects = Vec::new();
        match (yes.store, no.store) {
            (None, None) => {}
            (Some((one, on_yes)), Some((other, on_no)))
                if (one.memory, one.offset) == (other.memory, other.offset) =>
            {
                let address = Address { index: self.choose(one.index, other.index)?, ..one };
                effects.push(Instr::Store { address, from: self.choose(on_yes, on_no)? });
            }
            _ => return None,
        }
        let mut cells: Vec<Cell> = Vec::new();
        for &(cell, _) in yes.sets.iter().chain(&no.sets) {
            if cells.contains(&cell) {
                continue;
            } else if cells.iter().any(|other| other.may_be(cell)) {
                return None;
            }
            cells.push(cell);
            let [on_yes, on_no] = [&yes.sets, &no.sets].map(|sets| {
                sets.iter().find(|set| set.0 == cell).map(|set| set.1).unwrap_or_else(|| {
                    let to = self.function.new_var();
                    self.instrs.push(Instr::Get { to, cell });
                    to.into()
                })
            });
            effects.push(Instr::Set { cell, from: self.choose(on_yes, on_no)? });
        }
        let pairs = yes.arguments.into_iter().zip(no.arguments);
        let arguments = pairs.map(|(yes, no)| self.choose(yes, no)).collect::<Option<_>>()?;
        let selections = self.costs;
        self.costs += calculations;
        self.instrs.extend(effects);
        (calculations <= MOST_CALCULATIONS && selections <= MOST_SELECTIONS).then_some(arguments)
    }

    /// None for half of a real, which would take the real out of its register.
    fn choose(&mut self, yes: Val, no: Val) -> Option<Val> {
        let is_half = |value: Val| {
            let formula = self.definitions.formula(value);
            matches!(formula, Some((Op::Real(RealOp::High | RealOp::Low), ..)))
        };
        let kind = self.function.type_of(yes);
        if is_half(yes) || is_half(no) || kind.is_vector() || kind != self.function.type_of(no) {
            return (yes == no).then_some(yes);
        }
        // Both sides may have calculated the same, each in a variable of its own.
        let formula = self.definitions.formula(yes);
        if yes == no || formula.is_some() && formula == self.definitions.formula(no) {
            return Some(yes);
        }
        self.costs += match kind {
            // Any other choice of a real goes through an integer register and back.
            Type::Real => 3 * usize::from(!self.test.picks_real_extremum(yes, no)),
            _ => usize::from(extremum(self.test, yes, no).is_none()),
        };
        let to = self.function.new_var_of(kind);
        self.instrs.push(Instr::Select { to, test: self.test, yes, no });
        Some(to.into())
    }
}
