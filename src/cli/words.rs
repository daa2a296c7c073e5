//! Prepares the words of the command line for argh, which takes only UTF-8 and one spelling of
//! each option.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use argh::{FlagInfo, FlagInfoKind};

/// No argument can hold this character, so it can introduce a byte written in hexadecimal.
const ESCAPE: char = '\0';

fn escape(word: &[u8]) -> String {
    // argh would take a lone hyphen for an option.
    if word == b"-" {
        return format!("{ESCAPE}2d");
    }
    let mut text = String::new();
    for chunk in word.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("{ESCAPE}{byte:02x}")));
    }
    text
}

/// The bytes that a word had on the command line.
pub fn restore<T: From<OsString>>(text: &str) -> Result<T, String> {
    let mut parts = text.split(ESCAPE);
    let mut bytes = parts.next().unwrap_or_default().as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at(2);
        bytes.extend(u8::from_str_radix(digits, 16));
        bytes.extend(rest.bytes());
    }
    Ok(OsString::from_vec(bytes).into())
}

/// A message of argh, which may quote escaped words, as one line in the manner of our own.
pub fn readable(message: &str) -> String {
    let unescaped = message.replace("\x002d", "-").replace(ESCAPE, "\\x");
    let line = unescaped.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    let reworded = line.replacen("Error parsing", "wrong", 1);
    let (first, rest) = reworded.split_at(reworded.ceil_char_boundary(1));
    let rest = rest.trim_end_matches('.');
    first.to_lowercase() + rest
}

/// Splits `--option=value` and `-Ivalue` in two. If `script_ends_options`, it stops after the
/// script or the text of `-e`. Returns the words for argh and those left for the script.
pub fn prepare<'a>(
    mut words: &'a [OsString],
    flags: &[FlagInfo],
    script_ends_options: bool,
) -> (Vec<String>, &'a [OsString]) {
    let mut prepared = Vec::new();
    let mut options_ended = false;
    while let Some(word) = words.split_off_first() {
        let bytes = word.as_bytes();
        let is_option = !options_ended && bytes.len() > 1 && bytes[0] == b'-';
        options_ended |= bytes == b"--";
        let valued = if is_option { valued_option(word, flags) } else { None };
        let is_script = match valued {
            Some((option, attached)) => {
                let value =
                    attached.or_else(|| words.split_off_first().map(|next| next.as_bytes()));
                prepared.push(option.to_owned());
                prepared.extend(value.map(escape));
                option == "--eval"
            }
            None => {
                prepared.push(escape(bytes));
                !is_option
            }
        };
        if is_script && script_ends_options {
            break;
        }
    }
    (prepared, words)
}

/// The long name of the option that `word` starts, if it takes a value, and the value if attached.
fn valued_option<'a, 'f>(
    word: &'a OsStr,
    flags: &[FlagInfo<'f>],
) -> Option<(&'f str, Option<&'a [u8]>)> {
    let word = word.as_bytes();
    let mut valued = flags.iter().filter(|flag| matches!(flag.kind, FlagInfoKind::Option { .. }));
    valued.find_map(|flag| {
        let attached = match (word.strip_prefix(flag.long.as_bytes()), word) {
            (Some([]), _) => None,
            (Some([b'=', value @ ..]), _) => Some(value),
            (_, [b'-', short, value @ ..]) if flag.short == Some(*short as char) => {
                Some(value).filter(|value| !value.is_empty())
            }
            _ => return None,
        };
        Some((flag.long, attached))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn every_word_comes_back_as_it_was(word in proptest::collection::vec(1..=u8::MAX, 0..6)) {
            assert_eq!(restore::<OsString>(&escape(&word)).unwrap().as_bytes(), word);
        }
    }
}
