//! The signs between members and between affixes, and those of relations.

use super::site::{RELATIONS, Site};
use super::words::Class;
use crate::source::{Diagnostic, Kind, Span};
use crate::syntax::{phrases, quote};

const RELATION_SIGNS: [(&str, &str, &str); 4] = [
    ("== === =:=", "=", "equal"),
    ("<> !== \\= =\\= \\== ~= /=", "!=", "not equal"),
    ("=>", ">=", "at least"),
    ("=<", "<=", "at most"),
];
const SHELL_TESTS: [(&str, &str); 6] =
    [("eq", "="), ("ne", "!="), ("lt", "<"), ("le", "<="), ("gt", ">"), ("ge", ">=")];

pub fn relation(site: &Site) -> Option<Diagnostic> {
    let member = site.member()?;
    let is_plain = !member
        .clone()
        .any(|index| site.word(index).is("% / - (") && site.word(index - 1).ends_operand());
    member
        .clone()
        .filter(|&index| index <= site.at && site.word(index - 1).ends_operand())
        .find_map(|index| {
            let (word, (next, rest)) = (site.word(index), site.word(index + 1).split_first());
            if let Some(&(_, sign)) = SHELL_TESTS
                .iter()
                .find(|(test, _)| word.is("-") && *test == next.text && rest.is_some())
            {
                let span = word.span.to(next.span);
                return Some(
                    site.instead(span, format!("`-{}` is no relation", next.text))
                        .hint("the relations are `=`, `!=`, `<`, `<=`, `>` and `>=`")
                        .replace(span, sign),
                );
            }
            let &(_, sign, name) = RELATION_SIGNS.iter().find(|(signs, ..)| word.is(signs))?;
            if word.is("/=") || (word.is("==") && !is_plain) {
                return None;
            } else if word.is("=>")
                && site.word(index - 1).class == Class::Number
                && !site.is_guard(&member)
            {
                return Some(
                    site.instead(word.span, "`=>` stores nothing")
                        .hint("a value is stored with `->`")
                        .replace(word.span, "->"),
                );
            }
            let error = site.instead(word.span, format!("{} is no relation", quote(word.text)));
            Some(error.hint(format!("\"{name}\" is written `{sign}`")).replace(word.span, sign))
        })
}

/// `x >= 1, <= 9`
pub fn relation_without_subject(site: &Site) -> Option<Diagnostic> {
    let start = site.member_start(site.at)?;
    let earlier = site.member_start(start - 1).filter(|_| site.word(start - 1).is(", ;"))?;
    let is_pair = site.word(start).is("< > <= >= !=") && site.word(earlier + 1).is(RELATIONS);
    (is_pair && site.at <= start + 1).then(|| {
        let error = site.instead(site.word(start).span, "this relation has no left side");
        error
            .hint("each test names what it tests")
            .replace(site.word(start).span.before(), site.word(earlier).text)
    })
}

/// `best <- t[p]`, which would otherwise be read as a comparison with a negated word.
pub fn left_arrow(site: &Site) -> Option<Diagnostic> {
    let member = site.member().filter(|_| site.is_syntax_error())?;
    let less = site.find_sign(member.start, "<");
    let (arrow, place) = (site.span(less..less + 2), site.text(member.start..less));
    let has_blank = |index| !site.file.slice(site.gap(index)).is_empty();
    let value = less + 2..member.end;
    if site.file.slice(arrow) != "<-"
        || value.is_empty()
        || (site.is_guard(&member) && !has_blank(value.start))
    {
        return None;
    }
    let error = site.instead(arrow, "`<-` stores nothing");
    let turned = site.style.fill("$0 -> $1", &[site.text(value), place]);
    Some(error.hint(phrases::ARROW).replace(site.span(member), turned))
}

/// `printf + "%d", n`: what should be an affix has become a member of its own.
pub fn comma_for_plus(site: &Site) -> Option<Diagnostic> {
    let is_lone = |start: usize| {
        let (member, word) = (site.member_from(start), site.word(start));
        let is_value = if word.is_tag() {
            site.outline.declares_data(word.text)
        } else {
            word.is_operand() || word.is("<< >> ? #")
        };
        is_value
            && !member.clone().skip(1).any(|index| {
                site.word(index).is(RELATIONS)
                    || site.word(index).is("-> + - / % := += -= *= ++ ( : is")
            })
    };
    let mut call = site.member_start(site.at)?;
    while is_lone(call) && site.word(call - 1).is(",") {
        call = site.member_start(call - 1)?;
    }
    let rule = site.outline.rule(site.word(call).text).filter(|_| site.word(call + 1).is("+ ,"))?;
    let mut member = site.member_from(call);
    let strings = member.clone().filter(|&index| site.word(index).class == Class::String).count();
    let given = strings + member.clone().filter(|&index| site.word(index).is("+")).count();
    let formats = member.clone().any(|index| {
        site.word(index).class == Class::String
            && site.word(index).text.replace("%n", "").contains('%')
    });
    let mut commas = Vec::new();
    while site.word(member.end).is(",") && is_lone(member.end + 1) {
        commas.push(member.end);
        member = site.member_from(member.end + 1);
    }
    let first = *commas.first().filter(|_| given < rule.affixes.len() || formats)?;
    let error = site
        .instead(site.word(first).span, "a comma ends the call")
        .hint("each affix has a `+` before it");
    Some(error.fix(
        "put `+` between the affixes",
        commas.into_iter().map(|comma| (site.with_spaces(comma), site.style.plus())),
    ))
}

/// `x < 0: this`, `x < 0 -> this` and `this | that`
pub fn after_a_test(site: &Site) -> Option<Diagnostic> {
    let (here, start) = (site.here(), site.member_start(site.at)?);
    let is_test = (start + 1..site.at)
        .any(|index| site.word(index).is(RELATIONS) && site.word(index - 1).ends_operand());
    let sign = site.gap(site.at).to(here.span);
    let is_jump = here.is(":") && site.word(site.at + 2).is("; ) .");
    if here.is("|")
        && !is_test
        && site.word(start).is_tag()
        && !site.outline.declares_data(site.word(start).text)
    {
        return Some(site.with_hint("alternatives are parted by `;`").replace(sign, ";"));
    }
    (here.is(": -> =>") && is_test && !is_jump).then(|| {
        let error = site.instead(here.span, format!("{} cannot follow a test", quote(here.text)));
        error.hint("a comma leads from a test to what is done if it succeeds, and `;` to what is done otherwise").replace(sign, ",")
    })
}

/// A number or a tag as a member: a result of `1` or `0`, or a second place for a value.
pub fn lone_value(site: &Site) -> Option<Diagnostic> {
    let member = site.member().filter(|member| member.len() == 1)?;
    let word = site.word(member.start);
    let follows_store = site.word(member.start - 1).is(",") && site.word(member.start - 3).is("->");
    if word.is_tag()
        && site.outline.declares_data(word.text)
        && follows_store
        && site.word(member.end).is(",")
    {
        let error = site.instead(word.span, format!("{} by itself is no member", quote(word.text)));
        return Some(
            error
                .hint("each place that gets the value has its own arrow")
                .replace(site.with_spaces(member.start - 1), site.style.fill(" -> ", &[])),
        );
    } else if !site.is_syntax_error()
        || !site.word(member.end).is(", ; . )")
        || !(word.class == Class::Number || site.outline.declares_data(word.text))
    {
        return None;
    }
    let error = site.instead(word.span, "a value by itself is no member");
    if let Some(answers) = answers(site).filter(|all| all.iter().any(|each| each.0 == word.span)) {
        let error = error.hint("a rule that tests ends in `+` for yes and `-` for no");
        return Some(error.fix("write `+` and `-`", answers));
    }
    Some(error.hint("store it in its place, one at a time, as in `1 -> r`; a rule that tests ends in `+` for yes and `-` for no"))
}

/// In a rule that can fail and gives no result: each `1` or `0` that ends an alternative, with its sign.
fn answers(site: &Site) -> Option<Vec<(Span, &'static str)>> {
    let rule = site.outline.rule(site.word(site.opener? + 1).text)?;
    (rule.can_fail && !rule.affixes.iter().any(|affix| affix.is_stored())).then_some(())?;
    let body = site.body()?;
    let words = (body..)
        .take_while(|&index| !site.word(index).is(".") && site.word(index).class != Class::Edge);
    let answer = |index: usize| {
        let sign = match site.word(index).text {
            "1" => "+",
            "0" => "-",
            _ => return None,
        };
        let is_in_area = site.word(site.find(index, |_| false)).is("]");
        (site.word(index - 1).is(", ; :") && site.word(index + 1).is("; . )") && !is_in_area)
            .then_some((site.word(index).span, sign))
    };
    Some(words.filter_map(answer).collect())
}

/// `split + >time + hours>`
pub fn direction_in_a_call(site: &Site) -> Option<Diagnostic> {
    let member =
        site.member().filter(|_| site.is_syntax_error() || site.error.kind == Kind::Mismatch)?;
    site.word(member.start + 1).is("+").then_some(())?;
    let is_mark = |&index: &usize| {
        let (before, word, after) = (site.word(index - 1), site.word(index), site.word(index + 1));
        let is_in = word.is("> &")
            && before.is("+")
            && after.is_operand()
            && !site.outline.is_list(after.text);
        let is_out =
            word.is(">") && before.ends_operand() && (after.is("+") || index + 1 == member.end);
        is_in || is_out || (word.is("[") && after.is("]")) || (word.is("]") && before.is("["))
    };
    let marks: Vec<_> =
        member.clone().filter(is_mark).map(|index| (site.word(index).span, "")).collect();
    let error =
        site.instead(marks.first()?.0, "a call does not show the directions of its affixes");
    Some(
        error
            .hint("`>` and `[]` belong to the head of a rule; a call gives just the tags")
            .fix("remove the marks", marks),
    )
}

/// A separator with nothing after it.
pub fn spare_separator(site: &Site) -> Option<Diagnostic> {
    let (here, before) = (site.here(), site.before());
    if !site.is_in_body() || !before.is(", ;") || !here.is(". ) ; ,") {
        return None;
    } else if before.is(",") || here.is("; ,") {
        return Some(
            site.with_hint(format!("`{}` stands between two members; remove it", before.text))
                .replace(before.span, ""),
        );
    }
    let guard = site.member_from(site.alternative_start(site.at - 1)?);
    let can_fail = guard.clone().any(|index| site.word(index).is(RELATIONS))
        || site.outline.rule(site.word(guard.start).text).is_some_and(|rule| rule.can_fail);
    Some(if can_fail {
        site.with_hint("an alternative that does nothing is written `+`")
            .replace(before.span.after(), " +")
    } else {
        site.with_hint("`;` means \"or else\" and ends no statement; remove it")
            .replace(before.span, "")
    })
}

pub fn missing_separator(site: &Site) -> Option<Diagnostic> {
    let (here, before) = (site.here(), site.before());
    let start = site.member_start(site.at)?;
    let opens = here.is_operand()
        || here.class == Class::Keyword
        || here.is("<< >>")
        || (here.is("( : [") && (here.starts_line || before.is(")")));
    if here.is(":")
        && site.word(site.at + 1).is_tag()
        && site.word(site.at + 2).is("; ) .")
        && before.ends_operand()
    {
        return Some(
            site.with_hint("a jump is a member, so a comma comes before it")
                .replace(site.gap(site.at), ", "),
        );
    } else if !opens || !before.ends_operand() || site.at <= start && !site.word(start - 1).is(":")
    {
        return None;
    }
    let next = site.word(site.at + 1);
    let is_member = here.starts_line
        || !here.is_operand() && !here.is("<< >>")
        || next.is("->")
        || next.is(RELATIONS)
        || (here.is_tag() && !site.outline.declares_data(here.text));
    let is_call =
        site.word(start).is_tag() && (start + 1 == site.at || site.word(start + 1).is("+"));
    let follows_jump = site.word(site.at - 2).is(":") && site.word(site.at - 3).is(", ;");
    Some(if follows_jump || here.is("[") {
        site.with_hint("alternatives are parted by `;`").replace(before.span.after(), ";")
    } else if is_call && !is_member {
        site.with_hint("each affix has a `+` before it")
            .replace(site.gap(site.at), site.style.plus())
    } else {
        let hint =
            "members are joined by `,`, also across lines; `;` would start another alternative";
        site.with_hint(hint).replace(before.span.after(), ",")
    })
}

pub fn stray_sign(site: &Site) -> Option<Diagnostic> {
    let here = site.here();
    let hint = match here.text {
        _ if here.class != Class::Sign || !site.is_in_body() => return None,
        "{" | "}" => "members are grouped by parentheses, and a point ends the rule",
        "?" if site.before().ends_operand() => {
            "choose with alternatives: `(a > b, a -> max; b -> max)`"
        }
        "then" => {
            return Some(
                site.with_hint("a comma means \"and then\"")
                    .replace(site.gap(site.at).to(here.span), ","),
            );
        }
        ")" => {
            return Some(site.error.clone().replace(here.span, "")).filter(|_| {
                site.error.related.is_empty() && site.before().ends_operand() && unmatched(site)
            });
        }
        _ => return None,
    };
    Some(site.with_hint(hint))
}

fn unmatched(site: &Site) -> bool {
    site.body().is_some_and(|body| site.find(body, |_| false) == site.at)
}
