//! Where a list or a string ends, and how long it is.

use std::cmp::Ordering;

use super::calls::{Use, holds, operands};
use super::sorts::*;
use super::words::{Scene, global};
use crate::check::{ItemId, Node, Operand, Reference, Step};
use crate::lang::{Limit, Next};
use crate::source::{Diagnostic, Span};
use crate::stdlib::{Code, Operation, Shortcut};

/// The operands of `printf` with one value: a file, a table, the format and that value.
const ONE_VALUE_PRINTED: usize = 4;

impl Scene<'_, '_, '_> {
    /// `>>s = <<s` and `>>s > <<s`
    pub fn test_for_empty(&self, call: Use, node: usize) -> Option<Diagnostic> {
        let (list, empty) = match call.compared()? {
            [
                &Operand::Limit(one, Reference::Global(list)),
                &Operand::Limit(other, Reference::Global(same)),
            ] if list == same => match (one, other) {
                (Limit::Lower, Limit::Upper) => (list, Ordering::Greater),
                (Limit::Upper, Limit::Lower) => (list, Ordering::Less),
                _ => return None,
            },
            _ => return None,
        };
        let tag = self.tag(list);
        let hint = format!(
            "`<<{tag} > >>{tag}` tests that it is empty, and `<<{tag} <= >>{tag}` that it is not"
        );
        let Node { success, failure, .. } = self.rule.nodes[node];
        let if_empty = if holds(call.operation()?, empty)? { success } else { failure };
        if let Some(top) = self.top_in_use(if_empty, list) {
            let warning =
                Diagnostic::error(top, format!("`{tag}` is empty here, so it has no top"));
            return Some(warning.related(call.span, "this leads here if it is empty").hint(hint));
        }
        let tells =
            |one, other| Some(holds(call.operation()?, one) != holds(call.operation()?, other));
        let is_stack = self.checker[list].sort.is_stack();
        // A stack that starts with a block, or whose top is tested next, may be meant to keep one.
        let next = self.calls().find(|each| each.span.start > call.span.start);
        let keeps_one =
            self.checker.is_filled(list) || next.is_some_and(|next| next.compared().is_some());
        let if_one = if holds(call.operation()?, Ordering::Equal)? { success } else { failure };
        let is_top = |each: &Operand| matches!(each, Operand::Element(top) if global(top.list) == Some(list) && matches!(top.index, Operand::Limit(..)));
        let uses_the_one = self.member_at(if_one).is_some_and(|node| operands(node).any(is_top));
        let is_assertion = self.member_at(failure).is_some_and(|node| {
            matches!(node.step, Step::Call { .. }) && node.success == Next::Never
        });
        let is_exact = tells(empty, empty.reverse())? && tells(empty, Ordering::Equal)?;
        if !is_stack || is_assertion || keeps_one || uses_the_one || is_exact {
            return None;
        }
        let message = format!("the limits of `{tag}` are equal when it has one block, not none");
        Some(Diagnostic::error(call.span, message).hint(hint))
    }

    /// The first node from `next` on that is a member.
    fn member_at(&self, mut next: Next) -> Option<&Node> {
        loop {
            let Next::Node(index) = next else { return None };
            let node = &self.rule.nodes[index as usize];
            if !matches!(node.step, Step::Pass | Step::Chosen) {
                return Some(node);
            }
            next = node.success;
        }
    }

    /// The top of a list, if the member at `next` takes it.
    fn top_in_use(&self, next: Next, list: ItemId) -> Option<Span> {
        operands(self.member_at(next)?).find_map(|each| match each {
            Operand::Element(top)
                if global(top.list) == Some(list) && self.checker.is_bare(top) =>
            {
                Some(top.span)
            }
            _ => None,
        })
    }

    /// `p > >s` and `p > s`
    pub fn end_of_list(&self, call: Use, left: &Operand, right: &Operand) -> Option<Diagnostic> {
        let index = self.content(left);
        let own = index.list.filter(|_| index.is(ADDRESS) && matches!(left, Operand::Slot(_)))?;
        let (index, list) = (self.spelt(left), self.tag(own));
        let message = match right {
            Operand::Limit(Limit::VirtualUpper, Reference::Global(other))
                if *other == own && self.checker[own].sort.is_stack() =>
            {
                format!("`>{list}` is the last address that `{list}` could ever have")
            }
            Operand::Element(top) if global(top.list) == Some(own) && self.checker.is_bare(top) => {
                format!("`{list}` alone is the word on its top, not an address")
            }
            _ => return None,
        };
        Some(Diagnostic::error(call.span, message).hint(format!(
            "the last block in use is at `>>{list}`, so `{index} > >>{list}` tests for the end"
        )))
    }

    /// A number that is printed or divided by, as if it counted the blocks of a list.
    pub fn length(&self, call: Use, word: &Operand) -> Option<Diagnostic> {
        let content = self.content(word);
        let is_divisor = call.operation() == Some(Operation::Divide);
        // A program that shows how its lists are laid out prints more, and fills them.
        let is_alone = call.actuals.len() <= ONE_VALUE_PRINTED;
        let (message, hint) = if content.is(GAP) {
            (
                "is one less than the number of words",
                "both limits are in use; `list length + list + n` counts the words".into(),
            )
        } else if content.is(WORDS)
            && (is_divisor
                || is_alone && !content.list.is_some_and(|list| self.checker.is_filled(list)))
        {
            let (list, tag) = (self.list_of(content), self.spelt(word));
            (
                "counts words, and a block has several",
                format!(
                    "`<>{list}` is the number of words in a block, so `div + {tag} + <>{list} + {tag}` gives the number of blocks"
                ),
            )
        } else {
            return None;
        };
        Some(Diagnostic::error(call.span, format!("`{}` {message}", self.spelt(word))).hint(hint))
    }

    /// A string that is sought where none ends.
    pub fn string_address(&self, call: Use) -> Option<Diagnostic> {
        if let (Some(Operation::ListLength), &[Operand::List(Reference::Global(list)), _]) =
            (call.operation(), call.actuals)
        {
            return self.is_text(list).then(|| {
                Diagnostic::error(call.span, "this counts the words that the strings are packed into")
                    .hint("`string length + list + p + n` counts the characters of one; to count strings, list their addresses in a second table")
            });
        }
        use Shortcut::{CompareString, PutString, StringElem, StringLength};
        let Code::Shortcut(PutString | StringElem | StringLength | CompareString, _) =
            call.primitive.code
        else {
            return None;
        };
        let (list, address) = call.actuals.array_windows().find_map(|pair| match pair {
            [Operand::List(list), address] => Some((global(*list)?, address)),
            _ => None,
        })?;
        let (content, tag) = (self.content(address), self.tag(list));
        if let Some(own) = content.list.filter(|&own| own != list && content.is(STRING)) {
            let (address, own) = (self.spelt(address), self.tag(own));
            let warning = Diagnostic::error(
                call.span,
                format!("the string at `{address}` lies in `{own}`, not in `{tag}`"),
            );
            return Some(warning.hint(format!("pass the list that holds the text: `{own}`")));
        }
        let is_inside =
            matches!(address, Operand::Element(element) if global(element.list) == Some(list));
        let is_walked = content.has(ADDRESS) && content.is(ADDRESS | STRING);
        (content.is(NUMBER) || (self.is_text(list) && (is_inside || is_walked))).then_some(())?;
        let message = format!("`{}` is not the address of a string", self.spelt(address));
        let note = format!(
            "a string takes several words, and its address is that of the last; `previous string + {tag} + p` steps back from one to the next"
        );
        Some(Diagnostic::error(call.span, message).note(note).hint(format!(
            "name each string, as in `(\"tea\": tea, \"jam\": jam)`, and pass `{tag} + tea`; to number or walk them, list those names in a second table"
        )))
    }
}
