//! Fields, methods and extensions.

use super::site::Site;
use super::words::Class;
use crate::source::Diagnostic;
use crate::syntax::quote;

const FIELD: &str = "a field comes before its list, as in `field * list[p]`";
const EXTENSION: &str = "an extension names a field for each value, and then the stack: `(* x -> a, y -> b *) s`; a stack without fields is its own field: `(* x -> s *) s`";

/// In words.
const LONGEST_EXTENSION: usize = 200;

/// `s[p].field` and `s.push(x)`: the point has ended the declaration.
pub fn after_a_point(site: &Site) -> Option<Diagnostic> {
    let (at, name, owner) = (site.at, site.here(), site.word(site.at - 2));
    let touches = |index| site.gap(index).start == site.gap(index).end;
    if !site.before().is(".")
        || !name.is_tag()
        || !touches(at)
        || !touches(at - 1)
        || !(owner.is_tag() || owner.is("]"))
    {
        return None;
    }
    let error =
        site.instead(site.span(at - 1..at + 1), "a point ends the declaration; it selects nothing");
    if owner.is("]") {
        let start = start_of_element(site, at - 2)?;
        let selected = site.style.fill("$0 * $1", &[name.text, site.text(start..at - 1)]);
        return Some(error.hint(FIELD).replace(site.span(start..at + 1), selected));
    }
    let close = if site.word(at + 1).is("(") { site.find(at + 2, |_| false) } else { at };
    let (whole, argument) = (site.span(at - 2..close + 1), site.text(at + 2..close));
    let fill = |template| site.style.fill(template, &[owner.text, argument, name.text]);
    Some(match name.text {
        _ if let Some(list) = site.outline.list_with(name.text) => {
            let element = if site.outline.is_list(owner.text) { owner.text.to_owned() } else { format!("{list}[{}]", owner.text) };
            error.hint(FIELD).replace(whole, site.style.fill("$0 * $1", &[name.text, &element]))
        }
        "push" | "append" | "add" if !argument.is_empty() => error.hint("a stack grows by an extension").replace(whole, fill("(* $1 -> $0 *) $0")),
        "pop" => error.hint(format!("{} alone is its top word, and `unstack` drops that", quote(owner.text))).replace(whole, fill("unstack + $0")),
        "clear" => error.hint("`scratch` empties a stack").replace(whole, fill("scratch + $0")),
        "length" | "size" | "len" | "count" => error.hint(fill("`list length + $0 + n` stores the number of words in `n`")),
        "log" | "out" | "write" | "print" | "println" | "Println" => error.hint("print with `printf + \"%d%n\" + n`"),
        _ => error.hint(fill("there are no methods: a rule takes all its affixes after its tag, as in `$2 + $0`; a field is written `$2 * list[p]`")),
    })
}

/// The tag of the element whose index ends with the bracket at `close`.
fn start_of_element(site: &Site, close: usize) -> Option<usize> {
    let mut depth = 0;
    let open = (1..=close).rev().find(|&index| {
        depth += i32::from(site.word(index).is("]")) - i32::from(site.word(index).is("["));
        depth == 0
    })?;
    Some(open - 1).filter(|&tag| site.word(tag).is_tag())
}

/// `s[p] * field` and `s[p][field]`
pub fn selector_behind(site: &Site) -> Option<Diagnostic> {
    let (at, field) = (site.at, site.word(site.at + 1));
    if !site.before().is("]")
        || !site.here().is("* [")
        || site.outline.list_with(field.text).is_none()
    {
        return None;
    }
    let (start, end) =
        (start_of_element(site, at - 1)?, at + if site.here().is("[") { 3 } else { 2 });
    let selected = site.style.fill("$0 * $1", &[field.text, site.text(start..at)]);
    Some(site.with_hint(FIELD).replace(site.span(start..end), selected))
}

pub fn extension(site: &Site) -> Option<Diagnostic> {
    let opens = |&index: &usize| site.word(index).is("(") && site.word(index + 1).is("*");
    let open = (site.body()?..=site.at).rev().find(opens)?;
    let close = site.find(open + 1, |_| false);
    let is_closed = site.word(close).is(")") && site.word(close - 1).is("*") && close > open + 2;
    if site.at > close + 1 || (site.at == open && !site.before().is_tag()) {
        return None;
    }
    let error = site.with_hint(EXTENSION);
    let inner = open + 2..close - 1;
    if !is_closed {
        return Some(error);
    } else if site.at == open {
        let moved = format!("{} {}", site.text(open..close + 1), site.before().text);
        return Some(error.replace(site.span(open - 1..close + 1), moved));
    } else if site.at == close + 1 {
        let field = site.word(close - 2).text;
        return Some(
            match site
                .outline
                .list_with(field)
                .or(Some(field).filter(|tag| site.outline.is_list(tag)))
            {
                _ if site.here().is("+ ->") => error.replace(site.with_spaces(site.at), " "),
                Some(stack) => error.replace(site.word(close).span.after(), format!(" {stack}")),
                None => error,
            },
        );
    } else if site.here().class == Class::String {
        return None;
    } else if inner
        .clone()
        .any(|index| site.word(index).is("+ - / %") && site.word(index - 1).ends_operand())
    {
        return Some(site.with_hint("an extension computes nothing; put the value in a local first, as in `add + x + 1 + y`"));
    }
    let stack = site.word(close + 1).text;
    let selectors = site.outline.selectors(stack).unwrap_or_default();
    let selectors = if selectors.is_empty() { &[stack][..] } else { selectors };
    let values: Vec<_> = site.text(inner.clone()).split(',').map(str::trim).collect();
    if values.len() != selectors.len() || inner.clone().any(|index| site.word(index).is("-> = :")) {
        return Some(error);
    }
    let transfers: Vec<_> = values
        .iter()
        .zip(selectors)
        .map(|(value, field)| site.style.fill("$0 -> $1", &[value, field]))
        .collect();
    Some(error.replace(site.span(inner), transfers.join(", ")))
}

/// `(x -> a) s`
pub fn extension_without_stars(site: &Site) -> Option<Diagnostic> {
    let close = site.at - 1;
    let is_pair =
        |&open: &usize| site.word(open).is("(") && site.find(open + 1, |_| false) == close;
    site.word(close).is(")").then_some(())?;
    let open = (site.body()?..close).rev().take(LONGEST_EXTENSION).find(is_pair)?;
    let edits = [(site.word(open).span, "(* "), (site.word(close).span, " *)")];
    (site.outline.is_list(site.here().text) && !site.word(open + 1).is("*"))
        .then(|| site.with_hint(EXTENSION).fix("add the stars", edits))
}

/// `(* a = 1 *) s` and `(* a -> x *) s`
pub fn fields_first(site: &Site) -> Option<Diagnostic> {
    let opens = |&index: &usize| site.word(index).is("(") && site.word(index + 1).is("*");
    let open = (site.body()?..site.at).rev().take(LONGEST_EXTENSION).find(opens)?;
    let close = Some(site.find(open + 1, |_| false)).filter(|&close| site.at < close)?;
    let selectors = site.outline.selectors(site.word(close + 1).text)?;
    let (mut transfers, mut start) = (Vec::new(), open + 2);
    while start < close - 1 {
        let (field, end) = (site.word(start).text, site.find_sign(start, ",").min(close - 1));
        let value = site.text(start + 2..end);
        if !selectors.contains(&field)
            || !site.word(start + 1).is("= : ->")
            || selectors.contains(&value)
        {
            return None;
        }
        transfers.push(site.style.fill("$0 -> $1", &[value, field]));
        start = end + 1;
    }
    let span = site.span(open + 2..close - 1);
    let error = site.instead(span, "in an extension the value comes first, and then its field");
    Some(error.hint("write `value -> field`").replace(span, transfers.join(", ")))
}

/// `price * p`, `basket * price[p]` and `price[p]`
pub fn field_without_list(site: &Site) -> Option<Diagnostic> {
    let is_field = |index: usize| {
        site.outline.list_with(site.word(index).text).is_some()
            && !site.outline.is_list(site.word(index).text)
    };
    let (at, here) = (site.at, site.here());
    let (field, span, index) = match site.before().is("*") {
        true if is_field(at - 2)
            && site.outline.declares_data(here.text)
            && !site.outline.is_list(here.text)
            && !is_field(at) =>
        {
            (at - 2, site.span(at - 2..at + 1), format!("[{}]", here.text))
        }
        true if is_field(at) && site.outline.is_list(site.word(at - 2).text) => {
            (at, site.span(at - 2..at + 1), String::new())
        }
        false if is_field(at) && site.word(at + 1).is("[") => (at, here.span, String::new()),
        _ => return None,
    };
    let field = site.word(field).text;
    let element = site.style.fill("$0 * $1$2", &[field, site.outline.list_with(field)?, &index]);
    (!site.is_syntax_error()).then(|| {
        site.with_hint(
            "a field is followed by its list, and that by the address: `field * list[p]`",
        )
        .replace(span, element)
    })
}

/// `s(p)`
pub fn index_in_parentheses(site: &Site) -> Option<Diagnostic> {
    let close = site.find(site.at + 1, |_| false);
    let is_index =
        site.here().is("(") && site.word(close).is(")") && !site.word(site.at + 1).is("*");
    (is_index && site.is_in_body() && site.outline.is_list(site.before().text)).then(|| {
        let edits = [(site.here().span, "["), (site.word(close).span, "]")];
        site.with_hint("an index stands in square brackets").fix("write brackets", edits)
    })
}
