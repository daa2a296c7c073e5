//! Works out what sort of value each word may hold: a count, a character, an address.
//!
//! To the checks these are all just words. Here a [`Content`] is the set of sorts that can reach a
//! place. Within a rule it is followed from node to node. Between rules it passes through *cells*:
//! one for each formal, global variable and field of a list, which gather all that is ever stored in
//! them. A rule is gone through again when a cell that it reads has grown, until none does.

use rustc_hash::FxHashMap;

use super::calls::Use;
use super::sorts::{self, Content};
use crate::check::{
    self, Checked, ItemId, Meaning, Node, Operand, Reference, Rule, Sort, Step, Term, Value,
};
use crate::lang::{Affix, Limit, Next};
use crate::stdlib::{Code, Effect, Operation, Shortcut};

/// A unit with a rule of more nodes times slots gets no advice on its words.
const LARGEST_RULE: usize = 1 << 18;
/// How many constants are followed that are declared as each other.
const MOST_ALIASES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cell {
    /// What the callers of a rule pass, and what it gives back, by formal.
    Passed(ItemId, u32),
    Given(ItemId, u32),
    Variable(ItemId),
    Field(ItemId, u32),
    /// What may be in any field of a list.
    List(ItemId),
}

pub struct Contents<'c, 'a> {
    checked: &'c Checked<'a>,
    /// Other units may call the rules and change the data.
    is_open: bool,
    /// Each with the rules that read it.
    cells: FxHashMap<Cell, (Content, Vec<ItemId>)>,
    /// By filled list: whether it holds nothing but strings.
    texts: FxHashMap<ItemId, bool>,
    waiting: Vec<ItemId>,
    is_waiting: Vec<bool>,
    rule: ItemId,
}

/// The contents of the slots of a rule before each of its nodes.
pub struct States {
    width: usize,
    slots: Vec<Content>,
    reached: Vec<bool>,
}

impl States {
    /// None for a node out of reach.
    pub fn before(&self, node: usize) -> Option<&[Content]> {
        self.reached[node].then(|| &self.slots[node * self.width..][..self.width])
    }

    /// Tells whether that is news.
    fn join(&mut self, node: usize, slots: &[Content]) -> bool {
        let mut has_grown = !std::mem::replace(&mut self.reached[node], true);
        for (own, &new) in self.slots[node * self.width..].iter_mut().zip(slots) {
            has_grown |= own.absorb(new);
        }
        has_grown
    }
}

impl<'c, 'a> Contents<'c, 'a> {
    /// `rules` are all those of one unit. The states are in their order.
    pub fn of(
        checked: &'c Checked<'a>,
        rules: &[(ItemId, &Rule)],
        is_open: bool,
    ) -> Option<(Self, Vec<States>)> {
        let size = |rule: &Rule| rule.nodes.len() * (rule.formals.len() + rule.locals.len());
        rules.iter().all(|(_, rule)| size(rule) <= LARGEST_RULE).then_some(())?;
        let mut contents = Self {
            checked,
            is_open,
            cells: FxHashMap::default(),
            texts: FxHashMap::default(),
            waiting: rules.iter().map(|&(item, _)| item).collect(),
            is_waiting: vec![true; checked.items.len()],
            rule: rules.first()?.0,
        };
        contents.fill_lists();
        let mut states: Vec<_> = rules.iter().map(|_| None).collect();
        while !contents.waiting.is_empty() {
            for item in std::mem::take(&mut contents.waiting) {
                (contents.rule, contents.is_waiting[item.0 as usize]) = (item, false);
                let index = rules.binary_search_by_key(&item.0, |(own, _)| own.0).ok()?;
                states[index] = Some(contents.follow(rules[index].1));
            }
        }
        Some((contents, states.into_iter().collect::<Option<_>>()?))
    }

    fn fill_lists(&mut self) {
        for filling in &self.checked.fillings {
            let (mut content, mut is_text) = (Content::default(), true);
            for filler in &filling.fillers {
                let values = match &filler.content {
                    check::Content::Word(value) => std::slice::from_ref(value),
                    check::Content::Block(values) => values,
                    check::Content::String(_) => {
                        content.absorb(Content::OTHER);
                        continue;
                    }
                };
                is_text = false;
                for &value in values {
                    content.absorb(self.value(value, 0));
                }
            }
            *self.texts.entry(filling.list).or_insert(true) &= is_text;
            self.store(Cell::List(filling.list), content);
        }
    }

    /// Whether the list is a table of strings and nothing else.
    pub fn is_text(&self, list: ItemId) -> bool {
        self.checked[list].sort.is_table() && self.texts.get(&list) == Some(&true)
    }

    fn load(&mut self, cell: Cell) -> Content {
        let (content, readers) = self.cells.entry(cell).or_default();
        if readers.last() != Some(&self.rule) {
            readers.push(self.rule);
        }
        *content
    }

    fn store(&mut self, cell: Cell, new: Content) {
        let (content, readers) = self.cells.entry(cell).or_default();
        if content.absorb(new) {
            // They sign up again when they are gone through.
            for reader in readers.drain(..) {
                if !std::mem::replace(&mut self.is_waiting[reader.0 as usize], true) {
                    self.waiting.push(reader);
                }
            }
        }
    }

    fn follow(&mut self, rule: &Rule) -> States {
        let (width, length) = (rule.formals.len() + rule.locals.len(), rule.nodes.len());
        let slots = vec![Content::default(); width * length];
        let mut states = States { width, slots, reached: vec![false; length] };
        let mut slots = vec![Content::default(); width];
        for (slot, affix) in (0..).zip(&rule.head.affixes) {
            slots[slot as usize] = match affix {
                Affix::Out => continue,
                _ if self.is_open
                    || rule.head.anchor.is_some()
                    || !self.checked[self.rule].used =>
                {
                    Content::OTHER
                }
                _ => self.load(Cell::Passed(self.rule, slot)),
            };
        }
        let mut goes_round = length > 0 && states.join(0, &slots);
        while std::mem::take(&mut goes_round) {
            for (index, node) in rule.nodes.iter().enumerate() {
                let Some(before) = states.before(index) else { continue };
                slots.copy_from_slice(before);
                let mut pass = |next, slots: &[Content]| {
                    if let Next::Node(next) = next {
                        goes_round |= states.join(next as usize, slots) && next as usize <= index;
                    }
                };
                pass(node.failure, &slots);
                self.carry_out(node, &mut slots);
                pass(node.success, &slots);
                let mut succeeds = node.success == Next::Succeed || node.failure == Next::Succeed;
                if let Step::Classify { classes, .. } = &node.step {
                    classes.iter().for_each(|class| pass(class.next, &slots));
                    succeeds |= classes.iter().any(|class| class.next == Next::Succeed);
                }
                for (slot, affix) in (0..).zip(&rule.head.affixes) {
                    if succeeds && affix.is_stored() {
                        self.store(Cell::Given(self.rule, slot), slots[slot as usize]);
                    }
                }
            }
        }
        states
    }

    fn carry_out(&mut self, node: &Node, slots: &mut [Content]) {
        match &node.step {
            Step::Extend { stack: Reference::Global(list), fields, .. } => {
                for (source, offsets) in fields {
                    let content = self.read(source, slots);
                    offsets.iter().for_each(|&at| self.store(Cell::Field(*list, at), content));
                }
            }
            Step::Call { callee, actuals, .. } => {
                let Sort::Rule(signature, _) = self.checked[*callee].sort else { return };
                let call = Use::of(self.checked, node);
                let results = call.map(|call| self.results(call, slots));
                let is_followed = signature.anchor.is_none()
                    && matches!(self.checked[*callee].meaning, Meaning::Rule(_));
                let affixes = || (0..).zip(signature.formals().zip(actuals));
                for (place, affix) in affixes() {
                    match affix {
                        (Affix::In | Affix::InOut, actual) if is_followed => {
                            let content = self.read(actual, slots);
                            self.store(Cell::Passed(*callee, place), content);
                        }
                        (Affix::Stack(_), Operand::List(Reference::Global(list)))
                            if !call.is_some_and(|call| call.primitive.has(Effect::Shrinks)) =>
                        {
                            self.store(Cell::List(*list), Content::OTHER);
                        }
                        _ => {}
                    }
                }
                let stored = affixes().filter(|(_, (formal, _))| formal.is_stored());
                for (count, (place, (_, actual))) in stored.enumerate() {
                    let content = match results {
                        Some(results) => results[count.min(1)],
                        None if is_followed => self.load(Cell::Given(*callee, place)),
                        None => Content::OTHER,
                    };
                    self.write(actual, content, slots);
                }
            }
            _ => {}
        }
    }

    /// The first result of a primitive, and its further ones.
    fn results(&mut self, call: Use, slots: &[Content]) -> [Content; 2] {
        let mut read = |place: usize| {
            call.actuals.get(place).map_or(Content::OTHER, |actual| self.read(actual, slots))
        };
        let factor = call.actuals.iter().find_map(|actual| match actual {
            Operand::Value(Value::Number(number)) => Some(*number),
            _ => None,
        });
        let result = match (call.operation(), call.actuals) {
            (Some(Operation::Transport), _) => read(0),
            (
                Some(Operation::Subtract),
                [Operand::Limit(Limit::Upper, _), Operand::Limit(Limit::Lower, _), _],
            ) => Content::of(sorts::GAP),
            (Some(Operation::Add), _) => read(0).combine(read(1), sorts::sum),
            (Some(Operation::Subtract), _) => read(0).combine(read(1), sorts::difference),
            // A larger factor makes a hash, for which the codes of characters are meant.
            (Some(Operation::Multiply), _) if factor.is_some_and(|factor| factor > 10) => {
                read(0).combine(read(1), sorts::quotient)
            }
            (Some(Operation::Multiply), _) => read(0).combine(read(1), sorts::product),
            (Some(Operation::Divide), _) => {
                let (dividend, divisor) = (read(0), read(1));
                return [sorts::quotient, sorts::remainder]
                    .map(|how| dividend.combine(divisor, how));
            }
            (Some(Operation::Increment | Operation::Decrement), _) => read(0).stepped(),
            (Some(Operation::Next | Operation::Previous), _) => read(1).stepped(),
            (Some(Operation::ListLength), [Operand::List(Reference::Global(list)), _])
                if self.checked[*list].sort.has_wide_blocks() =>
            {
                Content::in_list(sorts::WORDS, Some(*list))
            }
            (Some(Operation::ListLength), _) => Content::of(sorts::COUNT),
            _ => match call.primitive.code {
                Code::Shortcut(Shortcut::GetChar | Shortcut::AheadChar, _) => {
                    Content::of(sorts::READ)
                }
                Code::Shortcut(
                    Shortcut::StringLength | Shortcut::Leaf(aleph_rt::Leaf::GetInt),
                    _,
                ) => Content::of(sorts::COUNT),
                _ => Content::OTHER,
            },
        };
        [result; 2]
    }

    fn write(&mut self, place: &Operand, content: Content, slots: &mut [Content]) {
        match place {
            Operand::Slot(slot) => slots[*slot as usize] = content,
            Operand::Variable(item) => self.store(Cell::Variable(*item), content),
            Operand::Element(element) if let Reference::Global(list) = element.list => {
                self.store(Cell::Field(list, element.offset), content.in_memory());
            }
            _ => {}
        }
    }

    pub fn read(&mut self, operand: &Operand, slots: &[Content]) -> Content {
        match operand {
            Operand::Value(value) => self.value(*value, 0),
            Operand::Slot(slot) => slots[*slot as usize],
            Operand::String(_) => Content::of(sorts::STRING),
            Operand::Variable(item) if !self.is_open => {
                let mut content = self.load(Cell::Variable(*item));
                content.absorb(self.value(Value::Constant(*item), 0));
                content
            }
            Operand::Limit(limit, Reference::Global(list)) => self.limit(*limit, Some(*list)),
            Operand::Limit(limit, Reference::Formal(_)) => self.limit(*limit, None),
            Operand::Element(element)
                if let Reference::Global(list) = element.list
                    && matches!(self.checked[list].meaning, Meaning::List(_))
                    && !self.is_open =>
            {
                let mut content = self.load(Cell::Field(list, element.offset));
                content.absorb(self.load(Cell::List(list)));
                content
            }
            _ => Content::OTHER,
        }
    }

    fn limit(&self, limit: Limit, list: Option<ItemId>) -> Content {
        match limit {
            Limit::Upper if list.is_some_and(|list| self.is_text(list)) => {
                Content::in_list(sorts::STRING, list)
            }
            Limit::Lower | Limit::Upper => Content::in_list(sorts::ADDRESS, list),
            _ => Content::OTHER,
        }
    }

    /// For a variable, its first value.
    fn value(&self, value: Value, aliases: usize) -> Content {
        let item = match value {
            Value::Number(number) => return Content::number(number),
            Value::Character(_) => return Content::of(sorts::LETTER),
            Value::Constant(item) => item,
        };
        match &self.checked[item].meaning {
            Meaning::Value(expression) => match expression.terms[..] {
                [Term::Value(value)] if aliases < MOST_ALIASES => self.value(value, aliases + 1),
                [Term::Limit(limit, list)] => self.limit(limit, Some(list)),
                _ => Content::OTHER,
            },
            &Meaning::Pointer { filling, filler } => {
                let Some(filling) = self.checked.fillings.get(filling) else {
                    return Content::OTHER;
                };
                let content = filling.fillers.get(filler as usize).map(|filler| &filler.content);
                let is_string = matches!(content, Some(check::Content::String(_)));
                let sort = if is_string { sorts::STRING } else { sorts::ADDRESS };
                Content::in_list(sort, Some(filling.list))
            }
            _ => Content::OTHER,
        }
    }
}
