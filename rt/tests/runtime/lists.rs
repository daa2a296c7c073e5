use aleph_rt::layout::MAX_CALIBRE;
use aleph_rt::services::list;
use aleph_rt::*;

use crate::support::*;

/// How many bytes of a list's range take memory.
#[allow(unsafe_code, reason = "asks the system about pages")]
fn resident(run: &Run, list: Word) -> usize {
    let offset = run.machine.layout().words() + 4 * start(list) as usize;
    let bytes = 4 * RANGE as usize;
    // SAFETY: `sysconf` only reads a number.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let mut pages = vec![0u8; bytes / page];
    let range = run.machine.state().wrapping_add(offset);
    // SAFETY: there is a byte for each page of the range.
    assert_eq!(unsafe { libc::mincore(range.cast(), bytes, pages.as_mut_ptr()) }, 0);
    pages.iter().filter(|&&state| state & 1 == 1).count() * page
}

#[test]
fn a_stack_fills_its_range_exactly() {
    let mut image = image(Dialect::Modular, vec![]);
    image.lists[0].last = start(A) + 4;
    let mut run = Run::new(image, Setup::default());
    run.push(A, &[1, 2, 3]);
    assert!(run.asks(list::request_space, &[A, 2]));
    assert!(!run.asks(list::request_space, &[A, 3]));
    assert!(!run.asks(list::request_space, &[A, Word::MAX]));
    assert!(run.asks(list::request_space, &[A, Word::MIN]));
    let full = Fault::StackFull { list: 0, words: 3, length: 3, room: 2 };
    assert_eq!(run.machine.extend(0, &[4, 5, 6]), Err(full.into()));
    run.push(A, &[4, 5]);
    assert_eq!((run.words(A), run.machine.limits(0).capacity), (&[1, 2, 3, 4, 5][..], 5));
}

#[test]
fn the_memory_limit_counts_all_lists_and_what_is_released() {
    let setup = Setup { memory_limit: Some(40_000), ..Setup::default() };
    let mut run = Run::new(image(Dialect::Modular, vec![]), setup);
    let mut count = 0;
    while run.machine.extend(count % 2, &[7]).is_ok() {
        count += 1;
    }
    assert!((9_990..=10_000).contains(&count), "{count}");
    assert!(!run.asks(list::request_space, &[PAIRS, 100]));
    let fault = Fault::OutOfMemory { list: 2, limit: 40_000, chosen: true };
    assert_eq!(run.machine.reserve(2, 100), Err(fault.into()));
    run.act(list::release, &[A]);
    run.push(PAIRS, &[0; 4_900]);
}

#[test]
fn release_gives_pages_back_and_spares_the_neighbour() {
    let mut run = Run::modular(vec![]);
    run.push(B, &[42]);
    run.push(A, &vec![1; RANGE as usize]);
    assert_eq!(resident(&run, A), 4 * RANGE as usize);
    run.act(list::release, &[A]);
    assert_eq!((resident(&run, A), run.words(A), run.words(B)), (0, &[][..], &[42][..]));
}

#[test]
fn a_queue_takes_memory_only_for_what_it_holds() {
    let setup = Setup { memory_limit: Some(100_000), ..Setup::default() };
    let mut run = Run::new(image(Dialect::Original, vec![]), setup);
    run.push(A, &[-1; 4096]);
    for round in 0..1000 {
        run.push(A, &[round; 4096]);
        run.act(list::unqueue_n, &[A, 4096]);
        assert_eq!((run.words(A)[0], run.words(A)[4095]), (round, round));
    }
    assert_eq!(run.machine.limits(0).lower(), start(A) + 4_096_000);
    assert!(resident(&run, A) <= 1 << 20);
}

#[test]
fn stacks_shrink_by_blocks_and_never_below_empty() {
    let mut run = Run::original(vec![]);
    let top = run.push(PAIRS, &[1, 2, 3, 4, 5, 6, 7, 8]);
    run.act(list::unstack, &[PAIRS]);
    run.act(list::unqueue, &[PAIRS]);
    assert_eq!(run.words(PAIRS), [3, 4, 5, 6]);
    for (service, bad) in [
        (list::unstack_to as Service, [top - 1, top - 7, Word::MIN]),
        (list::unqueue_to, [top + 2, top - 5, Word::MAX]),
        (list::unstack_n, [3, -1, Word::MAX]),
        (list::unqueue_n, [3, -1, Word::MAX]),
    ] {
        for affix in bad {
            assert_eq!(run.fault(service, &[PAIRS, affix]).status(Dialect::Modular), 70);
        }
    }
    run.act(list::unqueue_to, &[PAIRS, top - 2]);
    assert_eq!(run.words(PAIRS), [5, 6]);
    run.act(list::unstack_to, &[PAIRS, top - 4]);
    assert_eq!(run.message(list::unstack, &[PAIRS]), "`unstack` finds `pairs` empty");
}

#[test]
#[allow(unsafe_code, reason = "reads as unchecked generated code does")]
fn every_index_of_a_whole_space_is_mapped() {
    let (space, _) = Space::available(0);
    let run = Run::new(Image { space, ..Image::default() }, Setup::default());
    let last = if space.whole { u32::MAX as isize } else { space.arguments_last as isize };
    let origin = run.machine.state().wrapping_add(run.machine.layout().words()).cast::<Word>();
    for address in [-(MAX_CALIBRE as isize), 0, last] {
        // SAFETY: that this is mapped is the promise under test.
        assert_eq!(unsafe { origin.offset(address).read_volatile() }, 0);
    }
}

#[test]
fn a_list_outside_the_space_is_refused() {
    for (start, last) in [(-5, 5), (10, 5), (start(3), Word::MAX), (Word::MIN, 0)] {
        let mut image = image(Dialect::Modular, vec![]);
        (image.lists[1].start, image.lists[1].last) = (start, last);
        assert!(Machine::new(&image, Setup::default()).is_err());
    }
}

#[test]
fn accessors_stay_inside_their_list() {
    let mut run = Run::modular(vec![]);
    let (top, other) = (run.push(A, &[1, 2]), run.push(B, &[3]));
    run.machine.set_word(0, top, 9).unwrap();
    assert_eq!(run.machine.word(0, top), Ok(9));
    for address in [top + 1, top - 2, other, -1] {
        assert_eq!(
            run.machine.set_word(0, address, 0),
            Err(run.machine.index_fault(0, address, 0))
        );
    }
}
