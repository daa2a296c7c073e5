//! Calls: actual affixes against formal ones.

use super::Builder;
use super::control::Outcome;
use super::operand::{FAULTY, List, Mode, Named, noun};
use crate::check::flow::{Access, Blocks, Touch};
use crate::check::imports::disagreement;
use crate::check::{Checker, ItemId, Meaning, Operand, Reference, Sort, Step, shape_of, standard};
use crate::lang::{Affix, RuleKind, Shape, Signature};
use crate::lang::{Check, how_to_choose, other_dialect};
use crate::source::{Diagnostic, Kind, Span};
use crate::stdlib::{Code, Operation};
use crate::syntax::{self, Call, Name, Notation, Source};

/// A formal list, by its rule and its place.
type FormalList = (ItemId, usize);

/// A table that is passed where a stack may be needed. Which formal tables are written to, and so
/// are stacks, is known only when all rules have been checked.
pub struct StackDemand {
    /// None for a global table.
    actual: Option<FormalList>,
    /// None for a formal that is declared as a stack.
    formal: Option<FormalList>,
    error: Diagnostic,
}

impl Checker<'_, '_> {
    pub fn settle_stack_demands(&mut self) {
        for StackDemand { actual, formal, error } in std::mem::take(&mut self.stack_demands) {
            let is_stack = |(rule, index): FormalList| {
                matches!(&self[rule].meaning, Meaning::Rule(rule)
                    if matches!(rule.head.affixes[index], Affix::Stack(_)))
            };
            if formal.is_none_or(is_stack) && !actual.is_some_and(is_stack) {
                self.error(error);
            }
        }
    }
}

impl<'a> Builder<'_, 'a, '_> {
    pub fn call(&mut self, call: &'a Call, span: Span, outcome: &mut Outcome) -> Step {
        let Some((callee, signature)) = self.callee_of(call.rule) else {
            self.control.is_unknown = true;
            *outcome = Outcome { succeeds: true, fails: true, has_effect: false };
            self.pass_over(&call.actuals);
            return Step::Pass;
        };
        outcome.succeeds = signature.kind != RuleKind::Exit;
        outcome.fails = signature.kind.can_fail();
        self.facts.has_effect = signature.kind.has_side_effect();
        self.facts.exits = !outcome.succeeds;
        self.callee = (call.notation == Notation::Named).then_some(callee);
        let raised = self.checker.findings.raised();
        let mut actuals = Vec::new();
        if self.has_right_count(call, callee, signature, span) {
            actuals = self.actuals(call, callee, signature);
        } else {
            self.control.is_unknown = true;
            self.pass_over(&call.actuals);
        }
        // What a faulty call was meant to read and set is not known.
        self.control.is_unknown |= self.checker.findings.raised() > raised;
        self.check_format(call, callee);
        self.check_text_format(call, callee);
        let callee = self.forward(call.rule, callee, &mut actuals);
        Step::Call { callee, actuals, passes_blocks: call.anchor.is_some() }
    }

    fn callee_of(&mut self, name: Name) -> Option<(ItemId, Signature<'a>)> {
        if let (None, Some(slot)) = (name.qualifier, self.slot(name.symbol))
            && self.checker.look_up(name).is_err()
        {
            let error = self.misuse(name.span, Named::Slot(slot), ", not a rule");
            let error = self.checker.explained(error, Checker::explain_no_rule);
            self.checker.error(error);
            return None;
        }
        let item = self.global(name)?;
        if let Sort::Rule(signature, _) = self.checker[item].sort {
            return Some((item, signature));
        }
        self.checker.wrong_sort(name, item, "a rule");
        None
    }

    /// Looks only for undeclared tags among actuals that have no formals to match.
    fn pass_over(&mut self, actuals: &'a [Source]) {
        for mut source in actuals {
            while let syntax::Operand::Element(element) = &source.operand {
                self.named(element.list);
                let Some(index) = &element.index else { break };
                source = index;
            }
            if let syntax::Operand::Name(name) | syntax::Operand::Limit(_, name) = source.operand {
                self.named(name);
            }
        }
    }

    fn operation(&self, callee: ItemId) -> Option<Operation> {
        match self.checker[callee].meaning {
            Meaning::Primitive(primitive) => match primitive.code {
                Code::Inline(operation) => Some(operation),
                _ => None,
            },
            _ => None,
        }
    }

    fn has_right_count(
        &mut self,
        call: &Call,
        callee: ItemId,
        signature: Signature,
        span: Span,
    ) -> bool {
        let is_string = |source: &&Source| matches!(source.operand, syntax::Operand::Text(_));
        let strings = call.actuals.iter().filter(is_string).count();
        let given = call.actuals.len() + strings;
        let (fixed, block) = (signature.fixed().len(), signature.block().len());
        let walks =
            matches!(self.operation(callee), Some(Operation::ShiftBlock | Operation::CountBlocks));
        let least = fixed + if call.anchor.is_some() { 0 } else { block };
        let fits = if block == 0 {
            given == fixed
        } else {
            given >= least && (given - fixed).is_multiple_of(block)
        };
        let tag = || self.checker.quoted(call.rule.span);
        let error = match call.anchor {
            Some(anchor) if self.head.anchor.is_none() => {
                let error = Diagnostic::error(anchor, "this rule has no repeat block to pass on");
                self.checker
                    .error(error.related(self.head.span, "there is no `@` among its formals"));
                return false;
            }
            None if walks => {
                Diagnostic::error(span, format!("the last affix of {} must be `@`", tag()))
            }
            Some(anchor) if block == 0 && !walks => {
                Diagnostic::error(anchor, format!("{} has no repeat block", tag()))
            }
            _ if fits => return true,
            // A missing sign has made one tag of two, which is reported.
            _ if call.actuals.iter().any(|actual| self.is_run_together(actual)) => return false,
            _ => {
                let plural =
                    |count: usize| format!("{count} affix{}", if count == 1 { "" } else { "es" });
                let wanted = match block {
                    0 => plural(fixed),
                    1 => format!("at least {}", plural(least)),
                    _ => format!("{} and then blocks of {block}", plural(fixed)),
                };
                let mut error =
                    Diagnostic::error(span, format!("{} takes {wanted}, but gets {given}", tag()));
                if strings > 0 {
                    error = error.note("a string counts as two: a table, and a pointer into it");
                }
                let error = self.with_other_dialect(error, callee, given);
                let elsewhere = error.hint.clone();
                let mut error = self.checker.explained(error, |checker, error| {
                    checker.explain_count(error, call, signature)
                });
                error.notes.extend(elsewhere.filter(|hint| Some(hint) != error.hint.as_ref()));
                error
            }
        };
        self.refuse(error);
        false
    }

    fn is_run_together(&self, actual: &Source) -> bool {
        let syntax::Operand::Name(name) = actual.operand else { return false };
        let key = self.checker.symbols.key(name.symbol);
        self.checker.text(name.span).contains(' ')
            && self.slot(name.symbol).is_none()
            && !self.checker.scope.tags.contains_key(&name.symbol)
            && !standard::has(key, self.checker.differences.dialect)
    }

    /// Adds a hint if the other dialect has a standard rule of this tag with `given` affixes.
    fn with_other_dialect(&self, error: Diagnostic, callee: ItemId, given: usize) -> Diagnostic {
        let other = other_dialect(self.checker.differences.dialect);
        let Meaning::Primitive(own) = self.checker[callee].meaning else { return error };
        match crate::stdlib::Primitive::find(own.tag, other) {
            Some(twin) if twin.signature().affixes.len() == given => error
                .kind(Kind::OtherDialect)
                .hint(format!("`{}{}` {}", twin.tag, twin.formals, how_to_choose(other))),
            _ => error,
        }
    }

    fn actuals(
        &mut self,
        call: &'a Call,
        callee: ItemId,
        signature: Signature<'a>,
    ) -> Vec<Operand> {
        let mut formals = signature.formals();
        let mut actuals = Vec::with_capacity(call.actuals.len());
        for source in &call.actuals {
            let (Some(formal), place) = (formals.next(), (callee, actuals.len())) else { break };
            if let syntax::Operand::Text(text) = &source.operand {
                if let (Affix::Table(shape), Some(Affix::In)) = (formal, formals.next()) {
                    self.compare_shapes(shape, Shape::PLAIN, source.span, callee);
                } else {
                    self.word(source, Mode::Read);
                }
                let Checker { unit, context, symbols, checked, .. } = self.checker;
                actuals.extend([Operand::StringTable, Operand::String(checked.strings.len())]);
                checked.strings.push((unit.text(text, context, symbols), source.span));
                continue;
            }
            actuals.push(match formal {
                Affix::In => self.word(source, Mode::Read),
                Affix::Out => self.word(source, Mode::Store),
                Affix::InOut => self.word(source, Mode::Update),
                _ => self.reference(source, formal, place),
            });
        }
        if let Some(anchor) = call.anchor {
            self.pass_blocks(call, callee, signature, anchor);
        }
        actuals
    }

    /// The actual for a formal file or list.
    fn reference(&mut self, source: &'a Source, formal: Affix, place: FormalList) -> Operand {
        let wanted = match formal {
            Affix::File => "a file",
            Affix::Table(_) => "a list",
            _ => "a stack",
        };
        let syntax::Operand::Name(name) = source.operand else {
            return self.refuse(Diagnostic::error(source.span, format!("{wanted} is needed here")));
        };
        match (self.named(name), formal) {
            (None, _) => FAULTY,
            (Some(Named::File(file)), Affix::File) => Operand::File(file),
            (Some(Named::List(list)), Affix::Table(shape) | Affix::Stack(shape)) => {
                self.compare_shapes(shape, shape_of(list.layout.fields), name.span, place.0);
                self.pass_list(list, matches!(formal, Affix::Stack(_)), place);
                Operand::List(list.reference)
            }
            (Some(other), _) => {
                self.refuse(self.misuse(name.span, other, &format!(", not {wanted}")))
            }
        }
    }

    fn pass_list(&mut self, list: List, as_stack: bool, place: FormalList) {
        if as_stack && list.is_writable {
            self.change_list(list.reference);
        }
        let may_change = self.checker.differences.written_tables_become_stacks;
        let is_declared =
            matches!(self.checker[place.0].meaning, Meaning::Pending | Meaning::Rule(_));
        if list.is_writable || !(as_stack || may_change && is_declared) {
            return;
        }
        let error = self.read_only(list).label("a stack is needed here");
        let error = self.checker.with_declaration(error, place.0);
        let actual = match list.reference {
            Reference::Formal(slot) => Some((self.item, slot as usize)),
            Reference::Global(_) => None,
        };
        if may_change {
            let formal = (!as_stack).then_some(place);
            self.checker.stack_demands.push(StackDemand { actual, formal, error });
        } else {
            self.checker.error(error);
        }
    }

    fn compare_shapes(&mut self, formal: Option<Shape>, actual: Shape, span: Span, callee: ItemId) {
        let fits_all =
            |shape: &Shape| shape.calibre == 1 && self.checker.differences.one_field_fits_all;
        let Some(formal) = formal.filter(|formal| !fits_all(formal) && *formal != actual) else {
            return;
        };
        let list = self.checker.quoted(span);
        let (check, message) = if formal.calibre == actual.calibre {
            (
                Check::SelectorMismatch,
                format!("{list} and its formal differ in their standard selector"),
            )
        } else {
            let (has, wanted) = (actual.calibre, formal.calibre);
            (
                Check::CalibreMismatch,
                format!("{list} has calibre {has}, but its formal has {wanted}"),
            )
        };
        let error = self.checker.with_declaration(Diagnostic::error(span, message), callee);
        if self.is_textual_macro(callee) {
            self.checker.error(error.note("in the call of a macro they must agree"));
        } else {
            self.checker.findings.report(check, error);
        }
    }

    /// A final `@`.
    fn pass_blocks(&mut self, call: &Call, callee: ItemId, signature: Signature, span: Span) {
        let own = self.head.types.signature();
        let slots = (own.fixed().len() as u32..).zip(own.block().iter().copied());
        self.graph.uses_anchor = true;
        if let Some(operation @ (Operation::ShiftBlock | Operation::CountBlocks)) =
            self.operation(callee)
        {
            if self.is_textual_macro(self.item) {
                let message =
                    format!("a macro cannot call {}", self.checker.quoted(call.rule.span));
                self.checker.error(Diagnostic::error(call.rule.span, message));
            }
            if operation == Operation::ShiftBlock {
                self.facts.blocks = Blocks::Shift;
            }
            return;
        }
        self.facts.blocks = Blocks::Pass;
        if own.block().len() != signature.block().len() {
            let (has, wanted) = (own.block().len(), signature.block().len());
            let message =
                format!("blocks of length {has} are passed where length {wanted} is needed");
            self.refuse(Diagnostic::error(span, message));
            return;
        }
        for ((slot, actual), &formal) in slots.zip(signature.block()) {
            use Affix::*;
            let access = |touch| Access { slot, touch, span };
            match (actual, formal) {
                (File, File) | (Table(_) | Stack(_), Table(_)) => {}
                (Stack(_), Stack(_)) => self.change_list(Reference::Formal(slot)),
                (In | InOut, In) => self.graph.accesses.push(access(Touch::Read)),
                (Out | InOut, Out) => self.late.push(access(Touch::Supply)),
                (InOut, InOut) => {
                    self.graph.accesses.push(access(Touch::Read));
                    self.late.push(access(Touch::Supply));
                }
                _ => {
                    let (tag, actual) = (self.tag_of(slot).span, noun(actual));
                    let message = format!(
                        "{} cannot be passed on as {}",
                        self.checker.quoted(tag),
                        noun(formal)
                    );
                    self.refuse(
                        Diagnostic::error(span, message).related(tag, format!("this is {actual}")),
                    );
                }
            }
            self.graph.usage[slot as usize].is_read = true;
        }
    }

    /// Replaces a macro of the library by the rule that it stands for.
    fn forward(&mut self, name: Name, callee: ItemId, actuals: &mut Vec<Operand>) -> ItemId {
        let Meaning::Primitive(primitive) = self.checker[callee].meaning else { return callee };
        let Code::Forward { tag, file } = primitive.code else { return callee };
        let [file, rule] = [file, Some(tag)].map(|tag| {
            let (usual, item) =
                (self.checker.standard_tag(tag?)?, self.checker.library_item(tag?)?);
            let (sort, own) = (self.checker[usual].sort, self.checker[item].name.span);
            if item != usual && disagreement(self.checker[item].sort, sort).is_some() {
                let message = format!(
                    "{} does not fit the standard rule that uses it",
                    self.checker.quoted(own)
                );
                let error = Diagnostic::error(own, message).related(name.span, "used through this");
                self.checker.error(self.checker.with_declaration(error, usual));
            }
            Some(item)
        });
        if let Some(file) = file {
            actuals.insert(0, Operand::File(Reference::Global(file)));
        }
        rule.unwrap_or(callee)
    }
}
