//! The public page. It gets bands, and never a count or a key.

use quest_wire::campus::Position;

use crate::staff::ADMIN;
use crate::{Endpoint, Who, json};

pub const BUSYNESS: Endpoint<(), Busyness> =
    Endpoint::get("/api/v1/public", Who::Anyone, "How busy each building is; 404 while the page is off")
        .per_minute(6000);
pub const SWITCH: Endpoint<Switch, ()> =
    Endpoint::post("/api/v1/public/switch", ADMIN, "Turn the public page on or off");

json! {
    #[derive(Debug, Copy, Eq, PartialOrd, Ord)]
    #[serde(rename_all = "lowercase")]
    pub enum Band {
        Quiet,
        Moderate,
        Busy,
        Packed,
    }

    #[derive(Default)]
    pub struct Busyness {
        /// The epoch that "now" means, on the campus's clock. None if there is no recent data.
        pub epoch: Option<String>,
        pub buildings: Vec<Building>,
    }

    pub struct Building {
        #[serde(flatten)]
        pub whole: Place,
        pub position: Option<Position>,
        pub outline: Vec<Vec<Position>>,
        pub floors: Vec<Place>,
    }

    pub struct Place {
        pub name: String,
        pub now: Option<Band>,
        /// At this time on this day of the week.
        pub usual: Option<Band>,
    }

    pub struct Switch {
        pub on: bool,
    }
}
