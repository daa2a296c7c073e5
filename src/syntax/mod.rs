//! From text to a syntax tree, for both dialects.
//!
//! A file is parsed whole and once, before any conditional pragmat is obeyed. What is wrong with
//! a statement is kept with it, and is reported only if some unit reads that statement.

mod dialect;
mod findings;
mod lexer;
mod parser;
mod remark;
mod slips;
mod symbol;
mod token;
mod tree;

pub use dialect::{Check, Differences, Form, dialect_name, how_to_choose, other_dialect};
pub use findings::Findings;
pub use lexer::{DEFAULT_TAB_WIDTH, TAB_WIDTHS, commas_in, tags_in};
pub use parser::{Input, parse};
pub use remark::Remark;
pub use slips::explain_slips;
pub use symbol::{Symbol, Symbols, nearest, quote, spelling};
pub use tree::*;
