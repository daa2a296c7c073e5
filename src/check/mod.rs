//! Names, affixes and flow: everything that can be judged before constants have values.
//!
//! Each unit is checked by itself. `declare` makes an *item* of each declaration that the unit sees,
//! and `names` finds the item that a tag means; `standard` makes those of the standard library when
//! they are first used. Then each item gets its meaning: `data` and `filling` check expressions and
//! lists, and `body` turns a rule into a graph over the items, on which `flow` follows values, side
//! effects and failure. `imports` later joins the units.
//!
//! An error is made where it is found, and `hints` adds what was probably meant. `advice` has the
//! warnings that only `-W` asks for.

mod advice;
mod body;
mod data;
mod declare;
mod filling;
mod flow;
mod hints;
mod imports;
mod index;
mod items;
mod macros;
mod names;
mod position;
mod standard;

use std::cell::OnceCell;

use cranelift_entity::iter_entity_range;
use rustc_hash::FxHashMap;

pub use index::{Category, Definition, Heading, Index, Occurrence, index};
pub use items::*;
pub use standard::{describe_data as describe_standard_data, tags as standard_tags};

use crate::lang::Bounds;
use crate::lang::{Check, Differences};
use crate::load::{Context, Entry, Loaded, Unit};
use crate::source::{Diagnostic, Kind, Sources, Span};
use crate::syntax::{self, Findings, Role, Symbols, quote};

/// A tag that a bundled module offers.
pub struct Export {
    pub module: &'static str,
    /// With its spaces.
    pub tag: String,
    /// The tag with its formals, if it is a rule.
    pub head: Option<String>,
}

/// The items are whole only if `findings` has no error afterwards. `find_exports` is called only
/// for the hint on a missing tag.
pub fn check<'a>(
    loaded: &'a Loaded,
    sources: &Sources,
    symbols: &Symbols,
    find_exports: fn() -> Vec<Export>,
    findings: &mut Findings,
) -> Checked<'a> {
    let mut checker = Checker { find_exports, ..Checker::new(loaded, sources, symbols, findings) };
    let entries: usize = loaded.units.iter().map(|unit| unit.entries.len()).sum();
    checker.checked.items.reserve(entries + entries / 4 + 8);
    for unit in &loaded.units {
        checker.check_unit(unit);
    }
    checker.checked
}

struct Checker<'a, 'c> {
    sources: &'c Sources,
    symbols: &'c Symbols,
    findings: &'c mut Findings,
    differences: &'static Differences,
    checked: Checked<'a>,
    units: &'a [Unit],
    unit: &'a Unit,
    scope: names::Scope,
    standard: standard::Standard,
    /// That of the declaration in hand.
    context: Context,
    /// By symbol: the formal or local that it names in the rule in hand.
    slots: Vec<Option<u32>>,
    bounds: ListBounds,
    stack_demands: Vec<body::StackDemand>,
    block_words: usize,
    scratch: body::Scratch,
    rule: Option<position::RuleInHand<'a>>,
    exports: OnceCell<Vec<Export>>,
    find_exports: fn() -> Vec<Export>,
}

/// The state of the `bounds` pragmats of 1974, which switch list by list.
#[derive(Default)]
struct ListBounds {
    obeyed: usize,
    lists: FxHashMap<ItemId, Bounds>,
    /// How many declared lists are not switched off.
    checked: usize,
}

impl<'a, 'c> Checker<'a, 'c> {
    fn new(
        loaded: &'a Loaded,
        sources: &'c Sources,
        symbols: &'c Symbols,
        findings: &'c mut Findings,
    ) -> Self {
        findings.kind = Kind::Mismatch;
        Self {
            sources,
            symbols,
            differences: findings.differences,
            findings,
            checked: Checked { roots: vec![None; loaded.units.len()], ..Checked::default() },
            units: &loaded.units,
            unit: &loaded.units[0],
            scope: names::Scope::default(),
            standard: standard::Standard::default(),
            context: Context::default(),
            slots: vec![None; symbols.count()],
            bounds: ListBounds::default(),
            stack_demands: Vec::new(),
            block_words: 0,
            scratch: body::Scratch::default(),
            rule: None,
            exports: OnceCell::new(),
            find_exports: Vec::new,
        }
    }

    fn check_unit(&mut self, unit: &'a Unit) {
        self.unit = unit;
        self.scope = names::Scope::new(unit);
        let first = self.checked.items.next_key();
        let declared = self.declare_all();
        let end = self.checked.items.next_key();
        let own = || iter_entity_range(first..end);
        self.bounds.checked =
            own().filter(|&item| matches!(self[item].sort, Sort::List(..))).count();
        self.match_prototypes(&declared);
        self.mark_macros();
        for mention in &unit.list_mentions {
            self.enter(mention.context);
            self.global_list(mention.tag.into());
        }
        for (entry, &item) in unit.entries.iter().zip(&declared.items) {
            self.enter(entry.context);
            self.obey_bounds();
            if let Some(item) = item {
                self.define(entry, item);
            }
        }
        self.fill_lists(&declared);
        self.settle_stack_demands();
        self.refuse_recursive_macros(own());
        self.report_unused(own());
        let is_sound = self.findings.errors() == 0 && self.differences.has_modern_library;
        if self.findings.advises && is_sound && !unit.bases[0].is_bundled {
            self.advise_on_words(first..end);
        }
    }

    fn enter(&mut self, context: Context) {
        self.context = context;
        self.findings.level = context.warning_level;
    }

    fn obey_bounds(&mut self) {
        let unit = self.unit;
        for &(list, bounds) in &unit.bounds[self.bounds.obeyed..self.context.bounds_seen as usize] {
            let found = self.look_up(list.into()).ok();
            if let Some(list) = found.filter(|&list| matches!(self[list].sort, Sort::List(..))) {
                let was_off = self.bounds.lists.insert(list, bounds) == Some(Bounds::Off);
                self.bounds.checked += usize::from(was_off);
                self.bounds.checked -= usize::from(bounds == Bounds::Off);
            }
        }
        self.bounds.obeyed = self.context.bounds_seen as usize;
    }

    fn define(&mut self, entry: &'a Entry, item: ItemId) {
        let declaration = &*entry.declaration;
        self[item].meaning = match (&declaration.role, &declaration.sort) {
            (Role::Value(expression), _) => Meaning::Value(self.expression(expression).into()),
            (Role::List(size, _), _) => Meaning::List(self.size(size)),
            (Role::File(file), _) => Meaning::File(self.file(file).into()),
            (Role::Rule(body) | Role::Root(body), syntax::Sort::Rule(head)) => {
                self.rule = Some(position::RuleInHand { item, head, body });
                let raised = self.findings.raised();
                let rule = body::rule(self, item, head, body);
                if self.wants_advice() && self.findings.raised() == raised {
                    self.advise_on_choices(&rule);
                }
                self.rule = None;
                Meaning::Rule(Box::new(rule))
            }
            _ => return,
        };
        if matches!(declaration.role, Role::Root(_)) {
            self.checked.roots[self.unit.index] = Some(item);
        } else if self.is_test_rule(item) {
            self[item].used = true;
            self.checked.tests.extend((self.unit.index == 0).then_some(item));
        }
    }

    fn is_test_rule(&self, item: ItemId) -> bool {
        let item = &self[item];
        self.unit.has_tests
            && item.context.base == 0
            && matches!(&item.meaning, Meaning::Rule(rule) if rule.head.affixes.is_empty())
            && self.symbols.key(item.name.symbol).starts_with("test")
    }

    fn quoted(&self, span: Span) -> String {
        quote(self.sources.text(span))
    }

    fn error(&mut self, error: Diagnostic) {
        self.findings.add(error);
    }

    /// Reports a failed check; `diagnostic` is called only if the report would be shown.
    fn report(&mut self, check: Check, diagnostic: impl FnOnce(&Self) -> Diagnostic) {
        if self.findings.wants(check) {
            let diagnostic = diagnostic(self);
            self.findings.report(check, diagnostic);
        }
    }

    fn add(&mut self, name: syntax::Name, sort: Sort<'a>, meaning: Meaning<'a>) -> ItemId {
        let qualifier = name.qualifier.or(self.module_of(self.context.base));
        let (context, used, is_macro) = (self.context, false, false);
        self.checked.items.push(Item { name, qualifier, sort, meaning, context, used, is_macro })
    }
}

impl<'a> std::ops::Index<ItemId> for Checker<'a, '_> {
    type Output = Item<'a>;

    fn index(&self, id: ItemId) -> &Item<'a> {
        &self.checked[id]
    }
}

impl<'a> std::ops::IndexMut<ItemId> for Checker<'a, '_> {
    fn index_mut(&mut self, id: ItemId) -> &mut Item<'a> {
        &mut self.checked.items[id]
    }
}
