//! A checked program: like ALICE, but with imports, macros and unused items still in it.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::lang::{Bounds, FileKind, Limit, RuleKind, Shape, Signature, Word};
use crate::lang::{Next, Operator};
use crate::load::Context;
use crate::source::Span;
use crate::stdlib::{Primitive, StandardConstant};
use crate::syntax::{self, Fields, ListSort, Name, Symbol, Tag};

#[derive(Debug, Default)]
pub struct Checked<'a> {
    /// Those of all units, and the standard ones that they use.
    pub items: PrimaryMap<ItemId, Item<'a>>,
    /// By unit.
    pub roots: Vec<Option<ItemId>>,
    /// The test rules of the main text, in the order of reading.
    pub tests: Vec<ItemId>,
    /// In the order of reading.
    pub fillings: Vec<Filling>,
    /// The strings that stand as affixes.
    pub strings: Vec<(Rc<str>, Span)>,
    /// By qualifier and tag.
    pub(super) exports: FxHashMap<(Symbol, Symbol), SmallVec<[ItemId; 1]>>,
    /// The imports that a module without a root makes of its own tags, with its name.
    pub(super) rootless: FxHashMap<ItemId, Span>,
    /// A standard tag is used that 1974 lacks.
    pub uses_modular_library: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ItemId(pub u32);

entity_impl!(ItemId);

impl<'a> std::ops::Index<ItemId> for Checked<'a> {
    type Output = Item<'a>;

    fn index(&self, id: ItemId) -> &Item<'a> {
        &self.items[id]
    }
}

#[derive(Debug)]
pub struct Item<'a> {
    pub name: Name,
    /// That of the name, or else the module in which it stands.
    pub qualifier: Option<Symbol>,
    pub sort: Sort<'a>,
    pub meaning: Meaning<'a>,
    pub context: Context,
    pub used: bool,
    pub is_macro: bool,
}

/// What the users of an item must know of it.
#[derive(Clone, Copy, Debug)]
pub enum Sort<'a> {
    Constant,
    Pointer,
    Variable {
        is_static: bool,
    },
    List(ListSort, Option<&'a Fields>),
    File(FileKind),
    /// The span runs over the tag and the formals.
    Rule(Signature<'a>, Span),
}

impl<'a> Sort<'a> {
    pub fn of(sort: &'a syntax::Sort) -> Self {
        match sort {
            syntax::Sort::Constant => Self::Constant,
            &syntax::Sort::Variable { is_static } => Self::Variable { is_static },
            syntax::Sort::List(sort, fields) => Self::List(*sort, fields.as_ref()),
            &syntax::Sort::File(kind) => Self::File(kind),
            syntax::Sort::Rule(head) => Self::Rule(head.types.signature(), head.span),
        }
    }

    pub fn is_table(self) -> bool {
        matches!(self, Self::List(ListSort::Table, _))
    }

    /// A static stack does not count.
    pub fn is_stack(self) -> bool {
        matches!(self, Self::List(ListSort::Stack, _))
    }

    /// Whether it is a list whose blocks have several words.
    pub fn has_wide_blocks(self) -> bool {
        matches!(self, Self::List(_, fields) if shape_of(fields).calibre > 1)
    }

    /// With its article.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Constant => "a constant",
            Self::Pointer => "a pointer constant",
            Self::Variable { is_static: false } => "a variable",
            Self::Variable { is_static: true } => "a static variable",
            Self::List(ListSort::Table, _) => "a table",
            Self::List(ListSort::Stack, _) => "a stack",
            Self::List(ListSort::StaticStack, _) => "a static stack",
            Self::File(FileKind::Characters) => "a charfile",
            Self::File(FileKind::Data) => "a datafile",
            Self::Rule(signature, _) => match signature.kind {
                RuleKind::Action => "an action",
                RuleKind::Function => "a function",
                RuleKind::Predicate => "a predicate",
                RuleKind::Question => "a question",
                RuleKind::Exit => "an exit rule",
            },
        }
    }
}

pub fn shape_of(fields: Option<&Fields>) -> Shape {
    fields.map_or(Shape::PLAIN, |fields| fields.shape)
}

#[derive(Debug)]
pub enum Meaning<'a> {
    /// Its declaration has not been checked yet.
    Pending,
    Import,
    External(Rc<str>),
    /// Of a constant or a variable.
    Value(Box<Expression>),
    /// The address of the last word of a filler in one of [`Checked::fillings`].
    Pointer {
        filling: usize,
        filler: u32,
    },
    List(Size),
    File(Box<File>),
    Rule(Box<Rule<'a>>),
    Primitive(&'static Primitive),
    StandardConstant(&'static StandardConstant),
    /// `STDARG`
    Arguments,
}

#[derive(Clone, Copy, Debug)]
pub enum Value {
    Number(Word),
    Character(char),
    Constant(ItemId),
}

#[derive(Debug)]
pub struct Expression {
    pub terms: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum Term {
    Value(Value),
    Limit(Limit, ItemId),
    Operator(Operator),
}

#[derive(Clone, Copy, Debug)]
pub enum Size {
    Filled,
    Fixed(Value, Span),
    Relative(Value, Span),
}

#[derive(Debug)]
pub struct Filling {
    pub list: ItemId,
    pub fillers: Vec<Filler>,
}

#[derive(Debug)]
pub struct Filler {
    pub content: Content,
    pub repeat: Option<Value>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Content {
    Word(Value),
    Block(Vec<Value>),
    String(Rc<str>),
}

#[derive(Debug)]
pub struct File {
    pub path: Rc<str>,
    pub input: bool,
    pub output: bool,
    pub area: Vec<Zone>,
}

#[derive(Clone, Copy, Debug)]
pub enum Zone {
    Single(Value),
    Range(Option<Value>, Option<Value>),
    List(ItemId),
}

#[derive(Debug)]
pub struct Rule<'a> {
    pub head: crate::lang::Head,
    pub formals: &'a [syntax::Formal],
    /// Their slots follow those of the formals.
    pub locals: Vec<Tag>,
    /// The first one is the entry. Some may be out of reach.
    pub nodes: Vec<Node>,
    pub restorers: Vec<Restorer>,
}

/// A compound member that takes its changes back when it fails.
#[derive(Debug)]
pub struct Restorer {
    /// The nodes of the member lie between these two.
    pub save: u32,
    pub restore: u32,
    /// The slots that it may have changed when it fails, and that are read afterwards.
    pub slots: Vec<u32>,
}

#[derive(Debug)]
pub struct Node {
    pub step: Step,
    pub success: Next,
    pub failure: Next,
    pub span: Span,
}

#[derive(Debug)]
pub enum Step {
    Call {
        callee: ItemId,
        actuals: Vec<Operand>,
        passes_blocks: bool,
    },
    Extend {
        stack: Reference,
        width: u32,
        fields: Vec<(Operand, Vec<u32>)>,
    },
    Classify {
        source: Operand,
        classes: Vec<Class>,
    },
    /// These two name one of the rule's restorers.
    Save(usize),
    Restore(usize),
    Chosen,
    /// The start of a compound member of 1974.
    Entered,
    /// `+`, `-` or a jump: a member that is nothing but an edge.
    Terminator(crate::lang::Mark),
    Pass,
}

#[derive(Debug)]
pub struct Class {
    pub zones: Vec<Zone>,
    pub next: Next,
    pub span: Span,
}

#[derive(Debug)]
pub enum Operand {
    Value(Value),
    Variable(ItemId),
    /// A formal word or a local.
    Slot(u32),
    Limit(Limit, Reference),
    Element(Box<Element>),
    List(Reference),
    File(Reference),
    Dummy,
    /// A string affix is these two; the second is an index into [`Checked::strings`].
    StringTable,
    String(usize),
}

#[derive(Debug)]
pub struct Element {
    pub list: Reference,
    pub index: Operand,
    pub offset: u32,
    /// `None` leaves it to the rule in which the element ends up.
    pub bounds: Option<Bounds>,
    pub span: Span,
}

/// A list or a file.
#[derive(Clone, Copy, Debug)]
pub enum Reference {
    Global(ItemId),
    Formal(u32),
}
