//! The integers and words of 1974.

use aleph_rt::services::original::{integer, word};
use aleph_rt::services::process;
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

fn any_word() -> impl Strategy<Value = Word> {
    prop_oneof![any::<Word>(), -3..4, Word::MIN..Word::MIN + 2, Word::MAX - 1..=Word::MAX]
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn arithmetic_is_exact_or_a_fault(a in any_word(), b in any_word()) {
        let mut run = Run::original(vec![]);
        let (x, y) = (i64::from(a), i64::from(b));
        for (double, single, exact) in [
            (integer::add as Service, integer::plus as Service, x + y),
            (integer::subtr, integer::minus, x - y),
            (integer::mult, integer::times, x * y),
        ] {
            prop_assert_eq!(run.attempt(single, &[a, b]).ok(), exact.try_into().ok().map(|c| Some([c])));
            let Ok(Some([head, tail])) = run.attempt(double, &[a, b]) else {
                prop_assert_eq!(exact, 1 << 62);
                continue;
            };
            let head = i64::from(head);
            prop_assert_eq!((head << 31) + i64::from(tail), exact);
            prop_assert!(head == 0 || Word::try_from(exact - ((head - head.signum()) << 31)).is_err());
        }
        match run.attempt(integer::divrem, &[a, b]) {
            Ok(Some([quotient, rest])) => {
                prop_assert_eq!(y * i64::from(quotient) + i64::from(rest), x);
                prop_assert!((0..y.abs()).contains(&rest.into()));
            }
            _ => prop_assert!(b == 0 || (a, b) == (Word::MIN, -1)),
        }
    }

    #[test]
    fn packing_undoes_unpacking(a in any_word()) {
        let mut run = Run::original(vec![]);
        run.act(word::unpack_bool, &[a, A]);
        prop_assert_eq!(run.get(word::pack_bool, &[A, 32]), Some(a));
        prop_assert_eq!(run.get(word::pack_bool, &[A, 5]), run.get(word::extract_bits, &[a, 5]));
        run.act(integer::unpack_int, &[a, A]);
        let packed = run.attempt(integer::pack_int, &[A, 10]).ok();
        prop_assert_eq!(packed, a.checked_abs().map(|size| Some([size])));
    }
}

#[test]
fn counts_of_bits_are_checked_at_both_ends() {
    let mut run = Run::original(vec![]);
    let shifts =
        [word::left_circ as Service, word::right_circ, word::left_clear, word::right_clear];
    for (service, whole) in shifts.into_iter().zip([-6, -6, 0, 0]) {
        let mut affixes = [-6, 32];
        assert_eq!((service(&mut run.machine, &mut affixes), affixes[0]), (Ok(true), whole));
        for count in [-1, 33] {
            assert!(matches!(
                run.fault(service, &[1, count]),
                Fault::OutOfRange { highest: 32, .. }
            ));
        }
    }
    assert!(run.asks(word::is_elem, &[Word::MIN, 31]));
    assert!(matches!(run.fault(word::set_elem, &[0, 32]), Fault::OutOfRange { highest: 31, .. }));
    assert_eq!(
        [0, 1, -1].map(|word| run.get(word::first_true, &[word])),
        [None, Some(0), Some(31)]
    );
}

#[test]
fn random_numbers_reach_both_ends_and_repeat_for_a_seed() {
    let mut run = Run::original(vec![]);
    let mut draw = |seed| {
        run.act(process::set_random, &[seed]);
        (0..200).map(|_| run.get(process::random, &[-1, 1]).unwrap()).collect::<Vec<_>>()
    };
    let drawn = draw(5);
    assert_eq!((drawn.iter().min(), drawn.iter().max()), (Some(&-1), Some(&1)));
    assert_eq!(drawn, draw(5));
    assert_ne!(drawn, draw(6));
    assert!(matches!(run.fault(process::random, &[2, 1]), Fault::OutOfRange { .. }));
}
