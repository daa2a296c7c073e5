//! Going on with another image, as a session does for each entry.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::{Machine, Regions, check_ranges};
use crate::layout::ListRecord;
use crate::memory::parked::ParkedList;
use crate::strings::Scans;
use crate::{Fault, Image, ListImage, ListKind, Stop};

/// For each item of a new image, the index of the item of the present one that it continues. An
/// item without an entry starts as the new image says.
#[derive(Clone, Debug, Default)]
pub struct Carry {
    pub variables: Vec<Option<usize>>,
    /// A list that is continued must start at the same address, and its words must fit.
    pub lists: Vec<Option<usize>>,
    pub files: Vec<Option<usize>>,
    /// The present lists that are kept although the new image lacks them, each with the free place
    /// in which it is parked. A parked list stays so until it is continued or dropped.
    pub parked: Vec<(usize, usize, ParkedList)>,
    /// The parked lists that are released.
    pub dropped: Vec<usize>,
}

impl Machine {
    /// Goes on with another image of the same space and dialect. The words of the lists that are
    /// carried over or parked stay where they are; other lists are released, and other files closed.
    ///
    /// The state pointer changes. An image or carry that does not fit changes nothing; if memory
    /// runs out, the machine has the new image, with some of its new lists empty.
    #[allow(unsafe_code, reason = "cuts the reservation into regions")]
    pub fn adopt(&mut self, image: &Image, carry: &Carry) -> Result<(), Box<Stop>> {
        let source = |sources: &[Option<usize>], index| sources.get(index).copied().flatten();
        self.check_carry(image, carry)?;
        self.memory.forget_decoded_everywhere();
        let (variables, records) = (self.variables.to_vec(), self.take_lists(image, carry));
        let mut files = self.files.enter();
        files.reclaim_all();
        // SAFETY: the three regions replace the three old ones, which are not used in between.
        let regions = unsafe { Regions::of(&self.reservation, self.origin, image) };
        (self.variables, self.memory.records) = (regions.variables, regions.records);
        files.adopt(image, regions.windows, &carry.files);
        drop(files);
        self.layout = image.layout();
        self.write_places();
        // Where they now lie, other things have been.
        self.memory.records.fill(ListRecord::default());
        self.scans = Scans::default();
        for (index, &initial) in image.variables.iter().enumerate() {
            self.variables[index] =
                source(&carry.variables, index).map_or(initial, |old| variables[old]);
        }
        let mut result = Ok(());
        for (list, image) in image.lists.iter().enumerate() {
            match records.get(list).copied().flatten() {
                Some(old) => self.memory.resume(list, old, image),
                None => result = result.and(self.install(list, image)),
            }
        }
        result
    }

    /// Gives the records of the lists that `image` continues, and parks or releases the others.
    fn take_lists(&mut self, image: &Image, carry: &Carry) -> Vec<Option<ListRecord>> {
        let memory = &mut self.memory;
        let sources = carry.lists.iter().take(image.lists.len());
        let continued = sources.map(|old| old.map(|old| memory.take_record(old))).collect();
        for (list, place, description) in &carry.parked {
            let record = memory.take_record(*list);
            memory.park(*place, record, description.clone());
        }
        for list in (0..memory.records.len()).chain(carry.dropped.iter().copied()) {
            let record = memory.take_record(list);
            memory.give_back(record);
        }
        continued
    }

    fn check_carry(&self, image: &Image, carry: &Carry) -> Result<(), Box<Stop>> {
        check_ranges(image)?;
        let refuse = |cause: &str| Fault::System { what: "the new items", cause: cause.into() };
        if image.space != self.space || image.layout().words() > self.origin {
            return Err(refuse("they do not fit the reservation of this run").into());
        }
        let mut kept = BTreeSet::new();
        for (new, old) in image.lists.iter().zip(&carry.lists) {
            let Some(old) = *old else { continue };
            let record = self.memory.record(old);
            if !kept.insert(old) || record.start != new.start || record.upper() > new.last {
                return Err(refuse(&format!("`{}` would lose its addresses", new.name)).into());
            }
        }
        Ok(())
    }

    /// The index that a list has while it is parked in `place`.
    pub fn parked_index(&self, place: usize) -> usize {
        self.memory.records.len() + place
    }

    /// Nothing for a list of the present image.
    pub fn parked(&self, list: usize) -> Option<&ParkedList> {
        self.memory.parked.lists.get(list.checked_sub(self.memory.records.len())?)?.as_ref()
    }

    /// The present image with the parked lists under their indices, so that a fault can name them.
    pub fn with_parked<'a>(&self, image: &'a Image) -> Cow<'a, Image> {
        let (name, words) = Default::default();
        let free = ListImage { name, kind: ListKind::Table, calibre: 1, start: 1, last: 0, words };
        let mut image = Cow::Borrowed(image);
        for list in &self.memory.parked.lists {
            image.to_mut().lists.push(list.as_ref().map_or(&free, |list| &list.image).clone());
        }
        image
    }
}
