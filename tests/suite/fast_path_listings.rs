//! What the string and file rules become in optimised code. `fast_paths` shows that this is right.

use insta::assert_snapshot;

use crate::support::Folder;

const DECLARATIONS: &str = "'stack' [1] t[] = (0), [1] b[]. 'variable' p = 0, c = 0, n = 0.";

/// The program, and the flat code of its root after all passes.
fn optimised(source: &str) -> String {
    let listing = Folder::with(&[("main.ale", source)]).aleph(&["emit", "flat", "main.ale"]);
    let listing = listing.quiet_output();
    let (_, root) = listing.split_once("@root, after the passes\n").unwrap();
    format!("{source}\n---\n{}", root.split("\n\n").next().unwrap())
}

/// The variables and the stack get values that the optimiser cannot know.
fn root(members: &str) -> String {
    let unknown = "get int + STDIN + p, p -> c -> n, copy string + STDARG + p + t";
    optimised(&format!("{DECLARATIONS}\n'root' {unknown},\n{members}."))
}

#[test]
fn a_scan_checks_its_string_once_and_finds_other_characters_decoded() {
    assert_snapshot!(root(
        "(more: string elem + t + p + n + c, (* c -> b *) b, incr + n, :more; +)"
    ));
}

#[test]
fn strings_that_generated_code_can_change_are_not_decoded() {
    let scan = "string elem + t + p + n + c";
    assert!(root(&format!("unstack string + t, {scan}")).contains("decode string"));
    for change in
        ["c -> t[n]", "unstack + t, (* c -> t *) t", "unstack + t, unpack string + \"a\" + t"]
    {
        let listing = root(&format!("{change}, {scan}"));
        assert!(
            listing.contains("slow_path string elem") && !listing.contains("volatile"),
            "{listing}"
        );
    }
}

#[test]
fn a_comparison_with_a_constant_is_fused_with_its_test() {
    assert_snapshot!(root(
        "(- order: compare string + t + p + \"while\" + order, order = 0), putc + /w/"
    ));
}

#[test]
fn every_length_of_character_is_inline() {
    assert_snapshot!(root("getc + c, putc + c"));
}

#[test]
fn constant_texts_become_stores() {
    assert_snapshot!(root(
        "printf + \"é %d, %c%n\" + n + c, print string + \"done\", unpack string + \"né\" + b"
    ));
}

#[test]
fn small_rules_are_inline_or_leaves() {
    assert_snapshot!(root(
        "string width + t + p + n, previous string + t + p, request space + b + n, pack string + b + n + t"
    ));
}

#[test]
fn a_file_of_1974_with_an_area_leaves_other_characters_to_the_runtime() {
    let source = r#"'pragmat' dialect = 1974. 'charfile' f[32 : 126] = > "text" >.
'action' main - c: (get char + f + c, put int + f + c; +), (back char + f; +), put char + f + new line.
'root' main. 'end'"#;
    assert_snapshot!(optimised(source));
}

#[test]
fn a_few_classes_are_told_apart_by_sets_of_bits() {
    assert_snapshot!(root("(= n = [1; 3; 5; 7], putc + /a/; [4; 9; 11], print int + c; +)"));
}

#[test]
fn functions_of_reals_are_calculations() {
    let listing = optimised(
        r#"'pragmat' require = "real". 'root' - h - l - a - b: get real + STDIN + h + l,
        real sin + h + l + a + b, real sin + h + l + h + l, real power + a + b + h + l + h + l, print int + h."#,
    );
    let code = listing.split_once("---").unwrap().1;
    assert_eq!(["= sin(r", "= power(r"].map(|call| code.matches(call).count()), [1, 1], "{code}");
}
