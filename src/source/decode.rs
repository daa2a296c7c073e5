//! From the bytes that an editor saved to text with LF line ends.

use super::MAX_FILE_BYTES;

#[derive(Clone, Debug)]
pub struct Decoded {
    pub text: String,
    /// Some bytes were not valid in the encoding, and stand in `text` as U+FFFD.
    pub lossy: bool,
    /// Why the bytes are no source text at all, to be put after the file's name.
    pub refusal: Option<String>,
}

/// Takes UTF-8 with or without a byte order mark, and UTF-16 with one.
pub fn decode(bytes: Vec<u8>) -> Decoded {
    let refusal = refusal(&bytes);
    let (mut text, lossy) = match bytes.as_slice() {
        _ if bytes.len() > MAX_FILE_BYTES => (String::new(), false),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => match String::from_utf8(bytes) {
            Ok(text) => (text, false),
            Err(error) => (String::from_utf8_lossy(error.as_bytes()).into_owned(), true),
        },
    };
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Decoded { text, lossy, refusal }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> (String, bool) {
    let (pairs, odd) = bytes.as_chunks();
    let mut lossy = !odd.is_empty();
    let mut text: String = char::decode_utf16(pairs.iter().copied().map(unit))
        .map(|character| {
            lossy |= character.is_err();
            character.unwrap_or(char::REPLACEMENT_CHARACTER)
        })
        .collect();
    text.extend(odd.iter().map(|_| char::REPLACEMENT_CHARACTER));
    (text, lossy)
}

fn refusal(bytes: &[u8]) -> Option<String> {
    if bytes.len() > MAX_FILE_BYTES {
        return Some(format!("is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20));
    }
    let sample = &bytes[..bytes.len().min(1024)];
    let zero_at = |parity| sample.iter().skip(parity).step_by(2).filter(|&&b| b == 0).count();
    let (even, odd) = (zero_at(0), zero_at(1));
    let controls = sample.iter().filter(|&&b| b < b' ' && !(9..=13).contains(&b)).count();
    let reason = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => "is in UTF-32; save it as UTF-8",
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => return None,
        _ if even.min(odd) == 0 && even.max(odd) > 1 && even.max(odd) * 3 > sample.len() => {
            "seems to be in UTF-16 without a byte order mark; save it as UTF-8"
        }
        _ if even + odd > 1 || (controls > 1 && controls * 12 > sample.len()) => {
            "is a binary file, not ALEPH text"
        }
        _ => return None,
    };
    Some(reason.to_owned())
}
