//! Every fault, with its status and its words.

use aleph_rt::*;

use crate::support::*;

fn faults() -> Vec<Fault> {
    let (a, b) = (start(A), start(B));
    let index =
        |list, index, offset, lower, upper| Fault::Index { list, index, offset, lower, upper };
    let string = |pointer, flaw| Fault::NotAString { list: 0, pointer, flaw };
    let file = |trouble| Fault::File { rule: "put data", file: 0, path: "a \"b\"".into(), trouble };
    let loss = |file, path: &str, code| Loss { file, path: path.into(), code };
    let faults = vec![
        index(0, b, 0, a, a + 5),
        index(0, 0, 0, a, a + 5),
        index(0, 3, 0, a, a + 5),
        index(1, b - 1, 0, b, b - 1),
        index(0, a, 1, a + 1, a + 5),
        Fault::NoClass { value: -4 },
        Fault::DivisionByZero { dividend: 7 },
        Fault::Recursion { limit: 1 << 30 },
        Fault::Calibre { list: 2, width: 1, calibre: 2 },
        Fault::System { what: "the lists", cause: "refused".into() },
        Fault::External { message: "as the host said".into() },
        Fault::Deadlock { module: "lexer".into() },
        string(b, StringFlaw::Outside { first: a, top: a + 2 }),
        string(a - 1, StringFlaw::Outside { first: a, top: a - 1 }),
        string(a, StringFlaw::Width(97)),
        string(a, StringFlaw::Length { length: 9, width: 3 }),
        Fault::StringTooLong { list: 0, count: 32_001, limit: 32_000 },
        Fault::TooFewWords { rule: "pack string", list: 0, count: 3, length: 2 },
        Fault::StackFull { list: 0, words: 2, length: 9, room: 1 },
        Fault::OutOfMemory { list: 0, limit: 64 << 20, chosen: true },
        Fault::OutOfMemory { list: 0, limit: 3_000_000_000, chosen: false },
        Fault::Underflow { rule: "unstack", list: 2, words: 2, length: 1 },
        Fault::OutsideStack { rule: "unstack to", list: 0, address: b, lowest: a - 1, highest: a },
        Fault::Overflow { rule: "plus", operands: vec![Word::MAX, 1] },
        Fault::Overflow { rule: "pack int", operands: vec![] },
        Fault::OutOfRange {
            rule: "is elem",
            what: "the number of a bit",
            value: 32,
            lowest: 0,
            highest: 31,
        },
        file(FileTrouble::Code(10006)),
        file(FileTrouble::Pointer(b)),
        file(FileTrouble::Pointer(-1)),
        file(FileTrouble::OutsideArea(-1)),
        file(FileTrouble::DataType(2)),
        file(FileTrouble::NotADigit(None)),
        file(FileTrouble::NotADigit(Some(-10))),
        file(FileTrouble::UnmatchedPointer),
        file(FileTrouble::InputOnly),
        Fault::OutputLost {
            losses: vec![loss(Some(0), "in", 10005), loss(None, "standard output", 28)],
        },
        Fault::StackFull { list: 3, words: 2, length: 9, room: 1 },
    ];
    faults.into_iter().chain((10001..=10012).map(|code| file(FileTrouble::Code(code)))).collect()
}

#[test]
fn each_fault_names_what_it_concerns() {
    let mut image =
        Image { space: Space::default(), ..image(Dialect::Modular, vec![charfile("f", "")]) };
    let arguments =
        ListImage { name: "STDARG".into(), kind: ListKind::Arguments, ..image.lists[0].clone() };
    image.lists.insert(3, arguments);
    let mut text = String::new();
    for fault in faults() {
        assert_eq!(fault.status(Dialect::Original), 255);
        let Wording { message, notes, hint } = fault.wording(&image);
        text += &format!("{}: {message}\n", fault.status(Dialect::Modular));
        text.extend(notes.iter().map(|note| format!("    note: {note}\n")));
        text.extend(hint.map(|hint| format!("    hint: {hint}\n")));
    }
    assert!(text == include_str!("../samples/faults.txt"), "now:\n{text}");
}
