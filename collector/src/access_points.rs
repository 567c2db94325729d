//! The campus file: where each access point is, and how many people each space holds.

use std::collections::hash_map::{Entry, HashMap};
use std::hash::Hash;

use quest_wire::campus::Position;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::quoted;
use crate::identity::{canonical, parse_mac};
use crate::table::{Column, Mapping, OVERFLOW, Row, Table};
use crate::text::{Text, composed};

const COLUMNS: [Column; 8] = [
    Column { name: "ap", required: true, aliases: &["apname", "accesspoint", "accesspointname", "apid", "name"] },
    Column { name: "building", required: true, aliases: &["buildingname", "bldg"] },
    Column { name: "floor", required: false, aliases: &["level", "storey", "floorname"] },
    Column { name: "region", required: false, aliases: &["room", "zone", "area"] },
    Column { name: "capacity", required: false, aliases: &["seats", "maxoccupancy"] },
    Column { name: "lon", required: false, aliases: &["longitude", "lng", "long"] },
    Column { name: "lat", required: false, aliases: &["latitude"] },
    Column { name: "aliases", required: false, aliases: &["alias", "bssids", "bssid", "apmac", "mac"] },
];

/// A row of the campus file. With no `ap`, it describes the innermost space that it names.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    pub ap: Option<String>,
    pub building: String,
    pub floor: Option<String>,
    /// Always present with an `ap`.
    pub region: Option<String>,
    pub capacity: Option<u32>,
    pub position: Option<Position>,
    pub aliases: Vec<String>,
}

/// The form in which access points' names and aliases are compared when no name matches exactly.
pub fn loosely(name: &str) -> String {
    canonical(name).to_lowercase()
}

/// The rows, and the names of the columns that were not read. Any fault refuses the whole file.
pub fn read(text: Text, mapping: &[Mapping]) -> Result<(Vec<Placement>, Vec<String>), Error> {
    let mut table = Table::open(text, &COLUMNS, mapping)?;
    let unused = table.unused().into_iter().map(String::from).collect();
    let (mut placements, mut places, mut capacities, mut names) =
        (Vec::new(), HashMap::new(), HashMap::new(), HashMap::new());
    while let Some(row) = table.next_row()? {
        let placement = placement(&row)?;
        let space = (placement.building.clone(), placement.floor.clone(), placement.region.clone());
        if let Some(capacity) = placement.capacity
            && let Some(line) = conflict(&mut capacities, space.clone(), capacity, &row)
        {
            return Err(row.error(format!("line {line} gives this space another capacity")));
        }
        if let Some(ap) = &placement.ap {
            if let Some(line) = conflict(&mut places, ap.clone(), space, &row) {
                return Err(row.error(format!("line {line} puts {} somewhere else", quoted(ap))));
            }
            for name in [canonical(ap)].into_iter().chain(placement.aliases.iter().map(|alias| loosely(alias))) {
                if let Some(line) = conflict(&mut names, name.clone(), ap.clone(), &row) {
                    return Err(row.error(format!("line {line} uses {} for another access point", quoted(&name))));
                }
            }
        }
        placements.push(placement);
    }
    if placements.is_empty() {
        return Err(Error::File("the file has a header but no access points".into()));
    }
    Ok((placements, unused))
}

/// Remembers a value, and gives the line of any earlier one that differs.
fn conflict<K: Eq + Hash, V: PartialEq>(seen: &mut HashMap<K, (V, u64)>, key: K, value: V, row: &Row) -> Option<u64> {
    match seen.entry(key) {
        Entry::Occupied(earlier) => (earlier.get().0 != value).then_some(earlier.get().1),
        Entry::Vacant(entry) => {
            entry.insert((value, row.line));
            None
        }
    }
}

fn placement(row: &Row) -> Result<Placement, Error> {
    if row.overflows() {
        return Err(row.error(OVERFLOW));
    }
    let [ap, building, floor, region, capacity, lon, lat, aliases] =
        std::array::from_fn(|column| row.cell(column).map(|cell| Some(cell).filter(|cell| !cell.is_empty())));
    let (ap, building) = (ap?, building?.ok_or_else(|| row.error("the building is missing"))?);
    let capacity = capacity?.map(|text| {
        whole_number(text)
            .ok_or_else(|| row.error(format!("the capacity {} is not plainly a whole number", quoted(text))))
    });
    let degrees = |text: &str, name: &str, limit: f64| {
        let number = text.replace(',', ".").replace('−', "-").trim_end_matches('°').parse::<f64>().ok();
        let hint = "is not in degrees; are lon and lat swapped, or in a projected system?";
        number
            .filter(|degrees| degrees.abs() <= limit)
            .ok_or_else(|| row.error(format!("{name} {} {hint}", quoted(text))))
    };
    let position = match (lon?, lat?) {
        (Some(lon), Some(lat)) => Some([degrees(lon, "lon", 180.0)?, degrees(lat, "lat", 90.0)?]),
        (None, None) => None,
        _ => return Err(row.error("a position needs both lon and lat")),
    };
    let pieces = aliases?.unwrap_or_default().split([';', ',', '|', '\n']).map(str::trim);
    let aliases = pieces.flat_map(|piece| piece.splitn(if parse_mac(piece).is_some() { 1 } else { usize::MAX }, ' '));
    Ok(Placement {
        ap: ap.map(composed),
        building: composed(building),
        // A spreadsheet with a gap in a column of numbers writes the rest as decimals.
        floor: floor?.map(|floor| {
            composed(floor.strip_suffix(".0").filter(|whole| whole.parse::<i16>().is_ok()).unwrap_or(floor))
        }),
        region: region?.or(ap).map(composed),
        capacity: capacity.transpose()?,
        position,
        aliases: aliases.filter(|alias| !alias.is_empty()).map(String::from).collect(),
    })
}

/// `40`, `40.0` or `1,200`. Not `1.000`, which is one in some countries and a thousand in others.
fn whole_number(text: &str) -> Option<u32> {
    let text = text.replace([' ', '\u{a0}', '\u{202f}', '\''], "");
    let digits = match text.split(['.', ',']).collect::<Vec<_>>()[..] {
        [whole] | [whole, "0" | "00"] => whole.to_owned(),
        [thousands, rest] | [thousands, rest, "0" | "00"] if rest.len() == 3 && rest != "000" && thousands != "0" => {
            [thousands, rest].concat()
        }
        _ => return None,
    };
    crate::time::digits(&digits)
}
