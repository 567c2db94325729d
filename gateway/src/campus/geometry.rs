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

/// By name, or else by containing the building's position. A building with no position takes its footprint's.
pub fn tie_footprints(campus: &mut Campus) {
    let listed = campus.at_level(Level::Building).filter(|(_, building)| building.listed);
    let buildings: Vec<(SpaceId, String, Option<Position>)> =
        listed.map(|(id, space)| (id, space.name.to_lowercase(), space.position)).collect();
    let by_name: HashMap<&str, SpaceId> = buildings.iter().map(|(id, name, _)| (name.as_str(), *id)).collect();
    for footprint in &mut campus.footprints {
        footprint.building =
            footprint.name.as_ref().and_then(|name| by_name.get(name.to_lowercase().as_str()).copied());
    }
    for &(id, _, position) in &buildings {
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
}
