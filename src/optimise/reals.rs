//! Keeps a pair of words that is a real in one floating-point register.
//!
//! Each place that joins two words into a real is traced back to where the words come from. Two
//! parameters of a block become one that is a real, and two neighbouring words of a list become one
//! load. Likewise the two halves of a real are stored at once. What is then left of splitting and
//! joining is dead code.

use std::collections::BTreeMap;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use crate::flat::{Address, BlockId, Exit, Function, Instr, Memory, Op, RealOp, Type, Val, Var};

/// Where a word comes from, if that can be shared with another.
#[derive(Clone, Copy, Default)]
enum Origin {
    #[default]
    Other,
    Parameter(BlockId, usize),
    /// Loads with the same `stretch` lie in one block, with no store between them.
    Load {
        block: BlockId,
        position: usize,
        stretch: u32,
        address: Address,
    },
}

struct Tracer<'a> {
    function: &'a mut Function,
    definitions: Definitions,
    origins: SecondaryMap<Var, Origin>,
    reals: FxHashMap<(Var, Var), Var>,
    /// The new parameters that lack their arguments: their block and the positions of their halves.
    new_parameters: Vec<(BlockId, [usize; 2])>,
    /// New instructions, each with the position in its block before which it goes.
    insertions: SecondaryMap<BlockId, Vec<(usize, Instr)>>,
}

pub fn run(function: &mut Function) -> bool {
    if !function.types.values().any(|&kind| kind == Type::Real) {
        return false;
    }
    let graph = function.graph();
    let (reals, new_parameters, insertions) = Default::default();
    let (definitions, origins) = (Definitions::of(function), origins(function));
    let mut tracer = Tracer { function, definitions, origins, reals, new_parameters, insertions };
    let mut has_acted = false;
    for &at in &graph.order {
        for position in 0..tracer.function.blocks[at].instrs.len() {
            if let Instr::Compute { to, op: Op::Real(RealOp::Join), left, right } =
                tracer.function.blocks[at].instrs[position]
                && let Some(from) = tracer.trace(left, right)
            {
                tracer.function.blocks[at].instrs[position] = Instr::Copy { to, from };
                has_acted = true;
            }
        }
    }
    for &at in &graph.order {
        has_acted |= tracer.trace_arguments(at);
    }
    // Finding arguments can add parameters. They are served in order, as they are passed by position.
    let mut served = 0;
    while let Some(&(block, halves)) = tracer.new_parameters.get(served) {
        graph.predecessors[block].iter().for_each(|&from| tracer.pass_real(from, halves));
        served += 1;
    }
    let Tracer { definitions, mut insertions, .. } = tracer;
    for &at in &graph.order {
        let instrs = &mut function.blocks[at].instrs;
        insertions[at].sort_by_key(|insertion| insertion.0);
        for (position, instr) in insertions[at].drain(..).rev() {
            instrs.insert(position, instr);
        }
        has_acted |= pair_stores(instrs, &definitions);
    }
    has_acted
}

fn origins(function: &Function) -> SecondaryMap<Var, Origin> {
    let mut origins = SecondaryMap::new();
    let mut stretch = 0;
    for (block, code) in &function.blocks {
        stretch += 1;
        for (position, &var) in code.parameters.iter().enumerate() {
            origins[var] = Origin::Parameter(block, position);
        }
        for (position, instr) in code.instrs.iter().enumerate() {
            match *instr {
                Instr::Load { to, address } => {
                    origins[to] = Origin::Load { block, position, stretch, address };
                }
                _ => stretch += u32::from(instr.is_call() || matches!(instr, Instr::Store { .. })),
            }
        }
    }
    origins
}

/// The scratch area is left out: it is written a word at a time just before it is read, and a wider
/// load would have to wait for those stores.
fn are_neighbours(definitions: &Definitions, high: Address, low: Address) -> bool {
    let [(base, first), (other_base, second)] = [high, low].map(|address| {
        let (base, offset) = definitions.split(address.index);
        (base, offset.wrapping_add(address.offset))
    });
    // Unchecked indices that differ by one can be the last and the first word of the memory.
    let is_one_piece = high.memory != Memory::Lists || high.index == low.index;
    high.memory == low.memory
        && high.memory != Memory::Scratch
        && is_one_piece
        && (base, first.wrapping_add(1)) == (other_base, second)
}

/// The real that two words are the halves of.
fn split_from(definitions: &Definitions, high: Val, low: Val) -> Option<Val> {
    match (definitions.formula(high)?, definitions.formula(low)?) {
        ((Op::Real(RealOp::High), one, _), (Op::Real(RealOp::Low), other, _)) if one == other => {
            Some(one)
        }
        _ => None,
    }
}

impl Tracer<'_> {
    /// A real with these halves that is at hand wherever both are, if one can be had without joining.
    fn trace(&mut self, high: Val, low: Val) -> Option<Val> {
        let halves = high.var().zip(low.var())?;
        let known = self.reals.get(&halves).map(|&real| real.into());
        if let Some(real) = known.or_else(|| split_from(&self.definitions, high, low)) {
            return Some(real);
        }
        let real = match (self.origins[halves.0], self.origins[halves.1]) {
            (Origin::Parameter(block, first), Origin::Parameter(same, second))
                if block == same && first != second =>
            {
                self.add_parameter(block, [first, second])
            }
            (
                Origin::Load { block, position, stretch, address },
                Origin::Load { position: other_position, stretch: same, address: other, .. },
            ) if stretch == same && are_neighbours(&self.definitions, address, other) => {
                // By the later load, both words have been checked.
                let to = self.function.new_var_of(Type::Real);
                self.insertions[block]
                    .push((position.max(other_position), Instr::Load { to, address }));
                to
            }
            _ => return None,
        };
        self.reals.insert(halves, real);
        Some(real.into())
    }

    /// Lets a jump that passes both halves of a real pass it whole, though nothing may join them again.
    fn trace_arguments(&mut self, at: BlockId) -> bool {
        let block = &self.function.blocks[at];
        let Exit::Jump(to) = block.exit else { return false };
        let mut reals = BTreeMap::<Val, [Option<Var>; 2]>::new();
        for (&value, &parameter) in block.arguments.iter().zip(&self.function.blocks[to].parameters)
        {
            // A parameter that has no origin has been replaced already.
            if let Some((Op::Real(half @ (RealOp::High | RealOp::Low)), real, _)) =
                self.definitions.formula(value)
                && matches!(self.origins[parameter], Origin::Parameter(..))
            {
                reals.entry(real).or_default()[usize::from(half == RealOp::Low)] = Some(parameter);
            }
        }
        let pairs = reals.into_values().filter_map(|[high, low]| high.zip(low));
        pairs.filter_map(|(high, low)| self.trace(high.into(), low.into())).count() > 0
    }

    /// Whatever else reads the halves now takes them from the real, so that they need not be passed.
    fn add_parameter(&mut self, block: BlockId, positions: [usize; 2]) -> Var {
        let real = self.function.new_var_of(Type::Real);
        for (position, half) in positions.into_iter().zip([RealOp::High, RealOp::Low]) {
            let unused = self.function.new_var();
            let parameter = &mut self.function.blocks[block].parameters[position];
            // A word that is paired with several others is taken from the first such real.
            if matches!(self.origins[*parameter], Origin::Parameter(..)) {
                let to = std::mem::replace(parameter, unused);
                let (op, left, right) = (Op::Real(half), real.into(), Val::Const(0));
                self.insertions[block].push((0, Instr::Compute { to, op, left, right }));
                self.definitions.formulas[to] = Some((op, left, right));
            }
        }
        self.function.blocks[block].parameters.push(real);
        self.new_parameters.push((block, positions));
        real
    }

    fn pass_real(&mut self, from: BlockId, positions: [usize; 2]) {
        let [left, right] = positions.map(|at| self.function.blocks[from].arguments[at]);
        let real = self.trace(left, right).unwrap_or_else(|| {
            let to = self.function.new_var_of(Type::Real);
            let join = Instr::Compute { to, op: Op::Real(RealOp::Join), left, right };
            self.function.blocks[from].instrs.push(join);
            to.into()
        });
        self.function.blocks[from].arguments.push(real);
    }
}

/// The earlier store is put off until the later, so nothing between them may read memory or fault.
fn pair_stores(instrs: &mut Vec<Instr>, definitions: &Definitions) -> bool {
    let count = instrs.len();
    // The position of the latest store in the new code, while it can still be put off.
    let mut open: Option<usize> = None;
    for mut instr in std::mem::take(instrs) {
        match instr {
            Instr::Store { address, from } => {
                let whole = open.and_then(|position| {
                    let Instr::Store { address: other, from: earlier } = instrs[position] else {
                        return None;
                    };
                    let pair = |(high_at, high), (low_at, low)| {
                        let from = split_from(definitions, high, low)?;
                        are_neighbours(definitions, high_at, low_at)
                            .then_some((position, Instr::Store { address: high_at, from }))
                    };
                    pair((other, earlier), (address, from))
                        .or(pair((address, from), (other, earlier)))
                });
                open = whole.is_none().then_some(instrs.len());
                if let Some((position, store)) = whole {
                    instrs.remove(position);
                    instr = store;
                }
            }
            Instr::Compute { .. }
            | Instr::Copy { .. }
            | Instr::Get { .. }
            | Instr::Assume { .. } => {}
            _ => open = None,
        }
        instrs.push(instr);
    }
    instrs.len() != count
}
