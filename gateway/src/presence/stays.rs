//! Events become stays, and the stays of a person's devices become that person's visits.

use std::collections::BTreeMap;

use quest_collector::event::{MINUTE, Micros};
use quest_crypto::record::Visit;
use quest_wire::calendar::Day;
use quest_wire::campus::SpaceId;

use super::{Entry, Log, Name, Owners, Person, Rules};
use crate::campus::{Atlas, Registry, Resolver};

pub struct Presence {
    /// In order of handle.
    pub people: Vec<Person>,
    /// The joins whose stays are open when the day ends.
    pub carry: Log,
    pub silent: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct AccessPoint {
    /// Its place in order of name. All the aliases of one access point share it.
    rank: u32,
    region: SpaceId,
}

impl Presence {
    /// What a normalised log says of the first `through` minutes of a day. Access points that the atlas
    /// lacks are added to it, as unplaced.
    pub fn of(log: &Log, day: &Day, through: u32, atlas: &mut Atlas, rules: &Rules) -> Self {
        let aps = access_points(log, atlas);
        let (start, horizon) = (day.start * MINUTE, (day.start + i64::from(through)) * MINUTE);
        let (mut owners, mut stays, mut carried) = (Owners::default(), Vec::new(), Vec::new());
        let mut heard = vec![false; day.epochs_of(0..through).len()];
        let mut entries = Vec::new();
        for all in log.by_device() {
            entries.clear();
            entries.extend(all.iter().filter(|entry| entry.time < horizon));
            entries.sort_by_key(|entry: &Entry| {
                (entry.time, entry.is_join(), aps[entry.ap as usize].rank, entry.timeout, entry.radio, entry.account)
            });
            for entry in entries.iter().filter(|entry| entry.time >= start) {
                heard[((entry.time - start) / MINUTE) as usize / day.epoch_minutes as usize] = true;
            }
            let (mut visits, mut carried_in) = (Vec::new(), false);
            let open = each_stay(&entries, &aps, |join, end| {
                let first = join.time.div_euclid(MINUTE);
                let minutes = day.clip(first..(end.min(horizon) + MINUTE - 1).div_euclid(MINUTE).max(first + 1));
                if !minutes.is_empty() {
                    carried_in |= join.time < start;
                    visits.push(Visit { region: aps[join.ap as usize].region, minutes });
                }
            });
            carried.extend(open.filter(|join| through == day.minutes && join.time + join.timeout > horizon));
            if carried_in || entries.last().is_some_and(|entry| entry.time >= start) {
                owners.add(&entries, start, carried_in);
                stays.push(visits);
            }
        }

        let mut people = BTreeMap::new();
        for ((device, account, handle), visits) in owners.settle(log, rules).zip(stays) {
            let person = people.entry(handle).or_insert_with(|| Person {
                handle,
                account,
                devices: Vec::new(),
                visits: Vec::new(),
            });
            person.devices.push(device);
            person.visits.extend(visits);
        }
        people.values_mut().for_each(|person| merge(&mut person.visits));
        let mut carry = Log::default();
        carry.extend(log, &carried);
        carry.normalise();
        let silent = (0..).zip(heard).filter(|&(_, heard)| !heard).map(|(epoch, _)| epoch).collect();
        Self { people: people.into_values().collect(), carry, silent }
    }
}

/// Calls `stay` with each join of one device and the end of its stay. Gives the join that nothing but its
/// timeout has ended, if there is one.
fn each_stay(entries: &[Entry], aps: &[AccessPoint], mut stay: impl FnMut(&Entry, Micros)) -> Option<Entry> {
    let mut open: Option<Entry> = None;
    for entry in entries {
        let ends = |join: &mut Entry| {
            let same_ap = entry.ap == 0 || aps[entry.ap as usize].rank == aps[join.ap as usize].rank;
            entry.is_join() || (same_ap && (entry.radio == 0 || join.radio == 0 || entry.radio == join.radio))
        };
        if let Some(join) = open.take_if(ends) {
            stay(&join, entry.time.min(join.time + join.timeout));
        }
        if entry.is_join() {
            open = Some(*entry);
        }
    }
    open.inspect(|join| stay(join, join.time + join.timeout))
}

fn merge(visits: &mut Vec<Visit>) {
    visits.sort_unstable_by_key(|visit| (visit.region, visit.minutes.start));
    visits.dedup_by(|next, kept| {
        let touches = next.region == kept.region && next.minutes.start <= kept.minutes.end;
        if touches {
            kept.minutes.end = kept.minutes.end.max(next.minutes.end);
        }
        touches
    });
}

/// What each of a log's names means, if it names an access point.
fn access_points(log: &Log, atlas: &mut Atlas) -> Vec<AccessPoint> {
    let mut joined: Vec<Option<bool>> = vec![None; log.name_count()];
    log.entries.iter().for_each(|entry| *joined[entry.ap as usize].get_or_insert(false) |= entry.is_join());
    let (resolver, mut registry) = (Resolver::new(&atlas.placements), Registry::new(&mut atlas.campus.spaces));
    let mut named: BTreeMap<String, Vec<(Name, SpaceId)>> = BTreeMap::new();
    for (name, joined) in (0..).zip(joined).skip(1).filter_map(|(name, joined)| Some((name, joined?))) {
        let (own, row) = resolver.resolve(log.name(name));
        let region = match row {
            Some(row) => registry.place(row),
            None if joined => registry.unplaced(&own),
            None => 0,
        };
        named.entry(own).or_default().push((name, region));
    }
    let mut aps = vec![AccessPoint::default(); log.name_count()];
    for (rank, names) in (1..).zip(named.into_values()) {
        names.into_iter().for_each(|(name, region)| aps[name as usize] = AccessPoint { rank, region });
    }
    aps
}
