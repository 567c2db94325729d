//! Finds contacts by laying rosters over the cases' visits.

use std::cmp::Reverse;

use foldhash::{HashMap, HashSet};
use quest_wire::calendar::Date;
use quest_wire::campus::SpaceId;
use quest_wire::id::Handle;

use super::CaseVisit;
use crate::grant::CellsDay;
use crate::record::{Cell, Minutes, Roster};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Contact {
    pub handle: Handle,
    /// Minutes in one region with any of the cases. A minute counts once, however many devices shared it.
    pub overlap_minutes: u32,
    /// The cases that they were near, by place among those traced.
    pub cases: Vec<usize>,
    /// The days on which they were near, in order.
    pub dates: Vec<Date>,
}

struct Found {
    contact: Contact,
    /// The start of the epoch last read, and the minutes of it that are already counted.
    counted: (i64, u64),
}

/// The minutes of one cell that are near one case's visits of one day, and those that are during them.
struct Exposure {
    case: usize,
    date: Date,
    near: u64,
    during: u64,
}

pub(super) struct Finder<'a> {
    window: i64,
    visits: HashMap<(SpaceId, Date), Vec<&'a CaseVisit>>,
    cases: HashSet<(Date, Handle)>,
    people: HashSet<Handle>,
    found: HashMap<Handle, Found>,
}

impl<'a> Finder<'a> {
    pub fn new(visits: &'a [CaseVisit], window: u32, days: &[CellsDay]) -> Self {
        let mut by_place: HashMap<_, Vec<_>> = HashMap::default();
        visits.iter().for_each(|visit| by_place.entry((visit.region, visit.date)).or_default().push(visit));
        let cases: HashSet<_> =
            days.iter().flat_map(|day| day.cases.iter().map(|&person| (day.edition.day.date, person))).collect();
        let people = cases.iter().map(|&(_, person)| person).collect();
        Self { window: window.into(), visits: by_place, cases, people, found: HashMap::default() }
    }

    /// Cells must come in order of time.
    pub fn read(&mut self, day: &CellsDay, cell: Cell, roster: &Roster) {
        let (date, epoch) = (day.edition.day.date, day.edition.day.span_of(cell.epoch));
        let mut exposures: Vec<Exposure> = Vec::new();
        let neighbours = (-1..=1).map(|days| (cell.region, quest_wire::calendar::add_days(date, days)));
        for visit in neighbours.filter_map(|place| self.visits.get(&place)).flatten() {
            let near = Minutes::of(&(visit.span.start - self.window..visit.span.end + self.window), &epoch).0;
            let during = Minutes::of(&visit.span, &epoch).0;
            match exposures.last_mut() {
                _ if near == 0 => {}
                Some(last) if (last.case, last.date) == (visit.case, visit.date) => {
                    last.near |= near;
                    last.during |= during;
                }
                _ => exposures.push(Exposure { case: visit.case, date: visit.date, near, during }),
            }
        }

        for &(handle, Minutes(minutes)) in &roster.0 {
            // A window can reach across midnight, and who a case is can differ on the two days.
            let sometimes_a_case = self.people.contains(&handle);
            let is_case = |date| sometimes_a_case && self.cases.contains(&(date, handle));
            let exposed =
                |exposure: &&Exposure| minutes & exposure.near != 0 && !is_case(date) && !is_case(exposure.date);
            for exposure in exposures.iter().filter(exposed) {
                let Found { contact, counted } = self.found.entry(handle).or_insert_with(|| Found {
                    contact: Contact { handle, overlap_minutes: 0, cases: Vec::new(), dates: Vec::new() },
                    counted: (epoch.start, 0),
                });
                let already = if counted.0 == epoch.start { counted.1 } else { 0 };
                let shared = minutes & exposure.during;
                contact.overlap_minutes += (shared & !already).count_ones();
                *counted = (epoch.start, already | shared);
                if let Err(place) = contact.cases.binary_search(&exposure.case) {
                    contact.cases.insert(place, exposure.case);
                }
                if contact.dates.last() != Some(&date) {
                    contact.dates.push(date);
                }
            }
        }
    }

    pub fn finish(self) -> Vec<Contact> {
        let mut contacts: Vec<_> = self.found.into_values().map(|found| found.contact).collect();
        contacts.sort_unstable_by_key(|contact| (Reverse(contact.overlap_minutes), contact.handle));
        contacts
    }
}
