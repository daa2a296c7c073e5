//! Flat code as text, for `aleph emit flat` and for the tests of the passes. The manual's page on
//! the optimiser explains the notation.

use std::cell::RefCell;
use std::fmt::Write;

use aleph_rt::Word;
use aleph_rt::layout::LOWEST_ADDRESS;
use rustc_hash::FxHashMap;

use super::code::{Affixes, Block, Exit, Instr, Request, RuntimeCall};
use super::function::{Failure, Function};
use super::operators::{Op, RealOp, Relation, Type};
use super::places::{Address, Cell, Memory};
use super::translator::Translator;
use super::values::{BlockId, Test, Val, Var};

impl Translator {
    /// The variant of a rule that takes any lists and files.
    #[cfg(test)]
    pub fn general_variant(&mut self, rule: crate::alice::RuleId) -> super::VariantId {
        self.specialise(rule, Vec::new())
    }

    /// The text of a function that this translator has made. Variables are numbered as they appear,
    /// so the text does not depend on how many a pass has made and thrown away.
    pub fn print(&self, function: &Function) -> String {
        let printer = Printer { translator: self, function, numbers: RefCell::default() };
        let mut text = String::new();
        let mut blocks = function.graph().order.clone();
        blocks.sort();
        for at in blocks {
            printer.block(at, &mut text).expect("a string takes any text");
        }
        text
    }
}

struct Printer<'a> {
    translator: &'a Translator,
    function: &'a Function,
    numbers: RefCell<FxHashMap<Var, usize>>,
}

/// `ShiftLeft` becomes `shift_left`.
fn snake_case(name: impl std::fmt::Debug) -> String {
    let mut text = String::new();
    for letter in format!("{name:?}").chars().take_while(|letter| letter.is_alphanumeric()) {
        if letter.is_uppercase() && !text.is_empty() {
            text.push('_');
        }
        text.push(letter.to_ascii_lowercase());
    }
    text
}

/// The addresses of lists are easier to compare in hexadecimal.
fn number(word: Word) -> String {
    match word.unsigned_abs() {
        large if large >= LOWEST_ADDRESS as u32 / 2 => {
            format!("{}{large:#x}", if word < 0 { "-" } else { "" })
        }
        _ => word.to_string(),
    }
}

impl Printer<'_> {
    fn block(&self, at: BlockId, text: &mut String) -> std::fmt::Result {
        let block = &self.function.blocks[at];
        let parameters =
            if at == BlockId::ENTRY { &self.function.parameters } else { &block.parameters };
        writeln!(
            text,
            "{}:{}",
            self.target(at, parameters),
            if block.cold { " cold" } else { "" }
        )?;
        for instr in &block.instrs {
            let action = self.instr(instr);
            let mut results = Vec::new();
            instr.assigns(|var| results.push(var));
            match self.values(&results) {
                none if none.is_empty() => writeln!(text, "    {action}")?,
                results => writeln!(text, "    {results} = {action}")?,
            }
        }
        writeln!(text, "    {}", self.exit(block))
    }

    fn target(&self, block: BlockId, values: &[impl Into<Val> + Copy]) -> String {
        if values.is_empty() {
            block.to_string()
        } else {
            format!("{block}({})", self.values(values))
        }
    }

    fn value(&self, value: impl Into<Val>) -> String {
        match value.into() {
            Val::Const(word) => number(word),
            Val::Var(var) => {
                let mut numbers = self.numbers.borrow_mut();
                let next = numbers.len();
                let letter = match self.function.types[var] {
                    Type::Word => 'v',
                    Type::Real => 'r',
                    Type::Vector | Type::RealVector => 'x',
                };
                format!("{letter}{}", numbers.entry(var).or_insert(next))
            }
        }
    }

    fn values(&self, values: &[impl Into<Val> + Copy]) -> String {
        values.iter().map(|&value| self.value(value)).collect::<Vec<_>>().join(", ")
    }

    fn compute(&self, op: Op, left: Val, right: Val) -> String {
        let sign = match op {
            Op::Add | Op::Real(RealOp::Add) => "+",
            Op::Subtract | Op::Real(RealOp::Subtract) => "-",
            Op::Multiply | Op::Real(RealOp::Multiply) => "*",
            Op::Divide | Op::Real(RealOp::Divide) => "/",
            Op::Remainder => "%",
            Op::DivideNatural => "/u",
            Op::RemainderNatural => "%u",
            Op::And => "&",
            Op::Or => "|",
            Op::Xor => "^",
            Op::ShiftLeft => "<<",
            Op::ShiftRight => ">>u",
            Op::ShiftRightSigned => ">>",
            Op::Real(op @ (RealOp::Join | RealOp::CopySign)) => {
                return format!("{}({})", snake_case(op), self.values(&[left, right]));
            }
            Op::Real(RealOp::Function(leaf)) => {
                let operands = &[left, right][..1 + usize::from(right.var().is_some())];
                return format!("{}({})", snake_case(leaf), self.values(operands));
            }
            Op::Real(op) => return format!("{}({})", snake_case(op), self.value(left)),
            Op::LaneNumbers => return snake_case(op),
            Op::Splat | Op::LeadingZeros | Op::TrailingZeros => {
                return format!("{}({})", snake_case(op), self.value(left));
            }
            _ => return format!("{}({})", snake_case(op), self.values(&[left, right])),
        };
        match (op, right) {
            (Op::Add, Val::Const(amount @ ..0)) if amount != Word::MIN => {
                format!("{} - {}", self.value(left), number(-amount))
            }
            _ => format!("{} {sign} {}", self.value(left), self.value(right)),
        }
    }

    fn test(&self, Test { relation, left, right }: Test) -> String {
        let sign = match relation {
            Relation::Equal | Relation::RealEqual => "==",
            Relation::NotEqual => "!=",
            Relation::Less | Relation::RealLess => "<",
            Relation::LessOrEqual | Relation::RealLessOrEqual => "<=",
            Relation::Below => "<u",
            Relation::AllBelow(more) => &format!("..+{more} <u"),
            Relation::Fits(op) => return format!("fits({})", self.compute(op, left, right)),
        };
        format!("{} {sign} {}", self.value(left), self.value(right))
    }

    fn list(&self, index: usize) -> String {
        self.translator.program.lists[index].name.tag.escape_debug().to_string()
    }

    fn cell(&self, cell: Cell) -> String {
        match cell {
            Cell::Variable(index) => {
                let tag = &self.translator.program.variables[index as usize].name.tag;
                format!("global({})", tag.escape_debug())
            }
            Cell::List(Val::Const(list), field) => {
                format!("{}({})", snake_case(field), self.list(list as usize))
            }
            Cell::List(list, field) => format!("{}({})", snake_case(field), self.value(list)),
            Cell::Slot(slot) | Cell::OuterSlot(slot) => format!("{}({slot})", snake_case(cell)),
            Cell::Countdown(variant) => format!("countdown({})", self.translator.describe(variant)),
            _ => snake_case(cell),
        }
    }

    fn address(&self, Address { memory, index, offset }: Address) -> String {
        let memory = match memory {
            Memory::List(Some(list)) => self.list(list.index()),
            _ => snake_case(memory),
        };
        match offset {
            0 => format!("{memory}[{}]", self.value(index)),
            _ => format!("{memory}[{}]", self.compute(Op::Add, index, offset.into())),
        }
    }

    fn instr(&self, instr: &Instr) -> String {
        match *instr {
            Instr::Copy { from, .. } => self.value(from),
            Instr::Compute { op, left, right, .. } => self.compute(op, left, right),
            Instr::Select { test, yes, no, .. } => {
                format!("{} ? {} : {}", self.test(test), self.value(yes), self.value(no))
            }
            Instr::Get { cell, .. } => self.cell(cell),
            Instr::Set { cell, from } => format!("{} = {}", self.cell(cell), self.value(from)),
            Instr::Load { address, .. } => self.address(address),
            Instr::LoadByte { address, byte, .. } => {
                format!("byte({}, {})", self.address(address), self.value(byte))
            }
            Instr::LoadVolatile { address, .. } => format!("volatile {}", self.address(address)),
            Instr::QueryWindow { file, query, .. } => {
                format!("window({}).{query:?}", self.value(file))
            }
            Instr::ChangeWindow { file, change, value } => {
                format!("window({}).{change:?} {}", self.value(file), self.value(value))
            }
            Instr::Store { address, from } => {
                format!("{} = {}", self.address(address), self.value(from))
            }
            Instr::Check { test, site, .. } => {
                let failure = match self.function.sites[site].failure {
                    Some(Failure::Service(routine)) => routine.name().into(),
                    failure => failure.map_or(String::new(), snake_case),
                };
                format!("check {} else {failure}", self.test(test))
            }
            Instr::CheckStack { .. } => "check stack".into(),
            Instr::Assume { value, low, high } => {
                format!("assume {} in {}..={}", self.value(value), number(low), number(high))
            }
            Instr::Count(counter) => format!("count {counter}"),
            Instr::Promote { variant, .. } => {
                format!("promote {}", self.translator.describe(variant))
            }
            Instr::Call(ref call) => {
                let callee = self.translator.describe(call.callee);
                format!("call {callee}({})", self.values(&call.arguments))
            }
            Instr::RuntimeCall(ref call) => self.runtime_call(call),
        }
    }

    fn runtime_call(&self, call: &RuntimeCall) -> String {
        let name = match call.request {
            Request::Service(routine) => routine.name().into(),
            Request::External(rule) => {
                self.translator.program[rule].name.tag.escape_debug().to_string()
            }
            Request::Leaf(leaf) => format!("leaf {}", snake_case(leaf)),
            Request::Backtrack => "backtrack".into(),
            Request::Reoptimise => "reoptimise".into(),
        };
        let affixes = match call.affixes {
            Affixes::Listed(ref affixes) => {
                self.values(&Vec::from_iter(affixes.iter().map(|affix| affix.0)))
            }
            Affixes::Scratch { start, count } => {
                format!("{} words from scratch[{}]", self.value(count), self.value(start))
            }
        };
        format!("{} {name}({affixes})", if call.rare { "slow_path" } else { "runtime" })
    }

    fn exit(&self, block: &Block) -> String {
        match block.exit {
            Exit::Jump(next) => format!("jump {}", self.target(next, &block.arguments)),
            Exit::Branch { test, yes, no, .. } => {
                format!("if {} then {yes} else {no}", self.test(test))
            }
            Exit::Switch { index, ref table, otherwise } => {
                format!("switch {} to {table:?} else {otherwise}", self.value(index))
            }
            Exit::Return(ref values) => format!("return {}", self.values(values)).trim().into(),
            Exit::Unreachable => "unreachable".into(),
        }
    }
}
