//! Code depends on nothing but its program, and compiles for the architecture that tests cannot run.

use super::{Sample, cases, exact};
use crate::flat::{Tier, VariantId};
use crate::jit::codegen::{Backend, Processor};
use crate::jit::compiler::Compiler;
use crate::jit::symbol::Trampoline;
use crate::jit::{Options, clif};

const SAMPLE: &str = "'stack' [=100=] s[].
'action' fill + []t[] + >n: n = 0;
    (* n -> t *) t, decr + n, fill + t + n,
    printf + \"%d\" + n.
'root' fill + s + 9, backtrack.";

fn for_aarch64(sample: &Sample, options: Options) -> Compiler {
    let processor = Processor::Foreign("aarch64-unknown-linux-gnu");
    Compiler::new(sample.program.clone(), sample.linked.clone(), options, processor).unwrap()
}

#[test]
fn the_trampolines_compile_for_aarch64() {
    let compiler = for_aarch64(&Sample::of_text(SAMPLE), Options::default());
    for trampoline in Trampoline::ALL {
        let object = compiler.trampoline(trampoline, &mut Backend::new()).unwrap();
        assert!(!object.code.is_empty() && object.code.len().is_multiple_of(4));
    }
}

#[test]
fn every_case_compiles_for_aarch64() {
    let mut backend = Backend::new();
    for sample in cases() {
        let compiler = for_aarch64(&sample, Options { interruptible: true, ..Options::default() });
        let exists = |&number: &u32| (number as usize) < compiler.translator().variant_count();
        for variant in (0..).take_while(exists).map(VariantId::from_u32) {
            let first = compiler.translator().first_tier(variant);
            for tier in [Tier::Baseline, Tier::Optimised].into_iter().filter(|&tier| tier >= first)
            {
                let object = compiler.compile(variant, tier, &mut backend, |_| true);
                assert_eq!(object.err(), None, "{variant} of {}", sample.name);
            }
        }
    }
}

#[test]
fn two_compilations_that_lie_elsewhere_give_the_same_bytes() {
    let samples = [SAMPLE; 2].map(Sample::of_text);
    let codes = samples.each_ref().map(|sample| sample.compile(exact(3)));
    let [one, other] =
        [0, 1].map(|at| (samples[at].run(&codes[at]), codes[at].snapshot().unwrap()));
    assert_eq!(one.0.output, "012345678");
    assert!(one == other);
}

#[test]
fn the_listing_names_lines_and_symbols() {
    let Sample { program, linked, sources, .. } = Sample::of_text(SAMPLE);
    for optimise in [false, true] {
        let options = Options { optimise, ..Options::default() };
        let text = clif(program.clone(), linked.clone(), options, &sources).unwrap();
        let has = |start: &str, end: &str| {
            text.lines().any(|line| line.contains(start) && line.ends_with(end))
        };
        assert!(has("brif", "; sample.ale:2") && has("iadd", "; sample.ale:3"), "{text}");
        assert!(has(" call fn", "; sample.ale:4") && has("fn", "; backtrack"), "{text}");
        assert!(
            has("symbol", if optimise { "; record of fill+s" } else { "; record of fill" }),
            "{text}"
        );
    }
}
