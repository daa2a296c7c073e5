//! Classifications, labels, jumps and the other terminators.

use super::site::{RELATIONS, Site};
use super::words::Class;
use crate::source::{Diagnostic, Kind};

const CLASSIFICATION: &str =
    "a classification is written `(= x = [1], one; [2 : 9], several; the rest)`";

/// What stands between the brackets of an area.
pub fn area(site: &Site) -> Option<Diagnostic> {
    let earlier = (site.body()?..site.at).rev().take_while(|&index| !site.word(index).is("] . ("));
    let open = earlier
        .into_iter()
        .find(|&index| site.word(index).is("["))
        .filter(|&open| !site.word(open - 1).is_tag());
    let here = site.here();
    if open.is_some() {
        let is_sign =
            |index: usize, signs| site.word(index).is(signs) && site.word(index - 1).is_operand();
        let zones = open?..site.find(open? + 1, |_| false);
        let (signs, proper, hint) = match here.text {
            ".." | "-" => (".. -", ":", "a range is written with a colon, as in `[1 : 9]`"),
            "," | "|" => (", |", ";", "the zones of an area are parted by `;`"),
            "<" | ">" | "<=" | ">=" => {
                return Some(site.with_hint(
                    "a range may be open at one end: `[: 9]`, `[10 :]`; both bounds count",
                ));
            }
            _ => return None,
        };
        let edits = zones
            .filter(|&index| is_sign(index, signs))
            .map(|index| (site.word(index).span, proper));
        let edits: Vec<_> = edits.collect();
        let error =
            site.instead(edits.first()?.0, format!("`{}` cannot stand in an area", here.text));
        return Some(error.hint(hint).fix(format!("write `{proper}`"), edits));
    }
    let closes_area = site.before().is("]") && site.word(site.member_start(site.at)?).is("[ =");
    if site.word(site.member_start(site.at)?).is("=") && here.is(",") && site.before().is("]") {
        let open = (site.body()?..site.at).rfind(|&index| site.word(index).is("["))?;
        return Some(site.with_hint(CLASSIFICATION).replace(site.word(open - 1).span.after(), "="));
    }
    let error = site.with_hint("a comma follows the area of a class");
    match here.is(": -> => =") {
        _ if !closes_area || here.is(";") => None,
        true => Some(error.replace(site.gap(site.at).to(here.span), ",")),
        false => Some(error.replace(site.before().span.after(), ",")),
    }
}

pub fn classification(site: &Site) -> Option<Diagnostic> {
    let (here, before) = (site.here(), site.before());
    let body = site.body()?;
    if here.is("=") && before.is(", ;") && site.word(site.find_sign(site.at + 1, "= , ;")).is("=") {
        let last = site.word(site.find(site.at, |_| false) - 1);
        let edits = [(here.span.before(), "("), (last.span.after(), ")")];
        return Some(site.error.clone().fix("put it in parentheses", edits));
    } else if !here.is("[") || before.is_tag() && !here.starts_line {
        if before.is("=")
            && site.word(site.at - 3).is("= :=")
            && here.is_operand()
            && site.word(site.at + 1).is(", :")
        {
            return Some(
                site.with_hint(CLASSIFICATION).replace(here.span, format!("[{}]", here.text)),
            );
        }
        if before.is("=")
            && site.word(site.at - 3).is("= :=")
            && site.word(site.at + 1).is(RELATIONS)
        {
            return Some(site.with_hint(format!(
                "{CLASSIFICATION}; tests need no classifier: `(x > 9, this; that)`"
            )));
        }
        let lacks_box = here.is(", :") && before.is("=") && site.word(site.at + 1).is("[");
        return lacks_box.then(|| {
            site.with_hint("the first area follows the classifier at once").replace(here.span, "")
        });
    }
    let classifies = (body - 1..site.at).any(|index| {
        site.word(index).is("= :=") && (index < body + 1 || site.word(index - 1).is("( :"))
    });
    Some(match before.is(",") {
        true if classifies => site.with_hint("classes are parted by `;`").replace(before.span, ";"),
        false if classifies && before.ends_operand() => return None,
        _ => site.with_hint(CLASSIFICATION),
    })
}

/// A label outside parentheses, or a jump with its colon on the wrong side.
pub fn label(site: &Site) -> Option<Diagnostic> {
    let (tag, colon) = (site.before(), site.here());
    let start = site.member_start(site.at)?;
    if site.word(start - 1).is(":") && site.word(start - 2).is("(") && site.word(start).is_tag() {
        let label = site.word(start).split_first().0;
        let error = site
            .instead(site.word(start - 1).span, "this is a jump, not a label")
            .hint("a label has its colon behind it, and a jump in front");
        return Some(
            error.replace(site.word(start - 1).span.to(label.span), format!("{}:", label.text)),
        );
    }
    if !colon.is(":") || !tag.is_tag() || site.member_start(site.at)? != site.at - 1 {
        return None;
    }
    let span = tag.span.to(colon.span);
    if site.word(site.at + 1).is("; ) .") {
        return Some(
            site.instead(span, "a jump has its colon in front")
                .hint("write the colon, then the label")
                .replace(span, format!(":{}", tag.text)),
        );
    }
    let is_jump = |index: usize| site.word(index).is(":") && site.word(index + 1).text == tag.text;
    let end = site.find(site.at, |_| false);
    let jump = (site.at + 1..end).rfind(|&index| is_jump(index))?;
    // A loop ends with the alternative after its jump, or with the jump itself.
    let mut last = site.find_sign(site.at + 1, ";");
    while last < jump {
        last = site.find_sign(last + 1, ";");
    }
    let last =
        if site.word(last).is(";") && site.word(last + 1).is("+") { last + 1 } else { end - 1 };
    let error = site.instead(span, "a label stands at the start of a group in parentheses");
    let edits = [(tag.span.before(), "("), (site.word(last).span.after(), ")")];
    Some(
        error
            .hint("a loop is written `(again: test, work, :again; +)`")
            .fix("put the loop in parentheses", edits),
    )
}

pub fn terminator(site: &Site) -> Option<Diagnostic> {
    let (here, before, after) = (site.here(), site.before(), site.word(site.at + 1));
    site.body()?;
    if before.class == Class::Keyword
        && before.text.starts_with("'e")
        && Some(site.at - 1) != site.opener
    {
        let error = site.with_hint("`'exit'` is followed by the status, as in `'exit' 0`");
        return Some(match here.text {
            "+" => error.replace(site.with_spaces(site.at), " "),
            "(" if site.word(site.at + 2).is(")") => {
                error.replace(site.span(site.at..site.at + 3), format!(" {}", after.text))
            }
            _ if here.is(". , ; )") => error.replace(before.span.after(), " 0"),
            _ => error,
        });
    } else if here.is("+ (")
        && before.is_tag()
        && site.word(site.at - 2).is(":")
        && site.word(site.at - 3).is(", ;")
    {
        if here.is("+") && after.is(") .") {
            return Some(
                site.with_hint("alternatives are parted by `;`").replace(before.span.after(), ";"),
            );
        }
        let error = site.instead(site.span(site.at - 2..site.at), "a jump takes no affixes");
        let hint = "it keeps the present values, so change them first; or leave out the colon, which makes it a call";
        let error = error.hint(hint);
        return Some(if site.outline.rule(before.text).is_some() {
            error.replace(site.word(site.at - 2).span, "")
        } else {
            error
        });
    } else if here.is(":") && after.is_tag() && site.word(site.at + 2).is(",") && before.is(", ;") {
        if !is_label(site, after.text)
            && site.outline.rule(after.text).is_some_and(|rule| !rule.affixes.is_empty())
        {
            return Some(site.with_hint("a jump never comes back; to go on afterwards, call the rule, without the colon and with its affixes"));
        }
        let hint = "a jump never comes back; what is to happen when the loop ends comes after `;`";
        return Some(site.with_hint(hint).replace(site.word(site.at + 2).span, ";"));
    } else if here.is("-") && after.is(",") {
        return Some(site.with_hint("nothing follows a failure; to turn a test round, give it a group of its own: `((test, -; +), this; that)`"));
    } else if here.is("+") && after.is(",") {
        return Some(site.with_hint("it ends its alternative; to go on after a choice, put the choice in parentheses: `(test, this; +), next`"));
    }
    None
}

/// Whether a group before the error has this label.
fn is_label(site: &Site, tag: &str) -> bool {
    let labels = |index: usize| {
        site.word(index).text == tag
            && site.word(index - 1).is("(")
            && site.word(index + 1).is(": -")
    };
    site.body().is_some_and(|body| (body..site.at).any(labels))
}

/// `(again: ..., again; +)`
pub fn jump_without_colon(site: &Site) -> Option<Diagnostic> {
    let tag = site.here();
    let is_call = matches!(site.error.kind, Kind::Undeclared | Kind::Mismatch)
        && site.member()? == (site.at..site.at + 1);
    (is_call && is_label(site, tag.text) && !site.word(site.at - 1).is(":")).then(|| {
        site.with_hint("a jump to a label has a colon in front").replace(tag.span.before(), ":")
    })
}

/// `[else],`
pub fn last_resort(site: &Site) -> Option<Diagnostic> {
    let is_word = ["else", "default", "otherwise", "other", "_", "*"].contains(&site.here().text);
    let is_area = site.before().is("[")
        && site.word(site.at - 2).is(";")
        && site.word(site.at + 1).is("]")
        && site.word(site.at + 2).is(",");
    let area = site.before().span.to(site.word(site.at + 3).span.before());
    (is_word && is_area).then(|| {
        site.with_hint("the last class takes the rest if it has no area at all").replace(area, "")
    })
}
