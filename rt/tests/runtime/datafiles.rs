//! The datafiles of both dialects.

use std::fs;
use std::path::Path;

use aleph_rt::services::file;
use aleph_rt::services::original::{charfile as tape, datafile as old};
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

const MODULAR_SAMPLE: &[u8] = include_bytes!("../samples/modular.data");
const ORIGINAL_SAMPLE: &[u8] = include_bytes!("../samples/original.data");
const AREA: [Zone; 3] = [Zone::List(1), Zone::List(0), Zone::Range(Word::MIN, Word::MAX)];

/// Numbers, and pointers into two lists with the given first addresses.
fn items(count: Word, a: Word, b: Word) -> Vec<[Word; 2]> {
    let item = |index: Word| [[index * 1000 - 1, 0], [a + index, 1], [-index, 0], [b + index, 1]];
    (0..count).map(|index| item(index)[index as usize % 4]).collect()
}

fn services(dialect: Dialect) -> (Service, Service) {
    match dialect {
        Dialect::Modular => (file::put_data, file::get_data),
        Dialect::Original => (old::put_data, old::get_data),
    }
}

fn written(dialect: Dialect, count: Word) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut run = Run::new(image(dialect, vec![datafile(&file, "w", &AREA)]), Setup::default());
    for [value, kind] in items(count, start(A), start(B)) {
        run.act(services(dialect).0, &[0, value, kind]);
    }
    run.machine.finish().unwrap();
    fs::read(file).unwrap()
}

/// A program whose lists `a` and `b` have changed places.
fn reader(dialect: Dialect, path: &Path, bytes: &[u8], area: &[Zone]) -> Run {
    fs::write(path, bytes).unwrap();
    let mut image = image(dialect, vec![datafile(path, "r", area)]);
    image.lists[..2].clone_from_slice(&[stack("a", B, 1), stack(" b", A, 1)]);
    Run::new(image, Setup::default())
}

/// The items up to the end or the first trouble.
fn read(dialect: Dialect, bytes: &[u8]) -> (Vec<[Word; 2]>, Run) {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut run = reader(dialect, file.path(), bytes, &AREA);
    let items = std::iter::from_fn(|| run.attempt(services(dialect).1, &[0]).ok().flatten());
    (items.collect(), run)
}

#[test]
fn the_stored_samples_are_still_read_and_written() {
    for (dialect, sample, count) in
        [(Dialect::Modular, MODULAR_SAMPLE, 1000), (Dialect::Original, ORIGINAL_SAMPLE, 8)]
    {
        assert_eq!(read(dialect, sample).0, items(count, start(B), start(A)));
        assert!(written(dialect, count) == sample, "{dialect:?}");
    }
}

#[test]
fn every_length_around_a_block_and_a_group_ends_properly() {
    for count in [1, 24, 25, 26, 984, 985, 986, 1977] {
        let bytes = written(Dialect::Modular, count);
        assert_eq!(bytes.len() / 4096, (count as usize + 7) / 992 + 1);
        let (found, mut run) = read(Dialect::Modular, &bytes);
        assert_eq!((found, run.error(0)), (items(count, start(B), start(A)), 10010));
        let end = run.get(file::get_file_pos, &[0]).unwrap();
        run.act(file::set_file_pos, &[0, 0]);
        run.act(file::set_file_pos, &[0, end]);
        assert_eq!((run.get_two(file::get_data, &[0]), run.error(0)), (None, 10010));
    }
}

#[test]
fn a_position_that_does_not_exist_moves_nothing() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut run = reader(Dialect::Modular, file.path(), MODULAR_SAMPLE, &AREA);
    run.get_two(file::get_data, &[0]);
    for (position, code) in
        [(-1, 10011), (33, 10011), (1030, 10011), (9000, 10003), (Word::MAX, 10003)]
    {
        run.act(file::set_file_pos, &[0, position]);
        assert_eq!(run.error(0), code);
    }
    assert_eq!(run.get_two(file::get_data, &[0]), Some([start(B) + 1, 1]));
}

#[test]
fn lists_are_matched_by_place_in_modular_and_by_name_in_1974() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let area = [AREA[1], AREA[0], AREA[2]];
    for (dialect, sample, list) in
        [(Dialect::Modular, MODULAR_SAMPLE, A), (Dialect::Original, ORIGINAL_SAMPLE, B)]
    {
        let mut run = reader(dialect, file.path(), sample, &area);
        run.get_two(services(dialect).1, &[0]);
        assert_eq!(run.get_two(services(dialect).1, &[0]), Some([start(list) + 1, 1]));
    }
}

#[test]
fn each_dialect_refuses_the_datafiles_of_the_other() {
    let (found, mut run) = read(Dialect::Modular, &written(Dialect::Original, 400));
    assert_eq!((found, run.error(0)), (vec![], 10004));
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut run = reader(Dialect::Original, file.path(), MODULAR_SAMPLE, &AREA);
    assert!(run.message(old::get_data, &[0]).ends_with("does not hold a datafile of this dialect"));
}

#[test]
fn a_1974_datafile_is_backspaced_and_written_on() {
    let mut run = Run::original(vec![datafile("scratch", "", &AREA)]);
    assert!(!run.asks(old::back_data, &[0]) && !run.asks(tape::back_file, &[0]));
    (0..20_000).for_each(|value| run.act(old::put_data, &[0, value, 0]));
    (0..19_998).for_each(|_| run.act(old::back_data, &[0]));
    assert_eq!(run.get_two(old::get_data, &[0]), Some([2, 0]));
    run.act(old::put_data, &[0, start(A), 1]);
    run.act(tape::back_file, &[0]);
    assert!(!run.asks(old::back_data, &[0]) && !run.asks(tape::back_file, &[0]));
    let found: Vec<_> = std::iter::from_fn(|| run.get_two(old::get_data, &[0])).collect();
    assert_eq!(found, [[0, 0], [1, 0], [2, 0], [start(A), 1]]);
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_truncated_file_gives_its_whole_blocks_and_says_so(length in 0..MODULAR_SAMPLE.len()) {
        let (found, mut run) = read(Dialect::Modular, &MODULAR_SAMPLE[..length]);
        prop_assert_eq!(found, items(if length < 4096 { 0 } else { 985 }, start(B), start(A)));
        prop_assert_eq!(run.error(0), 10003);
    }

    #[test]
    fn a_truncated_1974_file_gives_its_whole_items(length in 12..ORIGINAL_SAMPLE.len()) {
        let (found, _) = read(Dialect::Original, &ORIGINAL_SAMPLE[..length]);
        prop_assert_eq!(found, items(length as Word / 12 - 1, start(B), start(A)));
    }

    #[test]
    fn a_damaged_file_ends_with_a_code(
        damage in prop::collection::vec((prop_oneof![0..40_usize, 0..2048_usize], any::<Word>()), 1..6),
        position in 0..3000,
    ) {
        let mut bytes = MODULAR_SAMPLE.to_vec();
        for (index, word) in damage {
            bytes[4 * index..][..4].copy_from_slice(&(word >> (word & 31)).to_le_bytes());
        }
        let (found, mut run) = read(Dialect::Modular, &bytes);
        prop_assert!(found.len() < 2048 && [10003, 10004, 10007, 10010].contains(&run.error(0)));
        run.act(file::set_file_pos, &[0, position]);
        prop_assert!([0, 10003, 10004, 10011].contains(&run.error(0)));
    }

    #[test]
    fn a_damaged_1974_file_gives_no_pointer_outside_its_area(
        damage in prop::collection::vec((0..ORIGINAL_SAMPLE.len(), any::<u8>()), 1..4),
    ) {
        let mut bytes = ORIGINAL_SAMPLE.to_vec();
        damage.into_iter().for_each(|(index, byte)| bytes[index] = byte);
        for [value, kind] in read(Dialect::Original, &bytes).0 {
            prop_assert!(kind == 0 || (start(A)..start(PAIRS)).contains(&value));
        }
    }
}
