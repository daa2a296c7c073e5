//! Addresses that are taken for counts or for the words at them, and counts that are used as indices.

use super::calls::{Use, is_at, is_slot, only, operands, stored};
use super::sorts::*;
use super::words::{Scene, global};
use crate::check::{Element, Node, Operand, Value};
use crate::source::{Diagnostic, Span};
use crate::stdlib::Operation;

const ADDRESSES: &str = "a list is indexed by addresses, which start at `<<list` and not at 0";

impl Scene<'_, '_, '_> {
    /// An index that is no address in its list.
    pub fn elements(&self, node: &Node) -> Option<Diagnostic> {
        operands(node).find_map(|operand| {
            let Operand::Element(element) = operand else { return None };
            let (index, tag) = (self.content(&element.index), self.spelt(&element.index));
            if index.is_or_zero(NUMBER) {
                return Some(self.count_as_index(element, node));
            }
            let (own, list) = (index.list?, global(element.list)?);
            (index.is(ADDRESS) && own != list).then(|| {
                let (own, list) = (self.tag(own), self.tag(list));
                let message = format!("`{tag}` is an address in `{own}`, not in `{list}`");
                Diagnostic::error(element.span, message).hint("no two lists share an address; walk each with an index of its own, or make one list with two fields")
            })
        })
    }

    /// `incr + p`, where a block has several words.
    pub fn step_into_block(&self, call: Use) -> Option<Diagnostic> {
        let (slot, way) = call.step()?;
        let is_by_one = matches!(call.actuals, [_] | [_, Operand::Value(Value::Number(1)), _]);
        let index = self.slots[slot as usize];
        let list = index.list.filter(|_| is_by_one && index.is(ADDRESS))?;
        let names_field =
            |operand: &Operand| is_at(operand, slot) && self.spelt(operand).contains('*');
        let is_wide = self.checker[list].sort.has_wide_blocks();
        let is_walk =
            || self.compares(&Operand::Slot(slot), |end| matches!(end, Operand::Limit(..)));
        (is_wide && is_walk() && self.rule.nodes.iter().flat_map(operands).any(names_field))
            .then_some(())?;
        let (index, list) = (self.spelt(&Operand::Slot(slot)), self.tag(list));
        let rule = if way.is_gt() { "next" } else { "previous" };
        let message =
            format!("this moves `{index}` by one word, but a block of `{list}` has several");
        let stepped = self.checker.written(call.span, "$0 + $1 + $2", &[rule, list, &index]);
        let warning = Diagnostic::error(call.span, message);
        Some(warning.hint(format!("`{rule}` steps by a whole block")).replace(call.span, stepped))
    }

    pub fn address_and_count(
        &self,
        call: Use,
        one: &Operand,
        other: &Operand,
    ) -> Option<Diagnostic> {
        let (address, count) = (self.content(one), self.content(other));
        let is_limit = matches!(one, Operand::Limit(..));
        // An address that is compared with 0 is tested for `nil`.
        let is_count = if is_limit { count.is(NUMBER) } else { count.is_or_zero(NUMBER) };
        // The greatest word so far may have been started at the first address.
        let is_mixed = matches!(other, Operand::Element(element) if global(element.list) == address.list)
            && address.has(ADDRESS)
            && address.is(ADDRESS | NUMBER);
        let is_sign = matches!(other, Operand::Value(Value::Number(..0)));
        ((address.is(ADDRESS | STRING) || is_mixed) && is_count && !is_sign).then_some(())?;
        // The use of the count as an index has a warning that leads to where it starts.
        (!(is_limit && count.is_or_zero(NUMBER) && self.is_index(other))).then_some(())?;
        let (tag, list) = (self.spelt(one), self.list_of(address));
        let hint = match is_limit {
            true => format!(
                "a walk starts with `<<{list} -> p`; `list length + {list} + n` counts the words, and `<<{list} > >>{list}` tests whether there are none"
            ),
            false => format!(
                "the word at that address is `{list}[{tag}]`, and `{tag} > >>{list}` tests for the end"
            ),
        };
        Some(
            Diagnostic::error(call.span, "this compares an address with a count")
                .note(ADDRESSES)
                .hint(hint),
        )
    }

    /// A word that is printed or added up, where what it points at was meant.
    pub fn address_for_word(&self, call: Use, word: &Operand) -> Option<Diagnostic> {
        let prints_string = |message: String, list: &str, tag: &str| {
            let printed = self.checker.written(call.span, "print string + $0 + $1", &[list, tag]);
            Some(
                Diagnostic::error(call.span, message)
                    .hint(format!("`{printed}` prints the string")),
            )
        };
        if let Operand::Element(element) = word
            && global(element.list)
                .map_or(self.content(&element.index).is(STRING), |list| self.is_text(list))
        {
            let list = self.spelt(&Operand::List(element.list));
            let message =
                format!("`{}` is one word of a packed string, not its text", self.spelt(word));
            return prints_string(message, &list, &self.spelt(&element.index));
        }
        let content = self.content(word);
        if !content.is_or_zero(ADDRESS | STRING) {
            return None;
        }
        let (tag, list) = (self.spelt(word), self.list_of(content));
        if !content.has(ADDRESS) {
            return prints_string(
                format!("this prints the address `{tag}`, not the string there"),
                list,
                &tag,
            );
        }
        let warning = Diagnostic::error(
            call.span,
            format!("`{tag}` is an address in `{list}`, not the word there"),
        );
        Some(warning.hint(format!(
            "the word is `{list}[{tag}]`; `list length + {list} + n` gives the number of words"
        )))
    }

    /// Whether it is a slot that the rule uses as an index.
    fn is_index(&self, word: &Operand) -> bool {
        let mut operands = self.rule.nodes.iter().flat_map(operands);
        matches!(*word, Operand::Slot(slot) if operands.any(|each| is_at(each, slot)))
    }

    /// For an element, used at `node`, whose index can only be a count.
    fn count_as_index(&self, element: &Element, node: &Node) -> Diagnostic {
        let (tag, list) = (self.spelt(&element.index), self.spelt(&Operand::List(element.list)));
        let Some((slot, start, number)) = self.start_of(&element.index) else {
            let message = format!("the index `{tag}` is a count, not an address");
            let hint = format!(
                "`add + <<{list} + {tag} + p` gives the address of the word with that number, counted from 0"
            );
            return Diagnostic::error(element.span, message).note(ADDRESSES).hint(hint);
        };
        let message = format!("`{tag}` is an index of `{list}`, but starts at {number}");
        let mut warning = Diagnostic::error(start, message)
            .related(element.span, "this needs an address")
            .note(ADDRESSES);
        let is_stored = stored(&self.checker.checked, node).any(|place| is_at(place, slot));
        if is_stored && !global(element.list).is_some_and(|own| self.checker.is_filled(own)) {
            warning = warning.note("a stack starts empty, and only a push makes it longer");
        }
        match self.only_walks(slot, start, &list) {
            true => warning
                .hint(format!("start at the first address, `<<{list}`"))
                .replace(start, self.checker.written(start, "<<$0 -> $1", &[&list, &tag])),
            false => warning.hint(format!(
                "walk from `<<{list} -> {tag}` while `{tag} <= >>{list}`, or keep the count and index with `p` after `add + <<{list} + {tag} + p`"
            )),
        }
    }

    /// The slot, if the word is one, with the only member that stores 0 or 1 in it and that number.
    fn start_of(&self, word: &Operand) -> Option<(u32, Span, i32)> {
        let &Operand::Slot(slot) = word else { return None };
        let starts = self.calls().filter_map(|call| match (call.operation()?, call.actuals) {
            (Operation::Transport, [Operand::Value(Value::Number(number @ (0 | 1))), place]) => {
                is_slot(place, slot).then_some((slot, call.span, *number))
            }
            _ => None,
        });
        only(starts)
    }

    /// Whether the slot is only stepped, compared with limits and used as an index of that list.
    fn only_walks(&self, slot: u32, start: Span, list: &str) -> bool {
        let is_elsewhere = |operand: &Operand| {
            matches!(operand, Operand::Element(element)
                if is_at(operand, slot) && self.spelt(&Operand::List(element.list)) != list)
        };
        let is_limit = |side: &&Operand| matches!(side, Operand::Limit(..));
        let suits = |call: Use| {
            call.span == start
                || call.step().is_some()
                || call.compared().is_some_and(|sides| sides.iter().any(is_limit))
        };
        self.rule.nodes.iter().all(|node| {
            !operands(node).any(is_elsewhere)
                && (!operands(node).any(|each| is_slot(each, slot))
                    || Use::of(&self.checker.checked, node).is_some_and(suits))
        })
    }
}
