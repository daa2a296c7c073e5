//! A generated program. It shares no type and no code with the compiler.

use std::collections::HashSet;

use super::primitive::Primitive;

pub type Word = i32;
pub type MemberId = usize;

/// The strings of the table `texts`.
pub const TEXTS: [&str; 4] = ["", "aleph", "a string of more than a few words", "né 𝄞 א!"];

pub struct Program {
    pub globals: Vec<Word>,
    pub lists: Vec<List>,
    /// The first is the root.
    pub rules: Vec<Rule>,
    /// Never empty: given no input, a program only prints where its lists lie.
    pub input: String,
    /// Members that are left out. A test that is struck always succeeds.
    pub struck: HashSet<MemberId>,
    /// Members without which the program would be refused, and which are never blamed for its time.
    pub essential: HashSet<MemberId>,
    /// The ids of the members lie below this.
    pub members: usize,
}

pub struct List {
    /// In words. A table has none.
    pub room: Option<usize>,
    pub calibre: usize,
    pub words: Vec<Word>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Affix {
    In,
    Out,
    InOut,
    /// With its number of selectors; with 1 it is declared without any.
    Table(usize),
    Stack(usize),
}

#[derive(Clone)]
pub struct Head {
    pub can_fail: bool,
    pub has_effect: bool,
    pub formals: Vec<Affix>,
    /// The formals from here on are the repeat block.
    pub fixed: usize,
}

impl Head {
    pub fn block(&self) -> &[Affix] {
        &self.formals[self.fixed..]
    }

    /// The formal for each actual in turn.
    pub fn repeated(&self) -> impl Iterator<Item = Affix> {
        self.formals[..self.fixed].iter().chain(self.block().iter().cycle()).copied()
    }
}

pub struct Rule {
    pub head: Head,
    /// The number of formals and locals together.
    pub slots: usize,
    pub body: Vec<Member>,
}

pub struct Member {
    pub id: MemberId,
    /// Whether it can be the guard of an alternative that is not the last.
    pub is_test: bool,
    pub action: Action,
}

pub enum Action {
    Primitive(Primitive, Vec<Operand>),
    Call {
        rule: usize,
        actuals: Vec<Operand>,
        passes_blocks: bool,
    },
    /// The sources are for the right end of a block.
    Extend(ListRef, Vec<Operand>),
    Compound(Option<Label>, Vec<Vec<Member>>),
    /// A class without zones takes all other values.
    Classify(Operand, Vec<(Vec<Zone>, Vec<Member>)>),
    /// Without a label, to the start of the rule.
    Jump(Option<Label>),
    Fail,
}

pub type Label = usize;

#[derive(Clone, Copy)]
pub enum Zone {
    Range(Option<Word>, Option<Word>),
    List(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum ListRef {
    Global(usize),
    Formal(usize),
}

#[derive(Clone, Copy)]
pub enum Limit {
    Lower,
    Upper,
    VirtualUpper,
    Calibre,
}

#[derive(Clone)]
pub enum Operand {
    Number(Word),
    Global(usize),
    /// A formal or a local.
    Slot(usize),
    Limit(Limit, ListRef),
    /// Without an index, the top. The offset counts words to the left.
    Element {
        list: ListRef,
        index: Option<Box<Operand>>,
        offset: usize,
    },
    List(ListRef),
    /// The table `texts`, and the pointer to one of [`TEXTS`].
    Text(usize),
    Dummy,
}

/// How many selectors a list has under the name that a rule with this head knows it by.
pub fn selectors(lists: &[List], head: &Head, list: ListRef) -> usize {
    match list {
        ListRef::Global(list) => lists[list].calibre,
        ListRef::Formal(slot) => match head.formals[slot] {
            Affix::Table(count) | Affix::Stack(count) => count,
            _ => unreachable!("a word is no list"),
        },
    }
}
