//! The charfiles of 1974.

use std::fs;

use aleph_rt::services::original::charfile::*;
use aleph_rt::services::original::datafile;
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

fn on_input(bytes: impl Into<Vec<u8>>) -> Run {
    Run::new(image(Dialect::Original, vec![charfile("SysIn", "r")]), reading(bytes))
}

#[derive(Clone, Debug)]
enum Step {
    Put(Word, usize),
    Get(usize),
    BackChar(usize),
    BackLine,
    BackFile,
}

fn any_step() -> impl Strategy<Value = Step> {
    let count = || prop_oneof![6 => 1..4_usize, 1 => 1500..5000_usize];
    let item = prop::sample::select(&[97, 0, 0xe9, 0x20ac, 0x1_f600, NEW_LINE, NEW_PAGE]);
    prop_oneof![
        4 => (item, count()).prop_map(|(item, count)| Step::Put(item, count)),
        3 => count().prop_map(Step::Get),
        3 => count().prop_map(Step::BackChar),
        2 => Just(Step::BackLine),
        1 => Just(Step::BackFile),
    ]
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn a_file_is_a_row_of_items_with_one_position(
        arrows in prop::sample::select(&["", "w", "rw"]),
        steps in prop::collection::vec(any_step(), 1..30),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let mut run = Run::original(vec![charfile(folder.path().join("f"), arrows)]);
        let (mut items, mut place) = (Vec::new(), 0);
        for step in steps {
            match step {
                Step::Put(item, count) => for _ in 0..count {
                    if !run.put_inline(0, item) {
                        run.act(put_char, &[0, item]);
                    }
                    items.truncate(place);
                    items.push(item);
                    place += 1;
                },
                Step::Get(count) => for _ in 0..count {
                    let item = run.take_inline(0).or_else(|| run.get(get_char, &[0]));
                    prop_assert_eq!(item, items.get(place).copied());
                    place += usize::from(item.is_some());
                },
                Step::BackChar(count) => for _ in 0..count {
                    let moves = place > 0 && items[place - 1] >= 0;
                    prop_assert_eq!(run.asks(back_char, &[0]), moves);
                    place -= usize::from(moves);
                },
                Step::BackLine => {
                    prop_assert_eq!(run.asks(back_line, &[0]), place > 0);
                    place = items[..place].iter().rposition(|&item| item < 0).unwrap_or(0);
                }
                Step::BackFile => {
                    prop_assert_eq!(run.asks(back_file, &[0]), place > 0);
                    place = 0;
                }
            }
        }
        run.machine.finish().unwrap();
        let text: String = items.iter().map(|item| char::from_u32(item.unsigned_abs()).unwrap()).collect();
        let stored = fs::read_to_string(folder.path().join("f")).ok();
        prop_assert_eq!(stored, (!arrows.is_empty()).then_some(text));
    }
}

#[test]
fn line_ends_and_the_byte_order_mark() {
    let mut run = on_input("\u{feff}a\r\nb\r\x0c");
    let items = [97, NEW_LINE, 98, SAME_LINE, NEW_PAGE];
    assert_eq!(run.drain(get_char, 0), items);
    (0..3).for_each(|_| run.act(back_line, &[0]));
    assert_eq!(run.drain(get_char, 0), items[1..]);
    run.act(back_file, &[0]);
    assert!(!run.asks(back_char, &[0]) && !run.asks(back_line, &[0]) && !run.asks(back_file, &[0]));
    assert_eq!(run.drain(get_char, 0), items);
}

#[test]
fn a_pipe_too_long_for_memory_is_read_again() {
    let mut run = on_input(format!("1{}2", " ".repeat(4_300_000)));
    assert_eq!(run.drain(get_int, 0), [1, 2]);
    run.act(back_char, &[0]);
    assert_eq!(run.get(get_int, &[0]), Some(2));
    run.act(back_file, &[0]);
    assert_eq!(run.get(get_int, &[0]), Some(1));
}

#[test]
fn an_unused_output_file_is_empty_and_an_unused_input_file_is_not_missed() {
    let folder = tempfile::tempdir().unwrap();
    let [output, both, input] =
        ["output file", "both", "missing"].map(|name| folder.path().join(name));
    fs::write(&output, "old").unwrap();
    fs::write(&both, "old").unwrap();
    let mut run =
        Run::original(vec![charfile(&output, "w"), charfile(&both, "rw"), charfile(input, "r")]);
    run.machine.finish().unwrap();
    assert_eq!([output, both].map(|path| fs::read_to_string(path).unwrap()), ["", "old"]);
}

#[test]
fn trouble_is_a_fault_that_names_its_cause() {
    let digits = FileImage { area: vec![Zone::Range(48, 57)], ..charfile("output", "w") };
    let files = vec![charfile("input", "r"), digits, charfile("/no/such", "r"), charfile("/", "r")];
    let sink = Sink::default();
    let setup = Setup { output: sink.output(), ..reading("2147483648 - x") };
    let mut run = Run::new(image(Dialect::Original, files), setup);
    let text = run.string("12a");
    let calls: [(Service, &[Word], &str); 11] = [
        (get_int, &[0], "the number does not fit a word"),
        (get_int, &[0], "' ' stands where a digit is due"),
        (get_int, &[0], "'x' stands where a digit is due"),
        (put_char, &[0, 97], "it is an input file"),
        (datafile::get_data, &[0], "it is a charfile"),
        (put_string, &[1, A, text], "97 is outside its area"),
        (put_char, &[1, -1], "-1 is not a character"),
        (put_line, &[1, B, 10], "10 is not a control integer"),
        (back_char, &[1], "standard output cannot be read or backspaced"),
        (get_char, &[2], "No such file or directory"),
        (get_char, &[3], "Is a directory"),
    ];
    for (service, affixes, cause) in calls {
        let message = run.message(service, affixes);
        assert!(message.ends_with(cause), "{message}");
    }
    run.act(put_char, &[1, NEW_LINE]);
    assert!(!run.put_inline(1, 97));
    run.machine.finish().unwrap();
    assert_eq!(sink.text(), "12\n");
}
