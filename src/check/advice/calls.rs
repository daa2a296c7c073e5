//! What a node of a rule's graph does, in the terms that the advice needs.

use std::cmp::Ordering;

use crate::check::{Checked, Meaning, Node, Operand, Sort, Step, Value};
use crate::source::Span;
use crate::stdlib::{Code, Operation, Primitive, Shortcut};

/// A call of a primitive.
#[derive(Clone, Copy)]
pub struct Use<'r> {
    pub primitive: &'static Primitive,
    pub actuals: &'r [Operand],
    pub span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shown {
    AsNumber,
    AsCharacter,
}

impl<'r> Use<'r> {
    pub fn of(checked: &Checked, node: &'r Node) -> Option<Self> {
        let Step::Call { callee, actuals, .. } = &node.step else { return None };
        let Meaning::Primitive(primitive) = checked[*callee].meaning else { return None };
        Some(Use { primitive, actuals, span: node.span })
    }

    pub fn operation(self) -> Option<Operation> {
        if let Code::Inline(operation) = self.primitive.code { Some(operation) } else { None }
    }

    /// The two sides of a relation.
    pub fn compared(self) -> Option<[&'r Operand; 2]> {
        let [left, right] = self.actuals else { return None };
        (self.primitive.has_own_syntax() && self.primitive.kind.can_fail()).then_some([left, right])
    }

    /// The words that it prints, as far as its format is known.
    pub fn printed(self, checked: &Checked) -> Vec<(&'r Operand, Shown)> {
        let Code::Shortcut(shortcut, _) = self.primitive.code else { return Vec::new() };
        match (shortcut, self.actuals) {
            (Shortcut::PutChar, [_, word]) => vec![(word, Shown::AsCharacter)],
            (Shortcut::Leaf(aleph_rt::Leaf::PutInt), [_, word]) => vec![(word, Shown::AsNumber)],
            (Shortcut::PrintFormat, [_, _, Operand::String(format), words @ ..]) => {
                let format = checked.strings[*format].0.replace("%%", "");
                let marks = format.split('%').skip(1).filter_map(|rest| rest.chars().next());
                // After an unknown mark, which has its own warning, the values are out of step.
                let marks = marks.filter(|&mark| mark != 'n').map_while(|mark| match mark {
                    'd' | 'x' => Some(Shown::AsNumber),
                    'c' => Some(Shown::AsCharacter),
                    _ => None,
                });
                words.iter().zip(marks).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The slot that it moves by a fixed step, and whether that makes it less or greater.
    pub fn step(self) -> Option<(u32, Ordering)> {
        use Operation::*;
        let operation = self.operation()?;
        let slot = match (operation, self.actuals) {
            (Increment | Decrement, [Operand::Slot(slot)])
            | (Next | Previous, [_, Operand::Slot(slot)]) => slot,
            (
                Add | Subtract,
                [Operand::Slot(from), Operand::Value(Value::Number(1..)), Operand::Slot(to)],
            ) if from == to => to,
            _ => return None,
        };
        let is_forward = matches!(operation, Increment | Next | Add);
        Some((*slot, if is_forward { Ordering::Greater } else { Ordering::Less }))
    }
}

/// Whether a relation holds if its left side compares so with its right one.
pub fn holds(relation: Operation, order: Ordering) -> Option<bool> {
    Some(match relation {
        Operation::Equal => order.is_eq(),
        Operation::NotEqual => order.is_ne(),
        Operation::Less => order.is_lt(),
        Operation::LessOrEqual => order.is_le(),
        Operation::More => order.is_gt(),
        Operation::MoreOrEqual => order.is_ge(),
        _ => return None,
    })
}

pub fn operands(node: &Node) -> impl Iterator<Item = &Operand> {
    let (plain, fields) = match &node.step {
        Step::Call { actuals, .. } => (&actuals[..], &[][..]),
        Step::Extend { fields, .. } => (&[][..], &fields[..]),
        Step::Classify { source, .. } => (std::slice::from_ref(source), &[][..]),
        _ => (&[][..], &[][..]),
    };
    plain.iter().chain(fields.iter().map(|(source, _)| source))
}

/// The places that a node stores results in.
pub fn stored<'r>(checked: &'r Checked, node: &'r Node) -> impl Iterator<Item = &'r Operand> {
    let call = match &node.step {
        Step::Call { callee, actuals, .. }
            if let Sort::Rule(signature, _) = checked[*callee].sort =>
        {
            Some(signature.formals().zip(actuals))
        }
        _ => None,
    };
    call.into_iter().flatten().filter(|(formal, _)| formal.is_stored()).map(|(_, actual)| actual)
}

/// The item, if there is just one.
pub fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

pub fn is_slot(operand: &Operand, slot: u32) -> bool {
    matches!(operand, Operand::Slot(own) if *own == slot)
}

/// Whether the operand is an element whose index is the slot.
pub fn is_at(operand: &Operand, slot: u32) -> bool {
    matches!(operand, Operand::Element(element) if is_slot(&element.index, slot))
}
