//! The words with which other languages choose, repeat, return and join tests.

use std::ops::Range;

use super::site::{RELATIONS, Site};
use crate::source::{Diagnostic, Kind, Span};
use crate::syntax::quote;

const HINTS: [(&str, &str); 13] = [
    (
        "if when",
        "a choice is a test with what follows it, `;`, and what happens otherwise: `(x > 0, then this; else this)`; `+` does nothing",
    ),
    (
        "else elif elsif elseif otherwise default",
        "the alternative after `;` is taken if the test before it fails: `(x > 0, this; x < 0, that; the rest)`",
    ),
    (
        "while until do repeat loop",
        "a loop is a group with a label, and a jump back to it: `(again: x > 0, decr + x, :again; +)`",
    ),
    (
        "for foreach",
        "count with a jump back to a label: `1 -> i, (again: i <= n, the body, incr + i, :again; +)`",
    ),
    (
        "return yield",
        "a result is stored in an out affix, as in `'function' square + >n + r>: mult + n + n + r.`; `+` succeeds and `-` fails",
    ),
    (
        "break",
        "a loop ends in any alternative that does not jump back: `(again: done; work, :again)`",
    ),
    (
        "continue goto jump",
        "a jump is a colon and the label of the rule or group around it, as in `:again`",
    ),
    (
        "switch case match select",
        "choose by value with a classification: `(= x = [1], one; [2 : 9], several; the rest)`",
    ),
    ("begin end endif fi done", "parentheses group members, and a point ends the rule"),
    ("pass skip succeed ok", "the member that does nothing is `+`"),
    ("fail", "the member that fails is `-`"),
    (
        "try catch except raise throw",
        "there are no exceptions: a rule fails with `-`, and `'exit' 1` ends the run",
    ),
    ("call", "a rule is called by its tag alone"),
];
const NOT: &str = "to turn a test round, fail if it succeeds and succeed otherwise: `(test, -; +)`";

pub fn hint_on(word: &str) -> Option<&'static str> {
    let found =
        HINTS.iter().find(|(words, _)| words.split(' ').any(|own| own.eq_ignore_ascii_case(word)));
    found.map(|&(_, hint)| hint)
}

/// A member that starts with such a word. The error may be in a later member, or in the head of a
/// group, since `if x > 0: ...` and `while (x > 0)` hold separators.
pub fn statement(site: &Site) -> Option<Diagnostic> {
    let own = site.member_start(site.at)?;
    if !site.is_syntax_error() && (site.error.kind != Kind::Undeclared || site.at != own) {
        return None;
    }
    let is_foreign = |&index: &usize| {
        let word = site.word(index);
        let (first, rest) = word.split_first();
        let opens = Some(index) == site.body()
            || word.starts_line
            || !site.word(index - 1).is("+ -> [ * : = < > <= >= != -")
            || site.colon() == Some(index - 1);
        let is_label =
            site.word(index - 1).is("(") && site.word(index + 1).is(": -") && rest.is_none();
        let is_operand =
            rest.is_none() && (site.word(index + 1).is("->") || site.word(index + 1).is(RELATIONS));
        let is_loose_label = first.text == "loop" && site.word(index + 1).is(":");
        word.is_tag()
            && opens
            && !is_label
            && !is_operand
            && !is_loose_label
            && hint_on(first.text).is_some()
            && !site.outline.declares(word.text)
    };
    let from = if site.is_syntax_error() { site.body()? } else { own };
    let index = (from..=site.at).find(is_foreign)?;
    let (word, rest) = site.word(index).split_first();
    let is_typo = rest.is_some()
        && site
            .error
            .fixes
            .first()
            .is_some_and(|fix| fix.edits[0].replacement.starts_with(word.text));
    if is_typo {
        return None;
    }
    let error = site
        .instead(word.span, format!("ALEPH has no {}", quote(word.text)))
        .hint(hint_on(word.text)?);
    let member = site.member_from(index);
    let after = rest.unwrap_or(site.word(index + 1));
    let up_to_rest = Span { start: word.span.start, end: after.span.start };
    let is_alone = rest.is_none() && member.len() == 1;
    Some(match word.text {
        "if" if site.word(member.end).is(",")
            && !is_alone
            && member.contains(&site.at)
            && !member.clone().any(|index| site.word(index).is("then :"))
            && (!site.is_syntax_error() || site.at == index) =>
        {
            error.replace(up_to_rest, "")
        }
        "else" | "elif" | "elsif" | "elseif" | "otherwise" | "default"
            if site.word(index - 1).is(";") =>
        {
            let end = if rest.is_none() && after.is(", :") {
                site.word(index + 2).span.start
            } else {
                after.span.start
            };
            error.replace(Span { end, ..word.span }, "")
        }
        "call" if rest.is_some() => error.replace(up_to_rest, ""),
        "goto" | "jump" if rest.is_some() => error.replace(up_to_rest, ":"),
        "pass" | "skip" | "succeed" | "ok" | "break" | "return" if is_alone => {
            error.replace(word.span, "+")
        }
        "fail" if is_alone => error.replace(word.span, "-"),
        "return" if rest.is_some_and(|rest| rest.text.eq_ignore_ascii_case("true")) => {
            error.replace(site.word(index).span, "+")
        }
        "return" if rest.is_some_and(|rest| rest.text.eq_ignore_ascii_case("false")) => {
            error.replace(site.word(index).span, "-")
        }
        _ => error,
    })
}

/// `and`, `or` and `not`, as words or as signs.
pub fn logic(site: &Site) -> Option<Diagnostic> {
    let member =
        site.member().filter(|_| site.is_syntax_error() || site.error.kind == Kind::Undeclared)?;
    let has_relation = member.clone().any(|index| site.word(index).is(RELATIONS))
        && !member.clone().any(|index| site.word(index).is("->"));
    let signs = if has_relation { "and or && || & |" } else { "and or && ||" };
    let operator = site.find_sign(member.start, signs);
    if operator >= member.end {
        return negation(site, member);
    }
    let (mut joined, mut start, sign) = (String::from("("), member.start, site.word(operator));
    let (is_and, mut is_mixed) = (sign.is("and && &"), false);
    while start < member.end {
        let end = site.find_sign(start, signs).min(member.end);
        is_mixed |= end == start || (end < member.end && site.word(end).is("and && &") != is_and);
        joined.extend([
            site.text(start..end),
            if end == member.end {
                ")"
            } else if is_and {
                ", "
            } else {
                "; "
            },
        ]);
        start = end + 1;
    }
    let error = site.instead(sign.span, format!("tests are not joined by {}", quote(sign.text)));
    let error =
        error.hint("in parentheses, `(a, b)` succeeds if both do, and `(a; b)` if one does");
    Some(if is_mixed || !joined.ends_with(')') {
        error
    } else {
        error.replace(site.span(member), joined)
    })
}

/// `-even + n`
pub fn minus_for_not(site: &Site) -> Option<Diagnostic> {
    let minus = (site.at - 2..=site.at).find(|&index| site.word(index).is("-"))?;
    let is_test = site.outline.rule(site.word(minus + 1).text).is_some_and(|rule| rule.can_fail);
    (is_test && site.member_start(minus) == Some(minus)).then_some(())?;
    let test = site.member_from(minus + 1);
    let error = site.instead(site.word(minus).span, "`-` does not turn a test round").hint(NOT);
    Some(error.replace(site.span(minus..test.end), format!("({}, -; +)", site.text(test))))
}

fn negation(site: &Site, member: Range<usize>) -> Option<Diagnostic> {
    let word = site.word(member.start);
    let (first, rest) = word.split_first();
    if word.is("!") && member.len() == 1 {
        let error = site.instead(word.span, "there is no cut");
        let error = error.hint("an alternative is final once its first member has succeeded");
        return Some(if site.word(member.start - 1).is(",") {
            error.replace(site.span(member.start - 1..member.end), "")
        } else {
            error
        });
    }
    let is_prolog = word.is("\\") && site.word(member.start + 1).is("+");
    if !(word.is("! ~ not")
        || is_prolog
        || (first.text == "not" && !site.outline.declares(word.text)))
    {
        return None;
    }
    let next = member.start
        + 1
        + usize::from(is_prolog || (rest.is_none() && site.word(member.start + 1).is("+")));
    let (start, end) = (rest.unwrap_or(site.word(next)).span.start, site.span(member.clone()).end);
    let error = site.instead(first.span, format!("ALEPH has no {}", quote(first.text))).hint(NOT);
    let test = site.file.slice(Span { start, end: end.max(start) });
    Some(match test {
        "" => error,
        _ if site.outline.declares_data(test) => {
            error.hint("compare a word with 0").replace(site.span(member), format!("{test} = 0"))
        }
        _ => error.replace(site.span(member), format!("({test}, -; +)")),
    })
}
