//! The automatic choice of dialect, where the text is valid in neither or in both.

use insta::assert_snapshot;

use crate::support::{Folder, run, session};

#[test]
fn a_faulty_1974_text_gets_1974_messages() {
    let source =
        "'stack' [1] s.\n'action' main - n: plus + 1 + too + n, * n -> s * s.\n'root' main.";
    assert_snapshot!(session(&[], source));
}

#[test]
fn many_errors_do_not_make_a_text_1974() {
    let ran = run("'root' printf + \"%d %d %d\" + a + b + c.");
    assert_eq!(ran.stderr.matches("is not declared").count(), 3, "{ran}");
    assert!(ran.stderr.contains("read as Modular ALEPH 2.4; `--dialect 1974`"), "{ran}");
}

#[test]
fn an_error_that_only_linking_finds_counts() {
    let source = "'action' main: = 5 = [0 : 9], 'exit' 7; [5], set; +.\n\
                  'variable' g = 0. 'action' set: 1 -> g. 'root' main.";
    assert_eq!(run(source).status, 7);
}

#[test]
fn a_tie_goes_to_2_4_but_shows_the_slip_of_a_1974_text() {
    let text =
        |member| format!("'stack' [1] s.\n'action' main: * 1 -> s * s,\n  {member}.\n'root' main.");
    let slips = ["(s[>>s] < 2, scratch + s; +)", "printf + \"done\""];
    assert_snapshot!(slips.map(|slip| session(&[], &text(slip))).join("\n"));
}

#[test]
fn a_faulty_module_gets_no_note_on_the_dialect() {
    let folder = Folder::with(&[
        ("m.ale", "'pragmat' module = m. 'constant' c = nothing."),
        ("good.ale", "'pragmat' require = \"m\". 'root' putc + c."),
        ("bad.ale", "'pragmat' require = \"m\". 'root' putc + d."),
    ]);
    for (file, has_note) in [("m.ale", false), ("good.ale", false), ("bad.ale", true)] {
        let ran = folder.aleph(&["check", file]);
        assert_eq!((ran.status, ran.stderr.contains("--dialect")), (2, has_note), "{ran}");
    }
}

/// Meant as 2.4, but it writes to its input.
const SLIP: &str = "'charfile' in = \"data\">.
'action' echo + \"\"f - c: get char + f + c,
    put char + f + c; +.
'root' echo + in.";

#[test]
fn a_proper_1974_text_runs_twice_and_is_explained_only_on_request() {
    let source = "'charfile' out = \"data\">, work = \"work\".
'action' main: put char + work + /w/, put char + out + /a/.
'root' main.";
    let folder = Folder::with(&[("main.ale", source)]);
    for args in [&["main.ale"][..], &["main.ale"], &["check", "main.ale"]] {
        assert_eq!(folder.aleph(args).quiet_output() + &folder.read("data"), "a");
    }
    folder.aleph(&["-W", "--dialect", "1974", "main.ale"]).quiet_output();
    assert_snapshot!(folder.session(&["-W", "main.ale"]));
}

#[test]
fn a_slip_does_not_cost_the_input_file() {
    let folder = Folder::with(&[("main.ale", SLIP), ("data", "precious")]);
    assert_snapshot!(folder.session(&["main.ale"]));
    for (args, status) in
        [(&["repl", "main.ale"][..], 2), (&["-e", SLIP], 2), (&["check", "main.ale"], 0)]
    {
        let ran = folder.aleph(args);
        assert!(ran.status == status && ran.stderr.contains("in either dialect"), "{ran}");
    }
    assert_eq!(folder.read("data"), "precious");
    folder.aleph(&["--dialect", "1974", "main.ale"]).quiet_output();
    assert_eq!(folder.read("data"), "");
}

#[test]
fn a_slip_with_nothing_at_stake_is_noted() {
    assert_snapshot!(session(&[], SLIP));
    let to_stream = SLIP.replace("data", "Output");
    for (source, name, text) in [(SLIP, "data", ""), (&to_stream, "Output", "no stream")] {
        let ran = Folder::with(&[("main.ale", source), (name, text)]).aleph(&["main.ale"]);
        assert!(ran.status != 2 && ran.stderr.starts_with("note: "), "{ran}");
    }
}

#[test]
fn every_file_that_1974_would_change_is_at_stake() {
    for (declaration, member, status) in [
        ("\"kept\">", "", 2),
        (">\"kept\">", "put char + other + /a/,", 2),
        (">\"kept\">", "", 0),
        ("\"kept\"", "put char + other + /a/,", 0),
    ] {
        let source = format!(
            "'charfile' other = {declaration}. 'action' main: {member} echo + in. {}",
            SLIP.replace("'root' echo + in", "'root' main")
        );
        let folder = Folder::with(&[("main.ale", &source), ("kept", "precious")]);
        assert_eq!(folder.aleph(&["main.ale"]).status, status, "{source}");
        assert_eq!(folder.read("kept"), "precious");
    }
}
