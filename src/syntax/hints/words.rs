//! Cuts text into words as a reader would who knows ALEPH and some other languages.

use crate::source::{SourceFile, Span};
use crate::syntax::token::{KEYWORDS, Keyword, Kind};

/// The bytes that are read on each side of an error.
const REACH: usize = 1 << 15;
/// The edges before the first word, so that a recogniser may look back this far without a test.
pub const MARGIN: usize = 4;

const LONG_SIGNS: [&str; 29] = [
    "===", "!==", "=:=", "=\\=", "\\==", "->", "<<", ">>", "<>", "<=", ">=", "!=", "==", "=>",
    "=<", "\\=", "~=", ":=", "+=", "-=", "*=", "/=", "%=", "++", "&&", "||", "..", "**", "::",
];
/// Words that other languages put between two operands.
const INFIX_WORDS: [&str; 7] = ["and", "or", "is", "mod", "div", "then", "do"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// It may hold spaces and underscores.
    Tag,
    /// It may have a fraction or letters after it.
    Number,
    String,
    Character,
    /// What stands between apostrophes where a keyword belongs, whether it is one or not.
    Keyword,
    /// What stands between apostrophes elsewhere.
    Quoted,
    /// A sign, or one of the words that other languages use as operators.
    Sign,
    /// A comment of another language. Those of ALEPH are passed over.
    Comment,
    /// `$name` where an operand belongs.
    ShellVariable,
    /// What lies before the first word and after the last.
    Edge,
}

#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub class: Class,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

impl<'a> Word<'a> {
    /// Whether it is one of the signs, which are parted by spaces.
    pub fn is(self, signs: &str) -> bool {
        self.class == Class::Sign && signs.split(' ').any(|sign| sign == self.text)
    }

    pub fn is_tag(self) -> bool {
        self.class == Class::Tag
    }

    pub fn is_operand(self) -> bool {
        use Class::*;
        matches!(self.class, Tag | Number | String | Character | Quoted | ShellVariable)
    }

    pub fn ends_operand(self) -> bool {
        self.is_operand() || self.is(") ]")
    }

    pub fn keyword(self) -> Option<Keyword> {
        keyword(self.text.trim_matches('\'')).filter(|_| self.class == Class::Keyword)
    }

    /// The text up to its first space, and the rest if there is any.
    pub fn split_first(self) -> (Self, Option<Self>) {
        let Some((first, rest)) = self.text.split_once([' ', '\t']) else { return (self, None) };
        let rest = self.part(self.text.len() - rest.trim_start().len(), self.text.len());
        (self.part(0, first.len()), Some(rest))
    }

    fn part(self, from: usize, to: usize) -> Self {
        let span = Span { start: self.span.start + from as u32, end: self.span.start + to as u32 };
        Self {
            text: &self.text[from..to],
            span,
            starts_line: self.starts_line && from == 0,
            ..self
        }
    }
}

pub fn keyword(spelling: &str) -> Option<Keyword> {
    match KEYWORDS.iter().find(|known| known.0.eq_ignore_ascii_case(spelling))?.1 {
        Kind::Keyword(keyword) => Some(keyword),
        _ => None,
    }
}

/// The words of the lines around `span`, between edges.
pub fn around(file: &SourceFile, span: Span) -> Vec<Word<'_>> {
    let (text, place) = (&file.text, (span.start - file.start) as usize);
    let from = text.floor_char_boundary(place.saturating_sub(REACH));
    let from =
        text[..from].rfind('\n').filter(|&end| from - end < REACH).map_or(from, |end| end + 1);
    let text = &text[..text.floor_char_boundary(place + REACH)];
    let word = |class, start: usize, end: usize, starts_line| {
        let span = Span { start: file.start + start as u32, end: file.start + end as u32 };
        Word { class, text: &text[start..end], span, starts_line }
    };
    let mut words = vec![word(Class::Edge, from, from, true); MARGIN];
    let (mut at, mut starts_line) = (from, true);
    while at < text.len() {
        let (class, length) = next(&text[at..], words[words.len() - 1], starts_line);
        match class {
            Some(class) => {
                words.push(word(class, at, at + length, std::mem::take(&mut starts_line)))
            }
            None => starts_line |= text[at..].starts_with('\n'),
        }
        at += length;
    }
    let end = (words[words.len() - 1].span.end - file.start) as usize;
    words.push(word(Class::Edge, end, end, true));
    words
}

fn length_of(text: &str, wanted: impl Fn(char) -> bool) -> usize {
    text.find(|character| !wanted(character)).unwrap_or(text.len())
}

/// The class and the length of what `rest` starts with; no class for layout.
fn next(rest: &str, previous: Word, starts_line: bool) -> (Option<Class>, usize) {
    let is_wordy = |character: char| character.is_alphanumeric() || character == '_';
    let mut characters = rest.chars();
    let (first, second) = (characters.next().unwrap_or(' '), characters.next().unwrap_or('\n'));
    let line = || &rest[..length_of(rest, |character| character != '\n')];
    let follows_operand = previous.ends_operand() && !starts_line;
    let (class, length) = match first {
        _ if first.is_whitespace() => return (None, first.len_utf8()),
        '$' if is_wordy(second) && !starts_line && previous.is("+ ( [ = == != < > <= >= ->") => {
            (Class::ShellVariable, 1 + length_of(&rest[1..], is_wordy))
        }
        '$' => return (None, line()[1..].find('$').map_or(line().len(), |end| end + 2)),
        '#' if starts_line && second == '!' => return (None, line().len()),
        '#' => match length_of(&rest[1..], |each| each.is_alphanumeric() || each == ' ') {
            length if rest[1..=length].trim().is_empty() => (Class::Sign, 1),
            length => return (None, 1 + length),
        },
        '/' if !follows_operand && second != '\n' && characters.next() == Some('/') => {
            (Class::Character, 2 + second.len_utf8())
        }
        '/' if second == '/' && follows_operand && is_divisor(&line()[2..]) => (Class::Sign, 2),
        _ if let Some(length) = foreign_comment(rest, previous, starts_line) => {
            (Class::Comment, length)
        }
        '"' => {
            let mut end = 0;
            while rest[end..].starts_with('"') {
                end += 1 + length_of(&rest[end + 1..], |each| each != '"' && each != '\n');
                end += usize::from(rest[end..].starts_with('"'));
            }
            (Class::String, end)
        }
        '\'' if let Some(end) = line()[1..].find('\'') => {
            let inner = &rest[1..=end];
            let is_known = inner.len() > 1 && (keyword(inner).is_some() || inner == "end");
            let opens = previous.is(".")
                || matches!(previous.class, Class::Edge | Class::Keyword)
                || (starts_line && !previous.is("+"));
            match is_known || opens {
                true if !inner.chars().all(|each| each.is_alphabetic() || each == ' ') => {
                    (Class::Sign, 1)
                }
                true => (Class::Keyword, end + 2),
                false => (Class::Quoted, end + 2),
            }
        }
        '0'..='9' => {
            let whole = length_of(rest, is_wordy);
            let fraction = rest[whole..].strip_prefix('.').unwrap_or("");
            let digits = length_of(fraction, |each| each.is_ascii_digit());
            (Class::Number, whole + if digits > 0 { 1 + digits } else { 0 })
        }
        _ if is_wordy(first) => {
            let length = length_of(rest, |each| is_wordy(each) || each == ' ' || each == '\t');
            (Class::Tag, rest[..length].trim_end().len())
        }
        _ => {
            let long = LONG_SIGNS.iter().find(|sign| rest.starts_with(**sign));
            (Class::Sign, long.map_or(first.len_utf8(), |sign| sign.len()))
        }
    };
    (Some(class), length)
}

/// Whether what follows `//` is the right operand of Python's division, and no comment.
fn is_divisor(text: &str) -> bool {
    let after = text.trim_start().trim_start_matches(char::is_alphanumeric).trim_start();
    after.starts_with([',', ';', '.', ')', '-', '+', '='])
}

fn foreign_comment(rest: &str, previous: Word, starts_line: bool) -> Option<usize> {
    let line = || &rest[..length_of(rest, |character| character != '\n')];
    let until =
        |close: &str, skip: usize| rest[skip..].find(close).map(|at| skip + at + close.len());
    let is_between = previous.is(".") || matches!(previous.class, Class::Edge | Class::Comment);
    let is_apart = starts_line || is_between || previous.is(", ; :");
    let is_prose = |text: &str| {
        text.trim().contains(' ')
            && text.chars().all(|each| each.is_alphanumeric() || " ,.'".contains(each))
    };
    match rest.as_bytes() {
        [b'/', b'/', ..]
            if !previous.is("+ = !=") || starts_line || line()[2..].starts_with(' ') =>
        {
            Some(line().len())
        }
        [b'/', b'*', ..] => until("*/", 2),
        [b'-', b'-', b' ', ..] | [b'%', ..] if is_apart => Some(line().len()),
        [b';', ..] if is_between && starts_line => Some(line().len()),
        [b'"', b'"', b'"', ..] if starts_line => until("\"\"\"", 3),
        [b'(', b'*', ..] => until("*)", 2).filter(|&end| {
            let names_stack = rest[end..].trim_start_matches(' ').starts_with(char::is_alphabetic);
            is_between || (is_prose(&rest[2..end - 2]) && !names_stack)
        }),
        [b'{', ..] => until("}", 1).filter(|&end| is_between || is_prose(&rest[1..end - 1])),
        _ => None,
    }
}

/// Takes words such as `and` out of the tags that nothing declares, and makes signs of them.
pub fn with_infix_words<'a>(
    words: Vec<Word<'a>>,
    is_declared: impl Fn(&str) -> bool,
) -> Vec<Word<'a>> {
    let mut split: Vec<Word> = Vec::with_capacity(words.len());
    for word in words {
        if !word.is_tag() || is_declared(word.text) {
            split.push(word);
            continue;
        }
        let (mut rest, mut pending) = (Some(word), None::<Word>);
        while let Some((part, after)) = rest.map(Word::split_first) {
            let follows_operand = pending.is_some()
                || (!part.starts_line && split.last().is_some_and(|last| last.ends_operand()));
            let offset = |span: u32| (span - word.span.start) as usize;
            if follows_operand && INFIX_WORDS.contains(&part.text) {
                split.extend(pending.take());
                split.push(Word { class: Class::Sign, ..part });
            } else {
                let start = pending.unwrap_or(part).span.start;
                pending = Some(word.part(offset(start), offset(part.span.end)));
            }
            rest = after;
        }
        split.extend(pending);
    }
    split
}

/// Reads `'not'` and `'if'` inside a declaration as if they had no apostrophes, but for their spans.
/// One who has learnt that keywords stand in apostrophes writes those of other languages so too.
pub fn unquote(words: &mut [Word], starts_statement: impl Fn(&str) -> bool) {
    for index in MARGIN..words.len() {
        let (before, word) = (words[index - 1], words[index]);
        let text = word.text.trim_matches('\'');
        if !matches!(word.class, Class::Keyword | Class::Quoted)
            || before.class == Class::Edge
            || before.is(". + = == != [")
            || text == "end"
        {
            continue;
        } else if text == "not" || INFIX_WORDS.contains(&text) && before.ends_operand() {
            words[index] = Word { class: Class::Sign, text, ..word };
        } else if starts_statement(text) {
            words[index] = Word { class: Class::Tag, text, ..word };
        }
    }
}
