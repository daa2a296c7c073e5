//! Runs the examples of the README and the manual.
//!
//! A fenced block marked `aleph` is a whole program. An `input` block after it is its standard
//! input, and an `output` block after that is its standard output. A program without an `output`
//! block only has to be accepted by `aleph check`.

use std::path::PathBuf;

use crate::support::{Folder, in_project};

struct Block {
    line: usize,
    kind: String,
    text: String,
}

fn blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, opening)) = lines.next() {
        let Some((indent, kind)) = opening.split_once("```") else { continue };
        if indent.trim().is_empty() {
            let inside =
                lines.by_ref().map(|(_, text)| text).take_while(|text| text.trim() != "```");
            let text =
                inside.map(|text| format!("{}\n", text.strip_prefix(indent).unwrap_or(text)));
            blocks.push(Block { line, kind: kind.trim().into(), text: text.collect() });
        }
    }
    blocks
}

fn pages() -> Vec<PathBuf> {
    let manual = in_project("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = manual.filter(|path| path.extension() == Some("md".as_ref()));
    pages.chain([in_project("README.md")]).collect()
}

#[test]
fn examples_print_what_the_manual_says() {
    let (mut examples, mut failures) = (0, Vec::new());
    for page in pages() {
        let mut blocks = blocks(&std::fs::read_to_string(&page).unwrap()).into_iter().peekable();
        while let Some(block) = blocks.next() {
            let place = format!("{}:{}", page.display(), block.line);
            if block.kind != "aleph" {
                continue;
            }
            examples += 1;
            let mut following =
                |kind| blocks.next_if(|next| next.kind == kind).map(|next| next.text);
            let (input, output) = (following("input").unwrap_or_default(), following("output"));
            let folder = Folder::with(&[("example.ale", &block.text)]);
            let command =
                if output.is_some() { &["example.ale"][..] } else { &["check", "example.ale"] };
            let ran = folder.aleph_reading(command, input);
            // A block cannot show whether its last line has a line end.
            let is_right = output.is_none_or(|output| output.trim_end() == ran.stdout.trim_end());
            if !is_right || [1, 2, 101].contains(&ran.status) {
                failures.push(format!("{place} gives:\n{ran}"));
            }
        }
    }
    assert!(examples > 0);
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// The tutorial gives the module whole, and says in words what becomes of the parser.
#[test]
fn the_parser_of_the_tutorial_runs_with_its_module() {
    let blocks = blocks(&std::fs::read_to_string(in_project("docs/tutorial.md")).unwrap());
    let place = |part: &str| blocks.iter().position(|block| block.text.contains(part)).unwrap();
    let [parser, input, output] = blocks[place("'action' generate")..].first_chunk().unwrap();
    let (module, require) = (&blocks[place("module=scanner")], &blocks[place("require=")]);
    let moved = |mark| parser.text.find(mark).unwrap();
    let mut main = parser.text.clone();
    main.replace_range(moved("'variable' ahead")..moved("'exit' expected"), &require.text);
    let folder = Folder::with(&[("try.ale", &main), ("scanner.ale", &module.text)]);
    assert_eq!(folder.aleph_reading(&["try.ale"], &input.text).quiet_output(), output.text);
}
