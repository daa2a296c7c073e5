//! Two files on standard input, each with its own look-ahead character.

use std::io::{Seek, Write};
use std::os::fd::AsRawFd;

use aleph_rt::services::file;
use aleph_rt::*;
use proptest::prelude::*;

use crate::support::*;

fn two_readers(setup: Setup) -> Run {
    Run::new(image(Dialect::Modular, vec![charfile("<<stdin>>", "r"); 2]), setup)
}

#[test]
fn the_character_after_a_number_or_a_line_is_looked_at() {
    let mut run = two_readers(reading("12,ab\ncd"));
    assert_eq!(run.get(file::get_int, &[0]), Some(12));
    run.get(file::get_line, &[1, A]).unwrap();
    assert_eq!(run.take_text(A), "ab");
    assert_eq!(run.drain(file::get_char, 0), codes(",cd"));
    assert_eq!(run.drain(file::get_char, 1), codes("\n"));
}

#[test]
fn a_character_outlasts_the_buffer_and_spoils_no_rewind() {
    let text = format!("€{}", "abcdefg".repeat(1000));
    let mut stored = tempfile::tempfile().unwrap();
    stored.write_all(text.as_bytes()).and_then(|()| stored.rewind()).unwrap();
    let input = Input::Descriptor(stored.as_raw_fd());
    let mut run = two_readers(Setup { input, ..Setup::default() });
    // The second distance ends just after the buffer has been filled anew.
    for distance in [5, 4094] {
        assert_eq!(run.get(file::ahead_char, &[0]), Some('€' as Word));
        (0..distance).for_each(|_| assert!(run.get(file::get_char, &[1]).is_some()));
        assert_eq!(run.get(file::get_char, &[0]), Some('€' as Word));
        assert_eq!(run.get(file::get_char, &[0]), Some(codes(&text)[1 + distance]));
        run.act(file::set_file_pos, &[0, 0]);
        assert!(run.drain(file::get_char, 1) == codes(&text));
        run.act(file::set_file_pos, &[1, 0]);
    }
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn each_file_keeps_what_it_looked_at_until_it_is_closed(
        text in "[a-zé€😀]{0,30}",
        steps in prop::collection::vec((0..2, 0..5, any::<bool>()), 60),
    ) {
        let mut run = two_readers(reading(text.clone()));
        let (mut rest, mut kept) = (codes(&text).into_iter(), [None; 2]);
        for (tag, step, inline) in steps {
            let kept = &mut kept[tag as usize];
            if step == 0 {
                run.act(file::close_file, &[tag]);
                *kept = None;
                continue;
            }
            let expected = kept.take().or_else(|| rest.next());
            let (quick, service): (fn(&mut Run, Word) -> _, Service) = if step < 3 {
                *kept = expected;
                (Run::look_inline, file::ahead_char)
            } else {
                (Run::take_inline, file::get_char)
            };
            let got = inline.then(|| quick(&mut run, tag)).flatten();
            prop_assert_eq!(got.or_else(|| run.get(service, &[tag])), expected);
        }
    }
}
