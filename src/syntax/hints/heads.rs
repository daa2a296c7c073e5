//! The heads of rules and of the root: formals, their directions, locals and the colon.

use std::ops::Range;

use super::outline::key;
use super::site::Site;
use super::words::Class;
use crate::lang::Affix;
use crate::source::{Diagnostic, Span};
use crate::syntax::quote;
use crate::syntax::token::Keyword;

const DIRECTIONS: &str = "write `>x` for in, `x>` for out, `>x>` for both, `x[]` for a table, `[]x[]` for a stack or `\"\"x` for a file";
const LOCALS: &str =
    "each local has a `-` before it, and they stand between the formals and the colon";

/// The keyword of the rule whose head the error is in.
fn head(site: &Site) -> Option<usize> {
    site.opener.filter(|_| matches!(site.keyword(), Some(Keyword::Rule(_))) && !site.is_in_body())
}

/// `say-hello`, `even?`, `2times`
pub fn odd_tag(site: &Site) -> Option<Diagnostic> {
    let (here, next) = (site.here(), site.word(site.at + 1));
    let touches = |index| site.gap(index).start == site.gap(index).end;
    let has_mark =
        here.is("? ! '") && site.before().is_tag() && touches(site.at) && next.is("+ : , . ; -");
    let has_digit_first = here.class == Class::Number
        && here.text.ends_with(char::is_alphabetic)
        && !here.text.starts_with("0x")
        && !site.before().is("+ = ->");
    let is_hyphenated = here.is("-")
        && touches(site.at)
        && touches(site.at + 1)
        && next.is_tag()
        && site.outline.rule(site.before().text).is_some()
        && !site.word(site.at - 2).is("+")
        && site.is_in_body();
    (has_mark || has_digit_first || is_hyphenated).then(|| {
        site.with_hint("a tag starts with a letter, and has only letters, digits and spaces, as in `say hello`")
    })
}

pub fn of_root(site: &Site) -> Option<Diagnostic> {
    let opener = site.opener.filter(|_| site.keyword() == Some(Keyword::Root))?;
    let first = site.word(opener + 1);
    if first.is("= {")
        && site.at <= opener + 3
        && !site.word(opener + 3).is("=")
        && !site.word(opener + 3).is("[ *")
    {
        let error = site.instead(first.span, format!("no `{}` follows `'root'`", first.text));
        let error = error.hint("the members follow at once, as in `'root' greet, greet.`");
        let sign = site.gap(opener + 1).to(first.span);
        return Some(if first.is("=") { error.replace(sign, "") } else { error });
    } else if first.is(":") && !site.word(opener + 2).is("-") && site.at <= opener + 3 {
        let error = site.instead(first.span, "a root has a colon only after locals");
        return Some(error.hint("the members follow `'root'` at once").replace(first.span, ""));
    }
    let colon = site.find_sign(opener + 1, ": , ; ->");
    if first.is("+") && site.word(colon).is(":") && site.at <= colon {
        let tags = (opener + 1..colon).map(|index| site.word(index)).filter(|word| word.is_tag());
        let locals: String = tags.map(|tag| site.style.fill(" - $0", &[tag.text])).collect();
        let error = site.instead(first.span, "the root has no formal affixes").hint(LOCALS);
        return Some(
            error.replace(site.word(opener).span.after().to(site.word(colon - 1).span), locals),
        );
    }
    let is_jumped_to = (colon + 1..site.find(colon, |_| false) + 1)
        .any(|index| site.word(index).text == first.text);
    let has_parentheses = site.word(opener + 2).is("(") && site.word(opener + 3).is(")");
    let after_name = opener + if has_parentheses { 4 } else { 2 };
    let is_named = first.is_tag()
        && site.word(colon).is(":")
        && site.at <= colon
        && (after_name == colon || site.word(after_name).is("-"));
    if !is_named
        || is_jumped_to
        || site.text(colon..site.find(colon, |_| false)).contains(&format!(":{}", first.text))
    {
        return None;
    }
    let end = if after_name == colon { colon + 1 } else { after_name };
    let error = site.instead(first.span, "the root has no name");
    let hint = "its members follow `'root'` at once, or after its locals as in `'root' - n: ...`";
    Some(
        error.hint(hint).fix(
            "remove the name",
            [(site.word(opener).span.after().to(site.word(end - 1).span), "")],
        ),
    )
}

/// Locals that are parted by commas, have values, or stand after the colon.
pub fn locals(site: &Site) -> Option<Diagnostic> {
    let opener =
        site.opener.filter(|_| matches!(site.keyword(), Some(Keyword::Root | Keyword::Rule(_))))?;
    let is_local = |index: usize| site.word(index).is("-") && site.word(index + 1).is_tag();
    if is_local(site.at - 1)
        && site.word(site.at - 2).is(", ;")
        && site.word(site.at + 1).is(", :")
        && site.is_in_body()
    {
        let error = site.instead(
            site.span(site.at - 1..site.at + 1),
            "a local cannot be declared among the members",
        );
        let edits = [
            site.declaration_of(&[site.here().text.into()])?,
            (site.span(site.at - 1..site.at + 2), String::new()),
        ];
        return Some(error.hint(LOCALS).fix("move it to the head", edits));
    }
    let first = site.find(opener + 1, |index| is_local(index) || site.word(index).is(":"));
    let is_late = site.word(first).is(":");
    let start = Some(first + usize::from(is_late)).filter(|&start| is_local(start))?;
    if site.keyword() == Some(Keyword::Root) && first != opener + 1 {
        return None;
    }
    let (mut end, mut added, mut values) = (start, String::new(), String::new());
    loop {
        let tag = end
            + usize::from(site.word(end).is(","))
            + usize::from(site.word(end).is("-") || site.word(end + 1).is("-"));
        let has_value = site.word(tag + 1).is("=") && site.word(tag + 2).is_operand();
        let next = tag + if has_value { 3 } else { 1 };
        let is_marked = site.word(tag - 1).is("-");
        let is_listed = site.word(next).is(", : -")
            && site.outline.rule(site.word(tag).text).is_none()
            && site.colon().is_some_and(|colon| colon >= next);
        if tag == end || !site.word(tag).is_tag() || !(is_marked || is_listed) {
            break;
        }
        added += &site.style.fill(" - $0", &[site.word(tag).text]);
        if has_value {
            values +=
                &site.style.fill(" $0 -> $1,", &[site.word(tag + 2).text, site.word(tag).text]);
        }
        end = next;
    }
    if !(first..=end).contains(&site.at) || site.word(end).is("+ .") {
        return None;
    }
    let last = if site.word(end).is(": , ;") { end } else { end - 1 };
    let span = site.word(first - 1).span.after().to(site.word(last).span);
    let hint =
        if values.is_empty() { LOCALS } else { "a local gets its value in the body, with `->`" };
    let replacement = format!("{added}:{values}");
    let error = if is_late {
        site.instead(site.span(start..end), "locals are declared before the colon").hint(hint)
    } else {
        site.with_hint(hint)
    };
    (replacement != site.file.slice(span)).then(|| error.replace(span, replacement))
}

/// `rule(a, b)`
pub fn parameter_list(site: &Site) -> Option<Diagnostic> {
    let open = head(site)? + 2;
    let close = site.find(open + 1, |_| false);
    if !site.word(open).is("(") || !site.word(close).is(")") {
        return None;
    }
    let (mut formals, mut start) = (String::new(), open + 1);
    while start < close {
        let end = site.find_sign(start, ", ;");
        formals += site.style.plus();
        formals += &formal(site, start..end, close)?;
        start = end + 1;
    }
    let span = site.word(open - 1).span.after().to(site.word(close).span);
    let error =
        site.instead(site.span(open..close + 1), "formal affixes are not written in parentheses");
    Some(
        error
            .hint("each has a `+` before it and shows its direction: `+ >in + out> + >both>`")
            .replace(span, formals),
    )
}

/// Something else, or nothing, in the place of the colon.
pub fn colon(site: &Site) -> Option<Diagnostic> {
    const HINT: &str = "a colon parts the head of a rule from its body";
    let opener = site.opener.filter(|_| matches!(site.keyword(), Some(Keyword::Rule(_))))?;
    if let Some(colon) = site.colon().filter(|&colon| {
        site.word(colon + 1).is("-") && site.gap(colon + 1).start == site.gap(colon + 1).end
    }) {
        let span = site.span(colon..colon + 2);
        return (site.at <= colon + 2)
            .then(|| site.instead(span, "a rule has no `:-`").hint(HINT).replace(span, ":"));
    }
    head(site)?;
    let here = site.here();
    if here.is("{") {
        return Some(
            site.with_hint("a colon starts the body and a point ends it; there are no braces"),
        );
    } else if here.is("= ; -> => is") && !site.before().is("+") && !site.word(site.at + 1).is(": +")
    {
        return Some(site.with_hint(HINT).replace(site.gap(site.at).to(here.span), ":"));
    } else if here.starts_line && site.at > opener + 1 && !here.is("+ - :") {
        return Some(site.with_hint(HINT).replace(site.before().span.after(), ":"));
    } else if site.colon().is_some() {
        return None;
    }
    // On one line, the last tag of the head has run together with the first of the body.
    let split = (opener + 1..=site.at)
        .map(|index| site.word(index))
        .filter(|word| word.is_tag())
        .find_map(|word| {
            let rests = std::iter::successors(word.split_first().1, |rest| rest.split_first().1);
            let rule = rests.into_iter().find(|rest| site.outline.rule(rest.text).is_some())?;
            let before =
                site.file.slice(Span { start: word.span.start, end: rule.span.start }).trim_end();
            Some(
                Span { start: word.span.start, end: word.span.start + before.len() as u32 }.after(),
            )
        });
    let place = split.or_else(|| {
        (site.before().is("> ]") && here.is_operand()).then(|| site.before().span.after())
    })?;
    Some(
        site.instead(site.word(opener + 1).span, "this rule has no colon after its head")
            .hint(HINT)
            .replace(place, ":"),
    )
}

/// Formals without a direction, with commas between them, or after the locals.
pub fn formals(site: &Site) -> Option<Diagnostic> {
    let (first, colon) = (head(site)? + 2, site.colon()?);
    site.word(first).is("+ - , >").then_some(())?;
    let (mut formals, mut locals, mut start) = (String::new(), String::new(), first);
    while start < colon {
        let is_local = site.word(start).is("-");
        let from = (start..colon).find(|&index| !site.word(index).is("+ , -"))?;
        let opens = |index: usize| {
            index > from && site.word(index).is(">") && site.word(index + 1).is_tag()
        };
        let end = site
            .find(from, |index| site.word(index).is("+ , - : :=") || opens(index))
            .max(from + 1);
        if is_local {
            locals += &site.style.fill(" - $0", &[site.text(from..end)]);
        } else {
            formals += site.style.plus();
            formals += &formal(site, from..end, colon)?;
        }
        start = end;
    }
    let span = site.word(first - 1).span.after().to(site.word(colon - 1).span);
    let replacement = formals + &locals;
    let has = |sign| (first..colon).any(|index| site.word(index).is(sign));
    let error = match () {
        _ if key(&replacement) == key(site.file.slice(span)) => return None,
        _ if site.error.hint.is_some() && !site.before().is(",") => site.error.clone(),
        _ if has("< -> [") => site.with_hint(DIRECTIONS),
        _ => site.with_hint("each formal affix has a `+` before it, and no comma"),
    };
    Some(error.fix(format!("write {}", quote(&replacement)), [(span, replacement)]))
}

/// A formal as ALEPH writes it. Where the words show no direction, the body after `head_end` does.
fn formal(site: &Site, words: Range<usize>, head_end: usize) -> Option<String> {
    let (first, last) = (site.word(words.start), site.word(words.end - 1));
    if first.is(">") || last.is("> ]") || first.class == Class::String {
        return Some(site.text(words).to_owned());
    } else if first.is("[ (") {
        return Some(format!("{}[]", site.text(words)));
    }
    let tag = words.map(|index| site.word(index)).find(|word| word.is_tag())?;
    let tag = match tag.split_first() {
        (kind, Some(name)) if ["int", "char", "long", "var", "in", "out"].contains(&kind.text) => {
            name.text
        }
        _ => tag.text,
    };
    Some(
        if first.is("->") || last.is("->") { Affix::Out } else { direction(site, tag, head_end) }
            .around(tag),
    )
}

fn direction(site: &Site, tag: &str, head_end: usize) -> Affix {
    let is_inside =
        |&index: &usize| !site.word(index).is(".") && site.word(index).class != Class::Edge;
    let uses =
        (head_end..).take_while(is_inside).filter(|&index| key(site.word(index).text) == key(tag));
    let uses: Vec<_> = uses.map(|index| use_at(site, index)).collect();
    let any = |affix| uses.contains(&affix);
    match () {
        _ if any(Affix::Stack(None)) => Affix::Stack(None),
        _ if any(Affix::Table(None)) => Affix::Table(None),
        _ if any(Affix::File) => Affix::File,
        _ if uses.first() == Some(&Affix::Out) => Affix::Out,
        _ if any(Affix::Out) || any(Affix::InOut) => Affix::InOut,
        _ => Affix::In,
    }
}

/// What the body does with the tag at `index`.
fn use_at(site: &Site, index: usize) -> Affix {
    let before = site.word(index - 1);
    if before.is(")") || (before.is("->") && site.word(index + 1).is("[")) {
        return Affix::Stack(None);
    } else if site.word(index + 1).is("[") || before.is("<< >>") {
        return Affix::Table(None);
    } else if before.is("->") {
        return Affix::Out;
    }
    let member =
        (0..index).rev().map(|index| site.word(index)).take_while(|word| !word.is(", ; : ("));
    let (mut place, mut callee) = (0, before);
    for word in member {
        place += usize::from(word.is("+")) + usize::from(word.class == Class::String);
        callee = word;
    }
    let rule = site.outline.rule(callee.text).filter(|_| before.is("+"));
    rule.and_then(|rule| rule.affixes.get(place - 1).copied()).unwrap_or(Affix::In)
}
