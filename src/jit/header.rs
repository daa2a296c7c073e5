//! What generated code keeps at the state pointer.

use aleph_rt::Word;

use crate::flat::MAX_DETAILS;

#[repr(C)]
pub struct Header {
    /// The `Run` in progress.
    pub run: *mut (),
    /// Below this address the native stack counts as full.
    pub stack_limit: usize,
    pub scratch: *mut Word,
    pub scratch_top: Word,
    pub scratch_end: Word,
    pub depth_limit: Word,
    pub fuel: Word,
    /// Whether a rare request succeeded, since its trampoline has no register in which to say so. Or the
    /// number of the check that has failed.
    pub answer: Word,
    /// The values that a failed check reports, or the affixes of a rare request.
    pub details: [Word; MAX_DETAILS],
}

const _: () = assert!(size_of::<Header>() <= aleph_rt::layout::HEADER_BYTES);

/// The offset of a field from the state pointer.
macro_rules! header_offset {
    ($field:ident) => {
        std::mem::offset_of!($crate::jit::header::Header, $field) as i32
    };
}

pub(super) use header_offset;
