//! Formats with widths and strings. Unlike those of `printf`, one that does not fit its values is a
//! fault, and then nothing of it is written.

use std::io::Write;

use memchr::memmem;

use super::directive::{Conversion, Count, Directive};
use super::numbers::long;
use super::strings::size_of_first;
use crate::files::code;
use crate::services::bundled::{
    Pointers, add_string, bytes, count_characters, misuse, push_character, with_scratch,
};
use crate::services::digits::Digits;
use crate::services::print::write;
use crate::services::{real, within};
use crate::strings::{Text, utf8};
use crate::{Machine, Outcome, Stop, Word};

const WIDEST: Word = 1_000_000;
const USUAL_DECIMALS: Word = 6;

struct Formatter<'a> {
    rule: &'static str,
    machine: &'a Machine,
    /// What is left of each.
    format: &'a [u8],
    values: &'a [Word],
}

impl<'a> Formatter<'a> {
    fn run(mut self, text: &mut Vec<u8>) -> Result<(), Box<Stop>> {
        while let Some(&byte) = self.format.split_off_first() {
            match byte {
                b'%' => self.directive(text)?,
                _ => text.push(byte),
            }
        }
        if self.values.is_empty() {
            return Ok(());
        }
        let problem = "has more values than its format asks for; `%s` takes a pointer, and no list";
        Err(misuse(self.rule, None, problem))
    }

    fn value(&mut self) -> Result<Word, Box<Stop>> {
        let missing = || misuse(self.rule, None, "has fewer values than its format asks for");
        self.values.split_off_first().copied().ok_or_else(missing)
    }

    fn count(&mut self, count: Count) -> Result<Word, Box<Stop>> {
        match count {
            Count::Written(count) => Ok(count),
            Count::FromValues => Ok(self.value()?.max(0)),
        }
    }

    fn string(&mut self) -> Result<&'a [u8], Box<Stop>> {
        let (pointer, machine) = (self.value()?, self.machine);
        Pointers::default().string(self.rule, &machine.memory, pointer).map(Text::contents)
    }

    fn directive(&mut self, text: &mut Vec<u8>) -> Result<(), Box<Stop>> {
        let (rule, start) = (self.rule, text.len());
        let mut directive =
            Directive::parse(&mut self.format).map_err(|problem| misuse(rule, None, problem))?;
        let width = within(rule, "a width", self.count(directive.width)?, 0..=WIDEST)?;
        let precision = directive.precision.map(|count| self.count(count)).transpose()?;
        // Writing to a vector cannot fail.
        match directive.conversion {
            Conversion::String => {
                let all = self.string()?;
                let size = precision.map_or(all.len(), |most| size_of_first(all, most as usize));
                text.extend_from_slice(&all[..size]);
            }
            Conversion::Json => quote_for_json(self.string()?, text),
            Conversion::Decimal => {
                let (digits, length) = Digits::decimal(self.value()?, false).left_aligned();
                text.extend_from_slice(&digits[..length]);
            }
            Conversion::Long => _ = write!(text, "{}", long(self.value()?, self.value()?)),
            Conversion::Real => {
                let (value, mut digits) = (real::load(&[self.value()?, self.value()?]), Vec::new());
                real::fixed(&mut digits, value, precision.unwrap_or(USUAL_DECIMALS));
                text.append(&mut digits);
                directive.zeros &= value.is_finite();
            }
            Conversion::Hexadecimal => _ = write!(text, "{:x}", self.value()?),
            Conversion::CapitalHexadecimal => _ = write!(text, "{:X}", self.value()?),
            Conversion::Binary => _ = write!(text, "{:b}", self.value()?),
            Conversion::Character => {
                let code = within(rule, "a character", self.value()?, 0..=utf8::MAX_CHAR)?;
                push_character(text, code);
            }
            Conversion::Reason => text.extend(code::meaning(self.machine.files.reason).bytes()),
            Conversion::Literal(byte) => text.push(byte),
        }
        if width > 0 {
            pad(text, start, width as usize, &directive);
        }
        Ok(())
    }
}

/// Widens the field that begins at `start` and ends the text.
fn pad(text: &mut Vec<u8>, mut start: usize, width: usize, directive: &Directive) {
    let (missing, end) = (width.saturating_sub(count_characters(&text[start..])), text.len());
    let zeros = directive.zeros && !directive.at_left;
    text.resize(end + missing, if zeros { b'0' } else { b' ' });
    if !directive.at_left {
        start += usize::from(zeros && text[start..end].starts_with(b"-"));
        text[start..].rotate_right(missing);
    }
}

/// The result is valid UTF-8, whatever the bytes are.
fn quote_for_json(mut bytes: &[u8], text: &mut Vec<u8>) {
    text.push(b'"');
    while !bytes.is_empty() {
        let (code, size) = utf8::decode(bytes);
        bytes = &bytes[size..];
        match char::from_u32(code as u32) {
            Some(special @ ('"' | '\\')) => text.extend([b'\\', special as u8]),
            Some('\n') => text.extend(b"\\n"),
            Some('\r') => text.extend(b"\\r"),
            Some('\t') => text.extend(b"\\t"),
            Some(' '..) => utf8::push(text, code),
            _ if code > utf8::MAX_CHAR => text.extend(b"\\ufffd"),
            _ => _ = write!(text, r"\u{code:04x}"),
        }
    }
    text.push(b'"');
}

/// Adds to `text` what a format gives. The affixes are its list, its pointer and its values.
pub(crate) fn render(
    rule: &'static str,
    machine: &Machine,
    affixes: &[Word],
    text: &mut Vec<u8>,
) -> Result<(), Box<Stop>> {
    let format = bytes(&machine.memory, affixes)?;
    Formatter { rule, machine, format, values: &affixes[2..] }.run(text)
}

/// Turns the character 0 of strings into that of files.
#[inline]
pub(crate) fn restore_zeros(text: &mut Vec<u8>) {
    if text.is_ascii() {
        return;
    }
    let (mut kept, mut next) = (0, 0);
    while let Some(offset) = memmem::find(&text[next..], &utf8::ZERO) {
        text.copy_within(next..next + offset, kept);
        text[kept + offset] = 0;
        (kept, next) = (kept + offset + 1, next + offset + utf8::ZERO.len());
    }
    text.drain(kept..next);
}

fn output(
    rule: &'static str,
    machine: &mut Machine,
    affixes: &[Word],
    send: impl FnOnce(&mut Machine, &[u8]) -> Outcome,
) -> Outcome {
    with_scratch(machine, |machine, text| {
        render(rule, machine, affixes, text)?;
        restore_zeros(text);
        send(machine, text)
    })
}

pub fn put_format(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let file = affixes[0];
    output("put format", machine, &affixes[1..], |machine, text| {
        write(&mut machine.files, file, text)
    })
}

pub fn print_format(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    output("print format", machine, affixes, |machine, text| {
        machine.write_output(text).map(|()| true)
    })
}

pub fn pack_format(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    with_scratch(machine, |machine, text| {
        render("pack format", machine, &affixes[1..], text)?;
        add_string(machine, affixes[0], text).map(|()| true)
    })
}

/// Writes `line` and what a format gives to standard error, as one whole line.
pub(crate) fn tell(
    rule: &'static str,
    machine: &mut Machine,
    affixes: &[Word],
    mut line: Vec<u8>,
) -> Result<(), Box<Stop>> {
    render(rule, machine, affixes, &mut line)?;
    restore_zeros(&mut line);
    if !line.ends_with(b"\n") {
        line.push(b'\n');
    }
    machine.write_error(&line)
}

pub fn warn(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    tell("warn", machine, affixes, Vec::new()).map(|()| true)
}

pub fn stop(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    tell("stop", machine, &affixes[1..], Vec::new())?;
    Err(Box::new(Stop::Exit(affixes[0])))
}
