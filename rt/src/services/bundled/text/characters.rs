//! The classes and the case of characters, as Unicode has them.

use unicode_properties::{GeneralCategoryGroup as Group, UnicodeGeneralCategory};

use crate::services::bundled::{bytes, compose};
use crate::{Machine, Outcome, Word};

#[inline]
fn character(code: Word) -> Option<char> {
    char::from_u32(code as u32)
}

/// An accent counts, so that a word stays whole however it is composed.
#[inline]
pub(crate) fn letter(code: Word) -> bool {
    match code {
        ..0x80 => character(code).is_some_and(|it| it.is_ascii_alphabetic()),
        // The commonest Latin, Greek, Cyrillic and Han letters need no search in the table.
        0xd8..=0xf6 | 0xf8..=0x2c1 | 0x3a3..=0x3f5 | 0x3f7..=0x481 | 0x4e00..=0x9fff => true,
        _ => listed_as_letter(code),
    }
}

fn listed_as_letter(code: Word) -> bool {
    character(code)
        .is_some_and(|it| matches!(it.general_category_group(), Group::Letter | Group::Mark))
}

#[inline]
pub(crate) fn digit(code: Word) -> bool {
    (Word::from(b'0')..=Word::from(b'9')).contains(&code)
}

#[inline]
pub(crate) fn space(code: Word) -> bool {
    character(code).is_some_and(char::is_whitespace)
}

pub(crate) fn upper(code: Word) -> bool {
    character(code).is_some_and(char::is_uppercase)
}

pub(crate) fn lower(code: Word) -> bool {
    character(code).is_some_and(char::is_lowercase)
}

pub(crate) fn punctuation(code: Word) -> bool {
    character(code).is_some_and(|it| match it.is_ascii() {
        true => it.is_ascii_punctuation(),
        false => matches!(it.general_category_group(), Group::Punctuation | Group::Symbol),
    })
}

/// Runs of Latin, Greek and Cyrillic capitals that need no search in a table: the first and the last
/// of each. Their small letters lie [`CASE_DISTANCE`] higher.
const CAPITALS: [(Word, Word); 5] =
    [(0x410, 0x42f), (0xc0, 0xd6), (0xd8, 0xde), (0x391, 0x3a1), (0x3a3, 0x3ab)];
const CASE_DISTANCE: Word = 32;

/// The capital of a letter in those runs.
#[inline]
fn usual_capital(code: Word) -> Option<Word> {
    let among = |(first, last): (Word, Word)| {
        let mut either = [code, code.wrapping_sub(CASE_DISTANCE)].into_iter();
        either.find(|capital| (first..=last).contains(capital))
    };
    CAPITALS.into_iter().find_map(among)
}

#[inline]
pub(crate) fn capital(code: Word) -> Word {
    usual_capital(code).unwrap_or_else(|| convert(code, char::to_uppercase))
}

#[inline]
pub(crate) fn small(code: Word) -> Word {
    usual_capital(code).map_or_else(|| convert(code, char::to_lowercase), |it| it + CASE_DISTANCE)
}

/// A character stays as it is unless exactly one other takes its place.
fn convert<C: ExactSizeIterator<Item = char>>(code: Word, case: impl Fn(char) -> C) -> Word {
    let single = character(code).map(case).filter(|all| all.len() == 1);
    single.and_then(|mut all| all.next()).map_or(code, |it| it as Word)
}

pub fn is_letter(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(letter(affixes[0]))
}

pub fn is_digit(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(digit(affixes[0]))
}

pub fn is_space(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(space(affixes[0]))
}

pub fn is_upper(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(upper(affixes[0]))
}

pub fn is_lower(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(lower(affixes[0]))
}

pub fn is_punctuation(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    Ok(punctuation(affixes[0]))
}

pub fn to_upper(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[1] = capital(affixes[0]);
    Ok(true)
}

pub fn to_lower(_: &mut Machine, affixes: &mut [Word]) -> Outcome {
    affixes[1] = small(affixes[0]);
    Ok(true)
}

#[inline(always)]
fn convert_string(
    machine: &mut Machine,
    affixes: &[Word],
    ascii: impl Fn(&u8) -> u8,
    general: impl Fn(&str) -> String,
) -> Outcome {
    compose(machine, affixes[2], |memory, result| {
        let source = bytes(memory, affixes)?;
        if source.is_ascii() {
            result.extend(source.iter().map(ascii));
        } else {
            for chunk in source.utf8_chunks() {
                result.extend_from_slice(general(chunk.valid()).as_bytes());
                result.extend_from_slice(chunk.invalid());
            }
        }
        Ok(())
    })
}

pub fn upper_case(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    convert_string(machine, affixes, u8::to_ascii_uppercase, str::to_uppercase)
}

pub fn lower_case(machine: &mut Machine, affixes: &mut [Word]) -> Outcome {
    convert_string(machine, affixes, u8::to_ascii_lowercase, str::to_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortcuts_agree_with_the_table() {
        assert_eq!((-1..0x1_0000).find(|&code| letter(code) != listed_as_letter(code)), None);
        for code in -1..0x1000 {
            let listed = [convert(code, char::to_uppercase), convert(code, char::to_lowercase)];
            assert_eq!([capital(code), small(code)], listed, "{code:#x}");
        }
    }
}
