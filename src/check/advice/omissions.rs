//! What a whole program never does: call one of its rules, or push onto a stack that it stores in.

use rustc_hash::FxHashSet;

use super::calls::{Use, operands, stored};
use super::words::global;
use crate::check::{Checker, ItemId, Meaning, Node, Operand, Rule, Size, Sort, Step};
use crate::lang::{Affix, Check, Next};
use crate::source::{Diagnostic, Severity};
use crate::stdlib::{Effect, Operation};
use crate::syntax::Symbol;

type Rules<'r> = [(ItemId, &'r Rule<'r>)];

impl Checker<'_, '_> {
    pub(super) fn is_filled(&self, list: ItemId) -> bool {
        self.checked.fillings.iter().any(|each| each.list == list && !each.fillers.is_empty())
    }

    /// Whether only the main text can name it.
    fn is_private(&self, item: ItemId) -> bool {
        self[item].qualifier.is_none() && self[item].context.base == 0
    }

    pub(super) fn uncalled_rules(&self, rules: &Rules) -> Vec<(ItemId, Diagnostic)> {
        let mut calls_itself = FxHashSet::default();
        let mut called = FxHashSet::default();
        for &(item, rule) in rules {
            for node in &rule.nodes {
                match node.step {
                    Step::Call { callee, .. } if callee == item => calls_itself.insert(item),
                    Step::Call { callee, .. } => called.insert(callee),
                    _ => continue,
                };
            }
        }
        let is_uncalled = |&item: &ItemId| {
            // A lower level of warning reports whatever is unused.
            let is_reported = matches!(Check::UnusedDeclaration.severity(self.differences.dialect), Some(Severity::Warning(level)) if level >= self[item].context.warning_level);
            let is_unused = match self[item].used {
                true => calls_itself.contains(&item) && !called.contains(&item),
                false => !is_reported,
            };
            is_unused
                && self.is_private(item)
                && self[item].name.symbol != Symbol::ROOT
                && !self.checked.tests.contains(&item)
        };
        let warnings = rules.iter().map(|&(item, _)| item).filter(is_uncalled).map(|item| {
            let tag = self[item].name.span;
            let warning = Diagnostic::error(tag, format!("{} is never called", self.quoted(tag)));
            (item, warning.hint("only the `'root'` runs by itself; call the rule from there, or from a rule that is called"))
        });
        warnings.collect()
    }

    /// `9 -> s` and `9 -> s[p]`, where `(* 9 -> s *) s` was meant.
    pub(super) fn stores_for_pushes(&self, rules: &Rules) -> Vec<(ItemId, Diagnostic)> {
        let nodes = rules.iter().flat_map(|(_, rule)| &rule.nodes);
        let mut settled: FxHashSet<_> = nodes.flat_map(|node| self.may_lengthen(node)).collect();
        let mut warnings = Vec::new();
        for &(item, rule) in rules {
            for node in &rule.nodes {
                let warning = self.store_in_empty_stack(node, &mut settled);
                let warning = warning.or_else(|| self.overwritten_top(node, rule));
                warnings.extend(warning.map(|warning| (item, warning)));
            }
        }
        warnings
    }

    /// The stacks that a node extends, or passes to a rule that could.
    fn may_lengthen(&self, node: &Node) -> Vec<ItemId> {
        let shrinks =
            Use::of(&self.checked, node).is_some_and(|call| call.primitive.has(Effect::Shrinks));
        match &node.step {
            Step::Extend { stack, .. } => Vec::from_iter(global(*stack)),
            Step::Call { callee, actuals, .. }
                if !shrinks && let Sort::Rule(signature, _) = self[*callee].sort =>
            {
                let stacks = signature.formals().zip(actuals).filter_map(|affix| match affix {
                    (Affix::Stack(_), Operand::List(list)) => global(*list),
                    _ => None,
                });
                stacks.collect()
            }
            _ => Vec::new(),
        }
    }

    /// `settled` has the stacks that may grow, and those that have been looked at.
    fn store_in_empty_stack(
        &self,
        node: &Node,
        settled: &mut FxHashSet<ItemId>,
    ) -> Option<Diagnostic> {
        let (list, element) = stored(&self.checked, node).find_map(|place| match place {
            Operand::Element(element) => Some((global(element.list)?, element)),
            _ => None,
        })?;
        let is_stack = self[list].sort.is_stack();
        let Meaning::List(size) = self[list].meaning else { return None };
        (is_stack && self.is_private(list) && settled.insert(list) && !self.is_filled(list))
            .then_some(())?;
        let tag = self.text(self[list].name.span);
        let message = format!("nothing is ever pushed onto `{tag}`, so it has no word to store in");
        let mut warning = Diagnostic::error(element.span, message);
        if let Size::Relative(_, span) | Size::Fixed(_, span) = size
            && self.text(span) != "1"
        {
            warning = warning.related(span, "this is not its length: a stack starts empty");
        }
        Some(self.with_push(warning, node, list))
    }

    /// A transport to the top of a stack, right after a member that has put a word there.
    fn overwritten_top(&self, node: &Node, rule: &Rule) -> Option<Diagnostic> {
        let list = match node.step {
            Step::Extend { stack, width: 1, .. } => global(stack)?,
            _ => self.transport_to_top(node)?,
        };
        let Next::Node(next) = node.success else { return None };
        let next = &rule.nodes[next as usize];
        let source = operands(next).next()?;
        let follows = next.span.start > node.span.start && !matches!(source, Operand::Element(_));
        (follows && self.transport_to_top(next)? == list).then_some(())?;
        let message = format!(
            "this replaces the top of {}, and pushes nothing",
            self.quoted(self[list].name.span)
        );
        let warning = Diagnostic::error(next.span, message).related(node.span, "this word is lost");
        Some(self.with_push(warning, next, list))
    }

    /// The `s` of `x -> s`, if that is a stack.
    fn transport_to_top(&self, node: &Node) -> Option<ItemId> {
        let call = Use::of(&self.checked, node)?;
        match (call.operation()?, call.actuals) {
            (Operation::Transport, [_, Operand::Element(top)]) if self.is_bare(top) => {
                global(top.list)
            }
            _ => None,
        }
    }

    /// Adds the fix, if the node is a transport to the top and a block has just that word.
    fn with_push(&self, warning: Diagnostic, node: &Node, list: ItemId) -> Diagnostic {
        let tag = self.text(self[list].name.span);
        if self[list].sort.has_wide_blocks() {
            return warning
                .hint(format!("only a push, `(* x -> field, ... *) {tag}`, adds a block"));
        }
        let warning = warning.hint(format!("only a push, `(* x -> {tag} *) {tag}`, adds a word"));
        match self.transport_to_top(node) {
            Some(_) => warning.replace(node.span, format!("(* {} *) {tag}", self.text(node.span))),
            None => warning,
        }
    }
}
