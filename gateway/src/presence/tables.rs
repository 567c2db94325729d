//! From people's visits to rosters, tallies and flows.

use std::ops::Range;

use quest_crypto::record::{Arrivals, Cell, EpochFlows, Grid, Minutes};
use quest_wire::calendar::Day;
use quest_wire::campus::{Campus, SpaceId};

use super::Person;
use super::visited::Visited;

pub struct Tables {
    /// In order of region and time. A person is named by their place among the day's people.
    pub rosters: Vec<(Cell, Vec<(u32, Minutes)>)>,
    pub tally: Grid,
    pub epoch_flows: EpochFlows,
    pub visited: Visited,
}

impl Tables {
    pub fn of(people: &[Person], day: &Day, campus: &Campus) -> Self {
        let mut present: Vec<bool> = campus.spaces.iter().map(|space| space.listed).collect();
        let mut arrivals: Vec<Vec<(u16, u16)>> = vec![Vec::new(); campus.spaces.len()];
        let mut counts: Vec<Vec<u32>> = vec![Vec::new(); campus.spaces.len()];
        let (mut visited, mut runs) = (Visited::default(), Vec::new());
        for person in people {
            epoch_runs(person, day, campus, &mut runs);
            let by_space = || runs.chunk_by(|a, b| a.0 == b.0);
            visited.add(person.handle, by_space().map(|runs| runs[0].0));
            for runs in by_space() {
                let (space, mut away_since) = (runs[0].0 as usize, 0);
                present[space] = true;
                counts[space].resize(day.epochs() as usize, 0);
                for (_, epochs) in runs {
                    counts[space][epochs.start as usize..epochs.end as usize]
                        .iter_mut()
                        .for_each(|people| *people += 1);
                    arrivals[space].push((epochs.start as u16, away_since));
                    away_since = epochs.end as u16;
                }
            }
        }

        let spaces: Vec<SpaceId> = (0..).zip(present).filter(|&(_, present)| present).map(|(space, _)| space).collect();
        let mut tally = Grid::new(spaces.clone(), day.epochs() as usize);
        let mut epoch_flows = EpochFlows::default();
        for (row, space) in spaces.into_iter().enumerate().filter(|&(_, space)| !counts[space as usize].is_empty()) {
            tally.row_mut(row).copy_from_slice(&counts[space as usize]);
            let arrivals = &mut arrivals[space as usize];
            arrivals.sort_unstable();
            let group =
                |same: &[(u16, u16)]| Arrivals { epoch: same[0].0, away_since: same[0].1, people: same.len() as u32 };
            epoch_flows.0.push((space, arrivals.chunk_by(|a, b| a == b).map(group).collect()));
        }
        Self { rosters: rosters(people, day, campus), tally, epoch_flows, visited }
    }
}

/// The unbroken runs of epochs that a person spent in each space, at every level, in order.
fn epoch_runs(person: &Person, day: &Day, campus: &Campus, runs: &mut Vec<(SpaceId, Range<u32>)>) {
    runs.clear();
    for visit in &person.visits {
        let epochs = day.epochs_of(visit.minutes.clone());
        runs.extend(campus.ancestry(visit.region).map(|(space, _)| (space, epochs.clone())));
    }
    runs.sort_unstable_by_key(|(space, epochs)| (*space, epochs.start));
    runs.dedup_by(|(space, next), (kept_space, kept)| {
        let touches = space == kept_space && next.start <= kept.end;
        if touches {
            kept.end = kept.end.max(next.end);
        }
        touches
    });
}

fn rosters(people: &[Person], day: &Day, campus: &Campus) -> Vec<(Cell, Vec<(u32, Minutes)>)> {
    // A region at a time, so that the rosters being written stay in the processor's cache.
    let mut by_region: Vec<Vec<(u32, Range<u32>)>> = vec![Vec::new(); campus.spaces.len()];
    for (number, person) in (0..).zip(people) {
        person.visits.iter().for_each(|visit| by_region[visit.region as usize].push((number, visit.minutes.clone())));
    }
    let mut rosters = Vec::new();
    for (region, visits) in (0..).zip(by_region).filter(|(_, visits)| !visits.is_empty()) {
        let mut cells: Vec<Vec<(u32, Minutes)>> = vec![Vec::new(); day.epochs() as usize];
        for (person, minutes) in visits {
            let span = day.start + i64::from(minutes.start)..day.start + i64::from(minutes.end);
            for epoch in day.epochs_of(minutes) {
                let (cell, minutes) = (&mut cells[epoch as usize], Minutes::of(&span, &day.span_of(epoch)));
                match cell.last_mut() {
                    Some((last, earlier)) if *last == person => earlier.0 |= minutes.0,
                    _ => cell.push((person, minutes)),
                }
            }
        }
        rosters.extend(
            (0..)
                .zip(cells)
                .filter(|(_, people)| !people.is_empty())
                .map(|(epoch, people)| (Cell { epoch, region }, people)),
        );
    }
    rosters
}
