//! What other languages call the things that ALEPH has under another name, or in another form.

pub struct Entry {
    /// In lower case and without inner spaces.
    names: &'static str,
    pub hint: &'static str,
    /// Members that do the same, for different numbers of affixes; `$0` is the first.
    pub templates: &'static [&'static str],
}

const fn entry(
    names: &'static str,
    hint: &'static str,
    templates: &'static [&'static str],
) -> Entry {
    Entry { names, hint, templates }
}

pub const END_OF_INPUT: &str = "eof eot endofinput endoffile";

/// Text is printed by these with a format of its own; see `tags`.
pub const PRINTERS: [(&str, &str); 2] = [
    ("print write display show output put out say cout printstr printtext", ""),
    ("println writeln puts echo printline writeline log", "%n"),
];

#[rustfmt::skip]
const RULES: &[Entry] = &[
    entry("mod modulo modulus rem remainder", "`divrem + x + y + quot + rem` gives the remainder; `#` takes the quotient if that is not wanted", &["divrem + $0 + $1 + # + $2"]),
    entry("divmod", "`divrem + x + y + quot + rem` gives both results", &["divrem + $0 + $1 + $2 + $3"]),
    entry("plus sum", "`add + x + y + z` stores the sum in `z`", &["add + $0 + $1 + $2"]),
    entry("sub subtract minus diff subt", "`subtr + x + y + z` stores `x - y` in `z`", &["subtr + $0 + $1 + $2"]),
    entry("mul multiply times product prod", "`mult + x + y + z` stores the product in `z`", &["mult + $0 + $1 + $2"]),
    entry("divide quot quotient idiv", "`div + x + y + z` stores the quotient in `z`", &["div + $0 + $1 + $2"]),
    entry("inc increment increase succ", "`incr + x` adds 1", &["incr + $0"]),
    entry("dec decrement decrease pred", "`decr + x` subtracts 1", &["decr + $0"]),
    entry("abs absolute", "`get abs + x + y` stores the size of `x` in `y`", &["get abs + $0 + $0", "get abs + $0 + $1"]),
    entry("neg negate", "subtract from 0: `subtr + 0 + x + y`", &["subtr + 0 + $0 + $0", "subtr + 0 + $0 + $1"]),
    entry("sqr square", "multiply: `mult + x + x + y`", &["mult + $0 + $0 + $1"]),
    entry("pow power exp", "there is no rule for powers: multiply in a loop, or use `real power` of the module `real`", &[]),
    entry("sqrt isqrt", "count up while `mult + r + r + square, square <= n`, or use `real sqrt` of the module `real`", &[]),
    entry("even odd iseven isodd", "test the remainder: `(divrem + n + 2 + # + rest, rest = 0)`", &[]),
    entry("set assign let store move mov copy", "a value is stored with `->`, as in `1 -> x`", &[]),
    entry("swap", "exchange two words through a local: `a -> t, b -> a, t -> b`", &[]),
    entry("eq equals", "compare with `=`", &["$0 = $1"]),
    entry("ne neq noteq", "compare with `!=`", &["$0 != $1"]),
    entry("lt lessthan", "compare with `<`", &["$0 < $1"]),
    entry("le leq", "compare with `<=`", &["$0 <= $1"]),
    entry("gt greater greaterthan", "compare with `>`", &["$0 > $1"]),
    entry("ge geq", "compare with `>=`", &["$0 >= $1"]),
    entry("and band bitand", "`bool and + x + y + z` works on bits; tests are joined like `(a, b)`", &["bool and + $0 + $1 + $2"]),
    entry("or bor bitor", "`bool or + x + y + z` works on bits; tests are joined like `(a; b)`", &["bool or + $0 + $1 + $2"]),
    entry("xor", "`bool xor + x + y + z` works on bits", &["bool xor + $0 + $1 + $2"]),
    entry("shl lshift shiftleft", "`left clear + x + n` shifts `x` by `n` places", &["left clear + $0 + $1"]),
    entry("shr rshift shiftright", "`right clear + x + n` shifts `x` by `n` places", &["right clear + $0 + $1"]),
    entry("push append pushback enqueue insert extend", "a stack grows by an extension, which names a field for each value: `(* x -> a, y -> b *) s`; a stack without fields is its own field", &["(* $1 -> $0 *) $0"]),
    entry("pop popback drop", "the tag of a stack stands for its top word, and `unstack + s` drops the top block", &["unstack + $0", "$0 -> $1, unstack + $0"]),
    entry("top peek last", "the tag of a stack stands for its top word, and `field * s` for a field of its top block", &["$0 -> $1"]),
    entry("len length size sizeof count", "`list length + s + n` counts the words of a list, and `string length + t + p + n` the characters of a string", &["list length + $0 + $1", "string length + $0 + $1 + $2"]),
    entry("empty isempty", "a list is empty if its first address lies above its last", &["<<$0 > >>$0"]),
    entry("clear reset delete", "`scratch + s` empties a stack", &["scratch + $0"]),
    entry("prev", "`previous + list + p` steps back by one block", &["previous + $0 + $1"]),
    entry("strlen", "`string length + t + p + n` counts the characters of a string", &[]),
    entry("strcmp streq compare", "`compare string + t + p + u + q + order` gives 0 for equal strings", &[]),
    entry("strcpy strdup", "`copy string + t + p + st` puts a copy on the stack `st`", &[]),
    entry("strcat concat", "`append string + t + p + st` of the module `text` adds to the string on top of `st`", &[]),
    entry("atoi parseint toint", "`get int + STDIN + n` reads a number, and `int from string + t + p + n` of the module `text` converts one", &[]),
    entry("ord chr", "a character is its code: `/a/` is the number 97, and `%c` prints a number as a character", &["$0 -> $1"]),
    entry("putchar writechar printc", "`putc + c` prints a character", &["putc + $0"]),
    entry("printnumber printnum writeint putint printi", "`printf + \"%d\" + n` prints a number", &["printf + \"%d\" + $0"]),
    entry("nl endl printnewline", "`putc + newline` ends the line", &["putc + newline"]),
    entry("getchar readchar getch readc", "`getc + c` reads a character, and fails at the end of the input", &["getc + $0"]),
    entry("read input scanf readint readnumber getnumber cin scan", "`get int + STDIN + n` reads a number and `getc + c` a character; both fail if there is none", &["get int + STDIN + $0"]),
    entry("gets fgets readln", "`read line + STDIN + st` of the module `text` puts a line on a stack as a string", &[]),
    entry("eof feof endofinput endoffile", "`getc + c` fails at the end of the input, so let it be the first member of an alternative", &[]),
    entry("open fopen", "declare a file, as in `'charfile' in = \"name\">.`, and use it; `open file` opens it under another name", &[]),
    entry("close fclose", "`close file + f` closes a file; the end of the run does so too", &["close file + $0"]),
    entry("quit halt abort die", "`exit + 0` ends the run with that status", &["exit + 0", "exit + $0"]),
    entry("sleep wait", "`msleep + milliseconds` waits", &[]),
    entry("rand randint", "`random + low + high + r` of the module `sys` gives a random number", &[]),
    entry("malloc alloc new free", "memory comes from stacks: `(* x -> field *) s, >>s -> p` makes a block and keeps its address", &[]),
    entry("assert", "test, and stop otherwise: `(x > 0; exit + 1)`", &[]),
];

#[rustfmt::skip]
const VALUES: &[Entry] = &[
    entry("null none nullptr undefined", "the address of nothing is `nil`", &["nil"]),
    entry(END_OF_INPUT, "there is no such value, and no test is needed: `getc` itself fails at the end of the input, as in `(more: getc + c, putc + c, :more; +)`", &[]),
    entry("nl endl linefeed eol", "the character that ends a line is `newline`", &["newline"]),
    entry("space", "a space is written `/ /`", &["/ /"]),
    entry("tab", "the code of a tab is 9", &["9"]),
    entry("intmax maxinteger infinity", "the greatest word is `max int`", &["max int"]),
    entry("argv argc args", "the arguments are strings in the table `STDARG`, the first at `>>STDARG`; the module `args` reads them", &[]),
];

pub fn has_name(names: &str, key: &str) -> bool {
    names.split(' ').any(|name| name.eq_ignore_ascii_case(key))
}

pub fn rule(key: &str) -> Option<&'static Entry> {
    RULES.iter().find(|entry| has_name(entry.names, key))
}

pub fn value(key: &str) -> Option<&'static Entry> {
    VALUES.iter().find(|entry| has_name(entry.names, key))
}

impl Entry {
    /// The template that uses exactly this many affixes.
    pub fn template(&self, affixes: usize) -> Option<&'static str> {
        let uses = |template: &str| {
            (0..10).take_while(|number| template.contains(&format!("${number}"))).count()
        };
        self.templates.iter().copied().find(|template| uses(template) == affixes)
    }
}
