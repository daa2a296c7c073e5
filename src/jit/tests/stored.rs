//! Snapshots: a restored run is like a fresh one, and compiles only what is missing.

use std::sync::Arc;
use std::time::Duration;

use aleph_rt::{Fault, Stop};

use super::{Sample, cases, exact, kind, kinds};
use crate::alice::{Callee, Step};
use crate::jit::object::Kind;
use crate::jit::{Code, Options};
use crate::source::Deferred;
use crate::stdlib::{Effect, Scope};

/// The input says which rule is called, and how often.
const CHOICE: &str = "'variable' sum = 0.
'action' first + >n: add + sum + n + sum.
'action' second + >n: subtr + sum + n + sum.
'action' read + which> + n>: get char + STDIN + which, (get int + STDIN + n; 0 -> n); exit + 1.
'action' repeat - which - n: read + which + n,
    (again: n = 0; (which = /a/, first + n; second + n), decr + n, :again).
'root' repeat, printf + \"%d\" + sum.";

fn choice(input: &str) -> Sample {
    Sample { input: input.into(), ..Sample::of_text(CHOICE) }
}

fn has_compiled(code: &Code) -> bool {
    code.timings() != (Duration::ZERO, Duration::ZERO)
}

/// Whether it leaves the disk alone, and does the same in every run.
fn is_contained(sample: &Sample) -> bool {
    let mut files = sample.linked.image.files.iter();
    let mut nodes = sample.program.rules.iter().flat_map(|rule| &rule.nodes);
    files.all(|file| file.path.starts_with("<<") || aleph_rt::names_standard_stream(&file.path))
        && !nodes.any(|node| {
            matches!(&node.step, Step::Call(call) if matches!(call.callee, Callee::Primitive(primitive)
                if primitive.scope == Scope::Internal && primitive.tag.starts_with("sys") || primitive.has(Effect::OpensFile)))
        })
}

#[test]
fn the_cases_run_from_snapshots_as_they_do_afresh() {
    let mut compared = 0;
    for (sample, mode) in cases().filter(is_contained).zip((0..4).cycle()) {
        let options =
            [Options::default(), exact(2), Options { optimise: false, ..exact(0) }][mode % 3];
        let code = sample.compile(options);
        let fresh = sample.run(&code);
        // How deep recursion gets depends on the size of the frames.
        if matches!(
            fresh.outcome.as_ref().map_err(|stop| &**stop),
            Err(Stop::Fault(Fault::Recursion { .. }))
        ) {
            continue;
        }
        let snapshot = if mode == 3 { sample.ahead_of_time() } else { code.snapshot().unwrap() };
        drop(code);
        let restored = sample.restore(options, &snapshot).unwrap();
        assert_eq!(sample.run(&restored), fresh, "{}", sample.name);
        compared += 1;
    }
    assert!(compared > 100, "only {compared} cases");
}

#[test]
fn a_restored_run_compiles_only_what_is_missing() {
    let (sample, options) = (choice("a 3"), Options::default());
    let code = sample.compile(options);
    assert_eq!(sample.run(&code).output, "6");
    let restored = sample.restore(options, &code.snapshot().unwrap()).unwrap();
    assert_eq!(sample.run(&restored).output, "6");
    assert!(!has_compiled(&restored));
    assert_eq!(restored.snapshot().unwrap().len(), code.snapshot().unwrap().len());

    assert_eq!(choice("b 4").run(&restored).output, "-10");
    assert!(has_compiled(&restored));
    let again = sample.restore(options, &restored.snapshot().unwrap()).unwrap();
    assert_eq!([sample.run(&again).output, choice("b 4").run(&again).output], ["6", "-10"]);
    assert!(!has_compiled(&again));
}

#[test]
fn hot_code_is_stored_optimised_and_can_be_optimised_anew() {
    let (sample, options) = (choice("a 1000"), exact(100));
    let code = sample.compile(options);
    sample.run(&code);
    let restored = sample.restore(options, &code.snapshot().unwrap()).unwrap();
    assert_eq!(kinds(&restored), kinds(&code));
    assert_eq!(kind(&restored, "repeat (loop"), Some(Kind::Speculative));
    assert_eq!(sample.run(&restored).output, "500500");
    assert!(!has_compiled(&restored));

    assert_eq!(choice("b 1000").run(&restored).output, "-500500");
    // Both ways have been seen now, so no path is rare.
    assert_eq!(kind(&restored, "repeat (loop"), Some(Kind::Final));
}

#[test]
fn code_made_ahead_of_time_is_complete_and_gives_way_when_it_is_hot() {
    let sample = choice("b 10");
    let code = sample.restore(Options::default(), &sample.ahead_of_time()).unwrap();
    assert_eq!([sample.run(&code).output, choice("a 4").run(&code).output], ["-55", "10"]);
    assert!(!has_compiled(&code));
    assert_eq!(kind(&code, "first"), Some(Kind::Provisional));
    assert_eq!(kind(&code, "repeat (loop"), Some(Kind::Provisional));
    assert_eq!(choice("a 60000").run(&code).output, "1800030000");
    assert_ne!(kind(&code, "repeat (loop"), Some(Kind::Provisional));
}

#[test]
fn a_restored_run_decodes_its_program_only_for_a_trace_or_new_code() {
    let (sample, options) = (choice("a 3"), Options::default());
    let code = sample.compile(options);
    sample.run(&code);
    let program = Arc::new(Deferred::from_bytes(sample.program.to_bytes()));
    let stored = Sample { program, ..sample };
    let restored = stored.restore(options, &code.snapshot().unwrap()).unwrap();
    assert_eq!(stored.run(&restored).output, "6");
    restored.snapshot().unwrap();
    assert!(!stored.program.is_decoded());
    assert_eq!(choice("b 4").run(&restored).output, "-10");
    assert!(stored.program.is_decoded());
}

#[test]
fn polishing_optimises_what_was_lukewarm_and_leaves_what_was_cold() {
    let (sample, options) = (choice("a 1500"), Options::default());
    let code = sample.compile(options);
    let fresh = sample.run(&code);
    let restored = sample.restore(options, &code.snapshot().unwrap()).unwrap();
    assert_eq!(sample.run(&restored), fresh);
    let before = kinds(&restored);
    assert!(before.iter().all(|found| found.1 == Kind::Baseline) && !restored.loss().is_zero());
    restored.polish(Duration::ZERO);
    restored.snapshot().unwrap();
    assert_eq!(kinds(&restored), before);

    restored.polish(Duration::from_secs(600));
    let polished = sample.restore(options, &restored.snapshot().unwrap()).unwrap();
    let found = ["first", "repeat (loop", "repeat", "read"].map(|name| kind(&polished, name));
    assert_eq!(found.map(|kind| kind > Some(Kind::Baseline)), [true, true, false, false]);
    assert_eq!(sample.run(&polished), fresh);
    assert!(polished.loss().is_zero());
    assert_eq!(choice("b 4").run(&polished).output, "-10");
}

#[test]
fn a_snapshot_of_other_options_or_one_that_is_cut_short_is_refused() {
    let (sample, options) = (choice(""), Options::default());
    let snapshot = sample.compile(options).snapshot().unwrap();
    assert!(sample.restore(options, &snapshot).is_some());
    assert!(sample.restore(Options { unchecked: true, ..options }, &snapshot).is_none());
    assert!(
        (0..snapshot.len()).all(|end| sample.restore(options, &snapshot.slice(..end)).is_none())
    );
}
