//! Binds the `'external'` rules and constants of a program to what its host supplies.

use std::collections::BTreeMap;
use std::sync::Arc;

use aleph_rt::foreign::Library;
use aleph_rt::{Fault, Machine, Outcome, Word};

use super::foreign;
use crate::alice::{
    Call, Callee, Constant, Definition, Expression, External, ExternalId, Name, Program, Step,
    Term, Usage, Value,
};
use crate::lang::RuleKind;
use crate::report::text;
use crate::source::{Deferred, Diagnostic, Span};
use crate::watch::Probes;

/// Carries out one call of an external; the affixes are those of a `Service`.
pub type HostRule = Arc<dyn Fn(&External, &mut Machine, &mut [Word]) -> Outcome + Send + Sync>;

/// What the host offers, by the strings of the declarations.
#[derive(Clone, Default)]
pub struct Supply {
    pub rules: BTreeMap<String, HostRule>,
    pub constants: BTreeMap<String, Word>,
    pub libraries: Vec<Library>,
}

/// By `ExternalId`; nothing for an external that the root cannot reach.
pub struct Bindings(Vec<Option<HostRule>>);

impl Supply {
    /// Gives the external constants their values. An external that is never used needs nothing.
    pub fn bind(&self, program: &mut Program) -> Result<Bindings, Vec<Diagnostic>> {
        let is_external =
            |constant: &Constant| matches!(constant.definition, Definition::External(_));
        if program.externals.is_empty() && !program.constants.iter().any(is_external) {
            return Ok(Bindings(Vec::new()));
        }
        let used = Usage::of(program);
        let mut errors = Vec::new();
        for (constant, &is_used) in program.constants.iter_mut().zip(&used.constants) {
            let Definition::External(symbol) = &constant.definition else { continue };
            let value = self.constants.get(symbol).copied().or_else(|| symbol.parse().ok());
            match value.or((!is_used).then_some(0)) {
                Some(value) => {
                    let terms = vec![Term::Value(Value::Number(value))];
                    let span = constant.name.span;
                    constant.definition = Definition::Expression(Expression { terms, span });
                }
                None => errors.push(
                    unsupplied("constant", &constant.name, symbol, self.constants.keys())
                        .hint("a Rust program that embeds aleph can give it a value"),
                ),
            }
        }

        let mut bindings = Vec::new();
        for (external, call) in program.externals.iter().zip(first_calls(program, &used)) {
            bindings.push(call.and_then(|call| {
                let found = self.find(external);
                found.map_err(|error| errors.push(error.related(call, "it is called here"))).ok()
            }));
        }

        if errors.is_empty() {
            return Ok(Bindings(bindings));
        }
        errors.sort_by_key(|error| error.primary.span);
        if let Some(&matter) = program.foreign_matter.first() {
            let label = "`front matter` and `back matter` are C code, which aleph does not compile";
            errors = errors.into_iter().map(|error| error.related(matter, label)).collect();
        }
        Err(errors)
    }

    /// Binds the rules of a program that has been through [`bind`](Self::bind) in another process.
    pub fn bind_rules(&self, program: &Deferred<Program>, probes: &Probes) -> Option<Bindings> {
        if probes.first_external() == 0 {
            return Some(Bindings(Vec::new()));
        }
        let declared = &program.externals[..probes.first_external()];
        let calls = first_calls(program, &Usage::of(program));
        let bind =
            |(external, call): (_, Option<_>)| call.map(|_| self.find(external)).transpose().ok();
        declared.iter().zip(calls).map(bind).collect::<Option<_>>().map(Bindings)
    }

    fn find(&self, external: &External) -> Result<HostRule, Box<Diagnostic>> {
        let External { name, symbol, .. } = external;
        if let Some(rule) = self.rules.get(symbol) {
            return Ok(rule.clone());
        }
        // In the reference, these first characters mark a macro.
        let is_macro = symbol.starts_with(['_', '@']);
        if let Some(function) = Library::find(&self.libraries, symbol).filter(|_| !is_macro) {
            return foreign::bind(external, function);
        }
        let hint = if is_macro {
            "a string that starts with `_` or `@` names a C macro; wrap it in a function"
        } else if self.libraries.is_empty() {
            "`--link` names a C library for it, or a Rust program that embeds aleph gives a closure"
        } else {
            "no library given with `--link` exports a function of this name"
        };
        Err(unsupplied("rule", name, symbol, self.rules.keys()).hint(hint).into())
    }
}

fn unsupplied<'a>(
    what: &str,
    name: &Name,
    symbol: &str,
    supplied: impl Iterator<Item = &'a String>,
) -> Diagnostic {
    let message = format!("nothing supplies the external {what} `{}`", text::name(name));
    let error = Diagnostic::error(name.span, message).label(format!("its string is {symbol:?}"));
    let distances = supplied.map(|other| (strsim::osa_distance(symbol, other), other));
    match distances.min().filter(|(distance, _)| *distance <= 2) {
        Some((_, near)) => error.note(format!("the host supplies {near:?}")),
        None => error,
    }
}

/// For each external, a call of it that the root can reach.
fn first_calls(program: &Program, used: &Usage) -> Vec<Option<Span>> {
    let mut calls = vec![None; program.externals.len()];
    let rules = program.rules.iter().zip(&used.rules).filter(|(_, is_used)| **is_used);
    for node in rules.flat_map(|(rule, _)| &rule.nodes) {
        if let Step::Call(Call { callee: Callee::External(callee), .. }) = node.step {
            calls[callee.index()].get_or_insert(node.span);
        }
    }
    calls
}

impl Bindings {
    /// Generated code relies on a rule's type, so what the host answers is held to it.
    pub fn call(
        &self,
        program: &Program,
        id: ExternalId,
        machine: &mut Machine,
        affixes: &mut [Word],
    ) -> Outcome {
        let external = &program[id];
        let rule = self.0[id.index()].as_ref().expect("every external in reach is bound");
        let breach = match (rule(external, machine, affixes)?, external.head.kind) {
            (_, RuleKind::Exit) => "returned, but it is declared as an exit rule",
            (false, kind) if !kind.can_fail() => "failed, but only a predicate or question may",
            (succeeded, _) => return Ok(succeeded),
        };
        let message = format!("the external `{}` {breach}", text::name(&external.name));
        Err(Fault::External { message }.into())
    }
}
