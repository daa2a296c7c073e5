//! Expressions, and the sizes, areas and files that are made of them.

use super::{Checker, Expression, File, ItemId, Meaning, Size, Sort, Term, Value, Zone};
use crate::lang::Check;
use crate::lang::{Limit, Word};
use crate::source::Diagnostic;
use crate::syntax::{self, FileDescription, Name, Symbol};

const MAX_RELATIVE_SIZE: Word = 100;
const MAX_PORTABLE_SIZE: Word = 1_000_000;

/// What stands in for a value that is at fault.
pub const UNKNOWN: Value = Value::Number(1);

impl Checker<'_, '_> {
    pub fn expression(&mut self, expression: &syntax::Expression) -> Expression {
        if self.wants_advice() {
            self.advise_on_expression(expression);
        }
        let terms = expression.terms.iter().map(|&term| self.term(term)).collect();
        Expression { terms, span: expression.span }
    }

    fn term(&mut self, term: syntax::Term) -> Term {
        Term::Value(match term {
            syntax::Term::Number(number) => Value::Number(number),
            syntax::Term::Character(character) => Value::Character(character),
            syntax::Term::Name(name) => self.constant(name).map_or(UNKNOWN, Value::Constant),
            syntax::Term::Limit(limit, name) => return self.constant_limit(limit, name),
            syntax::Term::Operator(operator) => return Term::Operator(operator),
        })
    }

    fn constant(&mut self, name: Name) -> Option<ItemId> {
        if name.qualifier.is_none()
            && self.slots[name.symbol.index()].is_some()
            && self.look_up(name).is_err()
        {
            let message = format!("{} is an affix, not a constant", self.quoted(name.span));
            let error = Diagnostic::error(name.span, message);
            self.error(
                error
                    .note("this value must be known before the program runs")
                    .hint("compare with a relation instead: `(x = y, this; that)`"),
            );
            return None;
        }
        let item = self.resolve(name)?;
        if !matches!(self[item].sort, Sort::Constant | Sort::Pointer) {
            self.wrong_sort(name, item, "a constant");
            return None;
        }
        self.refuse_external(name, item);
        Some(item)
    }

    fn refuse_external(&mut self, name: Name, item: ItemId) {
        if matches!(self[item].meaning, Meaning::External(_)) {
            self.report(Check::ExternalInExpression, |checker| {
                let message =
                    format!("the external {} can only be an affix", checker.quoted(name.span));
                checker.with_declaration(Diagnostic::error(name.span, message), item)
            });
        }
    }

    fn constant_limit(&mut self, limit: Limit, name: Name) -> Term {
        let Some(list) = self.global_list(name) else { return Term::Value(UNKNOWN) };
        self.refuse_external(name, list);
        if !self[list].sort.is_table() {
            self.report(Check::StackLimitInExpression, |checker| {
                let message = format!(
                    "the limits of the stack {} are not constant",
                    checker.quoted(name.span)
                );
                Diagnostic::error(name.span, message).note("an expression may use those of a table")
            });
        }
        let (fixed, written, meant) = match limit {
            _ if !self.differences.expression_limits_are_virtual => {
                return Term::Limit(limit, list);
            }
            Limit::Lower => (Limit::VirtualLower, "<<", "<"),
            Limit::Upper => (Limit::VirtualUpper, ">>", ">"),
            _ => return Term::Limit(limit, list),
        };
        self.report(Check::ActualLimitInExpression, |_| {
            let message = format!("in an expression `{written}` means the virtual limit `{meant}`");
            Diagnostic::error(name.span, message)
        });
        Term::Limit(fixed, list)
    }

    /// An expression of more than one term becomes a constant without a name.
    pub fn value(&mut self, expression: &syntax::Expression) -> Value {
        let span = expression.span;
        let expression = match expression.terms[..] {
            [term] => match self.term(term) {
                Term::Value(value) => return value,
                term => Expression { terms: vec![term], span },
            },
            _ => self.expression(expression),
        };
        let name = Name { qualifier: None, symbol: Symbol::ANONYMOUS, span };
        Value::Constant(self.add(name, Sort::Constant, Meaning::Value(expression.into())))
    }

    /// A size or a repeat count, which must be known before the lists have addresses.
    pub fn count(&mut self, expression: &syntax::Expression) -> Value {
        let (value, span) = (self.value(expression), expression.span);
        if let Value::Constant(item) = value
            && matches!(self[item].sort, Sort::Pointer)
        {
            self.report(Check::PointerAsCount, |checker| {
                let message =
                    format!("the pointer {} cannot be a size or a count", checker.quoted(span));
                checker.with_declaration(Diagnostic::error(span, message), item)
            });
        }
        value
    }

    /// A number that is out of range is moved into it when the program is linked.
    pub fn size(&mut self, size: &syntax::Size) -> Size {
        let (expression, most, remedy) = match size {
            syntax::Size::Filled => return Size::Filled,
            syntax::Size::Fixed(words) => (words, MAX_PORTABLE_SIZE, "it is granted all the same"),
            syntax::Size::Relative(share) => (share, MAX_RELATIVE_SIZE, "100 is used instead"),
        };
        let (value, span) = (self.count(expression), expression.span);
        match value {
            Value::Number(..1) => self.report(Check::SizeBelowOne, |_| {
                Diagnostic::error(span, "this size is less than 1").label("1 is used instead")
            }),
            Value::Number(size) if size > most => self.report(Check::SizeTooLarge, |_| {
                Diagnostic::error(span, format!("this size is more than {most}")).label(remedy)
            }),
            _ => {}
        }
        match size {
            syntax::Size::Fixed(_) => Size::Fixed(value, span),
            _ => Size::Relative(value, span),
        }
    }

    pub fn zone(&mut self, zone: &syntax::Zone) -> Zone {
        match zone {
            syntax::Zone::Single(value) => {
                if let Some(name) = value.as_name()
                    && let Ok(item) = self.look_up(name)
                    && matches!(self[item].sort, Sort::List(..))
                {
                    self[item].used = true;
                    self.refuse_external(name, item);
                    return Zone::List(item);
                }
                Zone::Single(self.value(value))
            }
            syntax::Zone::Range(low, high) => Zone::Range(
                low.as_ref().map(|low| self.value(low)),
                high.as_ref().map(|high| self.value(high)),
            ),
        }
    }

    pub fn file(&mut self, file: &FileDescription) -> File {
        /// As many as fit in the first block of a datafile.
        const MAX_LISTS: usize = 31;
        let mut area = Vec::new();
        for written in &file.area {
            let zone = self.zone(written);
            if let syntax::Zone::Single(value) = written
                && self.findings.wants(Check::NumberInFileArea)
            {
                if let (Zone::Single(Value::Constant(item)), Some(name)) = (zone, value.as_name()) {
                    self.wrong_sort(name, item, "a list");
                } else if area.len() == MAX_LISTS {
                    let message = format!("the area of a file may hold at most {MAX_LISTS} lists");
                    self.error(Diagnostic::error(value.span, message));
                }
            }
            area.push(zone);
        }
        let path = self.unit.text(&file.path, &self.context, self.symbols);
        File { path, input: file.input, output: file.output, area }
    }
}
