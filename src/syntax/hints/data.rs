//! Declarations of constants, variables and lists, and pragmats.

use super::denotations::STRING_IS_NO_VALUE;
use super::site::Site;
use super::words::Class;
use crate::source::{Diagnostic, Kind};
use crate::syntax::phrases;
use crate::syntax::token::Keyword;

/// `'pragmat' require "text".`
pub fn pragmat(site: &Site) -> Option<Diagnostic> {
    let lacks_sign = site.keyword()? == Keyword::Pragmat
        && site.before().is_tag()
        && site.here().class == Class::String;
    lacks_sign.then(|| {
        site.with_hint("a pragmat is written `tag = value`").replace(site.gap(site.at), " = ")
    })
}

pub fn word(site: &Site) -> Option<Diagnostic> {
    let opener = site
        .opener
        .filter(|_| matches!(site.keyword(), Some(Keyword::Constant | Keyword::Variable)))?;
    let (here, before, tag) = (site.here(), site.before(), site.word(opener + 1));
    let end = site.find(site.at, |_| false);
    let is_only = site.at <= opener + 3 && site.find_sign(site.at, ",") == end;
    let whole = site.span(opener..end);
    if here.class == Class::String {
        if here.text.chars().count() == "\"a\"".len() {
            let error =
                site.instead(here.span, "a string is not a character").hint(phrases::SLASHES);
            return Some(error.replace(here.span, here.text.replace('"', "/")));
        }
        let hint = format!(
            "put it in a table, with a constant for its address; `print string + texts + {}` prints it",
            tag.text
        );
        let error = site
            .instead(here.span, "a constant or a variable cannot hold a string")
            .note(STRING_IS_NO_VALUE)
            .hint(hint);
        let table = format!("'table' texts[] = ({}: {})", here.text, tag.text);
        return Some(if is_only { error.replace(whole, table) } else { error });
    } else if here.is("[ {") {
        let error = site.instead(here.span, "a constant or a variable is one word, not an array");
        let error = error.hint(
            "several words make a list: a `'stack'` can change and grow, and a `'table'` is fixed",
        );
        let close = site.find(site.at + 1, |_| false);
        let inner = site.text(site.at + 1..close);
        let filling = match before.is("=") {
            _ if inner.is_empty() => String::new(),
            true => format!(" = ({inner})"),
            false => format!(" = (0 * {inner})"),
        };
        let stack = format!("'stack' [1] {}[]{filling}", tag.text);
        return Some(if is_only && close + 1 == end { error.replace(whole, stack) } else { error });
    } else if here.is(":= : == <") && before.is_tag() && !site.word(site.at - 2).is("=") {
        let error = site.with_hint("a declaration gives its value with `=`, and names no type");
        return Some(if site.word(site.at + 1).is_tag() {
            error
        } else {
            error.replace(site.with_spaces(site.at), " = ")
        });
    } else if here.is("% ** << >> mod div") {
        return Some(site.with_hint("an expression has the operators `+ - * /`, and `& | ^ ~` for bits; `a - a / b * b` is a remainder"));
    } else if here.is_tag() && before.ends_operand() && site.word(site.at + 1).is("=") {
        return Some(
            site.with_hint("a comma parts the items of a declaration")
                .replace(before.span.after(), ","),
        );
    } else if here.is(";") {
        return Some(
            site.with_hint("a comma parts the items of a declaration, and a point ends it")
                .replace(here.span, ","),
        );
    } else if site.at == opener + 1 && site.word(opener + 2).is("->") {
        let declaration = format!("{} = {}", site.word(opener + 3).text, here.text);
        return Some(
            site.with_hint("a declaration gives its value with `=`")
                .replace(site.span(site.at..site.at + 3), declaration),
        );
    } else if here.class == Class::Number
        && before.is(",")
        && site.word(site.at - 2).class == Class::Number
    {
        return Some(
            site.with_hint("the digits of a number may be parted by spaces, not by commas")
                .replace(before.span, " "),
        );
    }
    let is_bare = |&index: &usize| {
        site.word(index).is_tag()
            && (index == opener + 1 || site.word(index - 1).is(","))
            && site.word(index + 1).is(", .")
    };
    let bare: Vec<_> = (opener + 1..end)
        .filter(is_bare)
        .map(|index| (site.word(index).span.after(), " = 0"))
        .collect();
    let error = site
        .instead(bare.first()?.0, "this has no value")
        .hint("each constant and variable is declared with its value");
    Some(error.fix("give the value 0", bare)).filter(|_| here.is_tag())
}

/// `(tea: "tea")`
pub fn pointer_first(site: &Site) -> Option<Diagnostic> {
    let sign = if site.here().is(": =") { site.at } else { site.at - 1 };
    let (tag, string) = (site.word(sign - 1), site.word(sign + 1));
    let is_list = matches!(site.keyword()?, Keyword::Table | Keyword::Stack);
    (is_list
        && site.word(sign).is(": =")
        && site.word(sign - 2).is("( ,")
        && tag.is_tag()
        && string.class == Class::String)
        .then(|| {
            let error =
                site.with_hint("the constant for a string's address comes after the string");
            Diagnostic { related: Vec::new(), ..error }
                .replace(tag.span.to(string.span), format!("{}: {}", string.text, tag.text))
        })
}

pub fn list(site: &Site) -> Option<Diagnostic> {
    let opener =
        site.opener.filter(|_| matches!(site.keyword(), Some(Keyword::Table | Keyword::Stack)))?;
    if !site.error.fixes.is_empty() || !site.error.related.is_empty() {
        return None;
    }
    let is_stack = site.keyword() == Some(Keyword::Stack);
    let (equals, end) = (site.find_sign(opener + 1, "= ,"), site.find(opener + 1, |_| false));
    if site.word(equals).is("=") && site.at == equals + 1 {
        let error = site.with_hint("the words of a list stand in parentheses");
        let inner = if site.here().is("[ {") {
            site.text(site.at + 1..end - 1)
        } else {
            site.text(site.at..end)
        };
        return Some(error.replace(site.span(site.at..end), format!("({inner})")))
            .filter(|_| end > site.at);
    } else if site.at > equals {
        return None;
    }
    // The parts of the heading, wherever they stand.
    let (mut size, mut fields, mut tag, mut index) = (None, String::new(), None, opener + 1);
    while index < equals {
        let word = site.word(index);
        let close = if word.is("( [") { site.find(index + 1, |_| false) } else { index };
        match word.text {
            "[" if close > index + 1 && tag.is_none() => size = Some(site.text(index..close + 1)),
            "[" => {}
            "(" if fields.is_empty() && !(index + 1..=close).contains(&site.at) => {
                fields = format!("{} ", site.text(index..close + 1))
            }
            _ if word.is_tag() && tag.is_none() => tag = Some(word.text),
            _ => return None,
        }
        index = close + 1;
    }
    let size = if is_stack { format!("{} ", size.unwrap_or("[1]")) } else { String::new() };
    let (span, heading) = (site.span(opener + 1..equals), format!("{size}{fields}{}[]", tag?));
    let hint = match is_stack {
        _ if heading == site.file.slice(span) => return None,
        true => {
            "a stack is declared like `'stack' [1] (a, b) s[]`: its share of the addresses, its fields if it has any, its tag and `[]`; it starts empty and grows"
        }
        false => {
            "a table is declared like `'table' (a, b) t[] = (...)`: its fields if it has any, its tag, `[]` and all its words"
        }
    };
    let error = site.with_hint(hint).replace(span, heading);
    // A form of 1974 keeps the words that say so.
    Some(
        site.error
            .hint
            .iter()
            .filter(|_| site.error.kind == Kind::OtherDialect)
            .fold(error, Diagnostic::note),
    )
}
