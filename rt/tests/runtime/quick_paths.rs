//! The quick paths of the services against plain models of what they are to do.

use aleph_rt::services::{file, print, string};
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

/// Bytes that make whole, cut and overlong sequences likely.
pub fn bytes(most: usize) -> impl Strategy<Value = Vec<u8>> {
    let pieces: [&[u8]; 12] = [
        b"a",
        b"bcd",
        b"\0",
        b"\x80",
        b"\xc3",
        b"\xc0\x80",
        b"\xe2\x82",
        b"\xff",
        b"\r\n",
        "é".as_bytes(),
        "€".as_bytes(),
        "😀".as_bytes(),
    ];
    let piece = prop_oneof![4 => prop::sample::select(vec![0, 1, 9, 10, 11]), 1 => 0..pieces.len()];
    prop::collection::vec(piece, ..most)
        .prop_map(move |picked| picked.iter().flat_map(|&at| pieces[at]).copied().collect())
}

/// The words of a string with these bytes, some zeros after them, and a length that is right or nearly so.
pub fn forge(mut area: Vec<u8>, slip: isize, padding: usize) -> Vec<Word> {
    let honest = String::from_utf8_lossy(&area).chars().take_while(|&it| it != '\0').count();
    area.resize((area.len() + padding).next_multiple_of(4).max(4), 0);
    let length = honest.saturating_add_signed(slip / 2).min(area.len() - 1);
    let words = area.as_chunks().0.iter().map(|&word| Word::from_le_bytes(word));
    words.chain([length as Word, area.len() as Word / 4 + 2]).collect()
}

/// The characters of a string and their size, one byte at a time.
fn model(area: &[u8], length: usize) -> (Vec<Word>, usize) {
    let (mut codes, mut size) = (Vec::new(), 0);
    while codes.len() < length && area.get(size).is_some_and(|&byte| byte != 0) {
        let first = area[size];
        let wanted = if area[length] == 0 { 1 } else { first.leading_ones().clamp(1, 4) as usize };
        let tail =
            area.get(size + 1..size + wanted).filter(|tail| tail.iter().all(|byte| byte >> 6 == 2));
        let tail = tail.unwrap_or_default();
        let bits = Word::from(first & [0xff, 0x1f, 0x0f, 0x0f][tail.len()]);
        codes.push(tail.iter().fold(bits, |code, &byte| code << 6 | Word::from(byte & 0x3f)));
        size += 1 + tail.len();
    }
    (codes, size)
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_words_are_read_as_the_model_reads_them(area in bytes(40), slip in -2..3isize, padding in 0..6usize) {
        let words = forge(area, slip, padding);
        let (stored, length) = (&words[..words.len() - 2], words[words.len() - 2] as usize);
        let area = Vec::from_iter(stored.iter().flat_map(|word| word.to_le_bytes()));
        let (codes, size) = model(&area, length);

        let mut run = Run::modular(vec![]);
        let pointer = run.push(A, &words);
        prop_assert_eq!(run.machine.string(0, pointer).unwrap(), &area[..size]);
        // The second time the stack has spare capacity.
        for _ in 0..2 {
            run.machine.truncate(1, 0);
            run.act(string::unpack_string, &[A, pointer, B]);
            prop_assert_eq!(run.words(B), &codes[..]);
        }
        for position in (0..length).rev() {
            let found = run.get(string::decode_for_string_elem, &[A, pointer, position as Word]);
            let byte = Some(Word::from(area[position])).filter(|&byte| byte != 0);
            let expected = if area[length] == 0 { byte } else { codes.get(position).copied() };
            prop_assert_eq!(found, expected);
        }
    }

    #[test]
    fn characters_are_packed_and_printed_over_any_old_words(text in "[a-c]{0,20}[a-cé€😀]{0,9}") {
        let sink = Sink::default();
        let mut run = Run::piped(Setup { output: sink.output(), ..Setup::default() });
        run.push(A, &[-1; 40]);
        run.machine.truncate(0, 0);
        run.push(B, &codes(&text));
        run.act(string::pack_string, &[B, text.chars().count() as Word, A]);
        prop_assert_eq!(run.words(A), pack(&text));
        (0..2).for_each(|_| run.act(print::put_line, &[1, B, 10]));
        run.machine.finish().unwrap();
        prop_assert_eq!(sink.text(), format!("{text}\n{text}\n"));
    }

    #[test]
    fn lines_hold_the_characters_of_the_file(input in bytes(60)) {
        let quiet = || Setup { error: Sink::default().output(), ..reading(input.clone()) };
        let mut expected = Run::piped(quiet()).drain(file::get_char, 0);
        expected.retain(|&code| code != 13);
        let mut run = Run::piped(quiet());
        while let Some(control) = run.get(file::get_line, &[0, A]) {
            let line = run.words(A).to_vec();
            run.push(B, &[&[control][..usize::from(control > 0)], &line].concat());
            run.machine.truncate(0, 0);
        }
        prop_assert_eq!(run.words(B), expected);
    }
}

#[test]
fn strings_that_do_not_fit_the_arena_together_are_still_decoded_rightly() {
    let mut run = Run::modular(vec![]);
    let texts = ["é€a", "€aé", "aé€"].map(|part| part.repeat(20_000));
    let strings = texts.each_ref().map(|text| (run.string(text), codes(text)));
    for position in (0..60_000).rev().step_by(7) {
        for (pointer, codes) in &strings {
            let found = run.get(string::decode_for_string_elem, &[A, *pointer, position as Word]);
            assert_eq!(found, Some(codes[position]));
        }
    }
}

#[test]
fn a_decoded_string_that_the_host_changes_is_decoded_anew() {
    for length in [4, 400] {
        let mut run = Run::modular(vec![]);
        let pointer = run.string("é".repeat(length));
        let second = |run: &mut Run| run.get(string::decode_for_string_elem, &[A, pointer, 1]);
        assert_eq!(second(&mut run), Some('é' as Word));
        run.machine.set_word(0, start(A), pack("éö")[0]).unwrap();
        assert_eq!(second(&mut run), Some('ö' as Word));
        run.machine.words_mut(0)[0] = pack("éü")[0];
        assert_eq!(second(&mut run), Some('ü' as Word));
    }
}
