//! The buildings, their outlines and their rooms.

use std::ops::Range;

use quest_wire::campus::Position;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use serde_json::json;

use crate::Size;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Teaching,
    Library,
    Dining,
    Sport,
    Offices,
    Dorm,
}

const NAMES: [(&str, Use); 14] = [
    ("Alder House", Use::Dorm),
    ("Birch House", Use::Dorm),
    ("Sports Centre", Use::Sport),
    ("Engineering", Use::Teaching),
    ("Cedar House", Use::Dorm),
    ("Commons", Use::Dining),
    ("Library", Use::Library),
    ("Science Hall", Use::Teaching),
    ("Humanities", Use::Teaching),
    ("Lecture Centre", Use::Teaching),
    ("Student Union", Use::Dining),
    ("Laboratories", Use::Offices),
    ("Arts", Use::Teaching),
    ("Administration", Use::Offices),
];

/// Outlines within a square from -1 to 1: a block, an L, a U, a T, and a block with a cut corner.
const OUTLINES: [&[[f64; 2]]; 5] = [
    &[[-1.0, -0.8], [1.0, -0.8], [1.0, 0.8], [-1.0, 0.8]],
    &[[-1.0, -1.0], [1.0, -1.0], [1.0, 0.25], [0.25, 0.25], [0.25, 1.0], [-1.0, 1.0]],
    &[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [0.45, 1.0], [0.45, 0.3], [-0.45, 0.3], [-0.45, 1.0], [-1.0, 1.0]],
    &[[-0.5, -1.0], [0.5, -1.0], [0.5, -0.2], [1.0, -0.2], [1.0, 1.0], [-1.0, 1.0], [-1.0, -0.2], [-0.5, -0.2]],
    &[[-1.0, -1.0], [0.5, -1.0], [1.0, -0.4], [1.0, 1.0], [-1.0, 1.0]],
];
const ROOMS_PER_FLOOR: usize = 5;

struct Building {
    name: String,
    outline: Vec<Position>,
}

/// One access point, and the region around it.
pub(crate) struct Room {
    pub ap: String,
    building: usize,
    floor: usize,
    name: String,
    used_for: Use,
    /// Its share of the people who want such a room.
    weight: u32,
    capacity: u32,
    position: Position,
    /// The rooms of its floor.
    pub neighbours: Range<usize>,
}

pub struct Grounds {
    buildings: Vec<Building>,
    pub(crate) rooms: Vec<Room>,
    /// For each use, its rooms, each as often as its weight.
    lots: [Vec<usize>; 6],
}

/// Metres to degrees, turned a little. The campus lies in the open sea, where no real one does.
fn position([x, y]: [f64; 2]) -> Position {
    let (sin, cos) = 0.16f64.sin_cos();
    [-30.0 + (x * cos - y * sin) / 111_320.0, (x * sin + y * cos) / 110_570.0]
}

impl Grounds {
    pub(crate) fn new(size: Size, rng: &mut ChaCha8Rng) -> Self {
        let mut grounds = Self { buildings: Vec::new(), rooms: Vec::new(), lots: Default::default() };
        let columns = (size.buildings * 2).isqrt().max(1);
        for number in 0..size.buildings {
            let (name, used_for) = NAMES[number % NAMES.len()];
            let name = if number < NAMES.len() { name.into() } else { format!("{name} {}", number / NAMES.len() + 1) };
            let (column, row) = ((number % columns) as f64, (number / columns) as f64);
            let centre = [
                column * 135.0 + row % 2.0 * 35.0 + rng.random_range(-10.0..10.0),
                -row * 125.0 + rng.random_range(-14.0..14.0),
            ];
            let half = [rng.random_range(36.0..52.0), rng.random_range(26.0..40.0)];
            let place = |[x, y]: [f64; 2]| position([centre[0] + x * half[0], centre[1] + y * half[1]]);
            let outline = OUTLINES[number % OUTLINES.len()].iter().copied().map(place).collect();
            let (first, count) =
                (grounds.rooms.len(), (size.access_points + size.buildings - 1 - number) / size.buildings);
            for room in 0..count {
                let (floor, along) = (room / ROOMS_PER_FLOOR, room % ROOMS_PER_FLOOR);
                let floor_start = first + floor * ROOMS_PER_FLOOR;
                grounds.rooms.push(Room {
                    ap: format!("b{:02}-{}{:02}", number + 1, floor + 1, along + 1),
                    building: number,
                    floor: floor + 1,
                    name: format!("Room {}{:02}", floor + 1, along + 1),
                    used_for,
                    weight: rng.random_range(2..7),
                    capacity: 0,
                    position: place([along as f64 * 0.4 - 0.8, along as f64 % 2.0 * 0.3 - 0.15]),
                    neighbours: floor_start..(floor_start + ROOMS_PER_FLOOR).min(first + count),
                });
            }
            grounds.buildings.push(Building { name, outline });
        }
        for (number, room) in grounds.rooms.iter().enumerate() {
            grounds.lots[room.used_for as usize].extend(std::iter::repeat_n(number, room.weight as usize));
        }
        for room in &mut grounds.rooms {
            let seats_per_person = [1.3, 0.6, 1.3, 0.35, 0.7, 1.5][room.used_for as usize];
            let share = f64::from(room.weight) / grounds.lots[room.used_for as usize].len() as f64;
            room.capacity = ((size.people as f64 * seats_per_person * share) as u32).next_multiple_of(4).max(16);
        }
        grounds
    }

    pub(crate) fn pick(&self, used_for: Use, rng: &mut ChaCha8Rng) -> usize {
        let lots = &self.lots[used_for as usize];
        if lots.is_empty() { 0 } else { lots[rng.random_range(0..lots.len())] }
    }

    /// The campus file.
    pub fn access_points(&self) -> String {
        let row = |room: &Room| {
            let Room { ap, floor, name, capacity, position: [lon, lat], .. } = room;
            format!("{ap},{},{floor},{name},{capacity},{lon:.7},{lat:.7}\n", self.buildings[room.building].name)
        };
        "ap,building,floor,region,capacity,lon,lat\n".to_owned() + &self.rooms.iter().map(row).collect::<String>()
    }

    /// The footprints, in GeoJSON.
    pub fn map(&self) -> String {
        let feature = |building: &Building| {
            let ring: Vec<_> = building.outline.iter().chain(&building.outline[..1]).collect();
            json!({"type": "Feature", "properties": {"name": building.name}, "geometry": {"type": "Polygon", "coordinates": [ring]}})
        };
        json!({"type": "FeatureCollection", "name": "A simulated campus", "features": self.buildings.iter().map(feature).collect::<Vec<_>>()}).to_string()
    }
}
