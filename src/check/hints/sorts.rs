//! Tags that are declared, but as another sort of thing than their place asks for.

use super::affixes::NEVER_ADDS;
use crate::check::{Checker, ItemId, Meaning, Sort};
use crate::lang::Affix;
use crate::source::{Diagnostic, Span};
use crate::syntax::{ListSort, Notation, phrases, quote};

impl Checker<'_, '_> {
    /// A formal that is declared as a word, and used as a list.
    pub fn formal_word_as_list(&mut self, error: Diagnostic, wanted: Affix) -> Option<Diagnostic> {
        let (head, tag) = (self.rule?.head, self.text(error.primary.span));
        let index = head.formals.iter().position(|formal| self.text(formal.tag.span) == tag)?;
        let (own, span) = (head.types.affixes[index], head.formals[index].tag.span);
        let declared = Span {
            start: span.start - u32::from(matches!(own, Affix::In | Affix::InOut)),
            end: span.end + u32::from(own.is_stored()),
        };
        if !matches!(wanted, Affix::Table(_) | Affix::Stack(_))
            || !matches!(own, Affix::In | Affix::InOut | Affix::Out)
        {
            return None;
        }
        let error = error.hint("a rule takes a list as `t[]`, or as `[]s[]` if it changes it");
        let proper = if own == Affix::In { wanted } else { Affix::Stack(None) };
        Some(if self.text(declared) == own.around(tag) {
            error.replace(declared, proper.around(tag))
        } else {
            error
        })
    }

    /// A list that cannot be changed, and is. `declared` is the tag in its declaration.
    pub fn explain_fixed_list(
        &mut self,
        error: Diagnostic,
        declared: Span,
        item: Option<ItemId>,
    ) -> Option<Diagnostic> {
        let Some(item) = item else {
            let fields = self
                .rule?
                .head
                .formals
                .iter()
                .find(|formal| formal.tag.span == declared)?
                .fields
                .as_ref();
            let error = error
                .hint("a rule that changes a list takes it as a stack, with `[]` on both sides");
            return Some(
                error.replace(fields.map_or(declared, |fields| fields.span).before(), "[]"),
            );
        };
        let Sort::List(ListSort::Table, fields) = self[item].sort else { return None };
        let keyword =
            self.keyword_before(fields.map_or(declared, |fields| fields.span), |_| false)?;
        Some(error.hint("a list that changes is a stack").replace(keyword, "'stack' [1]"))
    }

    /// A constant that is stored into, or a rule where a word belongs.
    pub fn explain_no_variable(&mut self, error: Diagnostic, item: ItemId) -> Option<Diagnostic> {
        let (span, declared) = (error.primary.span, self[item].name.span);
        let call = self.call_around(span)?;
        let tag = self.text(span);
        match self[item].sort {
            Sort::Rule(signature, _) => {
                let is_source =
                    call.notation == Notation::Transport && call.actuals[0].span == span;
                let is_stored = self.formal_for(call, span).is_some_and(Affix::is_stored);
                if is_stored && self.rule?.item == item {
                    Some(error.hint("a rule has no value; it stores its result in an out affix, declared like `+ result>`"))
                } else if is_source && call.actuals.len() == 2 && signature.affixes == [Affix::Out]
                {
                    Some(self.rewritten(error.hint(phrases::RESULT_IN_AFFIX), call, "$0 + $1"))
                } else if declared == Span::NONE
                    && (self.formal_for(call, span)?.is_stored() || self.is_stored_anywhere(tag))
                {
                    Some(self.with_local(
                        error.hint(
                            "a local may have the tag of a standard rule, but must be declared",
                        ),
                        tag,
                    ))
                } else {
                    let hint = format!(
                        "a call has no value and cannot stand inside another; call {} first, with a local for its result, and pass that",
                        quote(tag)
                    );
                    Some(error.hint(hint))
                }
            }
            Sort::Constant if declared != Span::NONE => {
                let error = error.hint("what changes is declared as a `'variable'`");
                Some(
                    self.keyword_before(declared, |_| false)
                        .into_iter()
                        .fold(error, |error, keyword| error.replace(keyword, "'variable'")),
                )
            }
            _ if declared == Span::NONE => Some(self.with_local(
                error.hint("a local may have the tag of a standard constant, but must be declared"),
                tag,
            )),
            _ => None,
        }
    }

    fn is_stored_anywhere(&self, tag: &str) -> bool {
        let body = self.rule.map_or("", |rule| {
            self.text(rule.body.alternatives[0].span.to(crate::check::position::end_of(rule.body)))
        });
        body.split("->").skip(1).any(|after| after.trim_start().starts_with(tag))
    }

    /// A word or a list that stands where a member starts.
    pub fn explain_no_rule(&mut self, error: Diagnostic) -> Option<Diagnostic> {
        let span = error.primary.span;
        let (call, tag) = (self.call_around(span)?, self.text(span));
        let is_standard = self.slots[call.rule.symbol.index()].is_none()
            && self
                .look_up(call.rule)
                .is_ok_and(|item| matches!(self[item].meaning, Meaning::StandardConstant(_)));
        Some(match (call.actuals.len(), tag) {
            (0, "true") if is_standard => error.hint("the member that succeeds is `+`").replace(span, "+"),
            (0, "false") if is_standard => error.hint("the member that fails is `-`").replace(span, "-"),
            (0, _) if is_standard => error.hint("`putc` prints a character").replace(span, self.written(span, "putc + $0", &[tag])),
            (0, _) if self.positions(span).last()?.is_last() => error.hint("a rule has no value: to give a result, store it in an out affix with `->`; to test a word, compare it"),
            (0, _) => error.hint("a word is no test; compare it").replace(span, format!("{tag} != 0")),
            (1, _) => self.rewritten(error.hint("`+` introduces an affix and never adds; `add` stores the sum in its last affix"), call, "add + $R + $0 + $R"),
            _ => error.hint(NEVER_ADDS),
        })
    }

    /// A number as an index.
    pub fn explain_index(&mut self, error: Diagnostic) -> Option<Diagnostic> {
        let span = error.primary.span;
        let member = self.positions(span).last()?.member().span;
        let before = self.text(Span { end: span.start, ..member }).trim_end().strip_suffix('[')?;
        let list =
            before.rsplit(|each: char| !each.is_alphanumeric() && each != ' ').next()?.trim();
        Some(match self.text(span) {
            "0" => error
                .hint(format!("the first block is at `<<{list}`"))
                .replace(span, format!("<<{list}")),
            "-1" => error
                .hint(format!("the last block is at `>>{list}`"))
                .replace(span, format!(">>{list}")),
            count => {
                let address = self.written(span, "addmult + $1 + <>$0 + <<$0 + p", &[list, count]);
                error.hint(format!("`{address}` gives the address of block {count}, counted from 0, in a local `p`; then write `{list}[p]`")).note(format!("`<>{list}` is the number of words in a block"))
            }
        })
    }
}
