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
    assert!(!ran.stderr.contains("dialect"), "{ran}");
}

#[test]
fn an_error_that_only_linking_finds_counts() {
    let source = "'action' main: = 5 = [0 : 9], 'exit' 7; [5], set; +.\n\
                  'variable' g = 0. 'action' set: 1 -> g. 'root' main.";
    assert_eq!(run(source).status, 7);
}

#[test]
fn a_tie_goes_to_2_4_but_shows_the_mistake_of_a_1974_text() {
    let text =
        |member| format!("'stack' [1] s.\n'action' main: * 1 -> s * s,\n  {member}.\n'root' main.");
    let mistakes = ["(s[>>s] < 2, scratch + s; +)", "printf + \"done\""];
    assert_snapshot!(mistakes.map(|mistake| session(&[], &text(mistake))).join("\n"));
}

#[test]
fn a_faulty_module_gets_no_note_on_the_dialect() {
    let folder = Folder::with(&[
        ("m.ale", "'pragmat' module = m. 'constant' c = nothing."),
        ("good.ale", "'pragmat' require = \"m\". 'root' putc + c."),
        ("bad.ale", "'pragmat' require = \"m\". 'root' plus + 1 + 2 + d."),
    ]);
    for (file, has_note) in [("m.ale", false), ("good.ale", false), ("bad.ale", true)] {
        let ran = folder.aleph(&["check", file]);
        assert_eq!((ran.status, ran.stderr.contains("--dialect")), (2, has_note), "{ran}");
    }
}

/// Meant as 2.4, but it writes to its input.
const MISTAKEN: &str = "'charfile' in = \"data\">.
'action' echo + \"\"f - c: get char + f + c,
    put char + f + c; +.
'root' echo + in.";

#[test]
fn a_proper_1974_text_runs_twice_and_is_explained_on_request() {
    let source = "'charfile' out = \"data\">, work = \"work\".
'action' main: put char + work + /w/, put char + out + /a/.
'root' main.";
    let folder = Folder::with(&[("main.ale", source)]);
    for _ in 0..2 {
        let ran = folder.aleph(&["main.ale"]);
        assert_eq!((ran.status, ran.stderr.lines().count(), &*folder.read("data")), (0, 1, "a"));
    }
    folder.aleph(&["check", "main.ale"]).quiet_output();
    folder.aleph(&["-W", "--dialect", "1974", "main.ale"]).quiet_output();
    assert_snapshot!(folder.session(&["-W", "main.ale"]));
}

#[test]
fn a_mistake_does_not_cost_the_input_file() {
    let folder = Folder::with(&[("main.ale", MISTAKEN), ("data", "precious")]);
    assert_snapshot!(folder.session(&["main.ale"]));
    for (args, status) in
        [(&["repl", "main.ale"][..], 2), (&["-e", MISTAKEN], 2), (&["check", "main.ale"], 0)]
    {
        let ran = folder.aleph(args);
        assert!(ran.status == status && ran.stderr.contains("neither dialect"), "{ran}");
    }
    assert_eq!(folder.read("data"), "precious");
    folder.aleph(&["--dialect", "1974", "main.ale"]).quiet_output();
    assert_eq!(folder.read("data"), "");
}

#[test]
fn a_mistake_with_nothing_at_stake_is_noted() {
    assert_snapshot!(session(&[], MISTAKEN));
    let to_stream = MISTAKEN.replace("data", "Output");
    for (source, name, text) in [(MISTAKEN, "data", ""), (&to_stream, "Output", "no stream")] {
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
            MISTAKEN.replace("'root' echo + in", "'root' main")
        );
        let folder = Folder::with(&[("main.ale", &source), ("kept", "precious")]);
        assert_eq!(folder.aleph(&["main.ale"]).status, status, "{source}");
        assert_eq!(folder.read("kept"), "precious");
    }
}

#[test]
fn a_mistake_in_a_text_that_reads_its_input_stays_an_error() {
    let source = "'charfile' in = \"data\">.\n'question' next + n>: get int + in + n.\n\
                  'action' main - n: next + n, :main; +.\n'root' main.";
    let folder = Folder::with(&[("main.ale", source), ("data", "1 2")]);
    assert_snapshot!(folder.session(&["main.ale"]));
    assert_eq!(folder.read("data"), "1 2");
}

#[test]
fn a_text_of_1974_that_misuses_a_file_is_told_why_it_gets_other_errors() {
    let source = "'charfile' in = \"data\">.\n'stack' [1] s.\n\
                  'action' main - n: get int + in + n, scratch + s; +.\n'root' main.";
    assert_snapshot!(session(&[], source));
}

#[test]
fn a_mistake_does_not_empty_a_file_that_is_not_used() {
    let source = "'charfile' in = \"data\">. 'variable' n = 0.\n\
                  'question' step: 1 -> n, n = 1.\n'root' step.";
    let folder = Folder::with(&[("main.ale", source), ("data", "precious")]);
    assert_snapshot!(folder.session(&["main.ale"]));
    assert_eq!(folder.read("data"), "precious");
}

#[test]
fn a_stream_of_2_4_settles_the_choice() {
    let source = "'charfile' out = \"<<stdout>>\">. 'function' f + x>: put char + out + 1, 1 -> x.
                  'action' main - x: f + x. 'root' main.";
    let folder = Folder::with(&[("main.ale", source)]);
    assert_eq!(folder.aleph(&["main.ale"]).status, 2);
    assert!(!folder.path("<<stdout>>").exists());
}

#[test]
fn a_run_names_a_choice_that_matters() {
    let bodies = [
        "incr + n",
        "((1 -> x, x = n); +), x -> n",
        "quotient -> n",
        "new line -> n",
        "(1 -> x, x -> n)",
    ];
    let said = bodies.map(|body| {
        run(&format!(
            "'variable' n = 0. 'constant' quotient = (0 - 7) / 2.\n\
             'action' main - x: 0 -> x, {body}.\n'root' main."
        ))
    });
    assert_snapshot!(said.map(|ran| ran.to_string()).join("\n"));
}

#[test]
fn what_only_1974_has_settles_the_choice() {
    for text in [
        "'charfile' out = \"output\">. 'root' put char + out + /a/.",
        "'variable' n = 0. 'root' plus + 1 + 2 + n.",
        "'variable' n = 0. 'root' add + 1 + 2 + n + n.",
        "'stack' [1] s. 'root' scratch + s.",
        "'table' t = (1). 'variable' n = 0. 'root' list length + t + n.",
    ] {
        run(text).quiet_output();
    }
}

#[test]
fn the_form_of_1977_is_written_for_a_text_that_is_valid_in_both() {
    let folder = Folder::with(&[("main.ale", "'action' main: (1 = 1, 'exit' 3; +). 'root' main.")]);
    folder.write("main.alice", folder.aleph(&["emit", "alice", "main.ale"]).quiet_output());
    assert_eq!(folder.aleph(&["main.alice"]).status, 3);
}

#[test]
fn a_module_cannot_be_required_of_1974() {
    let args = ["check", "-r", "text", "--dialect", "1974"];
    insta::assert_snapshot!(crate::support::session(&args, "'root' 'exit' 0. 'end'"));
}

#[test]
fn a_call_before_an_arrow_in_1974() {
    let text = "'variable' x = 0. 'action' main: incr + x -> x. 'root' main. 'end'";
    insta::assert_snapshot!(crate::support::session(&["check", "--dialect", "1974"], text));
}

#[test]
fn check_says_that_a_text_fits_neither_dialect() {
    let text = "'charfile' in = \"data\">.
'action' echo + \"\"f - c: get char + f + c, put char + f + c; +.
'root' echo + in.";
    insta::assert_snapshot!(crate::support::session(&["check"], text));
}
