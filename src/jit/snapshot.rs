//! All code of a program as bytes: the objects that calls go to, and the state of their compiler.
//!
//! Restoring copies the code and fills in its relocations. Trace tables, the table of variants and
//! the analyses of the program wait until a fault or a new compilation needs them. Until then they
//! are slices of the snapshot. Execution counts are kept, as a first guess, but countdowns start anew.

use aleph_rt::Fault;
use bytes::Bytes;
use serde::{Deserialize, Serialize};

use super::compiler::State;
use super::object::Object;
use super::workers::{Caller, Workers};
use crate::source::deferred::encode;

#[derive(Serialize, Deserialize)]
pub struct Snapshot<'a> {
    #[serde(borrow)]
    pub state: State<'a>,
    #[serde(borrow)]
    pub objects: Vec<Object<'a>>,
}

impl<'a> Snapshot<'a> {
    pub fn read(bytes: &'a [u8]) -> Option<Self> {
        postcard::from_bytes(bytes).ok()
    }
}

pub fn take(workers: &Workers) -> Result<Bytes, Fault> {
    workers.install_finished(Caller::Outside)?;
    let installed = workers.installed();
    let objects = installed.objects();
    Ok(workers.compiler.with_state(|state| encode(&Snapshot { state, objects }).into()))
}
