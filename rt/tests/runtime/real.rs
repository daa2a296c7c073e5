use aleph_rt::services::{file, real};
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

fn halves(value: f64) -> [Word; 2] {
    [(value.to_bits() >> 32) as Word, value.to_bits() as Word]
}

fn shown(run: &mut Run, service: Service, value: f64, count: Word) -> String {
    let [high, low] = halves(value);
    run.act(service, &[high, low, count, B]);
    run.take_text(B)
}

fn parsed(run: &mut Run, text: &str) -> Option<[Word; 2]> {
    let below = run.push(A, &[]);
    let last = run.push(A, &codes(text));
    run.get_two(real::from_chars, &[A, below + 1, last])
}

#[allow(unsafe_code, reason = "the C library is the model")]
fn as_c_shows(format: &std::ffi::CStr, value: f64, count: Word) -> String {
    let mut text = [0u8; 400];
    // SAFETY: the format takes an int and a double, and the call is told the size of the buffer.
    let length = unsafe {
        libc::snprintf(text.as_mut_ptr().cast(), text.len(), format.as_ptr(), count, value)
    };
    String::from_utf8(text[..length as usize].into()).unwrap()
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn reals_are_shown_as_in_c_and_read_back(
        value in prop_oneof![any::<f64>(), (-99_999..99_999, -9..20).prop_map(|(n, e)| f64::from(n) * 10f64.powi(e))],
        count in 1..20,
    ) {
        let mut run = Run::modular(vec![]);
        prop_assert_eq!(shown(&mut run, real::to_chars, value, count), as_c_shows(c"%.*g", value, count));
        let fixed = shown(&mut run, real::to_fixed_chars, value, count - 1);
        prop_assert_eq!(fixed, as_c_shows(c"%.*f", value, count - 1));
        let shortest = shown(&mut run, real::to_chars, value, 0);
        prop_assert_eq!(parsed(&mut run, &shortest), Some(halves(value)));
    }
}

#[test]
fn special_values_and_huge_counts() {
    let mut run = Run::modular(vec![]);
    let values = [0.1, 100.0, 1e21, -0.0, f64::NEG_INFINITY, -f64::NAN];
    let texts = values.map(|value| shown(&mut run, real::to_chars, value, 0));
    assert_eq!(texts, ["0.1", "100", "1e+21", "-0", "-inf", "nan"]);
    assert_eq!(shown(&mut run, real::to_chars, 0.5, Word::MAX), "0.5");
    assert_eq!(shown(&mut run, real::to_fixed_chars, 0.5, Word::MAX).len(), 1102);
    for (value, digits, exponent) in [(-99.96, "100", 2), (0.0, "000", 0), (f64::NAN, "", 0)] {
        let [high, low] = halves(value);
        assert_eq!(run.get(real::digits, &[high, low, 3, B]), Some(exponent));
        assert_eq!(run.take_text(B), digits);
    }
}

#[test]
fn only_whole_numbers_are_parsed() {
    let mut run = Run::modular(vec![]);
    for (text, value) in [("1.", 1.0), ("-.5", -0.5), ("+2E-1", 0.2), ("1e999", f64::INFINITY)] {
        assert_eq!(parsed(&mut run, text), Some(halves(value)));
    }
    for text in ["", ".", "-", "1e", "e1", "1 ", "inf", "nan", "1.2.3", "\u{131}"] {
        assert_eq!(parsed(&mut run, text), None, "{text}");
    }
    assert!(matches!(run.fault(real::from_chars, &[A, 0, start(A)]), Fault::Index { .. }));
}

#[test]
fn to_int_truncates_or_fails() {
    let mut run = Run::modular(vec![]);
    let values = [-1.9, 2147483647.9, 2147483648.0, -2147483648.9, -2147483649.0, f64::NAN];
    let expected = [Some(-1), Some(Word::MAX), None, Some(Word::MIN), None, None];
    assert_eq!(values.map(|value| run.get(real::to_int, &halves(value))), expected);
}

#[test]
fn get_real_stops_where_the_number_does() {
    let mut run = Run::piped(reading(" 1.5\n-2e3-.25.5 7e+x"));
    let found: Vec<_> = std::iter::from_fn(|| run.get_two(real::get_real, &[0])).collect();
    assert_eq!(found, [1.5, -2000.0, -0.25, 0.5, 7.0].map(halves));
    assert_eq!(run.drain(file::get_char, 0), codes("e+x"));
}
