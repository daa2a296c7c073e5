//! Tests that do not choose what they seem to.

use super::loops::jumps_to;
use crate::check::position::{Position, call_of, end_of, relation_of};
use crate::check::{Checker, ItemId, Meaning, Rule, Sort};
use crate::lang::{Limit, RuleKind};
use crate::source::{Diagnostic, Kind, Span};
use crate::syntax::{self, Action, Body, Member, Symbol, Tag, phrases};

/// Deeper compound members are left alone, which keeps the work linear.
const DEEPEST: usize = 12;

#[derive(Clone, Copy)]
struct Surroundings {
    /// If the body fails, so does the root.
    ends_run: bool,
    depth: usize,
    outer_loop: Option<Span>,
}

impl<'a> Checker<'a, '_> {
    /// For the rule in hand, which has no error.
    pub fn advise_on_choices(&mut self, rule: &Rule) {
        let Some(own) = self.rule else { return };
        let name = self[own.item].name;
        let endless = self.recursion_before_tests(own.item, own.body);
        if let Some(warning) = endless.or_else(|| self.advice_on_same_call(own.item, rule)) {
            self.findings.advise(warning.kind(Kind::Endless));
        }
        let ends_run = name.symbol == Symbol::ROOT;
        for local in own.body.locals.iter().filter(|_| ends_run) {
            let global = self.scope.tags.get(&local.symbol).and_then(|items| items.first());
            if let Some(global) = global
                .map(|&item| &self[item])
                .filter(|item| item.used && matches!(item.sort, Sort::Variable { .. }))
            {
                let warning =
                    Diagnostic::error(local.span, "this local hides a variable that the rules use");
                let warning = warning.related(global.name.span, "the root does not see this");
                self.findings.advise(warning.hint(phrases::GLOBAL_IN_HEAD));
            }
        }
        let around = Surroundings { ends_run, depth: 0, outer_loop: None };
        self.advise_on_body(
            rule,
            own.body,
            Some(Tag { symbol: name.symbol, span: name.span }),
            around,
        );
    }

    fn advise_on_body(
        &mut self,
        rule: &Rule,
        body: &'a Body,
        label: Option<Tag>,
        around: Surroundings,
    ) {
        if let Some(warning) = self.advice_on_verdict(body) {
            return self.findings.advise(warning);
        }
        let mut outer_loop = around.outer_loop;
        if let Some(label) =
            label.filter(|&label| body.alternatives.iter().any(|each| jumps_to(each, label)))
        {
            if let Some(warning) = self.advice_on_loop(rule, body, label, outer_loop) {
                self.findings.advise(warning);
            }
            outer_loop = Some(body.alternatives[0].span.to(end_of(body)));
        }
        for (alternative, each) in body.alternatives.iter().enumerate() {
            let guard = Position { body, alternative, index: 0 };
            let warning = self
                .second_test(guard, around)
                .or_else(|| self.repeated_guard(guard))
                .or_else(|| self.advice_on_ranges(guard))
                .or_else(|| self.swallowed_sequel(guard))
                .or_else(|| self.swallowed_class(guard))
                .or_else(|| self.semicolon_for_then(guard));
            let has_warned = warning.map(|warning| self.findings.advise(warning)).is_some();
            for (index, member) in each.members.iter().enumerate() {
                let position = Position { index, ..guard };
                let ends_run = around.ends_run && !(position.is_guard() && position.has_rival());
                if let Action::Compound(inner) = &member.action {
                    let inside = Surroundings { ends_run, depth: around.depth + 1, outer_loop };
                    if inside.depth < DEEPEST {
                        self.advise_on_body(rule, inner, inner.label, inside);
                    }
                } else if let Some(warning) =
                    (ends_run && !has_warned).then(|| self.fatal_test(position, around)).flatten()
                {
                    self.findings.advise(warning);
                }
            }
        }
    }

    /// `x > 0, x < 5, this; that`
    fn second_test(&mut self, guard: Position, around: Surroundings) -> Option<Diagnostic> {
        let members = guard.members();
        if !guard.has_rival() || !self.behaviour(&members[0]).can_fail {
            return None;
        }
        let index = (1..members.len()).find(|&index| {
            let own = self.behaviour(&members[index]);
            own.can_fail || own.acts
        })?;
        let test = &members[index];
        if !self.is_plain_test(test) {
            return None;
        }
        let subject = |member: &Member| {
            relation_of(member)
                .filter(|call| {
                    call.rule.symbol != Symbol::EQUAL && call.rule.symbol != Symbol::NOT_EQUAL
                })
                .map(|call| self.text(call.actuals[0].span))
        };
        let next = &guard.body.alternatives[guard.alternative + 1].members[0];
        let is_range = subject(&members[0]).is_some()
            && subject(&members[0]) == subject(test)
            && call_of(next).is_some();
        let leads_to_work = members[index + 1..]
            .iter()
            .any(|member| self.behaviour(member).acts || matches!(member.action, Action::Jump(_)));
        let refuses =
            matches!(members.last()?.action, Action::Fail) && !self.behaviour(&members[0]).acts;
        // Tests of what cannot vary are assertions.
        let is_fixed = |source: &syntax::Source| {
            matches!(
                source.operand,
                syntax::Operand::Number(_) | syntax::Operand::Limit(Limit::Calibre, _)
            )
        };
        let asserts =
            relation_of(&members[0]).is_some_and(|call| call.actuals.iter().all(is_fixed));
        if asserts || !((around.ends_run && leads_to_work) || is_range || refuses) {
            return None;
        }
        let warning =
            Diagnostic::error(test.span, "if this test fails, the next alternative is not tried")
                .related(members[0].span, "only this is the guard");
        let mut warning = self.with_one_guard(warning, Position { index, ..guard });
        warning.notes[0] = "if failure is meant, say so: `(test; -)`".into();
        Some(warning)
    }

    /// A call of a question, or a group of nothing but such calls.
    fn is_plain_test(&mut self, member: &Member) -> bool {
        match &member.action {
            Action::Compound(body) => body
                .alternatives
                .iter()
                .flat_map(|each| &each.members)
                .all(|each| self.is_plain_test(each)),
            Action::Call(_) => self.behaviour(member).is_test(),
            _ => false,
        }
    }

    /// `a, b; a, c`
    fn repeated_guard(&mut self, guard: Position) -> Option<Diagnostic> {
        const REACH: usize = 20;
        let first = guard.member();
        let words = |member: &Member| self.text(member.span).split_whitespace().collect::<String>();
        let later = guard.body.alternatives[guard.alternative + 1..].iter().take(REACH);
        let twin = later
            .flat_map(|each| conjuncts(&each.members[0]))
            .find(|other| guard.has_rival() && words(other) == words(first))?;
        call_of(first).filter(|_| {
            self.behaviour(first).can_fail
                && (guard.members().len() > 1 || self.behaviour(first).is_test())
        })?;
        let hint =
            match guard.body.alternatives.iter().any(|each| each.members[0].span == twin.span) {
                true => "there is no backtracking; test once, and choose after that: `a, (b; c)`",
                false => "the first guard that succeeds is final; put the narrower one first",
            };
        let warning =
            Diagnostic::error(twin.span, "this guard is tried only after the same one has failed")
                .related(first.span, "if this succeeds, the choice is final");
        Some(warning.hint(hint))
    }

    /// Lines that are laid out as if they came after a choice, but belong to its last alternative.
    fn swallowed_sequel(&self, guard: Position) -> Option<Diagnostic> {
        let [first, sequel, ..] = guard.members() else { return None };
        let previous = guard
            .body
            .alternatives
            .get(guard.alternative.checked_sub(1)?)
            .filter(|_| guard.alternative + 1 == guard.body.alternatives.len())?;
        let twin = previous.members.last().filter(|_| previous.members.len() > 1)?;
        let prints = |member| {
            call_of(member)
                .filter(|call| {
                    matches!(
                        call.actuals.first().map(|first| &first.operand),
                        Some(syntax::Operand::Text(_))
                    )
                })
                .map(|call| call.rule.symbol)
        };
        prints(first).filter(|&rule| prints(twin) == Some(rule))?;
        let indent = |span| self.indent_of(span);
        let one_line = !self.text(previous.span).contains('\n');
        let own_indent = indent(first.span).or(indent(guard.body.alternatives[0].span));
        let is_in_line =
            indent(sequel.span).zip(own_indent).is_some_and(|(sequel, own)| sequel <= own);
        let is_line_end = call_of(sequel).is_some_and(|call| {
            matches!(&call.actuals[..], [only] if matches!(self.text(only.span), "newline" | "\"%n\""))
        });
        let ends_one_line =
            is_line_end && guard.members().len() == 2 && !self.text(first.span).contains("%n");
        let ends_line = |member: &Member| self.text(member.span).contains("%n");
        if !one_line || !(is_in_line || ends_one_line) || ends_line(twin) != ends_line(first) {
            return None;
        }
        let warning = Diagnostic::error(
            sequel.span,
            "this belongs to the last alternative, and runs only after that",
        );
        let warning = warning.hint("to go on after any alternative, put the choice in parentheses; if it is meant so, indent it further");
        let start = guard
            .body
            .classifier
            .as_ref()
            .map_or(guard.body.alternatives[0].span, |(_, span)| *span);
        Some(warning.fix(
            "put the choice in parentheses",
            [(start.before(), "("), (first.span.after(), ")")],
        ))
    }

    /// The column of a member that starts its line.
    fn indent_of(&self, span: Span) -> Option<usize> {
        let (file, place) = (self.sources.file(span)?, self.sources.place(span)?);
        let before = file.slice(Span { start: file.start, end: span.start });
        before.trim_end_matches([' ', '\t']).ends_with('\n').then_some(place.column)
    }

    /// `x > 0;` with the work indented below it, as the "then" of other languages is.
    fn semicolon_for_then(&mut self, guard: Position) -> Option<Diagnostic> {
        let ([only, other], [test]) = (&guard.body.alternatives[..], guard.members()) else {
            return None;
        };
        (guard.has_rival() && self.is_plain_test(test)).then_some(())?;
        let is_indented = self.indent_of(other.span)? > self.sources.place(test.span)?.column + 1;
        let is_work = other.members.iter().all(|member| {
            let kind = call_of(member).and_then(|call| self.signature_of(call)).map(|own| own.kind);
            !matches!(member.action, Action::Jump(_))
                && kind != Some(RuleKind::Exit)
                && !self.behaviour(member).can_fail
        });
        // Whoever comments on the choice knows that it is one.
        let is_explained =
            self.text(Span { start: only.span.end, end: other.span.start }).contains('$');
        (is_indented && is_work && !is_explained).then_some(())?;
        let semicolon = self.sign_between(only.span, other.span, ';')?;
        let warning =
            Diagnostic::error(other.members[0].span, "this runs only if the test before it fails")
                .related(test.span, "if this succeeds, nothing is done")
                .note("if that is meant, start both alternatives in the same column")
                .hint("`;` means \"or else\"; for \"then\" write `,`, and end with `; +`");
        Some(warning.fix("write `,` for `;`", [(semicolon, ","), (other.span.after(), "; +")]))
    }

    /// `= c = [/a/], this, +`
    fn swallowed_class(&self, first: Position) -> Option<Diagnostic> {
        let is_last = first.alternative + 1 == first.body.alternatives.len();
        let last =
            first.members().last().filter(|_| is_last && first.alternative().area.is_some())?;
        matches!(last.action, Action::Succeed).then_some(())?;
        self.comma_for_else(Diagnostic::error(last.span, "this `+` is no class of its own"), first)
    }

    /// A rule that calls itself before any test.
    fn recursion_before_tests(&mut self, rule: ItemId, body: &Body) -> Option<Diagnostic> {
        for member in body.alternatives[0].members.iter().filter(|_| body.classifier.is_none()) {
            let callee = self.look_up(call_of(member)?.rule).ok()?;
            if callee == rule {
                let message = "this rule calls itself before any test, and so without end";
                let hint = "start with an alternative that does not, as in `n = 0, 1 -> r; ...`";
                return Some(
                    self.with_hiding(Diagnostic::error(member.span, message).hint(hint), rule),
                );
            }
            matches!(self[callee].meaning, Meaning::Primitive(primitive) if !primitive.kind.can_fail()).then_some(())?;
        }
        None
    }

    /// A test whose failure ends the run in silence.
    fn fatal_test(&mut self, position: Position, around: Surroundings) -> Option<Diagnostic> {
        let member = position.member();
        self.is_plain_test(member).then_some(())?;
        let warning =
            Diagnostic::error(member.span, "if this test fails, the root fails and the run ends");
        let is_loop = matches!(position.members().last()?.action, Action::Jump(_));
        if let Some(explained) = self.comma_for_else(warning.clone(), position) {
            return Some(explained);
        } else if position.is_guard() && around.depth > 0 && !position.is_last() {
            let chooses = !position.members().iter().all(|each| self.is_plain_test(each));
            return (chooses && !is_loop).then(|| self.with_else(warning, position));
        }
        let relation = relation_of(member)?;
        let is_fixed = matches!(relation.actuals[0].operand, syntax::Operand::Name(name) if self.look_up(name).is_ok_and(|item| matches!(self[item].sort, Sort::Constant)));
        self.as_assignment(warning, position)
            .filter(|_| !is_fixed && (around.depth == 0 || position.index > 0))
    }
}

/// The tests that must all hold for a guard to succeed: those of a group of relations, or itself.
fn conjuncts(guard: &Member) -> &[Member] {
    match &guard.action {
        Action::Compound(inner)
            if let [only] = &inner.alternatives[..]
                && only.members.iter().all(|member| relation_of(member).is_some()) =>
        {
            &only.members
        }
        _ => std::slice::from_ref(guard),
    }
}
