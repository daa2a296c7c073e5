//! What a program may use beyond words, lists, loops and calls.
//!
//! Each program gets only a few features, so that it is small and they meet each other often.

use fastrand::Rng;

use super::model::Dialect;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    PassedBlocks,
    Strings,
    ClassesByList,
    Macros,
    Modules,
    Files,
    Backtracking,
    Reals,
    Fields,
    LargeLoops,
    Strides,
    Arrays,
    FixedWords,
    Overflows,
    Phases,
    LukewarmRules,
}

/// The chance of each feature in percent, in 2.4 and in 1974.
const CHANCES: [(Feature, u32, u32); 16] = [
    (Feature::PassedBlocks, 30, 0),
    (Feature::Strings, 25, 25),
    (Feature::ClassesByList, 20, 20),
    (Feature::Macros, 20, 10),
    (Feature::Modules, 15, 0),
    (Feature::Files, 15, 20),
    (Feature::Backtracking, 10, 60),
    (Feature::Reals, 25, 0),
    (Feature::Fields, 20, 20),
    (Feature::LargeLoops, 6, 6),
    (Feature::Strides, 25, 25),
    (Feature::Arrays, 25, 25),
    (Feature::FixedWords, 30, 25),
    (Feature::Overflows, 0, 60),
    (Feature::Phases, 20, 20),
    (Feature::LukewarmRules, 2, 2),
];

pub fn draw(dialect: Dialect, random: &mut Rng) -> Vec<Feature> {
    let drawn = CHANCES.into_iter().filter(|&(_, modular, original)| {
        random.u32(..100) < if dialect == Dialect::Modular { modular } else { original }
    });
    drawn.map(|(feature, ..)| feature).collect()
}
