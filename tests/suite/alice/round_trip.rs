//! Every running case gives its output and status after a trip through the form of its dialect.

use std::path::{Path, PathBuf};

use crate::support::{Folder, in_project};

fn sources(folder: &Path, found: &mut Vec<PathBuf>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension() == Some("ale".as_ref()) {
            found.push(path);
        }
    }
}

/// The words of all the directives with this name, if there is any.
fn directive(source: &str, name: &str) -> Option<Vec<String>> {
    let comments = source.lines().flat_map(|line| line.split('$').skip(1));
    let texts = comments.filter_map(|comment| {
        comment.trim_start().strip_prefix("test:")?.trim_start().strip_prefix(name)
    });
    let words = texts.map(|text| shlex::split(&text.replace('#', "\\#")).unwrap_or_default());
    words.reduce(|all, more| [all, more].concat())
}

/// Returns the form that the case went through, or nothing if it is no running case.
fn travel(case: &Path, failures: &mut Vec<String>) -> Option<&'static str> {
    let beside = |ending| std::fs::read(case.with_extension(ending)).ok();
    let source = String::from_utf8_lossy(&beside("ale")?).into_owned();
    let status = directive(&source, "status").map_or(0, |words| words[0].parse().unwrap());
    let is_case = beside("out").is_some() || directive(&source, "").is_some();
    if !is_case || directive(&source, "error").is_some() {
        return None;
    }
    let [flags, args] = ["flags", "args"].map(|name| directive(&source, name).unwrap_or_default());
    let [flags, args] =
        [&flags, &args].map(|words| words.iter().map(String::as_str).collect::<Vec<_>>());

    let (work, store) = (Folder::with(&[]), Folder::with(&[]));
    let emit = |form| {
        (form, work.aleph(&[&["emit"], &flags[..], &[form, case.to_str().unwrap()]].concat()))
    };
    let (form, written) = Some(emit("ice"))
        .filter(|(_, ran)| !ran.stderr.contains("of 1974"))
        .unwrap_or_else(|| emit("alice"));
    if written.status != 0 {
        assert_eq!(written.status, status, "{}\n{written}", case.display());
        return None;
    }
    let file = store.path(format!("case.{form}"));
    store.write(&file, written.bytes);
    let command = [&flags[..], &[file.to_str().unwrap()], &args[..]].concat();
    let ran = work.aleph_reading(&command, beside("in").unwrap_or_default());
    if (ran.status, &ran.bytes) != (status, &beside("out").unwrap_or_default()) {
        failures.push(format!("{}\n{ran}", case.display()));
    }
    Some(form)
}

#[test]
fn every_running_case_survives_its_form() {
    let mut cases = Vec::new();
    sources(&in_project("tests/cases"), &mut cases);
    let mut failures = Vec::new();
    let forms: Vec<_> = cases.iter().filter_map(|case| travel(case, &mut failures)).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    let count = |form| forms.iter().filter(|&&own| own == form).count();
    assert!(count("ice") > 150 && count("alice") > 40, "{} and {}", count("ice"), count("alice"));
}
