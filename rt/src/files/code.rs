//! What `get file error` gives, beside the system's `errno`.

use crate::Word;

pub const ALREADY_OPEN: Word = 10001;
pub const BAD_MODE: Word = 10002;
pub const TRUNCATED: Word = 10003;
pub const NOT_A_DATAFILE: Word = 10004;
pub const WRONG_DIRECTION: Word = 10005;
pub const NOT_OPEN: Word = 10006;
pub const BAD_VALUE: Word = 10007;
pub const IS_CHARFILE: Word = 10008;
pub const IS_DATAFILE: Word = 10009;
pub const END_OF_FILE: Word = 10010;
pub const BAD_POSITION: Word = 10011;
pub const TOO_LARGE: Word = 10012;

/// The greatest position in a file.
pub const LAST_POSITION: u64 = 0x7fff_0000;

pub fn meaning(code: Word) -> String {
    let own = match code {
        ALREADY_OPEN => "it is open already",
        BAD_MODE => "it cannot be opened in that way",
        TRUNCATED => "it is cut short",
        NOT_A_DATAFILE => "it does not hold a datafile of this dialect",
        WRONG_DIRECTION => "it is open in the other direction",
        NOT_OPEN => "it is not open, nor declared for that direction",
        BAD_VALUE => "the value cannot be stored in it",
        IS_CHARFILE => "it is a charfile",
        IS_DATAFILE => "it is a datafile",
        END_OF_FILE => "it has ended",
        BAD_POSITION => "it has no such position",
        TOO_LARGE => "it is too large",
        _ => {
            let text = std::io::Error::from_raw_os_error(code).to_string();
            return text.split(" (os error").next().unwrap_or_default().into();
        }
    };
    own.into()
}
