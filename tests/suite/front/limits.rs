//! Each limit from both sides, and programs of ten times the usual size.

use crate::support::{Folder, Ran};

fn check(source: &str) -> Ran {
    // The front end must not depend on the stack that it is started with.
    Folder::with(&[("main.ale", source)]).shell("ulimit -s 256; aleph check main.ale")
}

#[track_caller]
fn assert_accepted(ran: Ran) {
    assert_eq!(ran.status, 0, "{ran}");
}

#[track_caller]
fn assert_refused(ran: Ran, message: &str) {
    assert!(ran.status == 2 && ran.stderr.contains(message), "{ran}");
    assert!(ran.stderr.len() < 2000, "a huge line is echoed");
    assert_headline(&ran.stderr, message);
}

/// Takes a snapshot of the line that holds the message. The excerpt below it would be all filler.
fn assert_headline(said: &str, message: &str) {
    let headline = said.lines().find(|line| line.contains(message)).unwrap();
    let words =
        headline.split(|each: char| !each.is_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.skip(1).take(6).collect::<Vec<_>>().join("_");
    insta::assert_snapshot!(name, headline);
}

#[track_caller]
fn assert_limit(limit: usize, message: &str, program: impl Fn(usize) -> String) {
    assert_accepted(check(&program(limit)));
    assert_refused(check(&program(limit + 1)), message);
}

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

fn nest(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn nesting() {
    let message = "nested deeper than the limit of 1000";
    assert_limit(1000, message, |n| format!("'root' {}.", nest(n, "(", "putc + 1", ")")));
    for (open, close) in [("(1 ^ 1 & 1 | 1 + 1 * ", ")"), ("~", "")] {
        assert_limit(1000, message, |n| {
            format!("'constant' c = {}. 'root' putc + c.", nest(n, open, "1", close))
        });
    }
    assert_limit(999, message, |n| {
        format!("'pragmat' define = {}. 'root' putc + 1.", nest(n, "(", "a", ")"))
    });
}

#[test]
fn index_nesting() {
    let program = |n| format!("'table' t[] = (p: p). 'root' putc + {}.", nest(n, "t[", "p", "]"));
    let check =
        |source: String| Folder::with(&[("main.ale", &source)]).aleph(&["check", "main.ale"]);
    assert_accepted(check(program(256)));
    assert_refused(check(program(257)), "indices nested deeper than the limit of 256");
    let through_macro = |n| {
        let actual = nest(n, "t[", "p", "]");
        format!(
            "'pragmat' macro = m. 'table' t[] = (p: p). 'a' m + >x: putc + t[x]. 'root' m + {actual}."
        )
    };
    assert_accepted(check(through_macro(255)));
    assert_refused(check(through_macro(256)), "macros nest indices deeper than the limit of 256");
}

#[test]
fn affixes() {
    assert_limit(1000, "more formal affixes than the limit of 1000", |n| {
        format!(
            "'pragmat' warning level = 9. 'a' r {}: +. 'root' putc + 1.",
            each(n, |i| format!("+ >x{i}"))
        )
    });
    assert_limit(20_000, "more actual affixes than the limit of 20000", |n| {
        format!("'root' printf + STDARG {}.", "+ 1".repeat(n - 1))
    });
    assert_limit(20_000, "macros give a call more affixes than the limit of 20000", |n| {
        let actuals = "+ 1".repeat(n - 3);
        format!(
            "'pragmat' macro = m. 'a' m + @ + >x: fprintf + STDOUT + \"\" + @. 'root' m {actuals}."
        )
    });
}

#[test]
fn locals() {
    assert_limit(65_536, "more locals than the limit of 65536", |n| {
        format!("'pragmat' warning level = 9. 'root' {}: putc + 1.", each(n, |i| format!("- x{i}")))
    });
}

#[test]
fn calibre_and_blocks() {
    let table = |fields: usize, blocks: usize| {
        format!(
            "'table' (a{}) t[] = ((0*){}).",
            ",?".repeat(fields - 1),
            ",(0*)".repeat(blocks - 1)
        )
    };
    assert_limit(65_536, "more fields than the limit of 65536", |n| {
        table(n, 1) + "'root' putc + a * t."
    });
    assert_limit(64, "exceed the limit of 4194304 words", |n| {
        table(65_536, n) + "'root' putc + 1."
    });
}

#[test]
fn words_of_all_fillings() {
    let fillers = ", 1 * 1000".repeat(68_000);
    let ran = check(&format!("'table' t[] = (1{fillers}). 'root' putc + t."));
    assert_headline(&ran.stderr, "all fillings together");
    assert_refused(ran, "the fillings of `t` are too long");
}

#[test]
fn lists_in_the_area_of_a_file() {
    assert_limit(31, "at most 31 lists", |n| {
        let (tables, area) =
            (each(n, |i| format!("'table' t{i}[].")), each(n, |i| format!(";t{i}")));
        format!("{tables} 'datafile' d[{}] = \"d\". 'root' close file + d.", &area[1..])
    });
}

#[test]
fn macro_expansion() {
    let doubling = |n| {
        let rules = each(n, |i| format!("'pragmat' macro = m{i}. 'a' m{i}: m{0}, m{0}.\n", i + 1));
        format!("{rules} 'a' m{n}: putc + 1. 'root' m0.")
    };
    assert_accepted(check(&doubling(18)));
    for depth in [19, 100] {
        assert_refused(
            check(&doubling(depth)),
            "macros add more members and affixes than the limit",
        );
    }
}

#[test]
fn restored_values() {
    let program = |locals| {
        let (declared, set) =
            (each(locals, |i| format!("- x{i}")), each(locals, |i| format!("-> x{i}")));
        let (read, inner) = (each(locals, |i| format!("x{i} = 0,")), format!("(1 {set}, 1 = 2)"));
        let nested = nest(500, "(", &inner, ")");
        format!(
            "'pragmat' dialect = 1974. 'qu' q {declared}: 0 {set}, ({nested}; {read} +). 'root' q."
        )
    };
    assert_accepted(check(&program(100)));
    assert_refused(check(&program(1001)), "the values that compound members restore add more");
}

#[test]
fn file_size() {
    let root = "'root' putc + 1. 'end'";
    assert_limit(32 << 20, "`main.ale` is larger than the limit of 32 MiB", |n| {
        root.to_owned() + &" ".repeat(n - root.len())
    });
}

#[test]
fn text_of_all_units() {
    let folder = Folder::with(&[]);
    folder.write("part.ale", format!("'pragmat' {} define = a.", " ".repeat(1 << 20)));
    for (times, is_accepted) in [(127, true), (130, false)] {
        let includes = ", include = \"part\"".repeat(times);
        folder.write(
            "main.ale",
            format!("'pragmat' define = a {includes}. 'root' putc + 1, putc + 1."),
        );
        let ran = folder.aleph(&["check", "main.ale"]);
        if is_accepted {
            assert_accepted(ran)
        } else {
            assert_refused(ran, "more than the limit of 128 MiB")
        }
    }
}

#[test]
fn files() {
    let folder = Folder::with(&[("empty.ale", "")]);
    (0..1000).for_each(|i| folder.write(format!("m{i}.ale"), format!("'pragmat' module = m{i}.")));
    let check = |pragmats: String| {
        folder.write("main.ale", pragmats + "'root' putc + 1, putc + 1.");
        folder.aleph(&["check", "main.ale"])
    };
    let requires = |n| each(n, |i| format!("'pragmat' require = \"m{i}\".\n"));
    assert_accepted(check(requires(999)));
    assert_refused(check(requires(1000)), "more files than the limit of 1000");
    let includes = |n| "'pragmat' include = \"empty\".\n".repeat(n);
    assert_accepted(check(includes(9_999)));
    assert_refused(check(includes(10_000)), "reads more files than the limit of 10000");
}

#[test]
fn errors() {
    let program = |n| format!("'root' putc + 1{}.", ",\nputc + nothing".repeat(n));
    let cut = "only the first 500 errors are shown";
    assert!(!check(&program(500)).stderr.contains(cut));
    let said = check(&program(501)).stderr;
    assert_eq!(said.matches("is not declared").count(), 500);
    assert_headline(&said, cut);
    let skipped = |n| {
        format!(
            "'pragmat' ifdef = a. {} 'pragmat' endif = a. 'root' putc + 1.",
            "'var'.\n".repeat(n)
        )
    };
    assert_accepted(check(&skipped(10_000)));
    assert_headline(&check(&skipped(10_001)).stderr, "too many errors; the rest is not read");
}

#[test]
fn large_programs_are_accepted_without_a_word() {
    let chain = each(10_000, |i| format!("'a' r{i}: r{}.\n", i + 1));
    let macros = each(10_000, |i| format!("'pragmat' macro = r{i}.\n"));
    let locals = each(5000, |i| format!("- x{i}"));
    let programs = [
        format!("{chain} 'a' r10000: putc + 1. 'root' r0."),
        format!("{macros} {chain} 'a' r10000: putc + 1. 'root' r0."),
        format!("'root' {} +.", "putc + 1,".repeat(10_000)),
        format!("'var' g = 0. 'root' {} +.", each(10_000, |i| format!("g = {i}, putc + {i};"))),
        format!("'var' g = 0. 'root' = g = {} +.", each(10_000, |i| format!("[{i}], putc + {i};"))),
        format!("'root' {locals}: {} +.", each(5000, |i| format!("{i} -> x{i}, putc + x{i},"))),
        format!("'cst' c = 0{}. 'root' putc + c.", "+ 1".repeat(100_000)),
    ];
    for program in programs {
        assert_eq!(check(&program).quiet_output(), "");
    }
}
