//! The datafiles of 2.4: blocks of 1024 words, each a magic number, 31 words of flags that tell
//! pointers from numbers, and 992 items. The first items are the table of the writer's lists.

use super::moves::{Move, Moves};
use super::{Access, code};
use crate::Word;
use crate::system::descriptor::Failure;
use crate::system::reservation::{as_bytes, as_bytes_mut};

const MAGIC: Word = 0xab03_47de_u32 as Word;
const BLOCK: usize = 1024;
/// One word of flags covers a group. The first group is the magic number and the flags.
const GROUP: usize = 32;
const MAX_LISTS: usize = 31;
/// Ends the file, when it is flagged as a pointer.
const END_MARK: Word = -1;

pub struct Blocks {
    words: [Word; BLOCK],
    is_writing: bool,
    /// The number of the block in `words`, while reading.
    loaded: Option<usize>,
    /// The index in the file of the word last read or written.
    position: usize,
    /// The position before the first item.
    start: usize,
    /// While `position` is below this, the next item can be read from `words`.
    readable_below: usize,
    /// The writer's lists; while reading, those that the reader has too.
    moves: Moves,
}

impl Blocks {
    /// Reads the table of lists, or prepares to write it.
    pub fn start(access: &mut Access) -> Result<Box<Self>, Failure> {
        let is_writing = access.channel.writing;
        let mut blocks = Box::new(Self {
            words: [0; BLOCK],
            is_writing,
            loaded: None,
            position: 0,
            start: 0,
            readable_below: 0,
            moves: Moves::new(Vec::new()),
        });
        if is_writing {
            blocks.write_table(access)?
        } else {
            blocks.read_table(access)?
        }
        blocks.start = GROUP + 3 * blocks.words[GROUP] as usize;
        blocks.position = blocks.start;
        Ok(blocks)
    }

    fn write_table(&mut self, access: &Access) -> Result<(), Failure> {
        let entries = access.area.lists.iter().zip(1..);
        let mut table: Vec<_> =
            entries.map(|(list, place)| [list.start, list.last, place]).collect();
        if table.len() > MAX_LISTS {
            return Err(Failure::Code(code::BAD_MODE));
        }
        table.sort_by_key(|entry| entry[0]);
        self.words[0] = MAGIC;
        self.words[GROUP] = table.len() as Word;
        self.words[GROUP + 1..][..3 * table.len()].copy_from_slice(table.as_flattened());
        let unmoved = table.iter().map(|&[start, last, _]| Move { start, last, distance: 0 });
        self.moves = Moves::new(unmoved.collect());
        Ok(())
    }

    fn read_table(&mut self, access: &mut Access) -> Result<(), Failure> {
        self.load(access, 0)?;
        let count = self.words[GROUP] as usize;
        if count > MAX_LISTS {
            return Err(Failure::Code(code::NOT_A_DATAFILE));
        }
        let mut moves = Vec::new();
        for &[start, last, place] in self.words[GROUP + 1..][..3 * count].as_chunks().0 {
            if let Some(own) = access.area.lists.get((place as usize).wrapping_sub(1)) {
                moves.push(Move { start, last, distance: own.start.wrapping_sub(start) });
            }
        }
        self.moves = Moves::new(moves);
        Ok(())
    }

    fn load(&mut self, access: &mut Access, block: usize) -> Result<(), Failure> {
        if self.loaded == Some(block) {
            return Ok(());
        }
        let bytes = as_bytes_mut(&mut self.words);
        // A pipe refuses here, and could not deliver the block at hand again.
        access.channel.seek((block * bytes.len()) as u64, access.watch)?;
        (self.loaded, self.readable_below) = (None, 0);
        if access.read(bytes)? < bytes.len() {
            return Err(Failure::Code(code::TRUNCATED));
        }
        if self.words[0] != MAGIC {
            return Err(Failure::Code(code::NOT_A_DATAFILE));
        }
        self.loaded = Some(block);
        Ok(())
    }

    pub fn position(&self) -> Word {
        self.position as Word
    }

    fn next_position(&self) -> Result<usize, Failure> {
        if self.position as u64 > code::LAST_POSITION {
            return Err(Failure::Code(code::TOO_LARGE));
        }
        Ok(self.position + if self.position % BLOCK == BLOCK - 1 { 1 + GROUP } else { 1 })
    }

    /// The word at a position in the block at hand, and whether it is a pointer.
    fn item(&self, position: usize) -> (Word, bool) {
        let index = position % BLOCK;
        (self.words[index], self.words[index / GROUP] << (index % GROUP) < 0)
    }

    fn has_ended(&self) -> bool {
        self.loaded == Some(self.position / BLOCK) && self.item(self.position) == (END_MARK, true)
    }

    pub fn get(&mut self, access: &mut Access) -> Result<(Word, bool), Failure> {
        if self.is_writing {
            return Err(Failure::Code(code::NOT_OPEN));
        }
        if self.has_ended() {
            return Err(Failure::Code(code::END_OF_FILE));
        }
        let next = self.next_position()?;
        self.load(access, next / BLOCK)?;
        self.read_on_from(next);
        self.value_at(next)
    }

    /// The position must lie in the block at hand.
    fn read_on_from(&mut self, position: usize) {
        self.position = position;
        let end = (position | (BLOCK - 1)).min(code::LAST_POSITION as usize + 1);
        self.readable_below = if self.has_ended() { 0 } else { end };
    }

    /// The next position, if it lies in the block at hand.
    #[inline]
    fn next_at_hand(&self) -> Option<usize> {
        self.next_position().ok().filter(|&next| next == self.position + 1)
    }

    /// As `get`, if that needs no other block and meets no error. Otherwise it does nothing.
    #[inline]
    pub fn get_at_hand(&mut self) -> Option<(Word, bool)> {
        let next = (self.position < self.readable_below).then_some(self.position + 1)?;
        let item = self.value_at(next).ok()?;
        self.position = next;
        Some(item)
    }

    /// Likewise for `put`; says whether it has done it.
    #[inline]
    pub fn put_at_hand(&mut self, value: Word, is_pointer: bool) -> bool {
        let is_allowed = self.is_writing && self.may_be_put(value, is_pointer);
        let next = self.next_at_hand().filter(|_| is_allowed);
        next.map(|next| self.place(next, value, is_pointer)).is_some()
    }

    #[inline]
    fn may_be_put(&self, value: Word, is_pointer: bool) -> bool {
        !is_pointer || value == 0 || self.moves.apply(value).is_some()
    }

    /// An item as the reader gets it.
    #[inline]
    fn value_at(&self, position: usize) -> Result<(Word, bool), Failure> {
        match self.item(position) {
            (END_MARK, true) => Err(Failure::Code(code::END_OF_FILE)),
            item @ ((0, true) | (_, false)) => Ok(item),
            (pointer, true) => {
                Ok((self.moves.apply(pointer).ok_or(Failure::Code(code::BAD_VALUE))?, true))
            }
        }
    }

    pub fn set_position(&mut self, access: &mut Access, position: usize) -> Result<(), Failure> {
        let position = if position == 0 { self.start } else { position };
        let past_end = self.has_ended() && position >= self.position;
        if self.is_writing || past_end || position < self.start || position % BLOCK < GROUP {
            return Err(Failure::Code(code::BAD_POSITION));
        }
        let was_loaded = self.loaded;
        if let Err(failure) = self.load(access, position / BLOCK) {
            // The block at hand knows whether the file has ended.
            was_loaded.map_or(Ok(()), |block| self.load(access, block))?;
            return Err(failure);
        }
        self.read_on_from(position);
        Ok(())
    }

    pub fn put(
        &mut self,
        access: &mut Access,
        value: Word,
        is_pointer: bool,
    ) -> Result<(), Failure> {
        if !self.is_writing {
            return Err(Failure::Code(code::WRONG_DIRECTION));
        }
        if !self.may_be_put(value, is_pointer) {
            return Err(Failure::Code(code::BAD_VALUE));
        }
        self.store(access, value, is_pointer)
    }

    fn store(&mut self, access: &mut Access, value: Word, is_pointer: bool) -> Result<(), Failure> {
        let next = self.next_position()?;
        if next / BLOCK != self.position / BLOCK {
            access.write(as_bytes(&self.words))?;
            self.words[1..GROUP].fill(0);
        }
        self.place(next, value, is_pointer);
        Ok(())
    }

    #[inline]
    fn place(&mut self, position: usize, value: Word, is_pointer: bool) {
        self.position = position;
        let index = position % BLOCK;
        self.words[index] = value;
        self.words[index / GROUP] |= Word::from(is_pointer) << (GROUP - 1 - index % GROUP);
    }

    /// Ends a file that is being written.
    pub fn complete(&mut self, access: &mut Access) -> Result<(), Failure> {
        if !self.is_writing {
            return Ok(());
        }
        loop {
            self.store(access, END_MARK, true)?;
            if self.position % GROUP == GROUP - 1 {
                return access.write(as_bytes(&self.words));
            }
        }
    }
}
