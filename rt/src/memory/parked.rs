//! The lists that a machine keeps although its present image lacks them.
//!
//! A session declares ever more lists, of which each entry names only a few. The others are *parked*:
//! their words stay where they are, and adopting an image does not touch them. They can still be read,
//! as any word may point into one. The list in place `n` has the index `n` past the image's last.

use super::Memory;
use crate::layout::ListRecord;
use crate::strings::Text;
use crate::{Fault, ListImage, Stop, Word};

/// What is known of a parked list besides its limits.
#[derive(Clone, Debug)]
pub struct ParkedList {
    /// Without its words.
    pub image: ListImage,
    /// Its declaration fills it with a string.
    pub has_strings: bool,
}

#[derive(Default)]
pub struct Parked {
    /// These two are by place. A free place has an empty record.
    records: Vec<ListRecord>,
    pub lists: Vec<Option<ParkedList>>,
    /// The sum of the capacities.
    pub capacity: usize,
}

impl Memory {
    /// The number of indices of lists, with those of the parked ones.
    pub fn indices(&self) -> usize {
        self.records.len() + self.parked.records.len()
    }

    /// That of a list which may be parked.
    pub fn record(&self, list: usize) -> &ListRecord {
        self.records.get(list).unwrap_or_else(|| &self.parked.records[list - self.records.len()])
    }

    /// The list, parked or not, that has this address in use.
    pub fn list_holding(&self, address: Word) -> Option<usize> {
        let mut records = self.records.iter().chain(&self.parked.records);
        records.position(|record| record.used().contains(&(address as usize)))
    }

    /// Like [`string`](Self::string), for a list that may be parked.
    #[inline]
    pub fn any_string(&self, list: usize, pointer: Word) -> Result<Text<'_>, Box<Stop>> {
        let string = self.string_within(self.record(list), pointer);
        string.map_err(|flaw| Fault::NotAString { list, pointer, flaw }.into())
    }

    /// Gives the record of a list, and leaves an empty one or a free place.
    pub fn take_record(&mut self, list: usize) -> ListRecord {
        let Some(place) = list.checked_sub(self.records.len()) else {
            return std::mem::take(&mut self.records[list]);
        };
        self.parked.lists[place] = None;
        self.parked.capacity -= self.parked.records[place].capacity as usize;
        std::mem::take(&mut self.parked.records[place])
    }

    /// The place must be free.
    pub fn park(&mut self, place: usize, record: ListRecord, list: ParkedList) {
        let parked = &mut self.parked;
        let places = parked.records.len().max(place + 1);
        parked.records.resize(places, ListRecord::default());
        parked.lists.resize(places, None);
        (parked.records[place], parked.lists[place]) = (record, Some(list));
        parked.capacity += record.capacity as usize;
    }
}
