//! Strings, characters, numbers and names as other languages write them.

use super::site::{RELATIONS, Site};
use super::words::{Class, Word};
use crate::source::{Diagnostic, Span};
use crate::syntax::{phrases, quote};

pub const STRING_IS_NO_VALUE: &str =
    "a string lies in a list, and a word can hold only its address";

/// The words of the statement up to the error, the nearest first.
fn up_to_error<'a>(site: &Site<'a>) -> impl Iterator<Item = Word<'a>> {
    (site.statement..=site.at).rev().map(|index| site.word(index))
}

pub fn escaped_quote(site: &Site) -> Option<Diagnostic> {
    let (line, _) = site.line();
    let is_cut = |word: &Word| word.class == Class::String && word.text.contains("\\\"");
    let string =
        up_to_error(site).take_while(|word| word.span.start >= line.start).filter(is_cut).last()?;
    let rest = site.file.slice(Span { start: string.span.start, end: line.end });
    let place = |(at, _): (usize, &str)| Span {
        start: string.span.start + at as u32,
        end: string.span.start + at as u32 + 2,
    };
    let escapes: Vec<_> = rest.match_indices("\\\"").map(place).collect();
    let error =
        site.instead(*escapes.first()?, "a backslash does not keep a quote from ending its string");
    let error = error.hint("a quote inside a string is doubled: `\"\"`");
    Some(error.fix("double the quotes", escapes.into_iter().map(|escape| (escape, "\"\""))))
}

pub fn shell_variable(site: &Site) -> Option<Diagnostic> {
    let variable = up_to_error(site).find(|word| word.class == Class::ShellVariable)?;
    let error =
        site.instead(variable.span, "`$` starts a comment, so the rest of this line is not read");
    let name = &variable.text[1..];
    Some(match name.parse::<u32>() {
        _ if !site.is_syntax_error() => return None,
        Ok(_) => {
            error.hint("the arguments are strings in the table `STDARG`, the first at `>>STDARG`")
        }
        Err(_) => error.hint("a variable is named by its tag alone").replace(variable.span, name),
    })
}

pub fn underscore(site: &Site) -> Option<Diagnostic> {
    const MANIFEST_LENGTH: usize = "_x_".len();
    let word = site.here();
    let is_manifest = word.text.len() >= MANIFEST_LENGTH
        && word.text.starts_with('_')
        && word.text.ends_with('_');
    if !matches!(word.class, Class::Tag | Class::Number) || !word.text.contains('_') || is_manifest
    {
        return None;
    } else if word.text == "_" {
        let error = site.instead(word.span, "`_` is no symbol of ALEPH");
        return Some(error.hint("`#` takes a result that is not wanted").replace(word.span, "#"));
    }
    let spaced = word.text.replace('_', " ").trim().to_owned();
    let error = site.instead(
        word.span,
        format!("{} cannot hold `_`", if word.is_tag() { "a tag" } else { "a number" }),
    );
    let uses = site
        .words()
        .filter(|other| other.text == word.text)
        .map(|other| (other.span, spaced.clone()));
    Some(
        error
            .hint("part it with spaces, which do not count")
            .fix(format!("write {}", quote(&spaced)), uses),
    )
}

/// What ALEPH writes for the text between the apostrophes of a character of C.
fn character(inner: &str) -> Option<String> {
    Some(match inner {
        "\\n" | "%n" => "newline".into(),
        "\\\"" | "\\'" => format!("/{}/", &inner[1..]),
        "\\t" => "9".into(),
        "\\r" => "13".into(),
        "\\0" => "0".into(),
        "\\\\" => "/\\/".into(),
        _ if inner.chars().count() == 1 => format!("/{inner}/"),
        _ => return None,
    })
}

const NO_ESCAPES: &str =
    "there are no escapes: a line end is `newline`, a tab `9` and a backslash `/\\/`";

/// `'true'` and `'printf'` in a body.
pub fn tag_in_apostrophes(site: &Site) -> Option<Diagnostic> {
    let (word, next) = (site.here(), site.word(site.at + 1));
    let inner = word.text.trim_matches('\'');
    let is_word = inner.len() > 1 && inner.chars().all(|each| each.is_alphabetic() || each == ' ');
    let is_unknown = word.class == Class::Quoted
        || (word.class == Class::Keyword && word.keyword().is_none() && inner != "end");
    if !is_word || !is_unknown || site.opener.is_none() || site.member_start(site.at).is_none() {
        return None;
    }
    let opens = site.member_start(site.at) == Some(site.at);
    let is_text = site.word(site.at - 2).text.contains("print") && site.before().is("+");
    let error = site.instead(word.span, format!("{} is not a keyword", quote(word.text)));
    let verdict = match &inner.to_lowercase()[..] {
        "true" | "success" | "yes" => Some("+"),
        "false" | "failure" | "no" => Some("-"),
        _ => None,
    };
    if let Some(sign) = verdict.filter(|_| opens && next.is(", ; . )")) {
        let error = error.hint("the member that succeeds is `+`, and the one that fails is `-`");
        return Some(error.replace(word.span, sign));
    }
    let is_tag = (opens && next.is("+")) || (site.outline.declares(inner) && !is_text);
    is_tag.then(|| {
        error.hint("only keywords stand in apostrophes; a tag has none").replace(word.span, inner)
    })
}

pub fn in_apostrophes(site: &Site) -> Option<Diagnostic> {
    let word = site.here();
    let inner =
        word.text.strip_prefix('\'')?.strip_suffix('\'').filter(|_| word.class == Class::Quoted)?;
    let is_format = site.word(site.at - 2).text.ends_with("printf");
    if !site.before().is("+ ( [ = == != < > <= >= ->")
        && !site.word(site.at + 1).is("-> ] :")
        && inner.len() > 1
    {
        return None;
    }
    Some(match character(inner).filter(|_| !is_format) {
        Some(written) => site
            .instead(word.span, "apostrophes enclose a keyword, not a character")
            .hint(if inner.starts_with('\\') { NO_ESCAPES } else { phrases::SLASHES })
            .replace(word.span, written),
        None => site
            .instead(word.span, "apostrophes enclose a keyword, not a string")
            .hint("a string is written between double quotes")
            .replace(word.span, format!("\"{}\"", inner.replace('"', "\"\""))),
    })
}

/// `/\n/`
pub fn escape(site: &Site) -> Option<Diagnostic> {
    let start = site.here().span.start;
    let bare = Span { start, end: start + "%n".len() as u32 };
    if site.before().is("+") && matches!(site.file.slice(bare), "%n" | "\\n") {
        let hint = "a line end is `%n` inside a format, and the character `newline` outside one";
        return Some(site.with_hint(hint).replace(bare, "newline"));
    }
    let span = Span { start, end: start + "/\\n/".len() as u32 };
    let inner = site.file.slice(span).strip_prefix('/')?.strip_suffix('/')?;
    Some(site.with_hint(NO_ESCAPES).replace(span, character(inner)?))
}

/// `putc + *` and `putc + \a\`
pub fn bare_character(site: &Site) -> Option<Diagnostic> {
    let (here, next) = (site.here(), site.word(site.at + 1));
    let (span, character) = match here.text {
        _ if here.class != Class::Sign || !site.before().is("+ = !=") || !site.is_in_body() => {
            return None;
        }
        "\\" if site.word(site.at + 2).is("\\") => (site.span(site.at..site.at + 3), next.text),
        sign if next.is(", ; . )") && !here.is(", ; . ) + /") => (here.span, sign),
        _ => return None,
    };
    let error = site.with_hint(phrases::SLASHES);
    (character.chars().count() == 1).then(|| error.replace(span, format!("/{character}/")))
}

pub fn number(site: &Site) -> Option<Diagnostic> {
    let word = [site.here(), site.before(), site.word(site.at + 1)].into_iter().find(|word| {
        word.class == Class::Number
            && !word.text.starts_with("0x")
            && word.text.contains(['.', 'e', 'E'])
    })?;
    if word.text.contains('.') {
        let error = site.instead(word.span, format!("{} is not a whole number", quote(word.text)));
        let hint = "a word is a whole number, and `.` ends a declaration; count in smaller units, or use the module `real`";
        return Some(error.hint(hint)).filter(|_| site.is_syntax_error());
    }
    let (digits, exponent) = word.text.split_once(['e', 'E'])?;
    let value =
        digits.parse::<i32>().ok()?.checked_mul(10i32.checked_pow(exponent.parse().ok()?)?)?;
    Some(
        site.instead(word.span, "a number has no exponent")
            .hint("write all its digits")
            .replace(word.span, value.to_string()),
    )
}

pub fn string_as_value(site: &Site) -> Option<Diagnostic> {
    let (string, before, after) = (site.here(), site.before(), site.word(site.at + 1));
    if string.class == Class::String && before.is("->") {
        return None;
    }
    let inner = string.text.strip_prefix('"')?.strip_suffix('"').filter(|_| site.is_in_body())?;
    let is_compared = before.is(RELATIONS) || after.is(RELATIONS);
    if !is_compared
        && !after.is("->")
        && !before.is("[ ; :")
        && !before.is(", (")
        && Some(site.at) != site.body()
    {
        return None;
    }
    let is_member = !is_compared && after.is(", ; . ) +") && !before.is("[");
    if is_member {
        let error = site.instead(string.span, "a string by itself does nothing");
        let printed = site.style.fill("printf + $0", &[string.text]);
        return Some(error.hint("`printf` prints it").replace(string.span, printed));
    } else if inner.chars().count() == 1 {
        let error = site.instead(string.span, "a string is not a character");
        return Some(error.hint(phrases::SLASHES).replace(string.span, format!("/{inner}/")));
    }
    let text = string.text;
    Some(if is_compared {
        let hint = format!(
            "to compare the string at `p` in the list `t`: `compare string + t + p + {text} + order, order = 0`, or `same string` of the module `text`\n\
             to keep a string: `copy string + {text} + text, >>text -> p`, with `'stack' [1] text[].`"
        );
        site.instead(string.span, "a relation compares words, not strings")
            .note(STRING_IS_NO_VALUE)
            .hint(hint)
    } else {
        let (target, tag) = (site.word(site.at + 2).text, "text");
        let hint = format!(
            "name it in a table, `'table' texts[] = ({text}: {tag}).`, and write `{tag} -> {target}`\n\
             or put it on a stack: `copy string + {text} + st, >>st -> {target}`"
        );
        site.instead(string.span, "a string cannot be stored in a word")
            .note(STRING_IS_NO_VALUE)
            .hint(hint)
    })
}
