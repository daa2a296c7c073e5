//! Visits each node of a unit with the sorts of value that reach it, and asks each check for a warning.

use cranelift_entity::iter_entity_range;
use rustc_hash::FxHashSet;

use super::calls::{Shown, Use, is_slot, operands, stored};
use super::contents::Contents;
use super::sorts::*;
use crate::check::{
    Checker, Class, Element, ItemId, Meaning, Node, Operand, Reference, Rule, Sort, Step, Value,
    Zone,
};
use crate::lang::{Affix, Next};
use crate::source::Diagnostic;
use crate::stdlib::{Effect, Operation};
use crate::syntax::phrases;

/// A node with what is known of the words there.
pub(super) struct Scene<'s, 'c, 'a> {
    pub checker: &'s Checker<'a, 'c>,
    pub rule: &'s Rule<'a>,
    contents: &'s std::cell::RefCell<Contents<'s, 'a>>,
    pub slots: &'s [Content],
}

impl Checker<'_, '_> {
    /// For the items of a unit without errors.
    pub fn advise_on_words(&mut self, items: std::ops::Range<ItemId>) {
        let rules = iter_entity_range(items).filter_map(|item| match &self[item].meaning {
            Meaning::Rule(rule) => Some((item, &**rule)),
            _ => None,
        });
        let rules: Vec<_> = rules.collect();
        let is_open = self.module_of(0).is_some() || self.findings.is_partial;
        let Some((contents, states)) = Contents::of(&self.checked, &rules, is_open) else { return };
        let (contents, walked) = (contents.into(), self.lists_in_use(&rules));
        let places = rules
            .iter()
            .flat_map(|(_, rule)| &rule.nodes)
            .flat_map(|node| stored(&self.checked, node));
        let changed: FxHashSet<_> = places
            .filter_map(
                |place| if let Operand::Variable(item) = *place { Some(item) } else { None },
            )
            .collect();
        let (mut warnings, mut sums, mut prints_codes) = (Vec::new(), Vec::new(), false);
        for (&(item, rule), states) in rules.iter().zip(&states) {
            for (index, node) in rule.nodes.iter().enumerate() {
                let Some(slots) = states.before(index) else { continue };
                let scene = Scene { checker: self, rule, contents: &contents, slots };
                let call = Use::of(&self.checked, node);
                let warning = (call.and_then(|call| scene.call(call, index)))
                    .or_else(|| scene.elements(node))
                    .or_else(|| scene.classification(node))
                    .or_else(|| scene.list_for_word(node, &walked).filter(|_| !is_open));
                let warning = warning.or_else(|| {
                    scene.compared_for_stored(call?, node, &changed).filter(|_| !is_open)
                });
                warnings.extend(warning.map(|warning| (item, warning)));
                sums.extend(call.and_then(|call| scene.sum_of_codes(call)).map(|sum| (item, sum)));
                prints_codes |= call.is_some_and(|call| scene.prints_codes(call));
            }
        }
        if !is_open {
            warnings.extend(self.uncalled_rules(&rules));
            warnings.extend(self.stores_for_pushes(&rules));
        }
        warnings.extend(sums.into_iter().filter(|_| prints_codes));
        for (item, warning) in warnings {
            self.enter(self[item].context);
            self.findings.advise(warning);
        }
    }

    /// The lists of which more is ever seen than the top, or whose top serves as a variable.
    fn lists_in_use(&self, rules: &[(ItemId, &Rule)]) -> FxHashSet<ItemId> {
        let nodes = rules.iter().flat_map(|(_, rule)| &rule.nodes);
        let stored = nodes.clone().flat_map(|node| stored(&self.checked, node));
        let changed = stored.filter_map(|place| match place {
            Operand::Element(element) => Some(element.list),
            _ => None,
        });
        let lists = nodes.flat_map(operands).filter_map(|operand| match operand {
            Operand::Element(element) if !self.is_bare(element) => Some(element.list),
            Operand::List(list) | Operand::Limit(_, list) => Some(*list),
            _ => None,
        });
        lists.chain(changed).filter_map(global).collect()
    }

    /// Whether it is written as just the tag of its list.
    pub fn is_bare(&self, element: &Element) -> bool {
        !self.text(element.span).contains(['[', '*'])
    }
}

pub fn global(list: Reference) -> Option<ItemId> {
    if let Reference::Global(list) = list { Some(list) } else { None }
}

impl<'c> Scene<'_, 'c, '_> {
    pub fn content(&self, operand: &Operand) -> Content {
        self.contents.borrow_mut().read(operand, self.slots)
    }

    pub fn is_text(&self, list: ItemId) -> bool {
        self.contents.borrow().is_text(list)
    }

    pub fn tag(&self, item: ItemId) -> &'c str {
        self.checker.text(self.checker[item].name.span)
    }

    pub fn list_of(&self, content: Content) -> &'c str {
        content.list.map_or("list", |list| self.tag(list))
    }

    /// An operand as the text has it.
    pub fn spelt(&self, operand: &Operand) -> String {
        let slot = |slot| self.checker.text(self.rule.tag_of(slot).span);
        match *operand {
            Operand::Slot(own) => slot(own).into(),
            Operand::Variable(item) | Operand::Value(Value::Constant(item)) => {
                self.tag(item).into()
            }
            Operand::Value(Value::Number(number)) => number.to_string(),
            Operand::Value(Value::Character(character)) => format!("/{character}/"),
            Operand::List(Reference::Global(list)) => self.tag(list).into(),
            Operand::List(Reference::Formal(list)) => slot(list).into(),
            Operand::Limit(limit, list) => {
                limit.symbol().to_owned() + &self.spelt(&Operand::List(list))
            }
            Operand::Element(ref element) => self.checker.text(element.span).into(),
            _ => String::new(),
        }
    }

    pub fn calls(&self) -> impl Iterator<Item = Use<'_>> {
        self.rule.nodes.iter().filter_map(|node| Use::of(&self.checker.checked, node))
    }

    fn call(&self, call: Use, node: usize) -> Option<Diagnostic> {
        if let Some([left, right]) = call.compared() {
            return self
                .end_of_list(call, left, right)
                .or_else(|| self.test_for_empty(call, node))
                .or_else(|| {
                    [(left, right), (right, left)].into_iter().find_map(|(one, other)| {
                        (self.address_and_count(call, one, other))
                            .or_else(|| self.character_and_number(call, one, other))
                    })
                });
        }
        let mut printed = call.printed(&self.checker.checked).into_iter();
        let warning = printed.find_map(|(word, shown)| {
            self.address_for_word(call, word).or_else(|| match shown {
                Shown::AsNumber => {
                    self.length(call, word).or_else(|| self.character_for_number(call, word))
                }
                Shown::AsCharacter => self.number_for_character(call, word),
            })
        });
        warning.or_else(|| self.string_address(call)).or_else(|| self.arithmetic(call, node))
    }

    /// `best = n`, where no rule stores in `best` and a failure leads to no other alternative.
    fn compared_for_stored(
        &self,
        call: Use,
        node: &Node,
        changed: &FxHashSet<ItemId>,
    ) -> Option<Diagnostic> {
        let [place @ &Operand::Variable(item), value @ Operand::Slot(_)] = call.compared()? else {
            return None;
        };
        let is_own = matches!(self.checker[item].meaning, Meaning::Value(_));
        let goes_on = matches!(node.success, Next::Node(_)) && node.failure == Next::Fail;
        (call.operation()? == Operation::Equal && is_own && goes_on && !changed.contains(&item))
            .then_some(())?;
        let (place, value) = (self.spelt(place), self.spelt(value));
        let warning = Diagnostic::error(
            call.span,
            format!("this compares `{place}`, and nothing ever changes it"),
        );
        let stored = self.checker.written(call.span, "$0 -> $1", &[&value, &place]);
        Some(warning.hint(phrases::COMPARES).replace(call.span, stored))
    }

    fn classification(&self, node: &Node) -> Option<Diagnostic> {
        let Step::Classify { source, classes } = &node.step else { return None };
        let ends = |class: &'_ Class| {
            let zones = class.zones.iter().flat_map(|zone| match *zone {
                Zone::Single(value) => [Some(value), None],
                Zone::Range(low, high) => [low, high],
                Zone::List(_) => [None, None],
            });
            zones.flatten().collect::<Vec<_>>()
        };
        self.area_of_digits(source, classes.iter().map(|class| (class.span, ends(class))))
    }

    /// A list that is passed where one word is taken.
    fn list_for_word(&self, node: &Node, walked: &FxHashSet<ItemId>) -> Option<Diagnostic> {
        let Step::Call { callee, actuals, .. } = &node.step else { return None };
        let Sort::Rule(signature, head) = self.checker[*callee].sort else { return None };
        let is_declared = matches!(self.checker[*callee].meaning, Meaning::Rule(_));
        let prints = Use::of(&self.checker.checked, node)
            .is_some_and(|call| call.primitive.has(Effect::WritesFile));
        signature.formals().zip(actuals).find_map(|affix| {
            let (Affix::In, Operand::Element(element)) = affix else { return None };
            let list = global(element.list).filter(|_| self.checker.is_bare(element))?;
            let is_table = self.checker[list].sort.is_table();
            (!walked.contains(&list) && (is_declared || is_table && prints)).then_some(())?;
            let tag = self.tag(list);
            let message = format!("this passes only the last word of `{tag}`, not the list");
            let warning = Diagnostic::error(element.span, message)
                .note(format!("if that word is meant, write `{tag}[>>{tag}]`"));
            Some(match is_declared {
                true => warning.related(head, "this takes a word there").hint(
                    "a rule takes a list as `+ t[]`, and walks it from `<<t` to `>>t` with `next + t + p`",
                ),
                false => warning.hint(format!(
                    "print the words one by one: `<<{tag} -> p, (more: p > >>{tag}; print int + {tag}[p], next + {tag} + p, :more)`"
                )),
            })
        })
    }

    /// Whether the rule compares a slot with something that suits it.
    pub fn compares(&self, word: &Operand, suits: impl Fn(&Operand) -> bool) -> bool {
        let &Operand::Slot(slot) = word else { return false };
        let mut sides = self.calls().filter_map(Use::compared);
        sides.any(|[left, right]| {
            (is_slot(left, slot) && suits(right)) || (is_slot(right, slot) && suits(left))
        })
    }
}
