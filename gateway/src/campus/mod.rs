//! The campus: what its files say, and the spaces that follow from them.

mod change;
mod geometry;
mod resolver;

use std::collections::HashMap;
use std::sync::{Arc, PoisonError};

use anyhow::Result;
use quest_collector::access_points::Placement;
use quest_wire::campus::{Campus, Footprint, Level, Position, Space, SpaceId, UNPLACED};
use serde::{Deserialize, Serialize};

pub use change::Revision;
pub(crate) use resolver::Resolver;

use crate::site::{Setting, Site};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Atlas {
    pub placements: Vec<Placement>,
    pub campus: Campus,
}

impl Setting for Atlas {
    const NAME: &str = "atlas";
}

impl Site {
    pub async fn atlas(&self) -> Result<Arc<Atlas>> {
        let revision = self.revision::<Atlas>().await?;
        let cache = || self.atlas.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, atlas)) = cache().as_ref().filter(|(cached, _)| *cached == revision) {
            return Ok(atlas.clone());
        }
        let atlas = Arc::new(self.setting::<Atlas>().await?);
        *cache() = Some((revision, atlas.clone()));
        Ok(atlas)
    }
}

/// Finds spaces by name, and adds those that are new. None is ever removed.
pub(crate) struct Registry<'a> {
    spaces: &'a mut Vec<Space>,
    known: HashMap<(Option<SpaceId>, String), SpaceId>,
}

impl<'a> Registry<'a> {
    pub fn new(spaces: &'a mut Vec<Space>) -> Self {
        Self {
            known: (0..).zip(spaces.iter()).map(|(id, space)| ((space.parent, space.name.clone()), id)).collect(),
            spaces,
        }
    }

    fn space(&mut self, level: Level, parent: Option<SpaceId>, name: &str) -> SpaceId {
        *self.known.entry((parent, name.into())).or_insert_with(|| {
            self.spaces.push(Space { level, name: name.into(), parent, capacity: None, position: None, listed: false });
            self.spaces.len() as SpaceId - 1
        })
    }

    /// The spaces that a row names, outermost first.
    fn path(&mut self, row: &Placement) -> Vec<SpaceId> {
        let mut path = vec![self.space(Level::Building, None, &row.building)];
        if row.floor.is_some() || row.region.is_some() {
            path.push(self.space(Level::Floor, Some(path[0]), row.floor.as_deref().unwrap_or_default()));
        }
        if let Some(region) = &row.region {
            path.push(self.space(Level::Region, Some(path[1]), region));
        }
        path
    }

    /// The innermost space that a row names.
    pub fn place(&mut self, row: &Placement) -> SpaceId {
        self.path(row).pop().expect("a row always names a building")
    }

    pub fn unplaced(&mut self, ap: &str) -> SpaceId {
        self.place(&Placement { building: UNPLACED.into(), region: Some(ap.into()), ..Placement::default() })
    }
}

impl Atlas {
    /// The access points that events have named, and that are still not placed.
    pub fn unplaced(&self) -> Vec<String> {
        let seen = self
            .campus
            .at_level(Level::Region)
            .filter(|&(id, space)| !space.listed && self.campus.name(id).building == UNPLACED);
        let mut names: Vec<String> = seen.map(|(_, space)| space.name.clone()).collect();
        if !names.is_empty() {
            let resolver = Resolver::new(&self.placements);
            names.retain(|name| resolver.resolve(name).1.is_none());
            names.sort_unstable();
        }
        names
    }

    /// The atlas that these files make. Spaces keep their numbers, so that old editions keep their meaning.
    /// Also gives how many metres its positions were moved to fit its footprints, if they were.
    pub fn redrawn(&self, placements: Vec<Placement>, footprints: Vec<Footprint>) -> (Self, Option<u32>) {
        let mut spaces = self.campus.spaces.clone();
        let mut registry = Registry::new(&mut spaces);
        let paths: Vec<_> = placements.iter().map(|row| registry.path(row)).collect();

        let mut facts = vec![Facts::default(); spaces.len()];
        for (row, path) in placements.iter().zip(&paths) {
            for &id in path {
                facts[id as usize].listed = true;
                facts[id as usize].positions.extend(row.position);
            }
            let own = &mut facts[path[path.len() - 1] as usize];
            own.capacity = own.capacity.or(row.capacity);
            own.position = own.position.or(row.position.filter(|_| row.ap.is_none()));
        }
        let mut regions: Vec<_> = paths.iter().filter(|path| path.len() == 3).collect();
        regions.sort_unstable();
        regions.dedup();
        for path in regions {
            let capacity = facts[path[2] as usize].capacity;
            path[..2].iter().for_each(|&id| facts[id as usize].regions.push(capacity));
        }
        for (space, facts) in spaces.iter_mut().zip(facts) {
            space.listed = facts.listed;
            if facts.listed {
                space.capacity = facts.capacity.or_else(|| facts.sum_of_regions());
                space.position = facts.position.or_else(|| geometry::mean(&facts.positions));
            }
        }
        let mut campus = Campus { spaces, footprints };
        let moved = geometry::tie_footprints(&mut campus);
        (Self { placements, campus }, moved)
    }
}

/// What the rows say of one space.
#[derive(Clone, Default)]
struct Facts {
    listed: bool,
    capacity: Option<u32>,
    position: Option<Position>,
    /// Of everything within it.
    positions: Vec<Position>,
    /// The capacities of its regions.
    regions: Vec<Option<u32>>,
}

impl Facts {
    fn sum_of_regions(&self) -> Option<u32> {
        self.regions
            .iter()
            .try_fold(0u32, |sum, &capacity| sum.checked_add(capacity?))
            .filter(|_| !self.regions.is_empty())
    }
}
