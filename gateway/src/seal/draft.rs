//! Seals a day's tables into an edition that no store has yet.

use quest_crypto::keys::{HandleKey, PersonalKeys, SealKey};
use quest_crypto::layout::lay_out;
use quest_crypto::parcel::Parcel;
use quest_crypto::random;
use quest_crypto::record::{Roster, Voucher};
use quest_crypto::seal::Binding;
use quest_crypto::table::{Place, SealedTable};
use quest_wire::calendar::Day;
use quest_wire::id::{EditionId, SiteId};
use quest_wire::manifest::{Edition, Keyed, Scheme, Shape, Table};

use super::Current;
use super::ledger::{Occupied, Pages};
use super::manifest::Record;
use crate::presence::{Log, Person, Tables};
use crate::site::DayKeys;

pub struct Draft {
    pub day: Current,
    pub parcels: Vec<Parcel>,
    pub ledger: Option<Pages>,
}

impl Draft {
    /// An edition with no tables, and a salt of its own.
    pub fn new(site: SiteId, keys: DayKeys, id: EditionId, day: Day) -> Self {
        let none = Shape::Indexed { rows: 0 };
        let edition = Edition {
            id,
            through: day.minutes,
            day,
            silent: Vec::new(),
            lookback: 0,
            holders: Vec::new(),
            journeys: none,
            rosters: none,
            tallies: 0,
            epoch_flows: 0,
            day_flows: 0,
            archive: 0,
        };
        let record = Record { edition, salt: random::bytes(), carry: None, visited: None };
        Self {
            day: Current { site, record, counts: keys.counts, personal: keys.personal },
            parcels: Vec::new(),
            ledger: None,
        }
    }

    pub fn edition(&mut self) -> &mut Edition {
        &mut self.day.record.edition
    }

    fn add_whole(&mut self, key: SealKey, table: Table, value: Vec<u8>) -> u32 {
        let (parcel, len) = Parcel::whole(key, Binding::of(self.day.edition(), table), value);
        self.parcels.push(parcel);
        len
    }

    pub fn add_counts(&mut self, [tallies, epoch_flows, day_flows]: [Vec<u8>; 3]) {
        let keys = self.day.counts_keys();
        self.edition().tallies = self.add_whole(keys.tallies, Table::Tallies, tallies);
        self.edition().epoch_flows = self.add_whole(keys.epoch_flows, Table::EpochFlows, epoch_flows);
        self.edition().day_flows = self.add_whole(keys.day_flows, Table::DayFlows, day_flows);
    }

    /// Adds journeys, rosters and the archive, and gives the ledger that finds things in them.
    pub fn add_people(
        &mut self,
        scheme: Scheme,
        (keys, handles): (PersonalKeys, &HandleKey),
        log: &Log,
        people: &[Person],
        tables: &Tables,
    ) -> Pages {
        let (edition, mut ledger) = (self.day.edition(), Pages::new());
        let journeys = || {
            let present = people.iter().filter(|person| !person.visits.is_empty());
            let values = present
                .map(|person| (person.handle.0, Voucher::issue(&keys.vouchers, person.handle, &person.visits).0));
            let (shape, parcels, places) = keyed(scheme, &keys, edition, Keyed::Journeys, values);
            let mut places = places.into_iter();
            for person in people {
                let journey = if person.visits.is_empty() { None } else { places.next() };
                let devices = || person.devices.iter().map(|&device| log.name(device));
                ledger.add_person(person.handle, journey, log.name(person.account), devices());
                devices()
                    .filter(|_| person.account != 0)
                    .for_each(|device| ledger.add_owner(handles.of_device(device), person.handle));
            }
            (shape, parcels, log.encode())
        };
        let rosters = || {
            let roster = |members: &[(u32, _)]| {
                Roster::encode(
                    members.iter().map(|&(person, minutes)| (people[person as usize].handle, minutes)),
                    edition.day.epoch_minutes,
                )
            };
            keyed(
                scheme,
                &keys,
                edition,
                Keyed::Rosters,
                tables.rosters.iter().map(|(cell, members)| (cell.name(), roster(members))),
            )
        };
        let ((journey_shape, journey_parcels, archive), (roster_shape, roster_parcels, places)) =
            rayon::join(journeys, rosters);
        let occupied: Vec<_> = tables
            .rosters
            .iter()
            .zip(places)
            .map(|((cell, members), place)| Occupied { cell: *cell, people: members.len() as u32, place })
            .collect();
        occupied.chunk_by(|a, b| a.cell.region == b.cell.region).for_each(|cells| ledger.add_region(cells));
        (self.edition().journeys, self.edition().rosters) = (journey_shape, roster_shape);
        self.parcels.extend(journey_parcels.into_iter().chain(roster_parcels));
        self.edition().archive = self.add_whole(keys.archive, Table::Archive, archive);
        ledger
    }
}

fn keyed<N: AsRef<[u8]>>(
    scheme: Scheme,
    keys: &PersonalKeys,
    edition: &Edition,
    table: Keyed,
    values: impl Iterator<Item = (N, Vec<u8>)>,
) -> (Shape, Vec<Parcel>, Vec<Place>) {
    let (sealed, places) =
        SealedTable::seal(keys.table(table), (edition.id, edition.day.date, table), values, &mut random::generator());
    let (shape, parcels) = lay_out(scheme, sealed, &keys.table(table).blocks);
    (shape, parcels, places)
}
