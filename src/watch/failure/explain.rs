//! Reads the records of a root that has failed, and words the warning.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::Record;
use crate::alice::{Program, RuleId, Step};
use crate::report::text;
use crate::source::{Diagnostic, Span};
use crate::watch::members::with_values;
use crate::watch::values::Values;

/// Lines shown from either end of a long way from the member to the root.
const LINES_AT_EACH_END: usize = 20;

/// A root that has failed, and why.
#[derive(Clone, Debug)]
pub struct RootFailure {
    /// The member that failed first, then each call that failed with it, up to a member of the root.
    /// A call with which a rule ends by calling itself is left out.
    pub members: Vec<FailedMember>,
    /// All of it as a warning, at the innermost member that is not in a bundled module.
    pub diagnostic: Diagnostic,
}

#[derive(Clone, Debug)]
pub struct FailedMember {
    /// The name of the rule or macro that it stands in.
    pub rule: String,
    pub span: Span,
    /// More than once in a recursion.
    pub times: u32,
    /// The names and values of what it had read, as far as they are known.
    pub values: Vec<(String, String)>,
    /// The guard that had chosen its alternative in place of a later one.
    guard: Option<Guard>,
}

#[derive(Clone, Copy, Debug)]
struct Guard {
    span: Span,
    /// Nothing with a side effect stands between it and the member, so the two could be one guard.
    is_adjacent: bool,
}

pub(super) fn root_failure(root: RuleId, records: &[Record], values: Values) -> RootFailure {
    let chain = chain(root, records, values).into_iter().rev();
    let members = chain.flat_map(|record| failed_members(record, values)).collect();
    let name = &values.program[root].name;
    let message = match &name.qualifier {
        Some(module) => format!("the root of `{module}` failed"),
        None => "the root failed".to_owned(),
    };
    let mut failure =
        RootFailure { members, diagnostic: Diagnostic::warning(9, name.span, message) };
    failure.diagnostic =
        describe(failure.diagnostic, &failure.members, text::is_root(name), values);
    failure
}

/// The members that have failed, from the root inward.
fn chain<'a>(root: RuleId, records: &'a [Record], values: Values) -> Vec<&'a Record> {
    let (mut calls, mut first) = (FxHashMap::<_, Vec<_>>::default(), None);
    for record in records.iter().filter(|record| times(record, values) > 0) {
        match record.callee {
            Some(_) => calls.entry(record.rule).or_default().push(record),
            None => first = Some(record),
        }
    }
    // Only in a recursion can several members of one rule have failed.
    let (mut chain, mut waiting) = (Vec::new(), calls.remove(&root).unwrap_or_default());
    while let Some(record) = waiting.pop() {
        chain.push(record);
        waiting.extend(record.callee.and_then(|callee| calls.remove(&callee)).unwrap_or_default());
    }
    chain.extend(first);
    chain
}

fn times(record: &Record, values: Values) -> u32 {
    values.machine.variables()[record.count.index()] as u32
}

/// The member of a record, and the call of each macro around it.
fn failed_members(record: &Record, values: Values) -> Vec<FailedMember> {
    let Record { member, guard, .. } = record;
    let macros = member.macros.iter().map(|each| text::member(each.tag, values.sources));
    let rules = macros.chain([text::name(&values.program[record.rule].name)]);
    let spans = [member.span].into_iter().chain(member.macros.iter().map(|each| each.call));
    let times = times(record, values);
    let mut members: Vec<_> = (rules.zip(spans))
        .map(|(rule, span)| FailedMember { rule, span, times, values: Vec::new(), guard: None })
        .collect();
    let words = record.values.iter().map(|variable| values.machine.variables()[variable.index()]);
    members[0].values = member.values(&words.collect::<Vec<_>>(), values);
    let written = &mut members[member.macros.len()];
    written.guard = guard.map(|span| {
        let between = Span { start: span.end, end: written.span.start };
        Guard { span, is_adjacent: !acts_within(between, record.rule, values.program) }
    });
    members.retain(|member| member.span != Span::NONE);
    members
}

fn acts_within(span: Span, rule: RuleId, program: &Program) -> bool {
    let mut nodes = program[rule].nodes.iter().filter(|node| span.contains(node.span));
    nodes.any(|node| match &node.step {
        Step::Call(call) => program.signature(call.callee).kind.has_side_effect(),
        step => matches!(step, Step::Extend(_)),
    })
}

fn describe(
    mut warning: Diagnostic,
    members: &[FailedMember],
    is_root: bool,
    values: Values,
) -> Diagnostic {
    let is_own = |member: &&FailedMember| !text::is_bundled(member.span, values.sources);
    let Some(culprit) = members.iter().find(is_own).or(members.first()) else { return warning };
    warning.primary.span = culprit.span;
    warning = warning.label(format!("this member failed{}", with_values(&culprit.values)));
    if members.len() > 1 {
        warning = warning.note(way_to_root(members, values));
    }
    // The test that was meant as a guard may be the call of a small rule.
    match members.iter().filter(is_own).take(2).find_map(|member| member.guard) {
        Some(Guard { span, is_adjacent }) => {
            let group = "to go on when it fails, write `(test, then this; +)`";
            let hint = match is_adjacent {
                true => format!(
                    "to try the next alternative, put it in parentheses with the guard; {group}"
                ),
                false => group.into(),
            };
            warning
                .related(span, "this guard chose the alternative")
                .note("only the first member of an alternative is its guard")
                .hint(hint)
        }
        // A test rule is meant to fail when its test does, and so is a `-`.
        None if !is_root || values.sources.text(culprit.span) == "-" => warning,
        None => warning.hint(
            "a test is not passed over when it fails; give it an alternative, as in \
             `(test, then this; +)`, and a loop too: `(again: test, work, :again; +)`",
        ),
    }
}

fn way_to_root(members: &[FailedMember], values: Values) -> String {
    let mut note = "rules that failed with it, innermost first:".to_owned();
    let left_out = LINES_AT_EACH_END..members.len().saturating_sub(LINES_AT_EACH_END);
    for (index, member) in members.iter().enumerate() {
        if !left_out.contains(&index) {
            let place = text::place(member.span, values.sources).unwrap_or_default();
            let _ = write!(note, "\n  {} at {place}{}", member.rule, with_values(&member.values));
            if member.times > 1 {
                let _ = write!(note, " ({} times)", member.times);
            }
        } else if index == left_out.start {
            let _ =
                write!(note, "\n  ... {} ...", text::amount(left_out.len() as u64, "more rule"));
        }
    }
    note
}
