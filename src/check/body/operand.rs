//! Sources and destinations.

use super::Builder;
use crate::check::data::UNKNOWN;
use crate::check::filling::Layout;
use crate::check::flow::{Access, Touch};
use crate::check::{Checker, Element, ItemId, Meaning, Operand, Reference, Sort, Value, shape_of};
use crate::lang::{Affix, Bounds, Limit};
use crate::lang::{Check, how_to_choose};
use crate::source::{Diagnostic, Dialect, Span};
use crate::syntax::{self, ListSort, Name, Source, Tag};

/// What is done with a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Store,
    Update,
    /// It is the index of an element, read before the call, when a result is stored, or both.
    Index {
        early: bool,
        late: bool,
    },
}

impl Mode {
    fn writes(self) -> bool {
        matches!(self, Self::Store | Self::Update)
    }

    fn reads(self) -> (bool, bool) {
        match self {
            Self::Index { early, late } => (early, late),
            mode => (mode != Self::Store, false),
        }
    }

    fn of_index(self) -> Self {
        let (early, late) = self.reads();
        Self::Index { early, late: late || self.writes() }
    }
}

/// What a tag in a body means.
#[derive(Clone, Copy)]
pub enum Named<'a> {
    Slot(u32),
    List(List<'a>),
    File(Reference),
    /// A constant, a variable or a rule.
    Item(ItemId),
}

#[derive(Clone, Copy)]
pub struct List<'a> {
    pub reference: Reference,
    pub layout: Layout<'a>,
    pub is_writable: bool,
}

pub const FAULTY: Operand = Operand::Value(UNKNOWN);

impl<'a> Builder<'_, 'a, '_> {
    pub fn named(&mut self, name: Name) -> Option<Named<'a>> {
        let tag = Tag { symbol: name.symbol, span: name.span };
        if let (None, Some(slot)) = (name.qualifier, self.slot(name.symbol)) {
            let affix = self.head.types.affixes.get(slot as usize);
            if matches!(affix, None | Some(Affix::In | Affix::Out | Affix::InOut)) {
                return Some(Named::Slot(slot));
            }
            self.graph.usage[slot as usize].is_read = true;
            let (reference, fields) =
                (Reference::Formal(slot), &self.head.formals[slot as usize].fields);
            let layout = Layout { item: None, tag, fields: fields.as_ref() };
            return Some(match affix {
                Some(Affix::File) => Named::File(reference),
                _ => Named::List(List {
                    reference,
                    layout,
                    is_writable: matches!(affix, Some(Affix::Stack(_))),
                }),
            });
        }
        let item = self.global(name)?;
        let reference = Reference::Global(item);
        Some(match self.checker[item].sort {
            Sort::List(sort, fields) => {
                let is_writable =
                    sort == ListSort::Stack || (sort == ListSort::StaticStack && self.owns(item));
                Named::List(List {
                    reference,
                    layout: Layout { item: Some(item), tag, fields },
                    is_writable,
                })
            }
            Sort::File(_) => Named::File(reference),
            _ => Named::Item(item),
        })
    }

    pub fn global(&mut self, name: Name) -> Option<ItemId> {
        match self.checker.look_up(name) {
            Ok(item) => {
                self.checker[item].used = true;
                return Some(item);
            }
            Err(miss) => {
                let visible = self.hidden.iter().filter(|_| self.checker.findings.explains());
                let slots = visible.take(1000).filter_map(|&(symbol, _)| self.slot(symbol));
                let spans: Vec<_> = slots.map(|slot| self.tag_of(slot).span).collect();
                self.checker.report_miss(name, miss, &spans);
                // What the rule reads and sets depends on what the tag was meant to be.
                self.control.is_unknown = true;
            }
        }
        None
    }

    fn owns(&self, item: ItemId) -> bool {
        !matches!(self.checker[item].meaning, Meaning::Import)
    }

    /// What a tag is, with its article, and where that is declared.
    pub fn describe(&self, named: Named) -> (&'static str, Span) {
        let reference = match named {
            Named::Slot(slot) => Reference::Formal(slot),
            Named::List(list) => list.reference,
            Named::File(reference) => reference,
            Named::Item(item) => Reference::Global(item),
        };
        match reference {
            Reference::Global(item) => {
                (self.checker[item].sort.noun(), self.checker[item].name.span)
            }
            Reference::Formal(slot) => {
                let noun =
                    self.head.types.affixes.get(slot as usize).map_or("a local", |&a| noun(a));
                (noun, self.tag_of(slot).span)
            }
        }
    }

    /// An error that says what a tag is, and then `but`.
    pub fn misuse(&self, span: Span, named: Named, but: &str) -> Diagnostic {
        let (noun, declared) = self.describe(named);
        let error =
            Diagnostic::error(span, format!("{} is {noun}{but}", self.checker.quoted(span)));
        if declared == Span::NONE {
            error
        } else {
            error.related(declared, format!("declared as {noun}"))
        }
    }

    /// Reports an error in an actual affix, with the formals that it has to match.
    pub fn refuse(&mut self, error: Diagnostic) -> Operand {
        let error = self.checker.explained(error, Checker::explain_actual);
        let error = match self.callee {
            Some(callee) => self.checker.with_declaration(error, callee),
            None => error,
        };
        self.checker.error(error);
        FAULTY
    }

    pub fn list(&mut self, name: Name) -> Option<List<'a>> {
        match self.named(name)? {
            Named::List(list) => return Some(list),
            other => {
                let mut error = self.misuse(name.span, other, ", not a list");
                if matches!(other, Named::Item(item) if matches!(self.checker[item].sort, Sort::Pointer))
                {
                    error = error.hint("it is an address; `string elem + list + address + n + c` gives a character of the string there");
                }
                let error = self.checker.explained(error, |checker, error| {
                    checker.formal_word_as_list(error, Affix::Table(None))
                });
                self.checker.error(error);
            }
        }
        None
    }

    pub fn word(&mut self, source: &'a Source, mode: Mode) -> Operand {
        let span = source.span;
        let (operand, noun) = match &source.operand {
            syntax::Operand::Name(name) => return self.named_word(*name, mode),
            syntax::Operand::Element(element) => {
                let (list, index) = (self.list(element.list), element.index.as_ref());
                let index_mode = if list.is_some() { mode.of_index() } else { Mode::Read };
                let index = index.map(|index| self.word(index, index_mode));
                return list.map_or(FAULTY, |list| {
                    self.element(list, element.selector, index, mode, span)
                });
            }
            syntax::Operand::Dummy if mode == Mode::Store => return Operand::Dummy,
            syntax::Operand::Dummy => {
                let error = Diagnostic::error(span, "the dummy has no value");
                return self.refuse(error.label("it can only take a result that is not wanted"));
            }
            syntax::Operand::Text(_) => {
                let error = Diagnostic::error(span, "a string cannot stand here");
                return self
                    .refuse(error.note("a string is two affixes, for formals like `t[] + >p`"));
            }
            &syntax::Operand::Number(number) => (Operand::Value(Value::Number(number)), "a number"),
            &syntax::Operand::Character(c) => (Operand::Value(Value::Character(c)), "a character"),
            syntax::Operand::Expression(value) => return Operand::Value(self.checker.value(value)),
            &syntax::Operand::Limit(limit, name) => {
                let Some(list) = self.list(name) else { return FAULTY };
                let noun = if limit == Limit::Calibre { "a calibre" } else { "a limit" };
                (Operand::Limit(limit, list.reference), noun)
            }
        };
        let is_address = matches!(operand, Operand::Limit(limit, _) if limit != Limit::Calibre);
        if mode.writes() {
            return self
                .refuse(Diagnostic::error(span, format!("nothing can be stored in {noun}")));
        } else if matches!(mode, Mode::Index { .. }) && !is_address {
            let error = Diagnostic::error(span, format!("{noun} cannot be an index"))
                .note("an index is an address; those of a list `t` run from `<<t` to `>>t`");
            let error = self.checker.explained(error, Checker::explain_index);
            self.checker.findings.report(Check::NumberAsIndex, error);
        }
        operand
    }

    fn named_word(&mut self, name: Name, mode: Mode) -> Operand {
        let span = name.span;
        let item = match self.named(name) {
            None => return FAULTY,
            Some(Named::Slot(slot)) => return self.slot_word(slot, mode, span),
            Some(Named::List(list)) => {
                if self.checker.findings.wants(Check::ListAsWord) {
                    let hint = format!(
                        "a list that stands for its top {}",
                        how_to_choose(Dialect::Modular)
                    );
                    return self
                        .refuse(self.misuse(span, Named::List(list), ", not a word").hint(hint));
                }
                return self.element(list, None, None, mode, span);
            }
            Some(file @ Named::File(_)) => {
                return self.refuse(self.misuse(span, file, ", not a word"));
            }
            Some(Named::Item(item)) => item,
        };
        let but = match self.checker[item].sort {
            Sort::Variable { is_static } if !mode.writes() || !is_static || self.owns(item) => {
                self.facts.has_effect |= mode.writes();
                return Operand::Variable(item);
            }
            Sort::Variable { .. } => ", which only its own module may change",
            Sort::Rule(..) => ", which cannot be an affix",
            _ if mode.writes() => ", so nothing can be stored in it",
            sort => {
                if matches!((sort, mode), (Sort::Constant, Mode::Index { .. })) {
                    self.checker.report(Check::ConstantAsIndex, |checker| {
                        let message =
                            format!("the index {} may not be an address", checker.quoted(span));
                        Diagnostic::error(span, message).label("this is no pointer constant")
                    });
                }
                return Operand::Value(Value::Constant(item));
            }
        };
        let error = self.checker.with_hiding(self.misuse(span, Named::Item(item), but), item);
        let error = self
            .checker
            .explained(error, |checker, error| checker.explain_no_variable(error, item));
        self.checker.error(error);
        FAULTY
    }

    fn slot_word(&mut self, slot: u32, mode: Mode, span: Span) -> Operand {
        let ((early, late), access) = (mode.reads(), |touch| Access { slot, touch, span });
        self.graph.accesses.extend(early.then_some(access(Touch::Read)));
        self.late.extend(late.then_some(access(Touch::Read)));
        if mode.writes() {
            self.late.push(access(if mode == Mode::Store { Touch::Store } else { Touch::Update }));
            self.refuse_fixed_formal(slot, span);
        }
        Operand::Slot(slot)
    }

    fn refuse_fixed_formal(&mut self, slot: u32, span: Span) {
        let (types, index) = (&self.head.types, slot as usize);
        let place = match types.affixes.get(index) {
            Some(Affix::In) if self.is_textual_macro(self.item) => "a macro",
            Some(Affix::In) if types.anchor.is_some_and(|anchor| anchor <= index) => {
                "a repeat block"
            }
            _ => return,
        };
        let message =
            format!("the in affix {} of {place} cannot be changed", self.checker.quoted(span));
        self.checker.error(Diagnostic::error(span, message).hint("copy it to a local first"));
    }

    pub fn is_textual_macro(&self, rule: ItemId) -> bool {
        self.checker[rule].is_macro && self.checker.differences.textual_macros
    }

    /// Without an index, the top of the list is meant.
    fn element(
        &mut self,
        list: List,
        selector: Option<Tag>,
        index: Option<Operand>,
        mode: Mode,
        span: Span,
    ) -> Operand {
        let offset = match (selector, list.layout.fields) {
            (Some(selector), _) => self.checker.selector(list.layout, selector),
            (None, Some(fields)) if fields.shape.standard_selector.is_none() => {
                let tag = self.checker.quoted(list.layout.tag.span);
                let error =
                    Diagnostic::error(span, format!("an element of {tag} needs a selector"))
                        .related(fields.span, format!("no field is called {tag}"))
                        .hint(format!(
                            "name the field, as in {}",
                            self.checker.with_first_field(fields, span)
                        ));
                self.checker.error(error);
                None
            }
            (None, fields) => shape_of(fields).standard_selector,
        };
        if mode.writes() {
            self.write_to(list);
        }
        let index = index.unwrap_or(Operand::Limit(Limit::Upper, list.reference));
        let (offset, bounds) = (offset.unwrap_or(0), self.bounds(list.reference));
        Operand::Element(Box::new(Element { list: list.reference, index, offset, bounds, span }))
    }

    fn bounds(&self, list: Reference) -> Option<Bounds> {
        let state = &self.checker.bounds;
        match list {
            _ if state.lists.is_empty() => None,
            Reference::Global(list) => state.lists.get(&list).copied(),
            Reference::Formal(_) => (state.checked == 0).then_some(Bounds::Off),
        }
    }

    /// Notes that a list is stored into or extended.
    pub fn write_to(&mut self, list: List) {
        let span = list.layout.tag.span;
        match list.reference {
            _ if list.is_writable => {}
            Reference::Formal(slot) if self.checker.differences.written_tables_become_stacks => {
                let affix = &mut self.rule.head.affixes[slot as usize];
                if let Affix::Table(shape) = *affix {
                    *affix = Affix::Stack(shape);
                    let warning = self.misuse(span, Named::List(list), ", but is written to");
                    let warning =
                        warning.hint("it is taken to be a stack; declare it like `[]s[]`");
                    self.checker.findings.report(Check::WriteToFormalTable, warning);
                }
            }
            _ => {
                let error = self.read_only(list);
                return self.checker.error(error);
            }
        }
        self.change_list(list.reference);
    }

    pub fn change_list(&mut self, list: Reference) {
        self.facts.has_effect = true;
        if let Reference::Formal(slot) = list {
            self.graph.usage[slot as usize].is_written = true;
        }
    }

    pub fn read_only(&mut self, list: List) -> Diagnostic {
        let is_static =
            |item| matches!(self.checker[item].sort, Sort::List(ListSort::StaticStack, _));
        let but = match list.layout.item {
            Some(item) if is_static(item) => ", which only its own module may change",
            _ => ", which cannot be changed",
        };
        let error = self.misuse(list.layout.tag.span, Named::List(list), but);
        let (_, declared) = self.describe(Named::List(list));
        self.checker.explained(error, |checker, error| {
            checker.explain_fixed_list(error, declared, list.layout.item)
        })
    }
}

/// With its article.
pub fn noun(affix: Affix) -> &'static str {
    match affix {
        Affix::In => "an in affix",
        Affix::Out => "an out affix",
        Affix::InOut => "an inout affix",
        Affix::File => "a formal file",
        Affix::Table(_) => "a formal table",
        Affix::Stack(_) => "a formal stack",
    }
}
