//! The help for mistakes that show in several ways, so that it reads the same wherever they are found.

pub const OR_ELSE: &str = "`,` means \"and then\"; for \"or else\" write `;`";
pub const AND_THEN: &str = "`;` means \"or else\"; for \"and then\" write `,`";
pub const ARROW: &str = "the value comes first, and the arrow points at the place";
pub const COMPARES: &str = "`=` compares; a value is stored with `->`";
pub const OPERANDS_FIRST: &str = "the operands come first, and the place for the result last";
pub const RESULT_IN_AFFIX: &str =
    "a rule has no value: it stores its result in an out affix, here the last";
pub const SLASHES: &str = "a character is written between slashes";
pub const GLOBAL_IN_HEAD: &str = "a global needs no mention in the head of a rule";
pub const COPY: &str = "`>x` is a copy; the caller sees a change only of `>x>` or `x>`";
