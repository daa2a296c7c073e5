//! What a text declares, as far as its words show it even where it does not parse.

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::{Class, Word};
use crate::lang::{Affix, Dialect, RuleKind};
use crate::stdlib::{Primitive, StandardConstant};
use crate::syntax::token::Keyword;

#[derive(Default)]
pub struct Outline<'a> {
    /// Every tag in a head or in a declaration of data, without its spaces.
    tags: FxHashSet<String>,
    rules: FxHashMap<String, Rule>,
    /// The tag of each list, global or formal, with its selectors.
    lists: Vec<(&'a str, Vec<&'a str>)>,
}

#[derive(Clone)]
pub struct Rule {
    pub can_fail: bool,
    pub affixes: Vec<Affix>,
}

pub fn key(tag: &str) -> String {
    tag.split_whitespace().collect()
}

/// Whether the word at `index` is the keyword with which a declaration starts.
pub fn opens_declaration(words: &[Word], index: usize) -> bool {
    let is_exit = words[index].keyword() == Some(Keyword::Rule(RuleKind::Exit));
    let before = || words[index - 1];
    words[index].class == Class::Keyword
        && (!is_exit || before().is(".") || matches!(before().class, Class::Edge | Class::Keyword))
}

impl<'a> Outline<'a> {
    pub fn of(words: &[Word<'a>]) -> Self {
        let mut outline = Self::default();
        for index in (0..words.len()).filter(|&index| opens_declaration(words, index)) {
            let rest = &words[index + 1..];
            let until = |signs| {
                let end =
                    rest.iter().position(|word| word.is(signs) || word.class == Class::Keyword);
                &rest[..end.unwrap_or(rest.len())]
            };
            let declaration = match words[index].keyword() {
                Some(Keyword::Rule(kind)) => outline.add_rule(kind, until(": := . = {")),
                Some(Keyword::Root) if rest[0].is("-") => until(": := ."),
                Some(Keyword::Table | Keyword::Stack) => outline.add_lists(until(".")),
                Some(Keyword::Constant | Keyword::Variable | Keyword::File(_)) => until("."),
                _ => continue,
            };
            let tags = declaration.iter().filter(|word| word.is_tag());
            outline.tags.extend(tags.map(|word| key(word.text)));
        }
        outline
    }

    fn add_rule<'w>(&mut self, kind: RuleKind, head: &'w [Word<'a>]) -> &'w [Word<'a>] {
        let formals = head.split(|word| word.is("-")).next().unwrap_or(head);
        let affixes = formals.split(|word| word.is("+")).skip(1).filter_map(|formal| {
            let (first, last) = (formal.first()?, formal.last()?);
            let tag = formal.iter().rfind(|word| word.is_tag())?;
            if last.is("]") {
                self.lists.push((tag.text, Vec::new()));
            }
            Some(match (first.is(">"), last.is(">")) {
                _ if first.is("[") => Affix::Stack(None),
                _ if last.is("]") => Affix::Table(None),
                _ if first.class == Class::String => Affix::File,
                (true, true) => Affix::InOut,
                (false, true) => Affix::Out,
                (_, false) => Affix::In,
            })
        });
        let rule = Rule { can_fail: kind.can_fail(), affixes: affixes.collect() };
        self.rules.extend(head.first().map(|tag| (key(tag.text), rule)));
        head
    }

    fn add_lists<'w>(&mut self, declaration: &'w [Word<'a>]) -> &'w [Word<'a>] {
        let (mut depth, mut inner) = (0usize, Vec::new());
        for word in declaration {
            match word.text {
                "(" | "[" => depth += 1,
                ")" | "]" => depth = depth.saturating_sub(1),
                "," if depth == 0 => inner.clear(),
                tag if word.is_tag() && depth > 0 => inner.push(tag),
                tag if word.is_tag() => self.lists.push((tag, std::mem::take(&mut inner))),
                _ => {}
            }
        }
        declaration
    }

    /// Standard tags count too.
    pub fn declares(&self, tag: &str) -> bool {
        self.tags.contains(&key(tag))
            || Primitive::find(tag, Dialect::Modular).is_some()
            || StandardConstant::find(tag, Dialect::Modular).is_some()
    }

    /// Whether the text itself declares it as something other than a rule.
    pub fn declares_data(&self, tag: &str) -> bool {
        self.tags.contains(&key(tag)) && !self.rules.contains_key(&key(tag))
    }

    pub fn rule(&self, tag: &str) -> Option<Rule> {
        self.rules.get(&key(tag)).cloned().or_else(|| {
            let signature = Primitive::find(tag, Dialect::Modular)?.signature();
            let rule =
                Rule { can_fail: signature.kind.can_fail(), affixes: signature.affixes.to_vec() };
            Some(rule).filter(|_| !self.declares_data(tag))
        })
    }

    pub fn lists(&self) -> impl Iterator<Item = &'a str> {
        self.lists.iter().map(|(list, _)| *list)
    }

    pub fn is_list(&self, tag: &str) -> bool {
        self.selectors(tag).is_some() || tag == "STDARG"
    }

    pub fn selectors(&self, list: &str) -> Option<&[&'a str]> {
        self.lists
            .iter()
            .find(|(own, _)| key(own) == key(list))
            .map(|(_, selectors)| &selectors[..])
    }

    pub fn list_with(&self, selector: &str) -> Option<&'a str> {
        let has = |selectors: &[&str]| selectors.iter().any(|own| key(own) == key(selector));
        self.lists.iter().find(|(_, selectors)| has(selectors)).map(|(list, _)| *list)
    }
}
