//! `.ice` files.

use insta::assert_snapshot;

use super::{rejections, run_with_changed_numbers, sample, samples};
use crate::support::{Folder, session};

const RUN: [&str; 3] = ["--link", "counter.ice", "main.ice"];
const OUTPUT: &str = "\"129\"\npn\n";

#[test]
fn the_stored_units_run_in_either_order() {
    assert_eq!(samples().aleph(&RUN).quiet_output(), OUTPUT);
    assert_eq!(samples().aleph(&["--link", "main.ice", "counter.ice"]).quiet_output(), OUTPUT);
}

#[test]
fn units_are_written_as_one() {
    let folder = samples();
    let written =
        folder.aleph(&["emit", "--link", "counter.ice", "ice", "main.ice"]).quiet_output();
    folder.write("whole.ice", &written);
    assert_eq!(folder.aleph(&["whole.ice"]).quiet_output(), OUTPUT);
    assert_snapshot!(written);
}

#[test]
fn a_module_runs_its_root_after_those_it_imports_from() {
    let folder = samples();
    let reset = r#"'module' "reset" "" 32 .
        <rule> I1 256 0 0 "reset" "@root" <rule> I2 264 0 1 <formal out> "counter" "next" .
        'rule' I1 0 0 1 'node' N1 I2 1 1 0 # >0 >0 , ."#;
    folder.write("reset.ice", reset);
    folder.write("main.ice", sample("main.ice").replace("T\"counter\"", "T\"none\""));
    let ran = folder.aleph(&[&["--link", "reset.ice"], &RUN[..]].concat());
    assert_eq!(ran.quiet_output(), OUTPUT.replace("129", "130"));
}

#[test]
fn a_fault_points_into_the_unit() {
    let folder = samples();
    folder.write("main.ice", sample("main.ice").replace("[I8 I9]2", "[I8 I7]2"));
    assert_snapshot!(folder.aleph(&RUN));
}

#[test]
fn claimed_sizes_allocate_nothing() {
    let folder = samples();
    folder.write(
        "main.ice",
        sample("main.ice").replace("'rule' I2 1 1 7", "'rule' I2 1 4294967295 7"),
    );
    assert_eq!(folder.aleph(&RUN).quiet_output(), OUTPUT);
}

#[test]
fn deep_brackets_and_the_deepest_indices_are_read() {
    let (folder, text) = (samples(), sample("main.ice"));
    let bracketed = format!("{}~X0{}", "(".repeat(100_000), ")".repeat(100_000));
    folder.write("main.ice", text.replace("~X0", &bracketed));
    assert_eq!(folder.aleph(&RUN).quiet_output(), OUTPUT);
    for (depth, status) in [(256, 0), (257, 2)] {
        let element = format!("{}I9{}", "[I8 ".repeat(depth), "]2".repeat(depth));
        folder.write("main.ice", text.replace("[I8 I9]2", &element));
        let ran = folder.aleph(&[&["emit"], &RUN[..2], &["listing", "main.ice"]].concat());
        assert_eq!((ran.status, ran.stderr.contains("nested over 256")), (status, status == 2));
    }
}

#[test]
fn changed_numbers_never_crash_a_run() {
    run_with_changed_numbers("main.ice", &RUN);
}

#[test]
fn faults_in_tokens_and_items() {
    assert_snapshot!(rejections(
        "main.ice",
        &RUN,
        &[
            ("'main'", "'list'"),
            ("'main'", "'main"),
            ("\"sample\"", "\"sample"),
            (" 32\n", " 64\n"),
            ("X100", "X99999999999"),
            ("X100", "Xa"),
            ("X100", "%"),
            ("T\"counter\"", "T7"),
            ("I1 8", "I0 8"),
            ("I1 8", "I2 8"),
            ("I1 8", "I1 -8"),
            ("<constant>", "<thing>"),
            ("I16 256", "I16 1792"),
            ("10 1 <formal in>", "10 2000000000 <formal in>"),
            ("10 1 <formal in>", "10 1 <formal shift>"),
            ("I18 0", "I18 16"),
            ("\"\" \"@root\"", "\"\" \"root\""),
        ]
    ));
}

#[test]
fn faults_in_data_and_rules() {
    assert_snapshot!(rejections(
        "main.ice",
        &RUN,
        &[
            ("'list' I8", "'node' I8"),
            ("'list' I8", "'list' I99"),
            ("'list' I8", "'list' I7"),
            ("'list' I8", "'list' I1"),
            ("I8 4 I7", "I8 2 I7"),
            ("'expression' I18", "'expression' I7"),
            ("'expression' I18 ~X0 .", ""),
            ("~X0", "(X0"),
            ("~X0", "X0)"),
            ("I4 2 I1 I5", "I4 4 I1 I5"),
            ("I4 2 I1 I5", "I4 2 I1 I9"),
            ("I10 0 0 3", "I10 0 0 2000000000"),
            ("X0 @1 F1", "X0 @2 F1"),
            ("F1 F3 F1", "F1 F4 F1"),
            ("I6 L2", "I6 L3"),
            ("L1 'to' 2", "L1"),
            ("L1 'to' 2", "L1 'to' 0"),
            (">-1 >N2", ">-3 >N2"),
            ("10 I8 >N2", "10 >N2"),
            ("X0 >0 >0 , .\n", "X0 >0"),
        ]
    ));
}

#[test]
fn faults_that_the_verifier_finds() {
    assert_snapshot!(rejections(
        "main.ice",
        &RUN,
        &[
            ("6 2 -1", "6 70000 -1"),
            ("6 2 -1", "6 2 3"),
            ("<stack> I8", "<table> I8"),
            ("I1 I5 .", "I1 I5 [I8] ."),
            ("I2 256 2 0", "I2 256 2 1 <formal in>"),
            ("10 1 <formal in>", "10 2 <formal in> <formal anchor>"),
            ("I16 256", "I16 1024"),
            (">-1 >N2", ">-1 >N9"),
            (">-1 >N2", ">-2 >N2"),
            (">-1 >N2", ">0 >N2"),
            (">-1 >N2", ">-1 >0"),
            ("I8 >N2", "I8 >0"),
            (" 'area' 10 I8 >N2 'area' 10 :X-1; X5 >N3 'area' 10 : >N4", ""),
            ("F1 F3 F1", "F1 F3"),
            ("F1 F3 F1", "F1 F3 X1"),
            ("F1 F3 F1", "F1 F3 F3"),
            ("F1 F3 F1", "F1 F3 [I1 F1]1"),
            ("F1 F3 F1", "F1 I8 F1"),
            ("F1 F3 F1", "F1 F3 F1 F2"),
            ("I11 1 0 0 F2", "I11 1 0 0"),
            ("X0 @1 F1", "X0"),
            ("X0 @1 F1", "X0 @0 @"),
            ("@3 [I8 'upb'I8]2 [I8 'upb'I8]1 [I8 I9]2", "@0 @"),
            ("I4 X112", "I8 X112"),
            ("I4 I1 @2", "I4 X1 @2"),
            ("[I8 I9]2", "[I8 I9]70000"),
            ("N3 I8 2", "N3 I1 2"),
            ("N3 I8 2", "N3 I8 2000000000"),
            ("I7 'to' 1", "I7 'to' 2"),
        ]
    ));
}

#[test]
fn faults_between_units() {
    let mut said = rejections(
        "main.ice",
        &RUN,
        &[
            ("\"counter\" \"next\"", "\"counter\" \"nest\""),
            ("9 1 <formal out>", "9 1 <formal in>"),
            ("I17 264", "I17 776"),
        ],
    );
    let folder = samples();
    folder.write("copy.ice", sample("counter.ice"));
    folder.write("second.ice", sample("main.ice"));
    let twice = [&["--link", "copy.ice"], &RUN[..]].concat();
    for args in [&["counter.ice"][..], &["--link", "second.ice", "main.ice"], &twice] {
        said += &format!("--- aleph {}\n{}\n", args.join(" "), folder.aleph(args));
    }
    assert_snapshot!(said);
}

#[test]
fn a_program_of_1974_is_refused() {
    assert_snapshot!(samples().aleph(&["emit", "ice", "gates.alice"]));
}

#[test]
fn matter_that_an_external_needs_is_refused() {
    let source = "'pragmat' library mode = on, front matter = \"void beep(void) {}\".\n\
                  'external' 'action' beep = \"beep\".\n'root' beep.";
    assert_snapshot!(session(&["emit", "ice"], source));
}

#[test]
fn a_title_and_a_file_name_stay_strings() {
    let folder = Folder::with(&[(
        "a\"b\n.ale",
        "'pragmat' title = \"\"\" 64 .\".\n'root' printf + \"\"\"$\".",
    )]);
    folder.write("main.ice", folder.aleph(&["emit", "ice", "a\"b\n.ale"]).quiet_output());
    assert_eq!(folder.aleph(&["main.ice"]).quiet_output(), "\"$");
}

#[test]
fn rules_ask_for_index_checks_unless_they_are_written_unchecked() {
    let flags = |options: &[&str]| {
        let written =
            samples().aleph(&[&["emit"], options, &RUN[..2], &["ice", "main.ice"]].concat());
        written
            .stdout
            .lines()
            .find(|line| line.ends_with("\"\" \"@unitroot\""))
            .unwrap()
            .split(' ')
            .nth(2)
            .unwrap()
            .to_owned()
    };
    assert_eq!(
        [flags(&[]), flags(&["--unchecked"])],
        [0x400_0100, 0x100].map(|bits| bits.to_string())
    );
}

#[test]
fn the_numbers_of_affixes_have_limits() {
    let verdict = |formals: usize, blocks: usize| {
        let text = format!(
            "'main' \"\" 32 . <rule> I1 256 0 0 \"\" \"@root\" <rule> I2 256 0 {} {}<formal anchor> <formal in> \"\" \"r\" .\n\
             'rule' I2 0 0 0 . 'rule' I1 0 0 1 'node' N1 I2 0 0 0 {}@{blocks} {}>0 >0 , .",
            formals + 1,
            "<formal in> ".repeat(formals - 1),
            "X0 ".repeat(formals - 1),
            "X0 ".repeat(blocks),
        );
        Folder::with(&[("main.ice", &text)]).aleph(&["check", "main.ice"]).stderr
    };
    assert_eq!(verdict(1000, 1) + &verdict(1, 40_001), "");
    assert!(verdict(1001, 1).contains("over 1000 formal affixes"));
    assert!(verdict(1, 40_002).contains("over 40001 affixes"));
}
