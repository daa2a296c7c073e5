//! Keeps variables, lists and files from one entry to the next.
//!
//! Each entry is a program of its own, which has only some of the session's items, under new
//! indices. So an item is known here by its [`Identity`]. The value of a variable that the present
//! program lacks waits in a table, and a list that it lacks is *parked* in the machine, so neither
//! costs an entry anything. No list ever moves, because any word may point into it.

use aleph_rt::{Carry, ListImage, Machine, ParkedList, Space, Stop, Word};
use rustc_hash::{FxHashMap, FxHashSet};

use super::addresses::{FreeAddresses, Plot};
use super::entry::{self, Key};
use crate::alice::link::{self, Addresses, Entries, Linked, Options};
use crate::alice::{List, Name, Program, Size};
use crate::lang::ListKind;
use crate::report::text;
use crate::source::Diagnostic;
use crate::watch::values::has_strings;

/// Addresses left free above a list of absolute size, which a later entry may raise.
const SLACK: Word = 1 << 14;
/// A stack of relative size gets one in so many free addresses, or fewer if there are more stacks.
const SHARE: Word = 32;

/// Where an item is declared.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// In the text of the session that has this serial number.
    Text(u64),
    Module(String),
    /// The compiler makes it anew each time, like the table of string affixes.
    Generated,
    /// The standard files, which no text declares.
    Standard,
}

/// What makes an item the same one in the next program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Identity {
    origin: Origin,
    qualifier: Option<Key>,
    tag: Key,
    /// Tells apart the copies that units get of an item in a module's head.
    copy: usize,
}

impl Identity {
    /// Whether it lives on in a program that lacks it. All others are in every program.
    fn can_wait(&self) -> bool {
        matches!(self.origin, Origin::Text(_)) && self.qualifier.is_none()
    }
}

/// A list that the machine has.
struct Resident {
    /// Its index in the present program; without one it is parked.
    index: Option<usize>,
    /// Where it is whenever it is parked.
    place: usize,
    description: ParkedList,
    plot: Plot,
    is_relative: bool,
    /// The words with which it began, and how many fillers gave those.
    first_words: Vec<Word>,
    fillers: usize,
}

impl Resident {
    fn index_in(&self, machine: &Machine) -> usize {
        self.index.unwrap_or_else(|| machine.parked_index(self.place))
    }
}

/// What the lists of the machine leave for new ones.
#[derive(Clone)]
struct Room {
    addresses: FreeAddresses,
    relative_stacks: Word,
}

pub struct Places {
    /// The items of the present program, by their indices in the machine.
    variables: Vec<Identity>,
    lists: Vec<Identity>,
    files: Vec<Identity>,
    waiting_values: FxHashMap<Identity, Word>,
    residents: FxHashMap<Identity, Resident>,
    /// The places for parking that no resident has, below the greatest that one has had.
    free_places: Vec<usize>,
    room: Room,
}

/// The way from the machine's present program to a new one.
pub struct Move {
    variables: Vec<Identity>,
    lists: Vec<Identity>,
    files: Vec<Identity>,
    /// The definitions that the entry replaces.
    replaced: Vec<Identity>,
    /// The lists that the new program lacks: those to be parked, and those that end.
    parked: Vec<Identity>,
    ended: Vec<Identity>,
    /// These three are complete once the program is linked. The last two are by `ListId`.
    room: Room,
    plots: Vec<Plot>,
    starts_afresh: Vec<bool>,
}

impl Places {
    pub fn new(space: Space) -> Self {
        let (variables, lists, files, waiting_values, residents, free_places) = Default::default();
        let room = Room { addresses: FreeAddresses::new(space), relative_stacks: 0 };
        Self { variables, lists, files, waiting_values, residents, free_places, room }
    }

    /// `replaced` has the serial numbers and tags of the definitions that end with this move.
    pub fn plan(
        &self,
        program: &Program,
        replaced: &[(u64, Key)],
        origin: impl Fn(&Name) -> Origin,
    ) -> Move {
        let lists = identify(program.lists.iter().map(|item| &item.name), &origin);
        let replaced = replaced.iter().cloned();
        let replaced: Vec<_> = replaced
            .map(|(serial, tag)| Identity {
                origin: Origin::Text(serial),
                qualifier: None,
                tag,
                copy: 0,
            })
            .collect();
        let continued = lists.iter().filter(|list| self.resident(list).is_some());
        let mut is_settled: FxHashSet<_> = continued.collect();
        let mut unsettled = |list: &&Identity| {
            self.residents.get_key_value(list).is_some_and(|(list, _)| is_settled.insert(list))
        };
        let mut ended: Vec<_> = replaced.iter().filter(&mut unsettled).cloned().collect();
        let (parked, lost): (Vec<_>, Vec<_>) =
            self.lists.iter().filter(unsettled).cloned().partition(Identity::can_wait);
        ended.extend(lost);
        let mut room = self.room.clone();
        for list in ended.iter().map(|list| &self.residents[list]) {
            room.addresses.give_back(list.plot);
            room.relative_stacks -= Word::from(list.is_relative);
        }
        Move {
            variables: identify(program.variables.iter().map(|item| &item.name), &origin),
            files: identify(program.files.iter().map(|item| &item.name), &origin),
            starts_afresh: vec![false; lists.len()],
            lists,
            replaced,
            parked,
            ended,
            room,
            plots: Vec::new(),
        }
    }

    fn resident(&self, identity: &Identity) -> Option<&Resident> {
        self.residents.get(identity).filter(|_| identity.origin != Origin::Generated)
    }

    /// Links so that every list that goes on keeps its addresses.
    pub fn link(
        &self,
        way: &mut Move,
        program: &Program,
        machine: &Machine,
    ) -> (Option<Linked>, Vec<Diagnostic>) {
        let link = |ranges: &[_]| {
            let options =
                Options { entries: Entries::Anywhere, addresses: Addresses::Open(ranges) };
            link::link_with(program, machine.space(), options)
        };
        // A first link, free to put the lists anywhere, shows how large they are.
        let sized = match link(&[]) {
            (Some(sized), _) if !program.lists.is_empty() => sized,
            all_there_is => return all_there_is,
        };
        way.plots = match self.allot(way, program, &sized) {
            Ok(plots) => plots,
            Err(error) => return (None, vec![*error]),
        };
        let ranges: Vec<_> = way.plots.iter().map(|plot| Some((plot.start, plot.last))).collect();
        let (linked, mut diagnostics) = link(&ranges);
        if let Some(linked) = &linked
            && let Err(error) = self.refill(way, program, linked, machine)
        {
            diagnostics.push(*error);
            return (None, diagnostics);
        }
        (linked, diagnostics)
    }

    /// Gives old lists their plots again, and each new one the lowest that is free.
    fn allot(
        &self,
        way: &mut Move,
        program: &Program,
        sized: &Linked,
    ) -> Result<Vec<Plot>, Box<Diagnostic>> {
        let old: Vec<_> = way.lists.iter().map(|identity| self.resident(identity)).collect();
        let Room { addresses: free, relative_stacks: stacks } = &mut way.room;
        let is_generated = |list: &usize| way.lists[*list].origin == Origin::Generated;
        let mut order: Vec<_> = (0..old.len()).collect();
        order.sort_by_key(is_generated);
        let mut plots = vec![Plot { start: 0, last: 0, reserved: 0 }; old.len()];
        for index in order {
            let (list, image) = (&program.lists[index], &sized.image.lists[index]);
            let (size, filled) = (image.last - image.start + 1, image.words.len() as Word);
            let refuse = |why: &str| {
                let message = format!("there is no room for `{}`", text::name(&list.name));
                Box::new(Diagnostic::error(list.name.span, message).note(why))
            };
            let plot = match old[index].map(|old| old.plot) {
                _ if list.kind == ListKind::Arguments => {
                    Some(Plot { start: image.start, last: image.last, reserved: image.last })
                }
                Some(old) if is_relative(list) => Some(old),
                Some(old) if size + image.calibre - 1 <= old.reserved - old.start => {
                    Some(Plot { last: old.start + size - 1, ..old })
                }
                Some(_) => {
                    let why = "it cannot move, as pointers must stay valid; declare it again";
                    return Err(refuse(why));
                }
                None if is_generated(&index) => free.take(size, image.calibre, true),
                None if is_relative(list) => {
                    *stacks += 1;
                    let (total, widest) = free.measure();
                    let size = filled.saturating_add(total / SHARE.max(*stacks));
                    free.take(size.min(widest - image.calibre).max(filled), image.calibre, false)
                }
                None => (free.take(size, image.calibre + SLACK, false))
                    .or_else(|| free.take(size, image.calibre, false)),
            };
            plots[index] =
                plot.ok_or_else(|| refuse("the other lists have taken the addresses"))?;
        }
        Ok(plots)
    }

    /// Lets a list whose fillings have changed start afresh, unless that would lose something.
    fn refill(
        &self,
        way: &mut Move,
        program: &Program,
        linked: &Linked,
        machine: &Machine,
    ) -> Result<(), Box<Diagnostic>> {
        for (new, identity) in way.lists.iter().enumerate() {
            let Some(old) = self.resident(identity) else { continue };
            if old.first_words == linked.image.lists[new].words {
                continue;
            }
            let name = text::name(&program.lists[new].name);
            if machine.words(old.index_in(machine)) == old.first_words {
                way.starts_afresh[new] = true;
            } else if let Some(filler) = program.lists[new].fillers.get(old.fillers) {
                let message = format!("`{name}` is in use, so it cannot get another filling");
                let hint = "add to it with an extension, or declare it again";
                return Err(Diagnostic::error(filler.span, message).hint(hint).into());
            }
        }
        Ok(())
    }

    /// Makes the machine go on with the new program. After an error other than a lack of memory
    /// for a list, nothing has changed.
    pub fn carry_out(
        &mut self,
        way: Move,
        (program, linked): (&Program, &Linked),
        machine: &mut Machine,
    ) -> Result<(), Box<Stop>> {
        let continued = way.lists.iter().zip(&way.starts_afresh);
        let continued =
            continued.map(|(identity, afresh)| self.resident(identity).filter(|_| !afresh));
        let parked = way.parked.iter().map(|list| &self.residents[list]);
        let parked =
            parked.map(|list| (list.index_in(machine), list.place, list.description.clone()));
        let refilled = way.lists.iter().zip(&way.starts_afresh).filter(|(_, afresh)| **afresh);
        let released = way.ended.iter().chain(refilled.map(|(list, _)| list));
        let dropped =
            released.map(|list| &self.residents[list]).filter(|list| list.index.is_none());
        let old_files: FxHashMap<_, _> = self.files.iter().zip(0..).collect();
        let carry = Carry {
            variables: Vec::new(),
            lists: continued.map(|list| Some(list?.index_in(machine))).collect(),
            parked: parked.collect(),
            dropped: dropped.map(|list| list.index_in(machine)).collect(),
            files: way.files.iter().map(|file| old_files.get(file).copied()).collect(),
        };
        let old_values = machine.variables().to_vec();
        let adopted = machine.adopt(&linked.image, &carry);
        if adopted.as_ref().is_err_and(|stop| changed_nothing(stop)) {
            return adopted;
        }
        self.move_variables(&way, old_values, machine);
        self.move_lists(&way, program, linked);
        (self.lists, self.files, self.room) = (way.lists, way.files, way.room);
        adopted
    }

    fn move_variables(&mut self, way: &Move, old_values: Vec<Word>, machine: &mut Machine) {
        let old = std::mem::replace(&mut self.variables, way.variables.clone());
        let present: FxHashSet<_> = way.variables.iter().collect();
        let lives_on = |(identity, _): &(Identity, Word)| {
            identity.origin != Origin::Generated
                && (identity.can_wait() || present.contains(identity))
        };
        self.waiting_values.extend(old.into_iter().zip(old_values).filter(lives_on));
        for identity in &way.replaced {
            self.waiting_values.remove(identity);
        }
        for (identity, value) in way.variables.iter().zip(machine.variables_mut()) {
            *value = self.waiting_values.remove(identity).unwrap_or(*value);
        }
    }

    fn move_lists(&mut self, way: &Move, program: &Program, linked: &Linked) {
        for list in &way.parked {
            self.residents.entry(list.clone()).and_modify(|list| list.index = None);
        }
        let ended = way.ended.iter().filter_map(|list| self.residents.remove(list));
        self.free_places.extend(ended.map(|list| list.place));
        for (index, identity) in way.lists.iter().enumerate() {
            let (list, image) = (&program.lists[index], &linked.image.lists[index]);
            let old_place = self.residents.get(identity).map(|old| old.place);
            let place = old_place.or_else(|| self.free_places.pop());
            let resident = Resident {
                index: Some(index),
                place: place.unwrap_or(self.residents.len()),
                description: ParkedList {
                    image: ListImage { name: image.name.clone(), words: Vec::new(), ..*image },
                    has_strings: has_strings(list),
                },
                plot: way.plots[index],
                is_relative: is_relative(list),
                first_words: image.words.clone(),
                fillers: list.fillers.len(),
            };
            self.residents.insert(identity.clone(), resident);
        }
    }
}

/// Whether a machine that has refused a program with this is still as it was.
pub fn changed_nothing(stop: &Stop) -> bool {
    matches!(stop, Stop::Fault(aleph_rt::Fault::System { .. }))
}

fn is_relative(list: &List) -> bool {
    matches!(list.size, Size::Relative(..))
}

fn identify<'a>(
    names: impl Iterator<Item = &'a Name>,
    origin: impl Fn(&Name) -> Origin,
) -> Vec<Identity> {
    let mut copies = FxHashMap::<_, usize>::default();
    let identities = names.map(|name| {
        let (qualifier, tag) = (name.qualifier.as_deref().map(entry::key), entry::key(&name.tag));
        let first = Identity { origin: origin(name), qualifier, tag, copy: 0 };
        let copy = *copies.entry(first.clone()).and_modify(|count| *count += 1).or_default();
        Identity { copy, ..first }
    });
    identities.collect()
}
