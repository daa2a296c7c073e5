//! Leaf functions: the common cases of library rules that are too long to be inlined, and so short
//! that the call of a service would take most of their time.
//!
//! Optimised code calls a leaf directly, with the state pointer and the in affixes in registers. A leaf
//! never waits, fails or stops the run. It gives its last out affix, or else [`DECLINED`], having changed
//! nothing that counts; the service then does the work. An earlier out affix is left at
//! [`OTHER_RESULT`](crate::layout::OTHER_RESULT).
//!
//! Most strings are short words, whose lengths no branch predictor can guess. So leaves work on 16
//! items at a time, and read past the end of a string and write past the top of a stack.

#![allow(unsafe_code, reason = "works on the state of a run as generated code does")]

mod elements;
mod files;
mod state;
mod strings;

use serde::{Deserialize, Serialize};

use self::state::State;
use crate::Word;
use crate::services::bundled::text::characters;
use crate::services::original::datafile;

/// No leaf gives this as a result.
pub const DECLINED: Word = Word::MIN;

/// Lists the leaves once, each with its in affixes and the call that does its work, and then those that
/// are functions of reals.
macro_rules! leaves {
    (
        $($(#[$comment:meta])* $name:ident |$state:ident $(, $affix:ident)*| $work:expr;)*
        => $($real:ident $function:expr;)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Leaf { $($(#[$comment])* $name,)* $($real,)* }

        impl Leaf {
            pub const ALL: &[Self] = &[$(Self::$name,)* $(Self::$real,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                    $(Self::$real => stringify!($real),)*
                }
            }

            /// That of an `unsafe extern "C" fn(state, in affixes...) -> Word`. It must be given the state
            /// pointer of the machine that is running, and lists and files that the machine has.
            /// For a function of reals it is that of an `extern "C" fn(f64, f64) -> f64`.
            pub fn address(self) -> *const u8 {
                match self {$(
                    Self::$name => {
                        unsafe extern "C" fn leaf(state: *mut u8, $($affix: Word),*) -> Word {
                            // SAFETY: by the contract of `address`.
                            let $state = unsafe { State::at(state) };
                            $work.unwrap_or(DECLINED)
                        }
                        leaf as *const u8
                    }
                )* $(
                    Self::$real => {
                        extern "C" fn leaf(x: f64, y: f64) -> f64 {
                            let function: fn(f64, f64) -> f64 = $function;
                            function(x, y)
                        }
                        leaf as *const u8
                    }
                )*}
            }
        }
    };
}

// Those for 1974 that read or write characters need a file whose area has them all.
leaves! {
    PackString |state, source, count, target| strings::pack(state, source, count, target);
    UnpackString |state, list, pointer, target| strings::unpack(state, list, pointer, target);
    CopyString |state, list, pointer, target| strings::copy(state, list, pointer, target);
    AppendString |state, list, pointer, target| strings::append_string(state, list, pointer, target);
    AppendChar |state, code, target| strings::append_char(state, code, target);
    CompareStringN |state, list, pointer, other_list, other, count|
        strings::compare_n(state, [list, pointer, other_list, other], count);
    StringElem |state, address, count, position| elements::character(state, address, count, position);
    StringHash |state, list, pointer| strings::hash(state, list, pointer);
    Random |state, low, high| state.random(low, high);
    Unqueue |state, list| state.unqueue(list);
    PutString |state, file, list, pointer| files::put_string::<false>(state, file, list, pointer);
    PutString1974 |state, file, list, pointer| files::put_string::<true>(state, file, list, pointer);
    PutAsString |state, file, list, pointer| files::put_as_string(state, file, list, pointer);
    PutLine |state, file, list, control| files::put_line(state, file, list, control);
    PutLine1974 |state, file, list, control| files::put_line_1974(state, file, list, control);
    PutInt |state, file, number| files::put_int(state, file, number, false);
    PutInt1974 |state, file, number| files::put_int(state, file, number, true);
    /// A `%d` of a format. It does not decline if the window has room for 16 bytes.
    PutDecimal |state, file, number| files::put_decimal(state, file, number);
    /// Likewise for `%x`.
    PutHexadecimal |state, file, number| files::put_hexadecimal(state, file, number);
    GetLine |state, file, stack| files::get_line::<false>(state, file, stack);
    GetLine1974 |state, file, stack| files::get_line::<true>(state, file, stack);
    GetInt |state, file| files::get_int::<false>(state, file);
    GetInt1974 |state, file| files::get_int::<true>(state, file);
    GetFileError |state, file| Some(state.with_files(|files| files.ask_error(file as usize)));
    GetFilePos |state, file| state.with_files(|files| files.position_at_hand(file as usize));
    GetData |state, file| files::get_data(state, file);
    GetData1974 |state, file| files::get_data_1974(state, file);
    PutData |state, file, value, kind|
        state.with_files(|files| files.put_item_at_hand(file as usize, value, kind != 0)).and(Some(0));
    PutData1974 |state, file, value, kind|
        state.with_files(|files| datafile::put_at_hand(files, file as usize, value, kind)).and(Some(0));
    MayBeString |state, list, pointer| strings::is_well_formed(state, list, pointer);
    /// These answer with 1 or 0, or give a character, and never decline.
    IsLetter |_state, code| Some(characters::letter(code).into());
    IsSpace |_state, code| Some(characters::space(code).into());
    IsUpper |_state, code| Some(characters::upper(code).into());
    IsLower |_state, code| Some(characters::lower(code).into());
    IsPunctuation |_state, code| Some(characters::punctuation(code).into());
    ToUpper |_state, code| Some(characters::capital(code));
    ToLower |_state, code| Some(characters::small(code));
    =>
    Sin |x, _| x.sin();
    Cos |x, _| x.cos();
    Tan |x, _| x.tan();
    Arctan |x, _| x.atan();
    Ln |x, _| x.ln();
    Exp |x, _| x.exp();
    Power f64::powf;
}
