//! Where things go on a map, in metres east and south. It draws what the campus's files allow: footprints, or
//! positions, or a schematic.

use quest_wire::campus::{Campus, Level, Position, SpaceId};

use crate::ui::words;

pub type Point = [f64; 2];

/// Buildings further apart than this are on different campuses.
const CAMPUS_GAP: f64 = 1500.0;

#[derive(Clone, PartialEq)]
pub struct Spot {
    pub id: SpaceId,
    pub name: String,
    pub at: Point,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Bounds(pub Point, pub Point);

#[derive(Clone, Default, PartialEq)]
pub struct Layout {
    pub spots: Vec<Spot>,
    /// SVG paths: footprints that are a building's, and the others.
    pub buildings: String,
    pub backdrop: String,
    /// Boxes around what is not drawn where it is, each with its caption.
    pub frames: Vec<(Bounds, String)>,
    /// In a schematic, how far apart the spots are.
    pub pitch: Option<f64>,
    pub bounds: Option<Bounds>,
}

pub struct Item {
    pub id: SpaceId,
    pub name: String,
    pub position: Option<Position>,
}

/// A footprint's rings, and whether it is a building's.
pub type Outline<'a> = (&'a [Vec<Position>], bool);

impl Bounds {
    fn around(points: impl IntoIterator<Item = Point>) -> Option<Self> {
        let join =
            |a: Self, b: Self| Self([a.0[0].min(b.0[0]), a.0[1].min(b.0[1])], [a.1[0].max(b.1[0]), a.1[1].max(b.1[1])]);
        points.into_iter().map(|point| Self(point, point)).reduce(join)
    }

    pub fn size(self) -> Point {
        [self.1[0] - self.0[0], self.1[1] - self.0[1]]
    }

    pub fn centre(self) -> Point {
        [self.0[0].midpoint(self.1[0]), self.0[1].midpoint(self.1[1])]
    }

    fn grown(self, by: f64) -> Self {
        Self(self.0.map(|low| low - by), self.1.map(|high| high + by))
    }
}

fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Spots and footprints that lie together.
#[derive(Default)]
struct Cluster {
    spots: Vec<Spot>,
    rings: Vec<(Vec<Point>, bool)>,
}

impl Cluster {
    fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.spots.iter().map(|spot| spot.at).chain(
            self.rings.iter().filter(|(_, own)| *own || self.spots.is_empty()).flat_map(|(ring, _)| ring.clone()),
        ))
    }

    fn is_near(&self, point: Point) -> bool {
        self.spots.iter().any(|spot| distance(spot.at, point) < CAMPUS_GAP)
    }
}

/// The largest first.
fn clusters(spots: Vec<Spot>) -> Vec<Cluster> {
    let mut clusters: Vec<Cluster> = Vec::new();
    for mut spot in spots {
        let mut spots: Vec<Spot> =
            clusters.extract_if(.., |cluster| cluster.is_near(spot.at)).flat_map(|cluster| cluster.spots).collect();
        // Spaces that share a position are fanned out around it.
        let (home, mut turn) = (spot.at, 0.0f64);
        while spots.iter().any(|other| distance(other.at, spot.at) < 3.0) {
            turn += 1.0;
            spot.at =
                [home[0] + 12.0 * turn.sqrt() * (2.4 * turn).cos(), home[1] + 12.0 * turn.sqrt() * (2.4 * turn).sin()];
        }
        spots.push(spot);
        clusters.push(Cluster { spots, rings: Vec::new() });
    }
    clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.spots.len()));
    clusters
}

impl Layout {
    pub fn geographic(items: Vec<Item>, outlines: &[Outline]) -> Self {
        let (placed, loose): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| item.position.is_some());
        let origin = placed
            .iter()
            .find_map(|item| item.position)
            .or(outlines.iter().find_map(|(rings, _)| rings.first()?.first().copied()))
            .unwrap_or_default();
        let project = |[lon, lat]: Position| {
            [(lon - origin[0]) * 111_320.0 * origin[1].to_radians().cos(), (origin[1] - lat) * 110_570.0]
        };
        let mut clusters = clusters(
            placed
                .into_iter()
                .map(|item| Spot { id: item.id, at: project(item.position.unwrap_or_default()), name: item.name })
                .collect(),
        );
        if clusters.is_empty() && !outlines.is_empty() {
            clusters.push(Cluster::default());
        }
        for &(rings, own) in outlines {
            for ring in rings.iter().filter(|ring| !ring.is_empty()) {
                if let Some(cluster) =
                    clusters.iter_mut().find(|cluster| cluster.spots.is_empty() || cluster.is_near(project(ring[0])))
                {
                    cluster.rings.push((ring.iter().copied().map(project).collect(), own));
                }
            }
        }
        let mut layout = Self::default();
        layout.add_clusters(clusters);
        layout.add_loose(loose);
        layout
    }

    /// A far-off campus is brought in beside the main one, so that neither shrinks to a speck.
    fn add_clusters(&mut self, clusters: Vec<Cluster>) {
        let Some(main) = clusters.first().and_then(Cluster::bounds) else { return };
        let margin = main.size()[0].max(main.size()[1]).max(200.0) * 0.05;
        let mut corner = [main.1[0] + 2.0 * margin, main.0[1] + margin];
        // The main campus's backdrop stops short of the frames, where it would pass for another campus's.
        let edge = if clusters.len() > 1 { corner[0] } else { f64::INFINITY };
        for (number, cluster) in clusters.into_iter().enumerate() {
            let Some(own) = cluster.bounds() else { continue };
            let shift =
                if number == 0 { [0.0; 2] } else { [corner[0] + margin - own.0[0], corner[1] + margin - own.0[1]] };
            let moved = |[x, y]: Point| [x + shift[0], y + shift[1]];
            let frame = Bounds(moved(own.0), moved(own.1)).grown(margin);
            if number > 0 {
                self.frames.push((frame, format!("{:.0} km away", distance(main.centre(), own.centre()) / 1000.0)));
                corner[1] = frame.1[1] + 1.5 * margin;
            }
            let is_inside = |point: &Point| match number {
                0 => point[0] < edge,
                _ => (0..2).all(|axis| (frame.0[axis]..=frame.1[axis]).contains(&moved(*point)[axis])),
            };
            for (ring, own) in cluster.rings.iter().filter(|(ring, _)| ring.iter().all(is_inside)) {
                let points: Vec<String> = ring
                    .iter()
                    .map(|&point| moved(point))
                    .map(|[x, y]| format!("{} {}", (x * 10.0) as i64, (y * 10.0) as i64))
                    .collect();
                *(if *own { &mut self.buildings } else { &mut self.backdrop }) += &format!("M{}Z", points.join(" "));
            }
            self.spots.extend(cluster.spots.into_iter().map(|spot| Spot { at: moved(spot.at), ..spot }));
            self.include(if number == 0 { own } else { frame });
        }
    }

    /// What has no position goes in a grid: under the map, or in place of one.
    fn add_loose(&mut self, mut loose: Vec<Item>) {
        loose.sort_by(|a, b| a.name.cmp(&b.name));
        match self.bounds {
            _ if loose.is_empty() => {}
            Some(map) => {
                let pitch = map.size()[0].max(200.0) / 16.0;
                let frame = self.add_grid(loose, 16, [map.0[0], map.1[1] + pitch * 0.7], pitch);
                self.frames.push((frame, "No position".into()));
            }
            None => {
                let columns = ((loose.len() as f64 * 1.6).sqrt().ceil()) as usize;
                self.add_grid(loose, columns, [0.0; 2], 100.0);
                self.pitch = Some(100.0);
            }
        }
    }

    fn add_grid(&mut self, items: Vec<Item>, columns: usize, corner: Point, pitch: f64) -> Bounds {
        let at = |place: usize| {
            [
                corner[0] + ((place % columns) as f64 + 0.5) * pitch,
                corner[1] + ((place / columns) as f64 + 0.42) * pitch,
            ]
        };
        let frame = Bounds(
            corner,
            [
                corner[0] + columns.min(items.len()) as f64 * pitch,
                corner[1] + items.len().div_ceil(columns) as f64 * pitch,
            ],
        );
        self.spots.extend(items.into_iter().enumerate().map(|(place, item)| Spot {
            id: item.id,
            name: item.name,
            at: at(place),
        }));
        self.include(frame);
        frame
    }

    fn include(&mut self, more: Bounds) {
        self.bounds = Bounds::around(self.bounds.into_iter().chain([more]).flat_map(|bounds| [bounds.0, bounds.1]));
    }

    /// Some of a campus's spaces, over its footprints. One with no position takes that of what contains it.
    pub fn of_spaces(campus: &Campus, spaces: impl Iterator<Item = SpaceId>) -> Self {
        let item = |id| Item {
            id,
            name: words::full_name(campus, id),
            position: campus.ancestry(id).find_map(|(_, space)| space.position),
        };
        Self::geographic(
            spaces.map(item).collect(),
            &campus
                .footprints
                .iter()
                .map(|footprint| (&footprint.rings[..], footprint.building.is_some()))
                .collect::<Vec<_>>(),
        )
    }

    /// A building as a stack of its floors, or one floor as a plan if its regions have positions of their own.
    pub fn of_inside(campus: &Campus, focus: SpaceId, is_shown: impl Fn(SpaceId) -> bool) -> Self {
        let children = |parent| {
            let spaces = (0..).zip(&campus.spaces).filter(|(id, space)| space.parent == Some(parent) && is_shown(*id));
            let mut items: Vec<_> =
                spaces.map(|(id, space)| Item { id, name: words::own_name(space), position: space.position }).collect();
            items.sort_by_key(|item| words::natural(&item.name));
            items
        };
        let above = |level| campus.ancestry(focus).find(|(_, space)| space.level == level).map(|(id, _)| id);
        let (floor, building) = (above(Level::Floor), above(Level::Building).unwrap_or(focus));
        let regions = floor.map(children).unwrap_or_default();
        if regions.len() > 1
            && regions.iter().all(|item| {
                item.position.is_some() && regions.iter().filter(|other| other.position == item.position).count() == 1
            })
        {
            let outlines = campus.footprints.iter().filter(|footprint| footprint.building == Some(building));
            return Self::geographic(
                regions,
                &outlines.map(|footprint| (&footprint.rings[..], true)).collect::<Vec<_>>(),
            );
        }
        let floors: Vec<_> = children(building)
            .into_iter()
            .filter(|item| floor.is_none_or(|floor| floor == item.id))
            .map(|item| (item.name, children(item.id)))
            .collect();
        let regions: usize = floors.iter().map(|(_, regions)| regions.len()).sum();
        let (mut layout, columns) =
            (Self { pitch: Some(100.0), ..Self::default() }, ((regions as f64 * 2.5).sqrt().ceil() as usize).max(5));
        for (name, regions) in floors.into_iter().rev() {
            let frame =
                layout.add_grid(regions, columns, [0.0, layout.bounds.map_or(0.0, |bounds| bounds.1[1] + 34.0)], 100.0);
            layout.frames.push((frame, name));
        }
        layout
    }
}
