use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;

use aleph_rt::services::{original, print, string};
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

const TEXT: &str = "[ab\u{7f}\u{80}é\u{7ff}\u{800}я€\u{ffff}😀\u{10ffff}]{0,40}|[ab]{0,12}";

fn scan(run: &mut Run, pointer: Word) -> Vec<Word> {
    (0..).map_while(|position| run.get(string::string_elem, &[A, pointer, position])).collect()
}

#[test]
fn the_layout_is_bytes_then_length_then_width() {
    assert_eq!(pack(""), [0, 0, 3]);
    assert_eq!(pack("abc"), [0x63_6261, 3, 3]);
    assert_eq!(pack("abcd"), [0x6463_6261, 0, 4, 4]);
    assert_eq!(pack("é€"), [0x82e2_a9c3_u32 as Word, 0xac, 2, 4]);
}

#[test]
fn hashes_are_those_of_the_reference_implementation() {
    let mut run = Run::modular(vec![]);
    let hashes = ["", "a", "hash me", "é€😀 and a longer text"].map(|text| {
        let pointer = run.string(text);
        run.get(string::string_hash, &[A, pointer]).unwrap()
    });
    assert_eq!(hashes, [1403627620, 905215985, 1096843813, 1904256109]);
    run.push(B, &[7, 1, -2, 300_000]);
    assert_eq!(run.get(string::block_hash, &[B, start(B)]), Some(1280947341));
    assert!(matches!(run.fault(string::block_hash, &[B, start(B) - 2]), Fault::Index { .. }));
}

#[test]
fn pack_string_skips_what_is_no_character_and_knows_its_limits() {
    let mut run = Run::modular(vec![]);
    run.push(B, &[0, 97, -1, 0x11_0000, 98]);
    run.act(string::pack_string, &[B, 5, A]);
    run.act(string::pack_string, &[B, -3, A]);
    assert_eq!(run.words(A), [pack("ab"), pack("")].concat());
    assert_eq!(run.fault(string::pack_string, &[B, 6, A]).status(Dialect::Modular), 66);
    run.push(B, &[97; 32_000]);
    run.act(string::pack_string, &[B, 32_000, A]);
    assert_eq!(run.fault(string::pack_string, &[B, 32_001, A]).status(Dialect::Modular), 66);
}

#[test]
fn character_zero_is_kept_in_1974_and_sorts_first() {
    let mut run = Run::original(vec![]);
    let pointers = [&[97][..], &[97, 0], &[97, 0, 5], &[97, 1]].map(|codes| {
        run.push(B, codes);
        run.act(original::string::pack_string, &[B, codes.len() as Word, A]);
        let pointer = run.push(A, &[]);
        assert_eq!(scan(&mut run, pointer), codes);
        assert!(run.asks(string::may_be_string_pointer, &[A, pointer]));
        pointer
    });
    for pair in pointers.windows(2) {
        assert_eq!(run.get(original::string::compare_string, &[A, pair[0], A, pair[1]]), Some(-1));
        assert_eq!(run.get(original::string::compare_string, &[A, pair[1], A, pair[0]]), Some(1));
    }
}

#[test]
fn arguments_that_are_not_utf8_pass_through() {
    let arguments = [&b"caf\xe9"[..], b"\xff\xa9 \xc3\xa9\xe2\x82"];
    let mut image = image(Dialect::Modular, vec![charfile("<<stdout>>", "w")]);
    image.lists[1].kind = ListKind::Arguments;
    let sink = Sink::default();
    let given = arguments.map(|bytes| OsString::from_vec(bytes.into())).into();
    let mut run =
        Run::new(image, Setup { arguments: given, output: sink.output(), ..Setup::default() });
    let mut pointer = run.machine.limits(1).upper();
    for _ in arguments {
        run.act(print::put_string, &[0, B, pointer]);
        pointer -= run.get(string::string_width, &[B, pointer]).unwrap();
    }
    run.machine.finish().unwrap();
    assert_eq!(sink.bytes(), arguments.concat());
}

#[test]
fn a_long_scan_sees_a_string_replaced_in_place() {
    let mut run = Run::modular(vec![]);
    let (before, after) =
        ("é".repeat(3000) + &"a".repeat(3000), "a".repeat(3000) + &"é".repeat(3000));
    let pointer = run.string(&before);
    assert_eq!(scan(&mut run, pointer), codes(&before));
    assert_eq!(run.get(string::string_elem, &[A, pointer, 2999]), Some('é' as Word));
    run.machine.words_mut(0).copy_from_slice(&pack(&after));
    assert_eq!(run.get(string::string_elem, &[A, pointer, 3000]), Some('é' as Word));
    assert_eq!(scan(&mut run, pointer), codes(&after));
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn packing_within_one_stack_can_be_undone(text in TEXT) {
        let mut run = Run::modular(vec![]);
        let (codes, words) = (codes(&text), pack(&text));
        run.push(A, &codes);
        run.act(string::pack_string, &[A, codes.len() as Word, A]);
        let pointer = run.push(A, &[]);
        run.act(string::copy_string, &[A, pointer, A]);
        run.act(string::unpack_string, &[A, pointer, A]);
        prop_assert_eq!(run.words(A), [&codes[..], &words, &words, &codes].concat());
        prop_assert_eq!(scan(&mut run, pointer), codes);
    }

    #[test]
    fn strings_compare_by_their_characters(common in TEXT, left in TEXT, right in TEXT, count in -1..60_i32) {
        let mut run = Run::modular(vec![]);
        let (left, right) = (common.clone() + &left, common + &right);
        let (p, q) = (run.string(&left), run.string(&right));
        prop_assert_eq!(run.get(string::compare_string, &[A, p, A, q]), Some(left.cmp(&right) as Word));
        let head = |text: &str| text.chars().take(count.max(0) as usize).collect::<String>();
        let order = run.get(string::compare_string_n, &[A, p, A, q, count]);
        prop_assert_eq!(order, Some(head(&left).cmp(&head(&right)) as Word));
    }

    /// Unpacking remembers nothing, so it shows what the words say now.
    #[test]
    fn string_elem_follows_changed_words(
        text in "[aé€😀]{60,200}",
        steps in prop::collection::vec((0..200, any::<prop::sample::Index>(), any::<Option<Word>>()), 30),
    ) {
        let mut run = Run::modular(vec![]);
        let pointer = run.string(&text);
        for (position, place, word) in steps {
            let words = run.machine.words_mut(0);
            // No zero byte is made, which would make the string plain.
            let place = place.index(words.len() - 4);
            words[place] = word.map_or(words[place + 1], |word| word | 0x0101_0101);
            run.machine.truncate(1, 0);
            run.act(string::unpack_string, &[A, pointer, B]);
            let expected = run.words(B).get(position as usize).copied();
            prop_assert_eq!(run.get(string::string_elem, &[A, pointer, position]), expected);
        }
    }

    #[test]
    fn forged_strings_are_read_inside_their_list_or_refused(
        words in prop::collection::vec(prop_oneof![4 => -1..9, 1 => any::<Word>(), 1 => Just(Word::MIN)], 0..12),
        below in -2..5_i32,
        number in -1..30,
    ) {
        let mut run = Run::piped(Setup { output: Sink::default().output(), ..Setup::default() });
        let pointer = run.push(B, &words) - below;
        let head = &words[..words.len().saturating_sub(below.max(0) as usize)];
        let is_string = below >= 0 && matches!(*head, [.., length, width]
            if (3..=head.len() as Word).contains(&width) && (0..4 * (width - 2)).contains(&length));
        let calls: [(Service, &[Word]); 13] = [
            (string::string_length, &[B, pointer]),
            (string::string_width, &[B, pointer]),
            (string::previous_string, &[B, pointer]),
            (string::string_hash, &[B, pointer]),
            (string::string_elem, &[B, pointer, number]),
            (string::unpack_string, &[B, pointer, A]),
            (string::copy_string, &[B, pointer, A]),
            (string::compare_string, &[B, pointer, B, pointer]),
            (string::compare_string_n, &[B, pointer, B, pointer, number]),
            (original::string::compare_string, &[B, pointer, B, pointer]),
            (print::put_string, &[1, B, pointer]),
            (print::put_as_string, &[1, B, pointer]),
            (print::fprintf, &[1, B, pointer, number]),
        ];
        for (service, affixes) in calls {
            let refused = matches!(run.attempt::<1>(service, affixes), Err(Stop::Fault(Fault::NotAString { .. })));
            prop_assert_eq!(refused, !is_string);
        }
        prop_assert_eq!(run.words(B), words);
    }
}
