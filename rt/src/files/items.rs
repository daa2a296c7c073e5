//! `get data` and `put data` of 2.4, on top of the blocks of a datafile.

use super::blocks::Blocks;
use super::modular::Mode;
use super::{Access, File, FileTable, code};
use crate::system::descriptor::Failure;
use crate::{FileKind, FileTrouble, Outcome, Stop, Word};

impl FileTable {
    pub(super) fn with_blocks<T>(
        &mut self,
        file: usize,
        action: impl FnOnce(&mut Blocks, &mut Access) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut blocks = self.files[file].blocks.take().ok_or(Failure::Code(code::NOT_OPEN))?;
        let result = self.opened(file).and_then(|mut access| action(&mut blocks, &mut access));
        self.files[file].blocks = Some(blocks);
        result
    }

    /// As `get_item`, if that needs no other block and meets no error. Otherwise this does nothing.
    #[inline(always)]
    pub fn get_item_at_hand(&mut self, file: usize) -> Option<(Word, bool)> {
        let File { blocks, error, .. } = &mut self.files[file];
        blocks.as_mut()?.get_at_hand().inspect(|_| *error = 0)
    }

    /// The next item, and whether it is a pointer.
    pub fn get_item(&mut self, file: usize) -> Result<Option<(Word, bool)>, Box<Stop>> {
        let ready = self.ready(file, FileKind::Data, Mode::Read);
        let result = ready.and_then(|()| self.with_blocks(file, Blocks::get));
        self.settle(file, result)
    }

    /// Likewise for `put_item`.
    #[inline(always)]
    pub fn put_item_at_hand(&mut self, file: usize, value: Word, is_pointer: bool) -> Option<()> {
        let File { blocks, error, .. } = &mut self.files[file];
        blocks.as_mut()?.put_at_hand(value, is_pointer).then(|| *error = 0)
    }

    pub fn put_item(&mut self, file: usize, value: Word, is_pointer: bool) -> Outcome {
        let result = self.ready(file, FileKind::Data, Mode::Write).and_then(|()| {
            self.with_blocks(file, |blocks, access| blocks.put(access, value, is_pointer))
        });
        Ok(self.settle(file, result)?.is_some())
    }

    /// The fault for a `put data` of `value` that has just failed.
    pub fn put_data_fault(&self, file: usize, value: Word) -> Box<Stop> {
        match self.files[file].error {
            code::BAD_VALUE => self.fault("put data", file, FileTrouble::Pointer(value)),
            _ => self.last_fault("put data", file),
        }
    }
}
