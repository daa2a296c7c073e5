//! Fillings, and the selectors that place the words of a block.

use super::declare::Declared;
use super::{Checker, Content, Filler, ItemId, Meaning, Sort, Value, shape_of};
use crate::lang::Check;
use crate::source::limits::MAX_BLOCK_WORDS;
use crate::source::{Diagnostic, Span};
use crate::syntax::{self, Fields, Stuff, Symbol, Tag, nearest, quote};

const MAX_REPEAT: i32 = 1000;

/// A list as the text names it, for finding its selectors.
#[derive(Clone, Copy)]
pub struct Layout<'a> {
    /// None for a formal list.
    pub item: Option<ItemId>,
    pub tag: Tag,
    pub fields: Option<&'a Fields>,
}

impl Layout<'_> {
    pub fn calibre(self) -> u32 {
        shape_of(self.fields).calibre
    }
}

impl<'a> Checker<'a, '_> {
    fn find_selector(&self, list: Layout, selector: Symbol) -> Option<u32> {
        let Some(fields) = list.fields else { return (selector == list.tag.symbol).then_some(0) };
        let added = || Some(self.scope.selectors.get(&(list.item?, selector))?.0);
        fields.offset(selector).or_else(added)
    }

    /// The offset of a selector; an unknown one is reported.
    pub fn selector(&mut self, list: Layout, selector: Tag) -> Option<u32> {
        let found = self.find_selector(list, selector.symbol);
        if found.is_none() {
            let (tag, name) = (self.quoted(list.tag.span), self.quoted(selector.span));
            let mut error =
                Diagnostic::error(selector.span, format!("{tag} has no selector {name}"));
            let known = list.fields.iter().flat_map(|fields| &fields.selectors);
            let known = known.map(|(tag, _)| self.sources.text(tag.span));
            if self.findings.explains()
                && let Some(near) = nearest(self.symbols.key(selector.symbol), known)
            {
                error = error
                    .hint(format!("did you mean {}?", quote(near)))
                    .replace(selector.span, near);
            }
            self.error(match list.fields {
                Some(fields) if error.hint.is_none() => error
                    .related(fields.span, "its fields")
                    .hint("the field comes first and its list after it, as in `field * list[p]`; an extension has `value -> field`"),
                Some(fields) => error.related(fields.span, "its fields"),
                None if list.item.is_none() => error.hint("a formal list names the fields that it uses, as in `+ (a, b) list[]`; without any, its own tag is its selector"),
                None => error
                    .hint("a list without fields has its own tag as its only selector")
                    .replace(selector.span, self.text(list.tag.span)),
            });
        }
        found
    }

    /// An element of a list with the list's first selector before it, quoted.
    pub fn with_first_field(&self, fields: &Fields, element: Span) -> String {
        let first = fields.selectors.iter().map(|(tag, _)| tag.span).min().unwrap_or_default();
        quote(&self.written(element, "$0 * $1", &[self.text(first), self.text(element)]))
    }

    /// Checks that `fields`, each with its offset, are different ones that make up the right end
    /// of a block, and returns their number. `short` is the check for leaving the left end out.
    pub fn run_of_fields(
        &mut self,
        list: Layout,
        mut fields: Vec<(u32, Span)>,
        (span, short): (Span, Option<Check>),
    ) -> Option<u32> {
        fields.sort_unstable();
        if let Some([first, second]) = fields.array_windows().find(|[a, b]| a.0 == b.0) {
            let message = format!("the field {} gets two values", self.quoted(second.1));
            self.error(Diagnostic::error(second.1, message).related(first.1, "the first one"));
            return None;
        }
        let width = fields.len() as u32;
        let gap = (0..).zip(&fields).find(|(place, field)| *place != field.0).map(|gap| gap.0);
        let missing = |checker: &Self, offset: u32| {
            let all = list.fields.iter().flat_map(|fields| &fields.selectors);
            let name = all.filter(|field| field.1 == offset).map(|field| field.0.span).min();
            let field =
                name.map_or(format!("number {}", list.calibre() - offset), |s| checker.quoted(s));
            let list = checker.quoted(list.tag.span);
            Diagnostic::error(span, format!("the field {field} of {list} gets no value"))
                .hint("a block has all its fields; give this one a value too, if only 0")
        };
        match (short, gap) {
            (None, _) => {}
            (_, Some(offset)) => {
                self.error(missing(self, offset));
                return None;
            }
            (Some(check), None) if width < list.calibre() => self.report(check, |checker| {
                let label =
                    format!("this gives {width} of the {} words of a block", list.calibre());
                missing(checker, width).label(label)
            }),
            _ => {}
        }
        Some(width)
    }

    pub fn fill_lists(&mut self, declared: &Declared) {
        let unit = self.unit;
        for &(index, filling) in &declared.fillings {
            let entry = &unit.entries[index];
            let name = entry.declaration.name;
            self.enter(entry.context);
            // A filling without a list has been reported with the prototypes.
            let Some(item) = declared.items[index].or_else(|| self.look_up(name).ok()) else {
                continue;
            };
            let Sort::List(_, fields) = self[item].sort else { continue };
            if matches!(self[item].meaning, Meaning::External(_) | Meaning::Arguments) {
                let message =
                    format!("the external list {} cannot be filled", self.quoted(name.span));
                self.error(Diagnostic::error(name.span, message));
            }
            let tag = Tag { symbol: name.symbol, span: name.span };
            let list = Layout { item: Some(item), tag, fields };
            let fillers =
                entry.declaration.fillers().iter().map(|filler| self.filler(list, filler));
            self.checked.fillings[filling] =
                super::Filling { fillers: fillers.collect(), list: item };
        }
    }

    fn filler(&mut self, list: Layout, filler: &syntax::Filler) -> Filler {
        let span = filler.span;
        let content = match &filler.stuff {
            Stuff::Word(value) => {
                if self.wants_advice() {
                    self.advise_on_number(value.span);
                }
                Content::Word(self.value(value))
            }
            Stuff::Text(text) => Content::String(self.unit.text(text, &self.context, self.symbols)),
            Stuff::Block { values, star } => Content::Block(self.block(list, values, *star, span)),
            Stuff::Keyed { values, star } => {
                Content::Block(self.keyed_block(list, values, *star, span).unwrap_or_default())
            }
        };
        if list.calibre() > 1 && !matches!(content, Content::Block(_)) {
            self.report(Check::WordAmongBlocks, |checker| {
                let (list, calibre) = (checker.quoted(list.tag.span), list.calibre());
                Diagnostic::error(
                    span,
                    format!("{list} must be filled with blocks of {calibre} values"),
                )
            });
        }
        let repeat = filler.repeat.as_ref().map(|count| (self.count(count), count.span));
        if let Some((Value::Number(count), span)) = repeat
            && !(1..=MAX_REPEAT).contains(&count)
        {
            let error = Diagnostic::error(span, format!("the repeat count is {count}"));
            self.error(error.label(format!("it must be from 1 to {MAX_REPEAT}")));
        }
        Filler { content, repeat: repeat.map(|repeat| repeat.0), span }
    }

    /// Whether the blocks of all fillings still fit when this many words are added.
    fn afford(&mut self, words: usize, span: Span) -> bool {
        let fitted = self.block_words <= MAX_BLOCK_WORDS;
        self.block_words += words;
        if fitted && self.block_words > MAX_BLOCK_WORDS {
            let message =
                format!("the blocks of all fillings exceed the limit of {MAX_BLOCK_WORDS} words");
            self.error(Diagnostic::error(span, message));
        }
        self.block_words <= MAX_BLOCK_WORDS
    }

    fn block(
        &mut self,
        list: Layout,
        values: &[(syntax::Expression, u32)],
        star: Option<usize>,
        span: Span,
    ) -> Vec<Value> {
        let (given, calibre) =
            (values.iter().map(|v| v.1 as usize).sum::<usize>(), list.calibre() as usize);
        let spare = if star.is_some() { calibre.saturating_sub(given) } else { 0 };
        if given + spare != calibre {
            let check = if given > calibre { Check::LongBlock } else { Check::ShortBlock };
            self.report(check, |checker| {
                let list = checker.quoted(list.tag.span);
                let message = format!(
                    "this block has length {given}, but the calibre of {list} is {calibre}"
                );
                Diagnostic::error(span, message)
            });
        }
        let fits = self.afford(given + spare, span);
        let mut words = Vec::new();
        for (index, (value, count)) in values.iter().enumerate() {
            let count = *count as usize + if star == Some(index) { spare } else { 0 };
            words.extend(std::iter::repeat_n(self.value(value), if fits { count } else { 0 }));
        }
        words
    }

    fn keyed_block(
        &mut self,
        list: Layout,
        values: &[(syntax::Expression, Vec<Tag>)],
        star: Option<usize>,
        span: Span,
    ) -> Option<Vec<Value>> {
        let words: Vec<_> = values.iter().map(|(value, _)| self.value(value)).collect();
        let mut placed = Vec::new();
        for (&word, (_, selectors)) in words.iter().zip(values) {
            placed.extend(selectors.iter().map(|&tag| (self.selector(list, tag), tag.span, word)));
        }
        let fields = placed.iter().map(|&(offset, span, _)| Some((offset?, span)));
        let short = star.is_none().then_some(Check::ShortBlock);
        let given = self.run_of_fields(list, fields.collect::<Option<_>>()?, (span, short))?;
        let width = if star.is_some() { list.calibre() } else { given } as usize;
        let mut block = self.afford(width, span).then(|| vec![words[star.unwrap_or(0)]; width])?;
        for (offset, _, word) in placed {
            block[width - 1 - offset? as usize] = word;
        }
        Some(block)
    }
}
