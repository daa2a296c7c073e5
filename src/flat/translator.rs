//! The translator: from the ALICE of a rule to a flat function, in one of two tiers.
//!
//! A rule first runs as *baseline* code, which is quick to make and counts the ways that it takes.
//! Once it, or one of its loops, proves hot, it is made again with those counts as a guide. The
//! translator keeps what lasts from one function to the next: the variants, and the analyses and
//! profiles of the rules.

use std::sync::Arc;

use aleph_rt::Word;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::effects::Effects;
use super::liveness::Liveness;
use super::profile::{Counter, Counts, Profile, counters_for};
use crate::alice::link::Linked;
use crate::alice::{Program, Rule, RuleId};
use crate::flat::Function;
use crate::lang::Affix;

/// The most copies of a rule that are made for particular lists and files.
const MOST_SPECIALISATIONS: u8 = 4;
/// How often a variant is optimised anew because its rare paths have become hot.
const MOST_REOPTIMISATIONS: u8 = 4;
/// A rule is compiled before it is called only up to this size: a thread cannot break off a function.
const LARGEST_COMPILED_AHEAD: u32 = 2000;
/// What a rare path spends of a function's allowance. Code with no profile spends 1 for each call.
pub(super) const RARE_PATH_PRICE: Word = 25;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    /// How many calls of a rule, or iterations of a loop, baseline code counts before it reports.
    /// None if nothing is optimised.
    pub hot_after: Option<Word>,
    /// Leaves out the index checks that no pragmat asks for.
    pub unchecked: bool,
    pub interruptible: bool,
    /// The run starts with lists that another program has left.
    pub resumed: bool,
}

impl Settings {
    /// What optimised code may spend before it reports.
    pub fn allowance(self) -> Word {
        self.hot_after.unwrap_or(0).saturating_mul(RARE_PATH_PRICE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    Baseline,
    Optimised,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct VariantId(pub u32);
entity_impl!(VariantId, "variant");

/// Something that is compiled to a function of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Variant {
    pub rule: RuleId,
    /// The formals that stand for a known list or file, by their index, with that of the actual.
    pub bindings: Vec<(u32, Word)>,
    /// Just the loop that starts at this node. It works on the frame of the rule's baseline code, and
    /// returns the number of the exit that it took.
    pub only_loop: Option<u32>,
}

pub struct Translator {
    pub(super) program: Arc<Program>,
    pub(super) linked: Arc<Linked>,
    pub(super) settings: Settings,
    pub(super) effects: Effects,
    /// By rule; made when first needed.
    pub(super) profiles: Vec<Option<Arc<Profile>>>,
    livenesses: Vec<Option<Arc<Liveness>>>,
    specialisations: Vec<u8>,
    /// By rule: whether it has been inlined somewhere since it was last found hot.
    pub(super) inlined: Vec<bool>,
    /// The rules, and the loops by their headers, that have been optimised with their present profile.
    pub(super) optimised: FxHashSet<(RuleId, Option<u32>)>,
    variants: PrimaryMap<VariantId, Variant>,
    is_translated: SecondaryMap<VariantId, bool>,
    reoptimisations: SecondaryMap<VariantId, u8>,
    /// Optimised code is made ahead of time, with no profile, and is to be replaced if it proves hot.
    is_provisional: bool,
    /// Empty if nothing is optimised.
    counts: Counts,
    /// By rule.
    first_counters: Vec<Counter>,
    variant_ids: FxHashMap<Variant, VariantId>,
}

impl Translator {
    pub fn new(program: Arc<Program>, linked: Arc<Linked>, settings: Settings) -> Self {
        let rules = program.rules.iter().filter(|_| settings.hot_after.is_some());
        let counters: u32 = rules.flat_map(|rule| &rule.nodes).map(counters_for).sum();
        let counts = (0..counters).map(|_| Default::default()).collect();
        Self::resume(program, linked, settings, counts, PrimaryMap::new())
    }

    /// Goes on with the counts and the variants of an earlier translator of the same program.
    pub fn resume(
        program: Arc<Program>,
        linked: Arc<Linked>,
        settings: Settings,
        counts: Counts,
        variants: PrimaryMap<VariantId, Variant>,
    ) -> Self {
        let mut counters = 0;
        let first_counters = Vec::from_iter(program.rules.iter().map(|rule| {
            let first = Counter(counters);
            counters += rule.nodes.iter().map(counters_for).sum::<u32>();
            first
        }));
        let mut specialisations = vec![0; program.rules.len()];
        for variant in variants.values().filter(|variant| variant.only_loop.is_none()) {
            specialisations[variant.rule.index()] += u8::from(!variant.bindings.is_empty());
        }
        Self {
            effects: Effects::new(&program, settings.resumed),
            profiles: vec![None; program.rules.len()],
            livenesses: vec![None; program.rules.len()],
            inlined: vec![false; program.rules.len()],
            optimised: FxHashSet::default(),
            variant_ids: variants.iter().map(|(id, variant)| (variant.clone(), id)).collect(),
            is_translated: SecondaryMap::new(),
            reoptimisations: SecondaryMap::new(),
            is_provisional: false,
            specialisations,
            variants,
            counts,
            first_counters,
            program,
            linked,
            settings,
        }
    }

    pub fn root(&mut self) -> VariantId {
        self.intern(Variant { rule: self.program.root, bindings: Vec::new(), only_loop: None })
    }

    pub fn variant(&self, id: VariantId) -> &Variant {
        &self.variants[id]
    }

    pub fn variant_count(&self) -> usize {
        self.variants.len()
    }

    /// A name for profiles and listings.
    pub fn describe(&self, id: VariantId) -> String {
        let variant = self.variant(id);
        let rule = &self.program[variant.rule];
        let mut name =
            rule.name.qualifier.as_ref().map_or(String::new(), |module| format!("{module}::"));
        name += &rule.name.tag;
        for &(formal, actual) in &variant.bindings {
            name.push('+');
            name += match rule.head.affixes[formal as usize] {
                Affix::File => &self.program.files[actual as usize].name.tag,
                _ => &self.program.lists[actual as usize].name.tag,
            };
        }
        if let Some(header) = variant.only_loop {
            name += &format!(" (loop at node {header})");
        }
        // The names in an ALICE file are any strings.
        name.replace(char::is_control, " ")
    }

    /// Roughly the number of its rule's instructions.
    pub fn size(&self, id: VariantId) -> u32 {
        self.effects.sizes[self.variant(id).rule.index()]
    }

    pub fn can_fail(&self, id: VariantId) -> bool {
        self.program[self.variant(id).rule].head.kind.can_fail()
    }

    /// The tier in which a variant starts.
    pub fn first_tier(&self, id: VariantId) -> Tier {
        let variant = self.variant(id);
        let at_once = self.settings.hot_after == Some(0) && self.can_optimise(variant.rule);
        if at_once || variant.only_loop.is_some() { Tier::Optimised } else { Tier::Baseline }
    }

    /// Whether baseline code for a variant is worth making before anything calls it.
    pub fn suits_compiling_ahead(&self, id: VariantId) -> bool {
        !self.is_translated[id]
            && self.first_tier(id) == Tier::Baseline
            && self.size(id) <= LARGEST_COMPILED_AHEAD
    }

    pub fn set_provisional(&mut self) {
        self.is_provisional = true;
    }

    pub fn is_provisional(&self) -> bool {
        self.is_provisional
    }

    /// The tier in which a variant is compiled ahead of time, if at all. A running rule cannot change
    /// to better code, but a loop can, so a rule with loops gets baseline code that enters the
    /// outermost ones at once.
    pub fn tier_ahead_of_time(&mut self, id: VariantId) -> Option<Tier> {
        let Variant { rule, only_loop, .. } = *self.variant(id);
        let (profile, is_small) = (self.profile(rule), self.size(id) <= LARGEST_COMPILED_AHEAD);
        match only_loop {
            Some(header) => {
                let around = profile.loops.iter().filter(|found| found.contains(header));
                (is_small && around.count() == 1).then_some(Tier::Optimised)
            }
            None if is_small && self.can_optimise(rule) && profile.loops.is_empty() => {
                Some(Tier::Optimised)
            }
            None => Some(Tier::Baseline),
        }
    }

    /// For a loop, the variant that it is part of, unless that is too large to optimise.
    pub fn optimisable_rule_of(&self, id: VariantId) -> Option<VariantId> {
        let variant = self.variant(id);
        variant.only_loop.filter(|_| self.can_optimise(variant.rule))?;
        self.variant_ids.get(&Variant { only_loop: None, ..variant.clone() }).copied()
    }

    /// A path counts as rare if it is taken less than once in so many calls or iterations. Nothing if
    /// the variant's code is not to watch such paths: it has no profile, or has had enough new ones.
    pub(super) fn rarity(&self, id: VariantId) -> Option<f32> {
        let hot_after =
            self.settings.hot_after.filter(|&count| count > 0 && !self.is_provisional)?;
        let is_open = self.reoptimisations[id] < MOST_REOPTIMISATIONS;
        is_open.then(|| (hot_after as f32 / 8.0).clamp(2.0, 250.0))
    }

    /// Prepares for a new profile of a variant whose code holds these rules, and gives all their
    /// variants. The old counts stay, but weigh no more than the new ones will.
    pub fn reprofile(&mut self, id: VariantId, rules: &[RuleId]) -> Vec<VariantId> {
        self.reoptimisations[id] = self.reoptimisations[id].saturating_add(1);
        let rules: FxHashSet<RuleId> = rules.iter().copied().collect();
        self.optimised.retain(|(rule, _)| !rules.contains(rule));
        for &rule in &rules {
            let most = self.settings.hot_after.unwrap_or(0) as u32;
            self.profile(rule).fade(&self.program[rule], most);
        }
        self.variants.keys().filter(|&id| rules.contains(&self.variants[id].rule)).collect()
    }

    /// Whether a hot variant should prove itself once more. If its rule has just been inlined, the
    /// calls that made it hot may well have ceased.
    pub fn defers(&mut self, id: VariantId) -> bool {
        let variant = &self.variants[id];
        variant.only_loop.is_none() && std::mem::take(&mut self.inlined[variant.rule.index()])
    }

    /// Appraisals then expect no more gain from it.
    pub fn note_optimised(&mut self, id: VariantId) {
        let Variant { rule, only_loop, .. } = self.variants[id];
        self.optimised.insert((rule, only_loop));
    }

    /// The function has yet to go through the optimiser's passes.
    pub fn translate(&mut self, id: VariantId, tier: Tier) -> Function {
        self.is_translated[id] = true;
        if tier == Tier::Optimised {
            self.note_optimised(id);
        }
        super::translate::build(self, id, tier)
    }

    pub fn counts(&self) -> &Counts {
        &self.counts
    }

    pub fn variants(&self) -> &PrimaryMap<VariantId, Variant> {
        &self.variants
    }

    /// The words at the start of the scratch area that carry what does not fit into registers.
    pub fn overflow_words(&self) -> usize {
        self.effects.widest_head + 2
    }

    /// A measure of what a variant's frame may have to hold: its steps, locals and affixes.
    pub fn bulk(&self, id: VariantId) -> usize {
        self.bulk_of(self.variant(id).rule.index())
    }

    /// The bulk of each rule.
    pub fn bulks(&self) -> Vec<usize> {
        (0..self.program.rules.len()).map(|rule| self.bulk_of(rule)).collect()
    }

    fn bulk_of(&self, rule: usize) -> usize {
        let Rule { local_tags, head, .. } = &self.program.rules[rule];
        self.effects.sizes[rule] as usize + local_tags.len() + head.affixes.len()
    }

    pub(super) fn can_optimise(&self, rule: RuleId) -> bool {
        self.is_tractable(rule, self.effects.sizes[rule.index()] as usize)
    }

    /// Whether so much code of a rule can be optimised: keeping variables in registers takes time
    /// that grows with their number times the length of the code.
    pub(super) fn is_tractable(&self, rule: RuleId, size: usize) -> bool {
        let rule = &self.program[rule];
        let variables = rule.local_tags.len() + rule.head.affixes.len();
        self.settings.hot_after.is_some() && size <= 20_000 && size * variables <= 500_000
    }

    pub(super) fn profile(&mut self, rule: RuleId) -> Arc<Profile> {
        let first = self.first_counters[rule.index()];
        let make = || Arc::new(Profile::new(&self.program[rule], self.counts.clone(), first));
        self.profiles[rule.index()].get_or_insert_with(make).clone()
    }

    pub(super) fn liveness(&mut self, rule: RuleId) -> Arc<Liveness> {
        let profile = self.profile(rule);
        let make = || Arc::new(Liveness::new(&self.program, &self.program[rule], &profile));
        self.livenesses[rule.index()].get_or_insert_with(make).clone()
    }

    /// The variant to call with these lists and files; it may be a more general one.
    pub(super) fn specialise(&mut self, rule: RuleId, bindings: Vec<(u32, Word)>) -> VariantId {
        let mut variant = Variant { rule, bindings, only_loop: None };
        if !variant.bindings.is_empty() && !self.variant_ids.contains_key(&variant) {
            let made = &mut self.specialisations[rule.index()];
            if *made < MOST_SPECIALISATIONS && self.settings.hot_after.is_some() {
                *made += 1;
            } else {
                variant.bindings.clear();
            }
        }
        self.intern(variant)
    }

    pub(super) fn intern(&mut self, variant: Variant) -> VariantId {
        let add = |variant: &Variant| self.variants.push(variant.clone());
        *self.variant_ids.entry(variant).or_insert_with_key(add)
    }
}
