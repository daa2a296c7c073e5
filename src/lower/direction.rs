//! Tells whether a program uses a file against its arrow. The dialects read the arrows in opposite
//! ways, so this is what gives a 1974 text away when it is valid 2.4 as well.

use rustc_hash::FxHashMap;

use crate::alice::{Callee, FileId, FileRef, Operand, Program, Step};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    File(FileId),
    /// By the index of its rule and its own.
    Formal(usize, u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    Read,
    Write,
}

/// Only for programs whose standard rules are in both dialects; those cannot open files.
pub fn uses_file_against_direction(program: &Program) -> bool {
    let mut actuals: FxHashMap<Holder, Vec<Holder>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (index, rule) in program.rules.iter().enumerate() {
        for node in &rule.nodes {
            let Step::Call(call) = &node.step else { continue };
            for (place, actual) in (0..).zip(&call.actuals) {
                let holder = match *actual {
                    Operand::File(FileRef::Global(file)) => Holder::File(file),
                    Operand::File(FileRef::Formal(formal)) => Holder::Formal(index, formal),
                    _ => continue,
                };
                match call.callee {
                    Callee::Rule(callee) => {
                        actuals
                            .entry(Holder::Formal(callee.index(), place))
                            .or_default()
                            .push(holder);
                    }
                    Callee::Primitive(rule) if rule.tag.starts_with("put") => {
                        pending.push((holder, Use::Write))
                    }
                    Callee::Primitive(_) => pending.push((holder, Use::Read)),
                    Callee::External(_) => {}
                }
            }
        }
    }
    let mut seen = rustc_hash::FxHashSet::default();
    while let Some((holder, how)) = pending.pop() {
        match holder {
            Holder::File(file) if how == Use::Read && !program[file].input => return true,
            Holder::File(file) if how == Use::Write && !program[file].output => return true,
            _ if seen.insert((holder, how)) => {
                pending.extend(
                    actuals.get(&holder).into_iter().flatten().map(|&actual| (actual, how)),
                );
            }
            _ => {}
        }
    }
    false
}
