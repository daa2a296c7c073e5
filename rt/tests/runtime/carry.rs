//! Going on with a larger image, as a REPL does.

use aleph_rt::services::file;
use aleph_rt::*;

use crate::support::*;

#[test]
fn items_are_carried_over_to_their_new_indices() {
    let (folder, sink) = (tempfile::tempdir().unwrap(), Sink::default());
    let dropped = folder.path().join("dropped");
    let files =
        vec![charfile("<<stdout>>", "w"), charfile("<<stdin>>", "r"), charfile(&dropped, "w")];
    let first = Image { variables: vec![1, 2], ..image(Dialect::Modular, files) };
    let mut run = Run::new(first.clone(), Setup { output: sink.output(), ..reading("abc") });
    run.machine.variables_mut()[1] = 20;
    run.push(B, &[7, 8]);
    run.print(0, "one");
    run.print(2, "closed");
    assert!(run.put_inline(0, '+' as Word));
    assert_eq!((run.get(file::get_char, &[1]), run.take_inline(1)), (Some(97), Some(98)));
    let place = run.words(B).as_ptr();

    // So many variables move the state.
    let second = Image {
        variables: vec![5; 100_000],
        lists: vec![
            ListImage { words: vec![9], ..stack("new", A, 1) },
            stack("c", 3, 1),
            stack("b", B, 1),
        ],
        files: vec![first.files[1].clone(), first.files[0].clone()],
        ..first
    };
    let carry = Carry {
        variables: vec![Some(1)],
        lists: vec![None, None, Some(1)],
        files: vec![Some(1), Some(0)],
        ..Carry::default()
    };
    run.machine.adopt(&second, &carry).unwrap();
    assert_eq!(run.machine.variables()[..2], [20, 5]);
    assert_eq!([0, 1, 2].map(|list| run.words(list)), [&[9][..], &[], &[7, 8]]);
    assert_eq!(run.words(2).as_ptr(), place);
    assert_eq!(std::fs::read_to_string(dropped).unwrap(), "closed");
    assert_eq!((run.take_inline(0), run.drain(file::get_char, 0)), (None, vec![99]));
    run.print(1, "two");
    run.machine.flush().unwrap();
    assert_eq!(sink.text(), "one+two");
}

#[test]
fn a_list_that_would_move_or_not_fit_changes_nothing() {
    let mut run = Run::modular(vec![]);
    run.push(A, &[1, 2, 3]);
    let carry = Carry { lists: vec![Some(0)], ..Carry::default() };
    let with = |list| Image { lists: vec![list], ..run.image.clone() };
    let refused = [
        (with(stack("a", B, 1)), "`a` would lose its addresses"),
        (with(ListImage { last: start(A) + 1, ..stack("a", A, 1) }), "would lose its addresses"),
        (with(ListImage { start: 0, ..stack("a", A, 1) }), "`a` lies outside the address space"),
        (
            Image { variables: vec![0; 1 << 20], ..with(stack("a", A, 1)) },
            "no memory for the new items: they do not fit the reservation of this run",
        ),
    ];
    for (image, cause) in refused {
        let Stop::Fault(fault) = *run.machine.adopt(&image, &carry).unwrap_err() else { panic!() };
        assert!(fault.wording(&image).message.ends_with(cause), "{fault:?}");
        assert_eq!(run.words(A), [1, 2, 3]);
    }
    let exact = ListImage { last: start(A) + 2, ..stack("a", A, 1) };
    run.machine.adopt(&Image { lists: vec![exact], ..run.image.clone() }, &carry).unwrap();
    assert!(run.machine.extend(0, &[4]).is_err());
}

#[test]
fn a_parked_list_can_be_read_until_it_is_continued_or_dropped() {
    let mut run = Run::modular(vec![]);
    run.push(A, &[1, 2]);
    run.push(B, &[3]);
    let (machine, empty) = (&mut run.machine, Image { lists: Vec::new(), ..run.image.clone() });
    let parked =
        |list: usize| ParkedList { image: run.image.lists[list].clone(), has_strings: false };
    let parked = vec![(A as usize, 1, parked(0)), (B as usize, 0, parked(1))];
    machine.adopt(&empty, &Carry { parked, ..Carry::default() }).unwrap();
    machine.adopt(&empty, &Carry::default()).unwrap();
    let a = machine.list_holding(start(A) + 1).unwrap();
    assert_eq!((machine.words(a), &*machine.with_parked(&empty).lists[a].name), (&[1, 2][..], "a"));

    let dropped = vec![machine.parked_index(0)];
    let image = Image { lists: vec![stack("a", A, 1)], ..empty };
    machine.adopt(&image, &Carry { lists: vec![Some(a)], dropped, ..Carry::default() }).unwrap();
    assert_eq!((machine.words(0), machine.list_holding(start(B))), (&[1, 2][..], None));
}
