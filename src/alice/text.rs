//! What the readers and writers of ALICE's text forms share.

use super::{Next, Node, Rule, Step};
use crate::source::{Diagnostic, Sources, Span};

/// A reader stops at the first fault in a text.
pub(super) type Read<T> = Result<T, Box<Diagnostic>>;

pub(super) fn malformed(span: Span, message: impl Into<String>) -> Box<Diagnostic> {
    Box::new(Diagnostic::error(span, message))
}

/// A string denotation: in quotes, with those inside doubled.
pub(super) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The string denotation that `text` starts with, and its length in bytes.
pub(super) fn string_denotation(text: &str) -> Result<(String, usize), String> {
    let mut rest = text.strip_prefix('"').ok_or("a string must follow")?;
    let mut string = String::new();
    loop {
        let end = rest.find(['"', '\n']).filter(|&end| rest.as_bytes()[end] == b'"');
        let end = end.ok_or("the string does not end on its line")?;
        string += &rest[..end];
        rest = &rest[end + 1..];
        match rest.strip_prefix('"') {
            Some(after) => rest = after,
            None => return Ok((string, text.len() - rest.len())),
        }
        string.push('"');
    }
}

/// The index of the file in which a span starts, and the line in it.
pub(super) fn file_and_line(sources: &Sources, span: Span) -> Option<(usize, usize)> {
    let index = sources.files().partition_point(|file| file.start <= span.start).checked_sub(1)?;
    let file = &sources.files()[index];
    Some((index, file.line_starts().partition_point(|&start| start <= span.start - file.start)))
}

/// The nodes of a rule that a text needs: those that can be reached and do something.
pub(super) struct Outline<'a> {
    /// In their order in the rule, except that the entry comes first. A node that does nothing is
    /// among them only if it lies on a circle of such nodes.
    pub nodes: Vec<&'a Node>,
    /// For each node of the rule, where going to it leads, in terms of `nodes`.
    targets: Vec<Next>,
}

impl<'a> Outline<'a> {
    pub fn of(rule: &'a Rule) -> Self {
        let ends = skip_idle_nodes(rule);
        let end = |next| match next {
            Next::Node(index) => ends[index as usize],
            other => other,
        };
        let mut reached = vec![false; rule.nodes.len()];
        let mut pending = vec![rule.entry];
        while let Some(next) = pending.pop() {
            if let Next::Node(index) = end(next)
                && !std::mem::replace(&mut reached[index as usize], true)
            {
                pending.extend(rule.nodes[index as usize].edges());
            }
        }
        let mut order: Vec<_> = (0..rule.nodes.len()).filter(|&index| reached[index]).collect();
        order.sort_by_key(|&index| Next::Node(index as u32) != end(rule.entry));
        let mut places = vec![Next::Never; rule.nodes.len()];
        for (place, &index) in order.iter().enumerate() {
            places[index] = Next::Node(place as u32);
        }
        let targets = ends.iter().map(|&next| match next {
            Next::Node(index) => places[index as usize],
            other => other,
        });
        Self {
            nodes: order.iter().map(|&index| &rule.nodes[index]).collect(),
            targets: targets.collect(),
        }
    }

    /// Translates an edge of the rule.
    pub fn target(&self, next: Next) -> Next {
        match next {
            Next::Node(index) => self.targets[index as usize],
            other => other,
        }
    }
}

/// For each node, the first thing from there on that is not an idle node.
fn skip_idle_nodes(rule: &Rule) -> Vec<Next> {
    let mut ends: Vec<Option<Next>> = vec![None; rule.nodes.len()];
    let mut path = Vec::new();
    for start in 0..rule.nodes.len() as u32 {
        let mut next = Next::Node(start);
        while let Next::Node(index) = next {
            let node = &rule.nodes[index as usize];
            if let Some(known) = ends[index as usize] {
                next = known;
                break;
            }
            // Until the walk ends a node stands for itself, which is what a circle finds.
            ends[index as usize] = Some(next);
            if !matches!(node.step, Step::Pass | Step::Mark(_)) {
                break;
            }
            path.push(index);
            next = node.success;
        }
        path.drain(..).for_each(|index| ends[index as usize] = Some(next));
    }
    ends.into_iter().flatten().collect()
}
