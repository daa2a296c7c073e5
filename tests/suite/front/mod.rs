//! The front end: its messages, its limits, and the files that it reads.

/// One snapshot test for each entry: the source, and below it what `aleph check` says of it.
macro_rules! messages {
    ($dialect:literal; $($name:ident $source:literal)*) => {$(
        #[test]
        fn $name() {
            let source = $crate::front::dedent($source);
            let session = $crate::support::session(&["check", "--dialect", $dialect], &source);
            insta::assert_snapshot!(session);
        }
    )*};
}

mod affixes;
mod choice;
mod completeness;
mod declarations;
mod encodings;
mod flow;
mod habits;
mod limits;
mod manual;
mod modules;
mod pragmats;
mod syntax;

/// A source that starts on the line after its opening quote, without its indentation.
fn dedent(source: &str) -> String {
    source.lines().skip(1).map(|line| format!("{}\n", line.get(8..).unwrap_or(""))).collect()
}
