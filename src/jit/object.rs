//! A compiled function, before it has an address: its code, relocations and trace table.

use std::borrow::Cow;

use aleph_rt::Word;
use cranelift_entity::{PrimaryMap, entity_impl};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize, Serializer};
use smallvec::SmallVec;

use super::symbol::{Relocation, Trampoline};
use crate::flat::{MAX_DETAILS, Scope, ScopeId, Site, SiteId, VariantId};

/// One compilation of a variant or trampoline. Its code tells callbacks this number.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct FunctionId(u32);
entity_impl!(FunctionId, "function");

/// How a variant was compiled. Code replaces only code of an earlier kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Kind {
    Baseline,
    /// Optimised ahead of time, with no profile. It reports when it proves hot.
    Provisional,
    /// Optimised with a profile. It reports when it often takes paths that were rare in that.
    Speculative,
    /// Optimised for good.
    Final,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Trampoline(Trampoline),
    Variant { variant: VariantId, kind: Kind, is_loop: bool },
}

impl Role {
    /// Optimised code starts a cache line, so that its speed does not depend on what lies before it.
    pub fn alignment(self) -> usize {
        match self {
            Self::Trampoline(_) | Self::Variant { kind: Kind::Baseline, .. } => 16,
            Self::Variant { .. } => 64,
        }
    }
}

/// Relocations and the trace table stay encoded until they are needed: so they are small, and
/// storing or restoring them is a copy.
#[derive(Serialize, Deserialize)]
pub struct Object<'a> {
    pub id: FunctionId,
    pub role: Role,
    /// With zeros where the relocations are.
    #[serde(borrow, serialize_with = "in_one_piece")]
    pub code: Cow<'a, [u8]>,
    #[serde(borrow, serialize_with = "in_one_piece")]
    pub relocations: Cow<'a, [u8]>,
    /// Empty for a trampoline.
    #[serde(borrow, serialize_with = "in_one_piece")]
    pub table: Cow<'a, [u8]>,
}

/// Serde would otherwise go through the bytes one by one.
pub fn in_one_piece<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(bytes)
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> T {
    postcard::from_bytes(bytes).expect("this build has encoded these bytes")
}

pub fn encode_relocations(relocations: &[Relocation]) -> Vec<u8> {
    let append = |bytes, relocation| postcard::to_extend(relocation, bytes);
    relocations.iter().try_fold(Vec::new(), append).expect("plain data can be encoded")
}

pub fn relocations(mut bytes: &[u8]) -> impl Iterator<Item = Relocation> {
    std::iter::from_fn(move || {
        let relocation;
        (relocation, bytes) = postcard::take_from_bytes(bytes).ok()?;
        Some(relocation)
    })
}

/// What a trace, a fault and the stub need to know of a function.
#[derive(Serialize, Deserialize)]
pub struct TraceTable {
    pub sites: PrimaryMap<SiteId, Site>,
    pub scopes: PrimaryMap<ScopeId, Scope>,
    /// In the order of their code.
    pub calls: Vec<CallSite>,
    pub faults: Vec<FaultPoint>,
    /// It carries on the work of its caller, which is no pending rule of its own.
    pub is_loop: bool,
    /// How far below the frame pointer its slots begin.
    pub slots_below: usize,
}

/// A call of a rule, by the offsets of its instruction.
#[derive(Serialize, Deserialize)]
pub struct CallSite {
    pub start: u32,
    pub end: u32,
    pub site: SiteId,
    pub callee: VariantId,
}

/// A check in the code, or with no site, a place that is never reached.
#[derive(Serialize, Deserialize)]
pub struct FaultPoint {
    pub site: Option<SiteId>,
    /// The values that it reports; those that are not constants are left in the header.
    pub known: SmallVec<[Option<Word>; MAX_DETAILS]>,
}

/// How code tells a callback where it is: its function in the high half, and one of that function's
/// sites in the low.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Place(pub u64);

impl Place {
    pub fn new(function: FunctionId, index: u32) -> Self {
        Self(u64::from(function.0) << 32 | u64::from(index))
    }

    #[inline]
    pub fn split(self) -> (FunctionId, u32) {
        (FunctionId((self.0 >> 32) as u32), self.0 as u32)
    }
}
