//! From text to a syntax tree, for both dialects.
//!
//! The `lexer` gives the `parser` the tokens of one statement at a time, that is, up to a point. The
//! parser accepts the union of both grammars, and makes a [`Remark`] on each form that the dialect in
//! hand lacks. After an error it goes on with the next statement.
//!
//! A file is parsed whole and once, before any conditional pragmat is obeyed. What is wrong with
//! a statement is kept with it, and is reported only if some unit reads that statement. `hints`
//! looks at the final errors of all stages, and recognises habits from other languages in them.

mod findings;
mod hints;
mod lexer;
mod parser;
pub mod phrases;
mod remark;
mod symbol;
mod token;
mod tree;

pub use findings::Findings;
pub use hints::{Candidate, Style, candidates, explain};
pub use lexer::{DEFAULT_TAB_WIDTH, Scan, TAB_WIDTHS, commas_in, scan, tags_in};
pub use parser::{Input, parse};
pub use remark::Remark;
pub use symbol::{Symbol, Symbols, nearest, quote, spelling};
pub use token::{KEYWORDS, Keyword, Kind, Token};
pub use tree::*;
