//! The lists and windows of a run as a leaf sees them: without any check of an index.

use std::mem::ManuallyDrop;
use std::slice;

use crate::Word;
use crate::files::{FileTable, Files, Window};
use crate::layout::{self, ListRecord, Places};
use crate::memory::{UNQUEUE_STEP, decoded};
use crate::strings::Text;
use crate::system::reservation::as_bytes;
use crate::system::vector::WIDTH;

/// Every list or file that its methods are given is one of the machine, and every address is in use.
#[derive(Clone, Copy)]
pub struct State(&'static Places);

/// Words in use, with the mapped words of no meaning that follow them.
#[derive(Clone, Copy)]
pub struct Padded {
    start: *const Word,
    pub count: usize,
}

impl Padded {
    #[inline(always)]
    pub fn words(self) -> &'static [Word] {
        // SAFETY: they are in use in a list, and leaves write only to spare words.
        unsafe { slice::from_raw_parts(self.start, self.count) }
    }

    /// The words from `index` on, or from the end if that comes first.
    #[inline(always)]
    pub fn words_at(self, index: usize) -> [Word; WIDTH] {
        // SAFETY: far more words than these are mapped above the last address of any list.
        unsafe { self.start.add(index.min(self.count)).cast::<[Word; WIDTH]>().read() }
    }

    /// Likewise for bytes.
    #[inline(always)]
    pub fn bytes_at<const N: usize>(self, offset: usize) -> [u8; N] {
        const { assert!(N <= WIDTH) };
        let offset = offset.min(as_bytes(self.words()).len());
        // SAFETY: as for `words_at`.
        unsafe { self.start.cast::<u8>().add(offset).cast::<[u8; N]>().read() }
    }
}

impl State {
    /// # Safety
    /// This is the state pointer of a machine, which nothing else uses until the leaf returns.
    #[inline(always)]
    pub unsafe fn at(state: *mut u8) -> Self {
        // SAFETY: the machine has put its places there.
        Self(unsafe { &*state.add(layout::PLACES).cast() })
    }

    #[inline(always)]
    fn record(self, list: Word) -> *mut ListRecord {
        self.0.records.wrapping_add(list as u32 as usize)
    }

    #[inline(always)]
    fn limits(self, list: Word) -> ListRecord {
        // SAFETY: the machine has this list.
        unsafe { *self.record(list) }
    }

    #[inline(always)]
    pub fn padded(self, address: Word, count: Word) -> Padded {
        Padded {
            start: self.0.words.wrapping_add(address as u32 as usize),
            count: count as u32 as usize,
        }
    }

    #[inline(always)]
    pub fn window(self, file: Word) -> Window<'static> {
        // SAFETY: the machine has this file, and a leaf takes one window, once.
        Window(unsafe { &mut *self.0.windows.add(file as u32 as usize) })
    }

    #[inline(always)]
    pub fn with_files<T>(self, work: impl FnOnce(&mut FileTable) -> T) -> T {
        // SAFETY: these are the files of the machine, which is not using them and will drop them itself.
        work(&mut ManuallyDrop::new(unsafe { Files::from_raw(self.0.files) }).enter())
    }

    #[inline(always)]
    pub fn set_other_result(self, result: Word) {
        self.below_lists()[layout::OTHER_RESULT as usize] = result;
    }

    #[inline(always)]
    pub fn list(self, list: Word) -> Padded {
        let record = self.limits(list);
        self.padded(record.first, record.length)
    }

    #[inline(always)]
    pub fn upper(self, list: Word) -> Word {
        self.limits(list).upper()
    }

    #[inline(always)]
    pub fn top(self, list: Word, count: Word) -> Option<Padded> {
        let record = self.limits(list);
        (count as u32 <= record.length as u32)
            .then(|| self.padded(record.first + (record.length - count), count))
    }

    /// A string, and its words before the length.
    #[inline(always)]
    pub fn string(self, list: Word, pointer: Word) -> Option<(Text<'static>, Padded)> {
        let (all, place) = (
            self.list(list).words(),
            pointer.wrapping_sub(self.limits(list).first) as u32 as usize,
        );
        all.get(place)?;
        let text = Text::at(all, place).ok()?;
        Some((text, Padded { start: text.words.as_ptr(), count: text.words.len() }))
    }

    /// The words above the top of a stack, if it has capacity for at least `wanted`, and no long
    /// string that has been decoded lay there: only the runtime can forget one of those.
    #[inline(always)]
    pub fn spare(self, list: Word, wanted: usize) -> Option<&'static mut [Word]> {
        let record = self.limits(list);
        let (start, count) =
            (record.first + record.length, (record.capacity - record.length) as u32 as usize);
        // SAFETY: the capacity of a list lies in its range, and no word in use does in there.
        (count >= wanted && start > record.long_decoded_top).then(|| unsafe {
            slice::from_raw_parts_mut(self.0.words.add(start as u32 as usize), count)
        })
    }

    /// Makes the last `count` words of a stack spare again, if it then has `wanted` more, and gives them all.
    #[inline(always)]
    pub fn reopen(self, list: Word, count: usize, wanted: usize) -> Option<&'static mut [Word]> {
        // SAFETY: the machine has this list.
        let resize = |by: Word| unsafe { (*self.record(list)).length += by };
        self.top(list, count as Word)?;
        resize(-(count as Word));
        self.spare(list, count + wanted).or_else(|| {
            resize(count as Word);
            None
        })
    }

    /// Adds some of the spare words to a stack, and gives its new top.
    #[inline(always)]
    pub fn take_spare(self, list: Word, count: usize) -> Word {
        // SAFETY: the machine has this list.
        let record = unsafe { &mut *self.record(list) };
        let start = record.first + record.length;
        record.length += count as Word;
        if start <= record.decoded_top {
            // All that lay above the old top goes at once, so that the next additions need not look.
            decoded::remove_entries(self.below_lists(), start..record.decoded_top + 1);
            record.decoded_top = start - 1;
        }
        start + count as Word - 1
    }

    /// Keeps the characters of a string that is not plain, if `string elem` has had to decode others of
    /// its list: it will probably be asked for this one too.
    #[inline(always)]
    pub fn keep_decoded(self, list: Word, pointer: Word, codes: &[Word]) {
        // SAFETY: the machine has this list.
        let record = unsafe { &mut *self.record(list) };
        if record.decoded_top != 0 && decoded::enter_short(self.below_lists(), pointer, codes) {
            record.decoded_top = record.decoded_top.max(pointer);
        }
    }

    #[inline(always)]
    pub fn below_lists(self) -> &'static mut [Word] {
        // SAFETY: these words are mapped, and hold no list of a program that decodes strings.
        unsafe { slice::from_raw_parts_mut(self.0.words, layout::LOWEST_ADDRESS as usize) }
    }

    /// Declines until the generator has been seeded.
    #[inline(always)]
    pub fn random(self, low: Word, high: Word) -> Option<Word> {
        // SAFETY: the machine keeps the cell alive.
        let state = unsafe { &*self.0.random };
        let mut generator = fastrand::Rng::with_seed(state.get().filter(|_| low <= high)?);
        let number = Some(generator.i32(low..=high)).filter(|&number| number != super::DECLINED)?;
        state.set(Some(generator.get_seed()));
        Some(number)
    }

    /// Declines the first time, so that the runtime learns that the list is a queue, and whenever
    /// memory is to be given back.
    #[inline(always)]
    pub fn unqueue(self, list: Word) -> Option<Word> {
        // SAFETY: the machine has this list.
        let record = unsafe { &mut *self.record(list) };
        let ListRecord { first, calibre, .. } = *record;
        let is_within_step = first as usize % UNQUEUE_STEP + (calibre as usize) < UNQUEUE_STEP;
        (first != record.start && calibre <= record.length && is_within_step).then(|| {
            (record.first, record.length, record.capacity) =
                (first + calibre, record.length - calibre, record.capacity - calibre);
            0
        })
    }
}
