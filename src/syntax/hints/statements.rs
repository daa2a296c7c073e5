//! How declarations begin and end: keywords, and the point.

use super::outline::key;
use super::site::{RELATIONS, Site};
use super::words::{Class, MARGIN, keyword};
use crate::source::{Diagnostic, Span};
use crate::stdlib::bundled;
use crate::syntax::token::{KEYWORDS, Keyword};
use crate::syntax::{nearest, quote};

const RULE: &str = "a rule is declared like `'action' greet + >n: printf + \"%d%n\" + n.`; one that only computes is a `'function'`";
const VARIABLE: &str = "the only type is the word: a global is declared like `'variable' n = 0.`, and a local in the head of its rule, like `- n`";
const LIST: &str = "a list that grows is declared like `'stack' [1] s[].`, and a fixed one like `'table' t[] = (1, 2, 3).`";
const STRING: &str = "a string lies in a list, as in `'table' texts[] = (\"hello\": greeting).`";
const ROOT: &str = "the run starts at the root, as in `'root' printf + \"hello%n\".`";
const MODULE: &str =
    "a module is asked for like `'pragmat' require = \"text\".`; the standard rules need none";

/// Words that open a declaration elsewhere, each with the keyword that can take its place.
const OPENERS: [(&str, Option<&str>, &str); 8] = [
    ("procedure proc def void fn fun sub subroutine method rule define", Some("action"), RULE),
    ("int integer let long word char bool boolean global local dim", Some("variable"), VARIABLE),
    ("const final", Some("constant"), "a constant is declared like `'constant' size = 10.`"),
    ("array list vector struct record class type", None, LIST),
    ("string str", None, STRING),
    ("main start begin program entry", Some("root"), ROOT),
    ("import include use uses using from require module", None, MODULE),
    ("pragma", Some("pragmat"), "a pragmat is written like `'pragmat' require = \"text\".`"),
];

fn opener(word: &str) -> Option<(Option<&'static str>, &'static str)> {
    let found = OPENERS
        .iter()
        .find(|(words, ..)| words.split(' ').any(|own| own.eq_ignore_ascii_case(word)));
    found.map(|&(_, keyword, hint)| (keyword, hint))
}

/// `#include` and `#define`, whose first words are a comment to ALEPH.
pub fn preprocessor(site: &Site) -> Option<Diagnostic> {
    let (span, _) = site.line();
    let line = site.file.slice(span).trim_start();
    if line.starts_with("#include") {
        let error = site.instead(span, "there is no `#include`").hint(MODULE);
        return Some(error.fix("remove the line", [(span, "")]));
    }
    let name = key(site.file.slice(site.error.primary.span));
    let mut offset = site.file.start;
    site.file.text.split_inclusive('\n').find_map(|line| {
        let span = Span { start: offset, end: offset + line.trim_end().len() as u32 };
        offset += line.len() as u32;
        let (defined, value) = line
            .strip_prefix("#define ")?
            .trim()
            .split_once(' ')
            .filter(|(defined, _)| *defined == name)?;
        let error = site.with_hint("declare a constant").related(span, "this is a comment");
        Some(error.replace(span, format!("'constant' {defined} = {}.", value.trim())))
    })
}

pub fn unknown_keyword(site: &Site) -> Option<Diagnostic> {
    let word = site.here();
    let inner = word.text.trim_matches('\'');
    let is_operand = word.class == Class::Quoted && site.before().is("+ = == != [");
    if !matches!(word.class, Class::Keyword | Class::Quoted)
        || word.keyword().is_some()
        || inner == "end"
        || is_operand
    {
        return None;
    }
    let error = site.instead(word.span, format!("{} is not a keyword", quote(word.text)));
    if let Some(hint) = super::foreign_words::hint_on(inner).filter(|_| site.opener.is_some()) {
        return Some(error.hint(hint));
    }
    let spellings = || KEYWORDS.iter().map(|keyword| keyword.0);
    let longer = spellings().find(|known| inner.len() > 2 && known.starts_with(inner));
    match (
        opener(inner),
        longer.or_else(|| nearest(inner, spellings().filter(|known| known.len() > 1))),
    ) {
        (Some((Some(keyword), hint)), _) => {
            Some(error.hint(hint).replace(word.span, format!("'{keyword}'")))
        }
        (Some((None, hint)), _) => Some(error.hint(hint)),
        (None, Some(near)) if word.class == Class::Keyword => Some(
            error.hint(format!("did you mean `'{near}'`?")).replace(word.span, format!("'{near}'")),
        ),
        _ => None,
    }
}

/// What stands after a point, or at the top of the text, and is no keyword.
pub fn without_keyword(site: &Site) -> Option<Diagnostic> {
    let first = site.word(site.statement);
    if site.opener.is_some() || first.class == Class::Keyword || first.class == Class::Edge {
        return None;
    }
    if let Some(error) = misquoted_keyword(site) {
        return Some(error);
    } else if site.at != site.statement {
        // The text is the body of a root, which needs no keyword here.
        return None;
    }
    let (word, rest) = first.split_first();
    let colon = site.find_sign(site.at, ": , ; -> =");
    let is_head = first.is_tag() && site.word(colon).is(":");
    if let Some((keyword, hint)) = opener(word.text)
        .filter(|_| rest.is_some() || !is_head && !site.outline.declares(word.text))
    {
        let error = site
            .instead(word.span, format!("no declaration starts with {}", quote(word.text)))
            .hint(hint);
        let is_plain =
            rest.is_some() && (keyword == Some("action") || site.word(site.at + 1).is("="));
        return Some(match (keyword, rest) {
            (Some(keyword), _) if is_plain => error.replace(word.span, format!("'{keyword}'")),
            (None, Some(module)) if bundled(module.text).is_some() => {
                let ending =
                    if site.word(site.at + 1).is(". ;") { site.at + 2 } else { site.at + 1 };
                error.replace(
                    site.span(site.at..ending),
                    format!("'pragmat' require = \"{}\".", module.text),
                )
            }
            _ => error,
        });
    } else if is_head {
        let error = site.instead(first.span, "this rule has no type");
        let hint = "a rule starts with `'action'`, `'function'`, `'predicate'` or `'question'`, and its alternatives are parted by `;`";
        return Some(error.hint(hint).replace(first.span.before(), "'action' "));
    }
    outside_any_rule(site)
}

/// `action`, `'action`, `action'`, `"action"`
fn misquoted_keyword(site: &Site) -> Option<Diagnostic> {
    let first = site.word(site.statement);
    let quoted = first.is("' `");
    let word = match first.class {
        Class::String => first,
        _ => site.word(site.statement + usize::from(quoted)).split_first().0,
    };
    let spelling = word.text.trim_matches('"').to_lowercase();
    let is_tag = site.outline.declares(word.text) && first.split_first().1.is_none();
    keyword(&spelling).filter(|_| spelling.len() > 2 && (quoted || !is_tag))?;
    let after = Span { start: word.span.end, end: word.span.end + 1 };
    let span = first.span.before().to(if matches!(site.file.slice(after), "'" | "`") {
        after
    } else {
        word.span
    });
    let error = site.instead(span, format!("the keyword `{spelling}` is not between apostrophes"));
    Some(
        error
            .hint("every keyword has an apostrophe on each side")
            .replace(span, format!("'{spelling}'")),
    )
}

fn outside_any_rule(site: &Site) -> Option<Diagnostic> {
    let (first, point) = (site.here(), site.before());
    let earlier = (MARGIN..site.at).rev().map(|index| site.word(index));
    let last_keyword = earlier.filter_map(|word| word.keyword()).next();
    if first.is(".") {
        return Some(
            site.instead(first.span, "this point ends nothing")
                .hint("remove it")
                .replace(first.span, ""),
        );
    } else if first.is("?") && site.word(site.at + 1).is("-") {
        return Some(site.with_hint(ROOT).replace(site.span(site.at..site.at + 2), "'root'"));
    } else if !first.is_operand() && !first.is("( : + [") {
        return None;
    }
    let has_root = site.words().any(|word| word.keyword() == Some(Keyword::Root));
    let is_indented = site.line().1 > 0;
    let is_definition =
        first.is_tag() && site.word(site.at + 1).is("=") && !site.outline.declares(first.text);
    let continues = last_keyword == Some(Keyword::Root)
        || (matches!(last_keyword, Some(Keyword::Rule(_))) && (has_root || is_indented));
    Some(if is_definition && !is_indented {
        let error = site.instead(first.span, "this declaration has no keyword").hint(VARIABLE);
        error.replace(first.span.before(), "'variable' ")
    } else if continues {
        let error = site
            .instead(first.span, "this stands outside any rule")
            .related(point.span, "this point ends the rule");
        let separator = if first.is("+ [") || ends_alternative(site) { ";" } else { "," };
        error.hint("members are joined by `,` and alternatives by `;`; only the last is followed by a point").replace(point.span, separator)
    } else {
        let error = site.instead(first.span, "this stands outside any rule");
        let error = error.hint("a program is made of declarations; what it does stands after `'root'`, and ends with a point");
        if has_root { error } else { error.replace(first.span.before(), "'root' ") }
    })
}

/// Whether the line before the error starts with a test.
fn ends_alternative(site: &Site) -> bool {
    let Some(line) = (MARGIN..site.at).rfind(|&index| site.word(index).starts_line) else {
        return false;
    };
    let is_head = site.word(line).class == Class::Keyword;
    let start = if is_head { site.find_sign(line + 1, ":") + 1 } else { line };
    let guard = site.member_from(start);
    let calls_test = site.outline.rule(site.word(start).text).is_some_and(|rule| rule.can_fail);
    let is_group = site.word(start).is("(") && site.word(site.find_sign(start + 1, ";")).is(";");
    guard.end < site.at
        && !is_group
        && (calls_test || guard.into_iter().any(|index| site.word(index).is(RELATIONS)))
}

pub fn variable_in_a_body(site: &Site) -> Option<Diagnostic> {
    let (at, tag) = (site.at, site.word(site.at + 1));
    let is_inside = site.before().is(": (")
        || Some(at) == site.body()
        || (site.before().is(", ;") && site.line().1 > 0);
    if !is_inside || !site.is_in_body() || site.opener.is_none() {
        return None;
    }
    let error = site.instead(site.here().span, "a declaration cannot stand inside a rule");
    if site.here().keyword()? != Keyword::Variable {
        return Some(error.hint("end the rule with a point, and declare this before or after it"));
    }
    let error = error.hint(
        "a local is named in the head of its rule, after a `-`, and gets its value with `->`",
    );
    let (value, end) = (site.word(at + 3), site.word(at + 4));
    let is_plain =
        tag.is_tag() && site.word(at + 2).is("=") && value.is_operand() && end.is(", ; .");
    Some(match site.declaration_of(&[tag.text.into()]).filter(|_| is_plain) {
        Some(head) => {
            let transport = site.style.fill("$0 -> $1,", &[value.text, tag.text]);
            error.fix("make it a local", [head, (site.span(at..at + 5), transport)])
        }
        None => error,
    })
}

/// A declaration that lacks its point, or has another sign for it.
pub fn ending(site: &Site) -> Option<Diagnostic> {
    const HINT: &str = "every declaration ends with a point";
    let is_end = |index: usize| {
        let word = site.word(index);
        word.class == Class::Edge
            || (word.class == Class::Keyword && site.find(index, |_| false) == index)
    };
    let opener = site.opener?;
    let last =
        if is_end(site.at) { site.at - 1 } else { Some(site.at).filter(|&at| is_end(at + 1))? };
    let word = site.word(last);
    let unclosed = (opener..=last)
        .map(|index| i32::from(site.word(index).is("(")) - i32::from(site.word(index).is(")")))
        .sum::<i32>();
    if unclosed != 0 {
        return None;
    } else if word.is(", ;") {
        let error = site.instead(word.span, format!("this declaration ends with `{}`", word.text));
        return Some(error.hint(HINT).replace(word.span, "."));
    }
    let is_whole = word.ends_operand() || (word.is("+ -") && site.word(last - 1).is(", ; :"));
    // The parser points at the last token of a declaration that is whole.
    let is_reported =
        site.error.primary.span.end == word.span.end && !site.error.primary.text.is_empty();
    (is_whole && is_reported).then(|| site.with_hint(HINT).replace(word.span.after(), "."))
}
