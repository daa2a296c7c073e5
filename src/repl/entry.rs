//! Takes the text of an entry or a loaded file apart into statements.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::mentions;
use crate::lang::{Differences, Word};
use crate::source::{Dialect, SourceFile, Sources, Span};
use crate::syntax::{self, Content, Declaration, Input, Pragmat, Role, Setting, Sort, Symbols};

/// A tag without its qualifier and its spaces.
pub type Key = Rc<str>;

pub fn key(tag: &str) -> Key {
    tag.rsplit("::").next().unwrap_or(tag).replace(char::is_whitespace, "").into()
}

/// The pragmat that requires a module.
pub fn requiring(module: &str) -> String {
    format!("'pragmat' require = \"{}\".", module.replace('"', "\"\""))
}

pub struct Text {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// U+FFFD stands for bytes that could not be decoded.
    pub lossy: bool,
}

impl Text {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), lossy: false }
    }
}

/// From a keyword to its point.
#[derive(Clone)]
pub struct Statement {
    /// The number of its text in the session, which tells apart two declarations of one tag.
    pub serial: u64,
    pub text: Rc<Text>,
    pub bytes: Range<usize>,
    /// Where the text before it starts, which can hold comments.
    lead: usize,
    /// What it declares; nothing for a pragmat or a body.
    pub items: Vec<Item>,
    /// The global tags that it uses.
    pub mentions: Vec<Key>,
    /// It has nothing but `macro` pragmats, which matter only where the rules that they name do.
    pub names_macros: bool,
}

#[derive(Clone)]
pub struct Item {
    pub qualifier: Option<Key>,
    pub tag: Key,
    /// The pointer constants in its fillings.
    pointers: Vec<Key>,
    /// Its tag and those constants as they were typed.
    pub spellings: Vec<String>,
    pub kind: ItemKind,
    /// It is no mere prototype or further filling, and so replaces what was said of the tag.
    pub defines: bool,
    /// With the comma before it, if it is not the first.
    bytes: Range<usize>,
    pub is_replaced: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ItemKind {
    Rule,
    File,
    Data,
}

impl Item {
    /// All tags that it declares.
    pub fn tags(&self) -> impl Iterator<Item = &Key> {
        [&self.tag].into_iter().chain(&self.pointers)
    }
}

/// A root, or just its body.
#[derive(Clone)]
pub struct Body {
    pub statement: Statement,
    /// How many locals it declares at its start.
    pub locals: usize,
}

pub struct Entry {
    /// With the pragmats, and with what could not be parsed.
    pub declarations: Vec<Statement>,
    pub bodies: Vec<Body>,
    /// Its last statement has its point.
    pub is_complete: bool,
    /// The key of each pragmat, and its value if that is a number.
    pub pragmats: Vec<(Key, Option<Word>)>,
}

impl Entry {
    /// In a `typed` text a body needs no `'root'`.
    pub fn parse(text: Text, serial: u64, dialect: Dialect, typed: bool) -> Self {
        let text = Rc::new(text);
        let (declarations, bodies, pragmats) = Default::default();
        let mut entry = Self { declarations, bodies, is_complete: true, pragmats };
        let Some(file) = Sources::default().add(String::new(), text.text.clone()) else {
            return entry;
        };
        let mut symbols = Symbols::default();
        let input = Input { file: &file, name: &text.name, lossy: text.lossy, bare_root: typed };
        let mut lead = 0;
        for parsed in syntax::parse(input, Differences::of(dialect), &mut symbols).statements {
            let mut statement = Statement::of(serial, text.clone(), bytes(&file, parsed.span));
            if statement.bytes.is_empty() {
                continue;
            }
            statement.lead = std::mem::replace(&mut lead, statement.bytes.end);
            entry.is_complete = file.slice(parsed.span).ends_with('.');
            let mut mentioned = FxHashSet::default();
            let mut locals = None;
            match &parsed.content {
                Content::Pragmats(pragmats) => {
                    let tags = pragmats.iter().flat_map(|pragmat| &pragmat.values);
                    mentioned.extend(tags.filter_map(|(value, _)| match value {
                        Setting::Tag(tag) => Some(*tag),
                        _ => None,
                    }));
                    let is_macro =
                        |it: &Pragmat| matches!(symbols.key(it.key.symbol), "macro" | "inline");
                    statement.names_macros = pragmats.iter().all(is_macro);
                    entry.pragmats.extend(pragmats.iter().map(|it| setting(it, &symbols)));
                }
                Content::Declarations(declarations) => {
                    declarations.iter().for_each(|each| mentions::gather(each, &mut mentioned));
                    match declarations.first().map(|first| &first.role) {
                        Some(Role::Root(body)) => locals = Some(body.locals.len()),
                        _ => {
                            let borders = borders(&file, parsed.span, declarations.len(), dialect);
                            let items = declarations.iter().zip(borders.windows(2));
                            let item = |(each, border): (&Rc<_>, &[_])| {
                                item(each, border[0]..border[1], &file, &symbols)
                            };
                            statement.items = items.map(item).collect();
                        }
                    }
                }
                Content::Broken { .. } => {}
            }
            statement.mentions = mentioned.iter().map(|&tag| symbols.key(tag).into()).collect();
            match locals {
                Some(locals) => entry.bodies.push(Body { statement, locals }),
                None => entry.declarations.push(statement),
            }
        }
        entry
    }

    pub fn has_pragmat(&self, keys: &[&str]) -> bool {
        self.pragmats.iter().any(|(key, _)| keys.contains(&&**key))
    }
}

fn setting(pragmat: &Pragmat, symbols: &Symbols) -> (Key, Option<Word>) {
    let number = match pragmat.values[..] {
        [(Setting::Number(number), _)] => Some(number),
        _ => None,
    };
    (symbols.key(pragmat.key.symbol).into(), number)
}

fn item(
    declaration: &Declaration,
    bytes: Range<usize>,
    file: &SourceFile,
    symbols: &Symbols,
) -> Item {
    let pointers = declaration.fillers().iter().flat_map(|filler| &filler.pointers);
    let names = [&declaration.name].into_iter().chain(pointers.clone());
    Item {
        spellings: names.map(|name| syntax::spelling(file.slice(name.span))).collect(),
        qualifier: declaration.name.qualifier.map(|qualifier| symbols.key(qualifier).into()),
        tag: symbols.key(declaration.name.symbol).into(),
        pointers: pointers.map(|pointer| symbols.key(pointer.symbol).into()).collect(),
        kind: match declaration.sort {
            Sort::Rule(_) => ItemKind::Rule,
            Sort::File(_) => ItemKind::File,
            _ => ItemKind::Data,
        },
        defines: !matches!(declaration.role, Role::Prototype | Role::Filling(_)),
        bytes,
        is_replaced: false,
    }
}

fn bytes(file: &SourceFile, span: Span) -> Range<usize> {
    (span.start - file.start) as usize..(span.end - file.start) as usize
}

/// Where the items of a statement start and end: after its keywords, at its commas, at its point.
fn borders(file: &SourceFile, statement: Span, items: usize, dialect: Dialect) -> Vec<usize> {
    let whole = bytes(file, statement);
    let mut borders = vec![whole.start + keywords_length(file.slice(statement))];
    if items > 1 {
        let commas = syntax::commas_in(file, statement, dialect);
        borders.extend(commas.into_iter().map(|comma| bytes(file, comma).start));
    }
    borders.push(whole.end - 1);
    borders
}

/// Up to the end of the one or two keywords with which a statement starts.
pub fn keywords_length(statement: &str) -> usize {
    let mut rest = statement;
    while let Some((_, after)) =
        rest.trim_start().strip_prefix('\'').and_then(|r| r.split_once('\''))
    {
        rest = after;
    }
    statement.len() - rest.len()
}

impl Statement {
    /// One that declares and mentions nothing.
    pub fn of(serial: u64, text: Rc<Text>, bytes: Range<usize>) -> Self {
        let (items, mentions) = Default::default();
        Self { serial, text, lead: bytes.start, bytes, items, mentions, names_macros: false }
    }

    pub fn live_items(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| !item.is_replaced)
    }

    /// The parts of its text that still count: all but the items that have been replaced.
    pub fn live_parts(&self) -> Vec<Range<usize>> {
        let (Some(first), Some(last)) = (self.items.first(), self.items.last()) else {
            return std::iter::once(self.bytes.clone()).collect();
        };
        let mut parts = Vec::with_capacity(self.items.len() + 2);
        parts.push(self.bytes.start..first.bytes.start);
        parts.extend(self.live_items().map(|item| item.bytes.clone()));
        if let Some(now_first) = parts.get_mut(1).filter(|_| first.is_replaced) {
            // It loses its comma.
            now_first.start += 1;
        }
        parts.push(last.bytes.end..self.bytes.end);
        parts
    }

    /// What still counts of it, below the comments that stood on the lines before it.
    pub fn as_written(&self) -> (String, String) {
        let text = &self.text.text;
        let lead = text.get(self.lead..self.bytes.start).unwrap_or_default().lines();
        let comments = lead.skip(usize::from(self.lead > 0)).map(str::trim);
        let comments =
            comments.filter(|line| line.starts_with('$')).map(|line| format!("{line}\n"));
        let mut parts = self.live_parts().into_iter().map(|part| &text[part]);
        let mut written = String::from(parts.next().unwrap_or_default());
        // The space after the keyword has gone with the first item, if that was replaced.
        let lacks_space = self.items.first().is_some_and(|first| first.is_replaced);
        if let Some(part) = parts.next() {
            let space =
                if lacks_space && !part.starts_with(char::is_whitespace) { " " } else { "" };
            written.extend([space, part]);
        }
        written.extend(parts);
        (comments.collect(), written)
    }
}
