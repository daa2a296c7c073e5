//! Small changes of the text around an error, any of which might mend it.
//!
//! Nothing here knows whether a change helps. The front end tries each, and offers one only if the
//! program then passes its checks. No change drops a member that does something, since a program
//! with less in it passes too easily.

use std::ops::Range;

use super::outline::key;
use super::site::{RELATIONS, Site};
use super::words::Class;
use crate::source::{Edit, Fix, Kind, Span};
use crate::syntax::phrases;
use crate::syntax::token::Keyword;

/// Longer heads and calls are left alone.
const MOST_AFFIXES: usize = 6;
const DIRECTIONS: &str =
    "`+ >x` comes in, `+ x>` goes out and `+ >x>` does both; `+ t[]` is a list, and `- x` a local";

/// What a missing or mistaken sign may have been, each with its use.
const SIGNS: [(&str, &str); 11] = [
    (",", "a comma joins the members of an alternative, and the items of a declaration"),
    (";", "alternatives are parted by `;`"),
    ("+", "each affix has a `+` before it"),
    (":", "a colon ends the head of a rule, follows a label, and starts a jump"),
    ("-", "each local has a `-` before it"),
    ("->", "a value is stored with `->`"),
    ("=", "`=` gives a declared tag its value, and stands on both sides of a classifier"),
    (".", "every declaration ends with a point"),
    (")", "a parenthesis must be closed"),
    ("]", "a bracket must be closed"),
    ("*", "an extension is written `(* x -> field *) stack`"),
];

pub struct Candidate {
    /// Of two changes that both help, the one of lower rank undoes the more usual mistake.
    pub rank: u8,
    pub hint: &'static str,
    pub fix: Fix,
}

struct Gatherer<'s, 'a> {
    site: &'s Site<'a>,
    found: Vec<Candidate>,
}

pub fn around(site: &Site) -> Vec<Candidate> {
    let mut gatherer = Gatherer { site, found: Vec::new() };
    if site.is_syntax_error() {
        gatherer.parenthesis().unwrap_or_else(|| gatherer.signs());
        gatherer.head(site.opener);
    } else if site.error.kind == Kind::Undeclared {
        gatherer.tags_run_together();
    } else if matches!(site.error.kind, Kind::Mismatch | Kind::Flow | Kind::Unused) {
        gatherer.affixes();
        if site.error.is_error() {
            gatherer.separators();
            gatherer.blamed_test();
            gatherer.head(site.opener);
            gatherer.head(callee(site).filter(|&callee| Some(callee) != site.opener));
        }
    }
    gatherer.found
}

/// The keyword of the rule that the faulty member calls.
fn callee(site: &Site) -> Option<usize> {
    let tag = key(site.word(site.member()?.start).text);
    site.words().enumerate().position(|(index, word)| {
        matches!(word.keyword(), Some(Keyword::Rule(_))) && key(site.word(index + 1).text) == tag
    })
}

impl Gatherer<'_, '_> {
    fn add(&mut self, rank: u8, title: &str, hint: &'static str, edits: &[(Span, &str)]) {
        if edits.iter().all(|&(span, text)| self.site.file.slice(span) == text) {
            return;
        }
        let edits = edits.iter().map(|&(span, text)| Edit { span, replacement: text.into() });
        let fix = Fix { title: title.into(), edits: edits.collect() };
        self.found.push(Candidate { rank, hint, fix });
    }

    /// The pieces of `words` that each start with one of the signs.
    fn pieces(&self, words: Range<usize>, signs: &str) -> Vec<Range<usize>> {
        let (mut pieces, mut start) = (Vec::new(), self.site.find_sign(words.start, signs));
        while start < words.end && self.site.word(start).is(signs) {
            let end = self.site.find_sign(start + 1, signs).min(words.end);
            pieces.push(start..end);
            start = end;
        }
        if pieces.len() > MOST_AFFIXES { Vec::new() } else { pieces }
    }

    /// If the parentheses of the declaration do not match: one more or less, wherever it can stand.
    /// The parser notices this far from its cause.
    fn parenthesis(&mut self) -> Option<()> {
        let site = self.site;
        let is_inside = |&index: &usize| {
            !site.word(index - 1).is(".") && site.word(index - 1).class != Class::Edge
        };
        let words: Vec<_> = (site.opener? + 1..).take_while(is_inside).collect();
        let count = |sign| words.iter().filter(|&&index| site.word(index).is(sign)).count();
        let (opened, closed) = (count("("), count(")"));
        let after = site.word(words.last()? + 1);
        // Members after the point show that it is the point which is wrong.
        (opened != closed && matches!(after.class, Class::Keyword | Class::Edge)).then_some(())?;
        for index in words {
            let (before, word) = (site.word(index - 1), site.word(index));
            let ends_group = word.is(", ; . )");
            if opened > closed && (ends_group || before.is("*") || site.word(index + 1).is("[")) {
                let rank = 2 - u8::from(ends_group && before.is("+"));
                self.add(
                    rank,
                    "write `)`",
                    "a parenthesis must be closed",
                    &[(before.span.after(), ")")],
                );
            } else if opened < closed && word.is(")") {
                self.add(2, "remove it", "this `)` closes nothing", &[(word.span, "")]);
            } else if opened < closed && (before.is(", ; : =") || before.class == Class::Keyword) {
                self.add(
                    2,
                    "write `(`",
                    "a group stands between parentheses",
                    &[(word.span.before(), "(")],
                );
            }
        }
        Some(())
    }

    /// One sign more, less or different, where the parser stopped or just before.
    fn signs(&mut self) {
        let site = self.site;
        for (rank, index) in [(1, site.at), (2, site.at - 1)] {
            let (before, word) = (site.word(index - 1), site.word(index));
            for (sign, hint) in SIGNS {
                let title = format!("write `{sign}`");
                if matches!(sign, "+" | "-" | "->") && !word.starts_line {
                    let spaced = site.style.fill(&format!(" {sign} "), &[]);
                    self.add(rank, &title, hint, &[(site.gap(index), &spaced)]);
                } else if before.class != Class::Edge {
                    self.add(rank, &title, hint, &[(before.span.after(), sign)]);
                }
                // A relation that became another sign would no longer test anything.
                if word.class == Class::Sign && !word.is(RELATIONS) {
                    self.add(rank, &title, hint, &[(word.span, sign)]);
                } else if let (first, Some(_)) = word.split_first()
                    && word.is_tag()
                {
                    self.add(rank, &title, hint, &[(first.span.after(), sign)]);
                }
            }
            let joins = before.is_operand() && site.word(index + 1).is_operand();
            if word.is(">") && !site.is_in_body() {
                self.add(rank, "remove it", DIRECTIONS, &[(word.span, "")]);
            } else if word.is(", ; + : ( ) [ ] *") && !joins {
                self.add(rank + 1, "remove it", "this sign is one too many", &[(word.span, "")]);
            }
        }
    }

    /// A sign in place of a space in some tag of the faulty member.
    fn tags_run_together(&mut self) {
        let site = self.site;
        for word in site.member().into_iter().flatten().map(|index| site.word(index)) {
            for (at, _) in word.text.match_indices(' ').filter(|_| word.is_tag()).take(MOST_AFFIXES)
            {
                let place =
                    Span { start: word.span.start + at as u32, end: word.span.start + at as u32 };
                for (sign, hint) in
                    SIGNS.into_iter().filter(|(sign, _)| matches!(*sign, "," | ";" | ":"))
                {
                    self.add(1, &format!("write `{sign}`"), hint, &[(place, sign)]);
                }
            }
        }
    }

    /// `,` for `;` and the reverse, anywhere in the body.
    fn separators(&mut self) {
        let site = self.site;
        let Some(start) = site.colon().or(site.opener) else { return };
        let is_inside = |&index: &usize| {
            !site.word(index).is(".") && !matches!(site.word(index).class, Class::Edge)
        };
        for index in (start + 1..).take_while(is_inside) {
            let (word, ends_line) = (site.word(index), site.word(index + 1).starts_line);
            if word.is(";") {
                self.add(3, "write `,` for `;`", phrases::AND_THEN, &[(word.span, ",")]);
            } else if word.is(",") && ends_line {
                self.add(2, "write `;` for `,`", phrases::OR_ELSE, &[(word.span, ";")]);
            }
        }
    }

    /// The relation that the error blames: it may be meant to store, or be the needless last guard.
    fn blamed_test(&mut self) {
        let site = self.site;
        let Some(blamed) = site.error.related.first().map(|label| label.span) else { return };
        let Some(start) = site.words().position(|word| word.span.start == blamed.start) else {
            return;
        };
        let member = site.member_from(start);
        self.as_transport(member.clone());
        if site.error.kind == Kind::Flow
            && site.word(start.saturating_sub(1)).is(";")
            && site.word(member.end).is(",")
            && member.clone().any(|index| site.word(index).is(RELATIONS))
        {
            let span = blamed.before().to(site.word(member.end + 1).span.before());
            let hint = "the last alternative needs no test: it takes whatever the others leave";
            self.add(2, "remove the last test", hint, &[(span, "")]);
        }
    }

    fn as_transport(&mut self, member: Range<usize>) {
        let site = self.site;
        if let [equals] = &self.pieces(member.clone(), "=")[..] {
            let sides =
                [site.text(member.start..equals.start), site.text(equals.start + 1..equals.end)];
            let stored = site.style.fill("$1 -> $0", &sides);
            let hint = phrases::COMPARES;
            self.add(1, "store it", hint, &[(site.span(member), &stored)]);
        }
    }

    /// The affixes of the faulty member in another order, or with a list or file more or less.
    fn affixes(&mut self) {
        const ORDER: &str = "the affixes are out of order: a list or file comes first, then what goes in, and the place for a result last";
        let site = self.site;
        let Some(member) = site.member() else { return };
        if let [arrow] = &self.pieces(member.clone(), "->")[..] {
            let (from, to) =
                (site.text(member.start..arrow.start), site.text(arrow.start + 1..arrow.end));
            let turned = site.style.fill("$1 -> $0", &[from, to]);
            let hint = phrases::ARROW;
            return self.add(1, "turn it round", hint, &[(site.span(member), &turned)]);
        }
        if member.len() == 1 {
            let hint = "a jump has a colon in front, and goes round again with the present values";
            self.add(1, "make it a jump", hint, &[(site.span(member.clone()).before(), ":")]);
        }
        let pieces = self.pieces(member.clone(), "+");
        let Some(first) = pieces.first() else { return };
        let span = site.word(first.start - 1).span.after().to(site.span(member.clone()));
        let given: Vec<_> = pieces.iter().map(|each| site.text(each.start + 1..each.end)).collect();
        let mut offer = |rank, title, hint, affixes: &[&str]| {
            let text: String =
                affixes.iter().flat_map(|affix| [site.style.plus(), affix]).collect();
            self.add(rank, title, hint, &[(span, &text)]);
        };
        offer(1, "put the first affix last", ORDER, &[&given[1..], &given[..1]].concat());
        for second in 1..given.len() {
            for first in 0..second {
                let mut swapped = given.clone();
                swapped.swap(first, second);
                offer(2 + u8::from(second > first + 1), "swap the affixes", ORDER, &swapped);
            }
        }
        if matches!(given[0], "STDIN" | "STDOUT") {
            offer(1, "remove the file", "this rule knows its file, and takes none", &given[1..]);
        }
        let head = site.opener.zip(site.colon()).map_or(0..0, |(opener, colon)| opener + 2..colon);
        let is_short = site.error.kind == Kind::Mismatch
            && site.error.primary.span == site.span(member.clone());
        for own in head
            .map(|index| site.word(index))
            .filter(|word| word.is_tag() && is_short)
            .take(2 * MOST_AFFIXES)
        {
            let hint = phrases::RESULT_IN_AFFIX;
            offer(2, "name a place for the result", hint, &[&given[..], &[own.text]].concat());
        }
        for list in site.outline.lists().filter(|list| !given.contains(list)).take(MOST_AFFIXES) {
            offer(
                1,
                "name the list",
                "its first affix is the list",
                &[&[list], &given[..]].concat(),
            );
        }
    }

    /// Another type for the rule whose keyword is the word `opener`, or other directions.
    fn head(&mut self, opener: Option<usize>) {
        const TYPES: &str = "a rule that may fail is a `'question'`, or a `'predicate'` if it has side effects; one that cannot is a `'function'`, or an `'action'` if it has";
        let site = self.site;
        let is_rule = |&index: &usize| matches!(site.word(index).keyword(), Some(Keyword::Rule(_)));
        let Some(opener) = opener.filter(is_rule) else { return };
        let colon = site.find_sign(opener + 1, ":");
        if site.is_syntax_error() && site.at > colon {
            return;
        }
        let keywords = [(2, "'function'"), (2, "'question'"), (3, "'action'"), (3, "'predicate'")];
        for (rank, keyword) in keywords.into_iter().filter(|_| site.word(opener).text != "'exit'") {
            self.add(rank, "change its type", TYPES, &[(site.word(opener).span, keyword)]);
        }
        if let [arrow] = &self.pieces(opener + 1..colon, "->")[..] {
            let result = site.style.fill(" + $0>", &[site.word(arrow.start + 1).text]);
            let span = site.gap(arrow.start).to(site.word(arrow.start + 1).span);
            self.add(1, "make it an out affix", DIRECTIONS, &[(span, &result)]);
        }
        self.directions(opener + 1..colon);
    }

    /// Another direction for one formal or local of a head, or the opposite one for all formals.
    fn directions(&mut self, head: Range<usize>) {
        let (site, colon) = (self.site, head.end);
        let pieces = self.pieces(head, "+ -");
        let tag = |piece: &Range<usize>| {
            let mut tags = piece.clone().map(|index| site.word(index)).filter(|word| word.is_tag());
            tags.next().filter(|_| tags.next().is_none()).map(|word| word.text)
        };
        let span = |piece: &Range<usize>| site.gap(piece.start).to(site.span(piece.clone()));
        let body = (colon..)
            .map(|index| site.word(index))
            .take_while(|word| !word.is(".") && word.class != Class::Edge);
        let first_local = pieces.iter().position(|piece| site.word(piece.start).is("-"));
        for (index, piece) in pieces.iter().enumerate() {
            // A formal that the body never names passes with almost any direction.
            let Some(own) = tag(piece).filter(|&own| body.clone().any(|word| word.text == own))
            else {
                continue;
            };
            let written = |form| site.style.fill(form, &[own]);
            if let Some(first) = first_local.filter(|&first| first <= index) {
                let edits =
                    [(span(&pieces[first]).before(), &written(" + $0>")[..]), (span(piece), "")];
                let hint =
                    "a local, after `-`, stays inside its rule; a result is an out affix, `+ x>`";
                self.add(2, "make it an out affix", hint, &edits);
                continue;
            }
            let forms = [" + >$0", " + $0>", " + $0[]", " - $0", " + >$0>", " + []$0[]"];
            for (rank, form) in [2, 2, 2, 2, 3, 3].into_iter().zip(forms) {
                self.add(
                    rank,
                    "change its direction",
                    DIRECTIONS,
                    &[(span(piece), &written(form))],
                );
            }
        }
        let formals = &pieces[..first_local.unwrap_or(pieces.len())];
        let turned: Option<String> = formals
            .iter()
            .map(|piece| {
                let marks = (site.word(piece.start + 1).is(">"), site.word(piece.end - 1).is(">"));
                Some(match marks {
                    (true, false) => site.style.fill(" + $0>", &[tag(piece)?]),
                    (false, true) => site.style.fill(" + >$0", &[tag(piece)?]),
                    _ => site.file.slice(span(piece)).to_owned(),
                })
            })
            .collect();
        if let (Some(turned), [first, .., last]) = (turned, formals) {
            let edit = (span(first).to(span(last)), &turned[..]);
            self.add(3, "turn the directions round", DIRECTIONS, &[edit]);
        }
    }
}
