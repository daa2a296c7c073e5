//! The cache of the environment in one run, and what `--timings` says about it.

use std::time::Instant;

use aleph_rt::Space;

use super::environment;
use crate::engine::{CacheSlot, Compilation, Executable, Lookup, Stage, Update};
use crate::load::Script;
use crate::source::Sources;

pub struct CacheUse {
    /// Nothing if the cache is off, or the program was rejected.
    slot: Option<CacheSlot>,
    /// What has happened so far, such as `hit`.
    pub account: String,
}

impl CacheUse {
    /// Takes the program from the cache, or else compiles it. The error is the exit status.
    pub fn compile(
        compilation: &mut Compilation,
        script: Script,
        space: Space,
    ) -> (Result<Executable, u8>, Self) {
        let cache = match environment::cache() {
            Ok(cache) => cache,
            Err(why) => {
                return (
                    compilation.compile(script, space),
                    Self { slot: None, account: why.into() },
                );
            }
        };
        let Lookup { compiled, miss } = compilation.compile_cached(script, space, &cache);
        let account = miss.map_or("hit".into(), |miss| format!("miss ({miss})"));
        match compiled {
            Ok((executable, slot)) => (Ok(executable), Self { slot: Some(slot), account }),
            Err(status) => (Err(status), Self { slot: None, account }),
        }
    }

    /// Stores what the run has added, and gives the time that this took.
    pub fn update(&mut self, executable: &Executable, sources: &Sources) -> Option<Stage> {
        let began = Instant::now();
        self.account += &match self.slot.as_mut()?.update(executable, sources) {
            Ok(Update::Needless) => String::new(),
            Ok(Update::Stored) => ", stored".into(),
            Ok(Update::Polished) => ", optimised and stored".into(),
            Err(why) => format!(", not stored ({why})"),
        };
        Some(("cache write", began.elapsed()))
    }
}
