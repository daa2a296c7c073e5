//! A leaf function either does just what its service does, or declines and changes nothing.

use aleph_rt::services::bundled::text::strings;
use aleph_rt::services::{original, print, string};
use aleph_rt::*;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::quick_paths::{bytes, forge};
use crate::support::*;

#[allow(unsafe_code, reason = "calls a leaf as generated code does")]
fn call(run: &mut Run, leaf: Leaf, affixes: &[Word]) -> Option<Word> {
    type Widest = unsafe extern "C" fn(*mut u8, Word, Word, Word, Word, Word) -> Word;
    let [a, b, c, d, e] = std::array::from_fn(|at| affixes.get(at).copied().unwrap_or(0));
    // SAFETY: all arguments are in registers, where spare ones are ignored. The lists and files exist.
    let result = unsafe {
        std::mem::transmute::<*const u8, Widest>(leaf.address())(run.machine.state(), a, b, c, d, e)
    };
    (result != DECLINED).then_some(result)
}

/// What is left by a rule on a string in `A`, codes in `B` and standard output, and whether the leaf did it.
fn outcome(
    dialect: Dialect,
    leaf: Leaf,
    tries_leaf: bool,
    string: &[Word],
    codes: &[Word],
) -> (String, bool) {
    let sink = Sink::default();
    let files =
        vec![charfile(if dialect == Dialect::Modular { "<<stdout>>" } else { "output" }, "w")];
    let mut run =
        Run::new(image(dialect, files), Setup { output: sink.output(), ..Setup::default() });
    run.act(
        if dialect == Dialect::Modular { print::put_char } else { original::charfile::put_char },
        &[0, 97],
    );
    let (other, pointer) = (run.string("abcd"), run.push(A, string));
    run.push(B, &[-1; 50]);
    run.machine.truncate(1, 0);
    run.push(B, codes);
    if matches!(leaf, Leaf::AppendString | Leaf::AppendChar) {
        run.machine.truncate(1, 0);
        run.push(B, string);
    }
    let affixes = match leaf {
        Leaf::PackString => vec![B, codes.len() as Word, B],
        Leaf::AppendString => vec![A, [other, pointer][codes.len() % 2], B],
        Leaf::AppendChar => vec![codes.first().copied().unwrap_or(97), B],
        Leaf::UnpackString | Leaf::CopyString => vec![A, pointer, B],
        Leaf::CompareStringN => vec![A, pointer, A, other, codes.len() as Word % 6],
        Leaf::StringHash | Leaf::MayBeString => vec![A, pointer],
        Leaf::PutLine => vec![0, B, 10],
        Leaf::PutLine1974 => vec![0, B, original::charfile::NEW_LINE],
        _ => vec![0, A, pointer],
    };
    let service = RULES.iter().find(|rule| (rule.0, rule.1) == (dialect, leaf)).unwrap().2;
    let has_result = matches!(leaf, Leaf::CompareStringN | Leaf::StringHash);
    let quick = if tries_leaf { call(&mut run, leaf, &affixes) } else { None };
    let result = match quick {
        Some(result) => Ok(Some([if has_result { result } else { -99 }])),
        None => run.attempt::<1>(service, &affixes),
    };
    run.machine.finish().unwrap();
    (format!("{result:?} {:?} {:?}", run.words(B), sink.bytes()), quick.is_some())
}

const RULES: [(Dialect, Leaf, Service); 14] = [
    (Dialect::Modular, Leaf::AppendString, strings::append_string),
    (Dialect::Modular, Leaf::AppendChar, strings::append_char),
    (Dialect::Modular, Leaf::PackString, string::pack_string),
    (Dialect::Original, Leaf::PackString, original::string::pack_string),
    (Dialect::Modular, Leaf::UnpackString, string::unpack_string),
    (Dialect::Modular, Leaf::CopyString, string::copy_string),
    (Dialect::Modular, Leaf::CompareStringN, string::compare_string_n),
    (Dialect::Modular, Leaf::StringHash, string::string_hash),
    (Dialect::Original, Leaf::MayBeString, string::may_be_string_pointer),
    (Dialect::Modular, Leaf::PutString, print::put_string),
    (Dialect::Modular, Leaf::PutAsString, print::put_as_string),
    (Dialect::Original, Leaf::PutString1974, original::charfile::put_string),
    (Dialect::Modular, Leaf::PutLine, print::put_line),
    (Dialect::Original, Leaf::PutLine1974, original::charfile::put_line),
];

#[test]
fn ordinary_texts_are_not_declined() {
    for (dialect, leaf, _) in RULES {
        for text in ["", "word", "exactly sixteen!", "more than sixteen, and Привет € 😀"]
        {
            assert!(outcome(dialect, leaf, true, &pack(text), &codes(text)).1, "{leaf:?}: {text}");
        }
    }
}

/// What the leaf for `string elem` gives for the string on top of `A`.
fn element(run: &mut Run, pointer: Word, position: Word) -> Option<Word> {
    let width = *run.words(A).last().unwrap();
    call(run, Leaf::StringElem, &[pointer - width + 1, width - 2, position])
}

#[test]
fn the_first_128_characters_of_a_string_are_not_declined() {
    let (mut run, text) =
        (Run::new(image(Dialect::Modular, vec![]), Setup::default()), "aé€😀😀".repeat(30));
    let pointer = run.string(&text);
    let found = Vec::from_iter((0..).map_while(|position| element(&mut run, pointer, position)));
    assert_eq!(found, codes(&text)[..128]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_element_is_that_of_the_words_as_they_are_now(
        area in bytes(60),
        steps in prop::collection::vec((any::<Index>(), prop::option::of((any::<Index>(), bytes(4)))), 1..30),
    ) {
        let mut run = Run::new(image(Dialect::Modular, vec![]), Setup::default());
        let string = forge(area, 0, 1);
        let (pointer, length) = (run.push(A, &string), string[string.len() - 2] as usize);
        prop_assume!(length > 0);
        for (position, change) in steps {
            if let Some((place, bytes)) = change {
                run.machine.words_mut(A as usize)[place.index(string.len() - 2)] = forge(bytes, 0, 0)[0];
            }
            let position = position.index(length) as Word;
            let usual = run.attempt::<1>(string::string_elem, &[A, pointer, position]).unwrap();
            // Generated code takes the bytes of a plain string by itself.
            let is_plain = run.words(A)[length / 4].to_le_bytes()[length % 4] == 0;
            if let Some(quick) = element(&mut run, pointer, position).filter(|_| !is_plain) {
                prop_assert_eq!(Some([quick]), usual);
            }
        }
    }

    #[test]
    fn any_words_give_what_the_service_gives(
        area in bytes(24),
        slip in -2..3isize,
        padding in 0..6usize,
        codes in prop::collection::vec(
            prop_oneof![30 => 1..128, 3 => 128..0x11_0000, 1 => prop::sample::select(vec![0, -1, 0x7ff, 0x800, 0x11_0000])],
            ..40,
        ),
    ) {
        let string = forge(area, slip, padding);
        for (dialect, leaf, _) in RULES {
            let [quick, usual] = [true, false].map(|tries| outcome(dialect, leaf, tries, &string, &codes).0);
            prop_assert_eq!(quick, usual, "{:?}", leaf);
        }
    }
}
