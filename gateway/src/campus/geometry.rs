//! Ties footprints to buildings.

use std::collections::HashMap;

use quest_wire::campus::{Campus, Footprint, Level, Position, SpaceId};

pub fn mean(positions: &[Position]) -> Option<Position> {
    let mean = |axis: usize| positions.iter().map(|position| position[axis]).sum::<f64>() / positions.len() as f64;
    (!positions.is_empty()).then(|| [mean(0), mean(1)])
}

fn contains(footprint: &Footprint, [x, y]: Position) -> bool {
    let edges = footprint.rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
    let crosses = |(&[ax, ay], &[bx, by]): (&Position, &Position)| {
        (ay > y) != (by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
    };
    edges.filter(|&edge| crosses(edge)).count() % 2 == 1
}

/// The corners of the box around a footprint.
fn bounds(footprint: &Footprint) -> [Position; 2] {
    footprint.rings.iter().flatten().fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], &[x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// Positions taken from some map services are all off by one vector, as much as a kilometre long. If the buildings
/// that are tied by name agree on such a vector, this takes it off every position, and gives its length in metres.
fn align_positions(campus: &mut Campus) -> Option<u32> {
    let offset = |footprint: &Footprint| {
        let (position, centre) = (campus.space(footprint.building?)?.position?, mean(&bounds(footprint))?);
        Some(([position[0] - centre[0], position[1] - centre[1]], centre[1]))
    };
    let (offsets, latitudes): (Vec<Position>, Vec<f64>) = campus.footprints.iter().filter_map(offset).unzip();
    let latitude = latitudes.first().filter(|_| offsets.len() >= 3)?;
    let metres = |[east, north]: Position| (east * latitude.to_radians().cos()).hypot(north) * 111_000.0;
    let usual = [0, 1].map(|axis| {
        let mut along: Vec<f64> = offsets.iter().map(|offset| offset[axis]).collect();
        along.sort_by(f64::total_cmp);
        along[along.len() / 2]
    });
    let agreeing = offsets
        .iter()
        .filter(|offset| metres([offset[0] - usual[0], offset[1] - usual[1]]) < metres(usual) / 4.0)
        .count();
    if metres(usual) < 100.0 || agreeing * 4 < offsets.len() * 3 {
        return None;
    }
    for position in campus.spaces.iter_mut().filter(|space| space.listed).filter_map(|space| space.position.as_mut()) {
        *position = [position[0] - usual[0], position[1] - usual[1]];
    }
    Some(metres(usual) as u32)
}

/// By name, or else by containing the building's position. A building with no position takes its footprint's.
/// Gives how far the positions had to be moved to fit the footprints, if at all.
pub fn tie_footprints(campus: &mut Campus) -> Option<u32> {
    let listed = campus.at_level(Level::Building).filter(|(_, building)| building.listed);
    let buildings: Vec<(SpaceId, String)> = listed.map(|(id, space)| (id, space.name.to_lowercase())).collect();
    let by_name: HashMap<&str, SpaceId> = buildings.iter().map(|(id, name)| (name.as_str(), *id)).collect();
    for footprint in &mut campus.footprints {
        footprint.building =
            footprint.name.as_ref().and_then(|name| by_name.get(name.to_lowercase().as_str()).copied());
    }
    let moved = align_positions(campus);
    for &(id, _) in &buildings {
        let position = campus.spaces[id as usize].position;
        let named = campus.footprints.iter().find(|footprint| footprint.building == Some(id));
        match (named, position) {
            (Some(footprint), None) => campus.spaces[id as usize].position = mean(&bounds(footprint)),
            (None, Some(position)) => {
                // The smallest, since a map may also outline the whole campus.
                let area = |footprint: &Footprint| {
                    let [low, high] = bounds(footprint);
                    (high[0] - low[0]) * (high[1] - low[1])
                };
                let around = campus
                    .footprints
                    .iter_mut()
                    .filter(|footprint| footprint.building.is_none() && contains(footprint, position));
                if let Some(footprint) = around.min_by(|a, b| area(a).total_cmp(&area(b))) {
                    footprint.building = Some(id);
                }
            }
            _ => {}
        }
    }
    moved
}
