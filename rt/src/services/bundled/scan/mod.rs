//! The module `scan`, and the rules of `text` that read. A rule that fails leaves its file where it was.

mod csv;

pub use self::csv::{fields, quoted};
use super::text::characters::{digit, letter, space};
use super::text::format::{restore_zeros, tell};
use super::{add_string, bytes, make_room, misuse, push_character, with_scratch};
use crate::files::code;
use crate::files::scanner::{Cursor, LINE_FEED, RETURN, Step};
use crate::services::{deliver, first, within};
use crate::strings::utf8;
use crate::{Machine, Outcome, Stop, Word};

/// From this size on, a token that is still growing is held against the room of its stack.
const LONG_TOKEN: usize = 1 << 16;

/// For a rule that can fail, as it does if the file cannot be read.
#[inline(always)]
fn attempt(
    machine: &mut Machine,
    file: Word,
    work: impl FnOnce(&mut Cursor) -> Step<bool>,
) -> Outcome {
    Ok(machine.files.enter().scan(file as usize, &mut machine.memory, work)?.unwrap_or(false))
}

/// For a rule that cannot fail, so that a file which cannot be read is a fault.
#[inline(always)]
fn perform<T>(
    rule: &'static str,
    machine: &mut Machine,
    file: Word,
    work: impl FnOnce(&mut Cursor) -> Step<T>,
) -> Result<T, Box<Stop>> {
    let result = machine.files.enter().scan(file as usize, &mut machine.memory, work)?;
    result.ok_or_else(|| machine.files.last_fault(rule, file as usize))
}

/// Adds what `gather` gathers to the stack, if it succeeds.
#[inline(always)]
fn token(
    machine: &mut Machine,
    (file, stack): (Word, Word),
    gather: impl FnOnce(&mut Cursor, &mut Vec<u8>) -> Step<bool>,
) -> Outcome {
    with_scratch(machine, |machine, text| {
        let is_found = attempt(machine, file, |cursor| gather(cursor, text))?;
        if is_found {
            add_string(machine, stack, text)?;
        }
        Ok(is_found)
    })
}

/// Reads the characters that pass a test into `text`, which is meant for `stack`.
#[inline(always)]
fn gather_while(
    cursor: &mut Cursor,
    (text, stack): (&mut Vec<u8>, Word),
    test: impl Fn(Word) -> bool,
) -> Step<()> {
    loop {
        cursor.take_run(&test, text)?;
        if text.len() >= LONG_TOKEN {
            make_room(cursor.memory, stack, text.len())?;
        }
        match cursor.take_if(&test)? {
            Some(code) => push_character(text, code),
            None => return Ok(()),
        }
    }
}

#[inline]
fn ends_line(code: Word) -> bool {
    code == LINE_FEED || code == RETURN
}

fn in_name(code: Word) -> bool {
    letter(code) || digit(code) || code == b'_'.into()
}

#[inline]
fn take_line_end(cursor: &mut Cursor) -> Step<bool> {
    let taken = cursor.take_if(&ends_line)?;
    if taken == Some(RETURN) {
        cursor.take_if(&|code| code == LINE_FEED)?;
    }
    Ok(taken.is_some())
}

pub fn read_line(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [file, stack] = first(affixes);
    token(machine, (file, stack), |cursor, text| {
        gather_while(cursor, (text, stack), |code| !ends_line(code))?;
        Ok(take_line_end(cursor)? || !text.is_empty())
    })
}

pub fn read_all(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [file, stack] = first(affixes);
    token(machine, (file, stack), |cursor, text| {
        gather_while(cursor, (text, stack), |_| true).map(|()| true)
    })
}

pub fn open_string(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let file = affixes[0] as usize;
    if !machine.files.is_charfile(file) {
        return Err(misuse("open string", None, "is given a datafile"));
    }
    let mut text = bytes(&machine.memory, &affixes[1..])?.to_vec();
    restore_zeros(&mut text);
    machine.files.enter().open_text(file, text).map(|()| true)
}

pub fn char(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    attempt(machine, affixes[0], |cursor| Ok(deliver(&mut affixes[1], cursor.take_if(&|_| true)?)))
}

pub fn ahead(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let distance = within("scan ahead", "the distance", affixes[1], 0..=Word::MAX)? as usize;
    attempt(machine, affixes[0], |cursor| Ok(deliver(&mut affixes[2], cursor.peek(distance)?)))
}

pub fn end(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    attempt(machine, affixes[0], |cursor| Ok(cursor.peek(0)?.is_none()))
}

pub fn line_end(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    attempt(machine, affixes[0], take_line_end)
}

pub fn one_of(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let is_wanted = |code| affixes[1..].contains(&code);
    attempt(machine, affixes[0], |cursor| Ok(cursor.take_if(&is_wanted)?.is_some()))
}

/// Reads the string of the affixes, if it comes next and `may_follow` allows what comes after it.
#[inline(always)]
fn expect(
    machine: &mut Machine,
    affixes: &[Word],
    may_follow: impl FnOnce(&mut Cursor, usize) -> Step<bool>,
) -> Outcome {
    with_scratch(machine, |machine, wanted| {
        wanted.extend_from_slice(bytes(&machine.memory, &affixes[1..])?);
        attempt(machine, affixes[0], |cursor| {
            let (mut rest, mut length) = (&wanted[..], 0);
            while !rest.is_empty() {
                let (code, size) = utf8::decode(rest);
                if cursor.peek(length)? != Some(code) {
                    return Ok(false);
                }
                (rest, length) = (&rest[size..], length + 1);
            }
            Ok(may_follow(cursor, length)? && cursor.skip(length).map(|()| true)?)
        })
    })
}

pub fn literal(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    expect(machine, affixes, |_, _| Ok(true))
}

pub fn keyword(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    expect(machine, affixes, |cursor, length| Ok(!cursor.peek(length)?.is_some_and(in_name)))
}

fn skip_while(
    rule: &'static str,
    machine: &mut Machine,
    file: Word,
    test: impl Fn(Word) -> bool,
) -> Outcome {
    perform(rule, machine, file, |cursor| {
        while cursor.take_if(&test)?.is_some() {}
        Ok(true)
    })
}

pub fn spaces(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    skip_while("scan spaces", machine, affixes[0], space)
}

pub fn blanks(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    skip_while("scan blanks", machine, affixes[0], |code| space(code) && !ends_line(code))
}

pub fn int(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    attempt(machine, affixes[0], |cursor| {
        let (sign, start) = match cursor.peek(0)?.and_then(|code| u8::try_from(code).ok()) {
            Some(b'-') => (-1, 1),
            Some(b'+') => (1, 1),
            _ => (1, 0),
        };
        let (mut number, mut length): (Word, _) = (0, start);
        while let Some(code) = cursor.peek(length)?.filter(|&code| digit(code)) {
            let units = sign * (code - Word::from(b'0'));
            match number.checked_mul(10).and_then(|tens| tens.checked_add(units)) {
                Some(longer) => (number, length) = (longer, length + 1),
                None => return Ok(false),
            }
        }
        affixes[1] = number;
        Ok(length > start && cursor.skip(length).map(|()| true)?)
    })
}

pub fn letters(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [file, stack] = first(affixes);
    token(machine, (file, stack), |cursor, text| {
        gather_while(cursor, (text, stack), letter)?;
        Ok(!text.is_empty())
    })
}

pub fn name(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [file, stack] = first(affixes);
    token(machine, (file, stack), |cursor, text| {
        if !cursor.peek(0)?.is_some_and(digit) {
            gather_while(cursor, (text, stack), in_name)?;
        }
        Ok(!text.is_empty())
    })
}

pub fn until(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let ([file, stack], ends) = (first(affixes), &affixes[2..]);
    // One bit for all codes with the same last six, so that most characters need no search.
    let bit = |code: Word| 1_u64 << (code & 63);
    let likely = ends.iter().fold(bit(RETURN), |bits, &code| bits | bit(code));
    let is_end = |code| ends.iter().any(|&end| end == code || (end, code) == (LINE_FEED, RETURN));
    let goes_on = |code| likely & bit(code) == 0 || !is_end(code);
    with_scratch(machine, |machine, text| {
        perform("scan until", machine, file, |cursor| {
            gather_while(cursor, (text, stack), goes_on)
        })?;
        add_string(machine, stack, text).map(|()| true)
    })
}

pub fn mark(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[1] = perform("scan mark", machine, affixes[0], |cursor| cursor.mark())?;
    Ok(true)
}

fn no_mark(rule: &'static str, mark: Word) -> Box<Stop> {
    let problem = "is no mark of this file; a reset or commit drops its mark and all later ones";
    misuse(rule, None, format!("is given {mark}, which {problem}"))
}

fn release(
    rule: &'static str,
    machine: &mut Machine,
    affixes: &[Word],
    goes_back: bool,
) -> Outcome {
    let [file, mark] = first(affixes);
    match machine.files.enter().scanner(file as usize).release(mark, goes_back) {
        true => Ok(true),
        false => Err(no_mark(rule, mark)),
    }
}

pub fn reset(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    release("scan reset", machine, affixes, true)
}

pub fn commit(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    release("scan commit", machine, affixes, false)
}

pub fn since(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [file, mark, stack] = first(affixes);
    with_scratch(machine, |machine, text| {
        let mut files = machine.files.enter();
        let passed = files.scanner(file as usize).since(mark);
        passed
            .ok_or_else(|| no_mark("scan since", mark))?
            .iter()
            .for_each(|&code| push_character(text, code));
        drop(files);
        add_string(machine, stack, text).map(|()| true)
    })
}

pub fn place(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    (affixes[1], affixes[2]) = machine.files.enter().scanner(affixes[0] as usize).line_and_column();
    Ok(true)
}

/// The affixes are those of a format. A file that could not be read looks like one with wrong
/// so the system's reason takes the place of the message.
fn stop_at(
    rule: &'static str,
    machine: &mut Machine,
    (file, (line, column)): (usize, (Word, Word)),
    affixes: &[Word],
) -> Outcome {
    let name = machine.files.shown_name(file);
    let error = machine.files.enter().ask_error(file);
    match error {
        0 | code::END_OF_FILE => {
            tell(rule, machine, affixes, format!("{name}:{line}:{column}: ").into())?;
        }
        error => machine.write_error(format!("{name}: {}\n", code::meaning(error)).as_bytes())?,
    }
    Err(Box::new(Stop::Exit(1)))
}

pub fn error(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let file = affixes[0] as usize;
    let place = machine.files.enter().scanner(file).line_and_column();
    stop_at("scan error", machine, (file, place), &affixes[1..])
}

pub fn error_at(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    let [file, line, column] = first(affixes);
    stop_at("scan error at", machine, (file as usize, (line, column)), &affixes[3..])
}
