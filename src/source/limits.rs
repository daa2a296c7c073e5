//! How large a program may be. Each limit is far above real use, and keeps the refusal of an
//! absurd text quick. `docs/language.md` lists them.

/// The size of one source file.
pub const MAX_FILE_BYTES: usize = 32 << 20;
/// Compound members, parentheses or pragmat packs inside each other.
pub const MAX_NESTING: usize = 1000;
/// Elements inside the index of an element. Every later stage recurses on these.
pub const MAX_INDEX_NESTING: usize = 256;
pub const MAX_FORMALS: usize = 1000;
/// The actual affixes of one call, which repeat blocks let outnumber the formals.
pub const MAX_ACTUALS: usize = 20_000;
/// The locals of a rule with those of its compound members.
pub const MAX_LOCALS: usize = 65_536;
/// The members and affixes that macros and restoring compound members add to a program.
pub const MAX_EXPANSION: usize = 1_000_000;
/// The words that the blocks of all fillings hold once their stars are spelt out.
pub const MAX_BLOCK_WORDS: usize = 1 << 22;
/// The different files of a program.
pub const MAX_FILES: usize = 1000;
/// The files that one unit reads, an included one counted each time.
pub const MAX_READINGS: usize = 10_000;
/// The text of all units together, a head counted for each unit that reads it.
pub const MAX_PROGRAM_BYTES: usize = 128 << 20;
/// Errors beyond these are counted but not shown.
pub const MAX_ERRORS: usize = 500;
