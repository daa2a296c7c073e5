//! Makes each decisive member record its failure in hidden variables.

use super::Record;
use super::decisive::DecisiveRule;
use crate::alice::{
    Call, Callee, Expression, Mark, Name, Next, Node, Operand, Program, Rule, RuleId, Step, Term,
    Value, Variable, VariableId,
};
use crate::source::Span;
use crate::stdlib::{Primitive, Scope};
use crate::watch::insert;
use crate::watch::members::{self, Member};

/// Instruments `watched`, which is the decisive rule itself or its copy.
pub fn insert(
    program: &mut Program,
    decisive: &DecisiveRule,
    watched: RuleId,
    records: &mut Vec<Record>,
) {
    let increment = Primitive::find_in("incr", Scope::Modular).expect("it is in the table");
    let choices = choices(&program[watched], decisive);
    for member in &decisive.members {
        if member.is_tail_call {
            program[watched].nodes[member.node].failure = Next::Fail;
            continue;
        }
        let (rule, node) = (&program[watched], &program[watched].nodes[member.node]);
        // What is read after a call takes room in the frame, and deep recursion has none to spare.
        let read = match member.callee {
            Some(_) if decisive.may_recur => Vec::new(),
            _ => members::operands_read(program, rule, node),
        };
        let span = node.span;
        // The guard of a group that has no other alternative was not meant as part of an outer one.
        let is_later_test = !matches!(node.step, Step::Mark(_)) && chosen_by(node, rule).is_none();
        let (mut operands, mut values) = (Vec::new(), Vec::new());
        for (name, operand) in read {
            let variable = hidden_variable(program);
            let keep = insert::transport(vec![operand, Operand::Variable(variable)]);
            insert::on_failure(&mut program[watched], member.node, keep);
            operands.push(name);
            values.push(variable);
        }
        let count = hidden_variable(program);
        let actuals = vec![Operand::Variable(count)];
        let call = Call { callee: Callee::Primitive(increment), actuals, passes_blocks: false };
        insert::on_failure(&mut program[watched], member.node, call);
        let written = member.macros.last().map_or(span, |outermost| outermost.call);
        records.push(Record {
            rule: decisive.id,
            callee: member.callee,
            member: Member { span, macros: member.macros.clone(), operands },
            guard: guard_of(written, &choices).filter(|_| is_later_test),
            count,
            values,
        });
    }
}

fn hidden_variable(program: &mut Program) -> VariableId {
    let initial = Expression { terms: vec![Term::Value(Value::Number(0))], span: Span::NONE };
    program.add_variable(Variable { name: Name::synthetic("@failure"), initial })
}

/// A guard that has another alternative to fall back on, and the alternative that it chooses.
struct Choice {
    guard: Span,
    alternative: Span,
}

/// The alternative of which a member is the guard.
fn chosen_by(node: &Node, rule: &Rule) -> Option<Span> {
    let Next::Node(next) = node.success else { return None };
    let next = &rule.nodes[next as usize];
    let is_chosen = matches!(next.step, Step::Mark(Mark::Chosen));
    (is_chosen && next.span.start == node.span.start).then_some(next.span)
}

/// In the order of the text.
fn choices(rule: &Rule, decisive: &DecisiveRule) -> Vec<Choice> {
    let choices = rule.nodes.iter().enumerate().filter_map(|(index, node)| {
        let alternative = chosen_by(node, rule)?;
        let chooses = node.failure != Next::Never
            && decisive.members.binary_search_by_key(&index, |member| member.node).is_err();
        chooses.then_some(Choice { guard: node.span, alternative })
    });
    let mut choices: Vec<_> = choices.collect();
    choices.sort_by_key(|choice| choice.guard.start);
    choices
}

/// The nearest guard before a member, if the member is in its alternative.
fn guard_of(member: Span, choices: &[Choice]) -> Option<Span> {
    let before = choices.partition_point(|choice| choice.guard.end <= member.start);
    let choice = choices[..before].last()?;
    (member.end <= choice.alternative.end).then_some(choice.guard)
}
