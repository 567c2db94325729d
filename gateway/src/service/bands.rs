//! How busy each building and floor is, in a form that tells nothing of any one person.

use quest_api::public::{Band, Building, Busyness, Place};
use quest_wire::calendar::{Date, Day, add_days};
use quest_wire::campus::{Campus, Level, Space, SpaceId};
use serde::{Deserialize, Serialize};

use super::watch::{Closed, Tallies, WEEKS};
use crate::site::Setting;

/// Fewer people than this are always the lowest band.
const FEWEST: u32 = 11;

/// Whether the public page is on.
#[derive(Default, Serialize, Deserialize)]
pub struct PublicPage(pub bool);

impl Setting for PublicPage {
    const NAME: &str = "public page";
}

/// Each band is at least ten people wide, however small the space.
fn band(people: u32, capacity: u32) -> Band {
    match u64::from(people) * 100 / u64::from(capacity.max(4 * FEWEST)) {
        _ if people < FEWEST => Band::Quiet,
        ..25 => Band::Quiet,
        25..50 => Band::Moderate,
        50..80 => Band::Busy,
        _ => Band::Packed,
    }
}

pub fn of(campus: &Campus, tallies: &Tallies, latest: Option<&Closed>, today: &Day, now: i64) -> Busyness {
    let is_recent = |latest: &&Closed| {
        now - latest.span.end <= i64::from(today.epoch_minutes) && !latest.tally.edition.silent.contains(&latest.epoch)
    };
    let latest = latest.filter(is_recent);
    let (day, minute) = latest.map_or((today, now), |latest| (&latest.tally.edition.day, latest.span.start));
    let start = day.epochs_of(day.clip(minute..minute + 1)).start * day.epoch_minutes;
    let earlier = same_time(tallies, day.date, &day.clock(start));
    let place = |id: SpaceId, space: &Space| {
        let peak = || tallies.values().filter_map(|tally| tally.people.row(id)).flatten().copied().max().unwrap_or(0);
        let capacity = space.capacity.unwrap_or_else(peak);
        let usual = earlier
            .iter()
            .map(|(tally, epoch)| tally.people.get(id, *epoch))
            .sum::<u32>()
            .checked_div(earlier.len() as u32);
        Place {
            name: space.name.clone(),
            now: latest.map(|latest| band(latest.tally.people.get(id, latest.epoch), capacity)),
            usual: usual.map(|people| band(people, capacity)),
        }
    };
    let listed = |level| campus.at_level(level).filter(|(_, space)| space.listed);
    let building = |(id, space): (SpaceId, &Space)| Building {
        whole: place(id, space),
        position: space.position,
        outline: campus
            .footprints
            .iter()
            .filter(|footprint| footprint.building == Some(id))
            .flat_map(|footprint| footprint.rings.clone())
            .collect(),
        floors: listed(Level::Floor)
            .filter(|(_, floor)| floor.parent == Some(id) && !floor.name.is_empty())
            .map(|(id, floor)| place(id, floor))
            .collect(),
    };
    Busyness {
        epoch: latest.map(|_| format!("{}–{}", day.clock(start), day.clock(start + day.epoch_minutes))),
        buildings: listed(Level::Building).map(building).collect(),
    }
}

/// The epochs at the same time on the clock in earlier weeks, where they have data.
fn same_time<'a>(tallies: &'a Tallies, date: Date, clock: &str) -> Vec<(&'a quest_crypto::query::Tally, u32)> {
    let weeks = (1..=WEEKS).filter_map(|weeks| tallies.get(&add_days(date, -7 * weeks)));
    weeks
        .filter_map(|tally| {
            Some((tally, tally.edition.day.epoch_at(clock).filter(|&epoch| tally.edition.has_data(epoch))?))
        })
        .collect()
}

#[test]
fn ten_people_are_the_lowest_band_in_any_space() {
    assert!((0..200).all(|capacity| band(10, capacity) == Band::Quiet));
    assert_eq!(
        [11, 24, 25, 50, 80].map(|people| band(people, 100)),
        [Band::Quiet, Band::Quiet, Band::Moderate, Band::Busy, Band::Packed]
    );
}
