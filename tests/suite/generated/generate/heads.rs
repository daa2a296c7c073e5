//! The types and formals of the rules, and the modules that they lie in.

use super::Generator;
use crate::generated::feature::Feature;
use crate::generated::model::*;

const WORDS: [Affix; 5] = [Affix::In, Affix::In, Affix::Out, Affix::InOut, Affix::InOut];

impl Generator {
    /// Gives the number of modules.
    pub(super) fn choose_heads(&mut self) -> usize {
        let is_lukewarm = self.has(Feature::LukewarmRules);
        self.tiny_from = if is_lukewarm { 2 } else { self.pick(&[2, 3, 3, 4, 4, 5, 7]) };
        if self.has(Feature::PassedBlocks) {
            self.tiny_from = self.tiny_from.max(3);
        }
        let kept_for_macros = usize::from(self.has(Feature::Macros));
        self.recursive = self.random.usize(0..(self.tiny_from - kept_for_macros).min(4));
        let modules = if self.has(Feature::Modules) { self.random.usize(1..=2) } else { 0 };
        let root = Head { has_effect: true, wraps: self.chance(50), ..Head::default() };
        self.heads.push(root);
        for rule in 1..self.tiny_from {
            let mut head = self.new_head(rule);
            // The rules that may call each other stay together.
            let may_move_on = rule == 1 || !self.is_recursive(rule);
            let step = usize::from(may_move_on && self.chance(75));
            head.module = modules.min(self.heads[rule - 1].module + step);
            self.heads.push(head);
        }
        for _ in 0..if is_lukewarm { self.random.usize(25..50) } else { 0 } {
            let (formals, has_effect) = (vec![Affix::In, Affix::InOut], self.chance(50));
            self.heads.push(Head { has_effect, formals, fixed: 2, ..Head::default() });
        }
        modules
    }

    fn new_head(&mut self, rule: usize) -> Head {
        let (can_fail, has_effect, wraps) = (self.chance(35), self.chance(80), self.chance(40));
        let has_effect = has_effect || (rule == 1 && self.has(Feature::Files));
        let wraps = wraps && !(rule == 1 && self.has(Feature::Overflows));
        let is_macro = self.has(Feature::Macros) && !self.is_recursive(rule) && self.chance(70);
        let mut formals = if self.is_recursive(rule) { vec![Affix::In] } else { Vec::new() };
        for _ in 0..self.pick(&[0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 5, 18]) {
            formals.push(self.new_formal(has_effect, 30));
        }
        if has_effect && self.aliases_stacks {
            formals.extend([Affix::Stack(1); 3]);
        }
        if self.has(Feature::Strings) && self.chance(60) {
            formals.extend([Affix::StringTable, Affix::StringPointer]);
        }
        if self.has(Feature::Files) && has_effect && self.chance(50) {
            formals.push(Affix::File);
        }
        let mut reals = Vec::new();
        for _ in 0..if self.has(Feature::Reals) { self.random.usize(..4) } else { 0 } {
            reals.push(formals.len());
            formals.extend([self.pick(&WORDS); 2]);
        }
        if !has_effect {
            formals.push(self.pick(&WORDS[2..]));
        }
        let fixed = formals.len();
        if !is_macro && !self.is_original() {
            formals.extend(self.new_block(rule, has_effect));
        }
        Head { can_fail, has_effect, is_macro, wraps, module: 0, formals, fixed, reals }
    }

    fn new_formal(&mut self, has_effect: bool, percent_of_lists: u32) -> Affix {
        if !self.chance(percent_of_lists) {
            return self.pick(&WORDS);
        }
        let list = self.random.usize(..self.texts);
        let count = if self.chance(60) { self.lists[list].calibre } else { 1 };
        let is_stack = has_effect && self.lists[list].room.is_some() && self.chance(65);
        if is_stack { Affix::Stack(count) } else { Affix::Table(count) }
    }

    /// Mostly one that the rule before can pass its own blocks on to, with other directions.
    fn new_block(&mut self, rule: usize, has_effect: bool) -> Vec<Affix> {
        let previous = self.heads[rule - 1].block().to_vec();
        if !self.chance(if self.has(Feature::PassedBlocks) { 90 } else { 8 }) {
            return Vec::new();
        }
        if previous.is_empty() || self.chance(10) {
            let width = self.random.usize(1..4);
            let formal = |_| match self.chance(45) {
                true => Affix::InOut,
                false => self.new_formal(has_effect, 15),
            };
            return (0..width).map(formal).collect();
        }
        let weaken = |affix| match affix {
            Affix::InOut => self.pick(&WORDS),
            Affix::Stack(count) if !has_effect || self.chance(30) => Affix::Table(count),
            _ => affix,
        };
        previous.into_iter().map(weaken).collect()
    }
}
