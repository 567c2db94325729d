//! How the live sources are doing.

use quest_wire::source::Figures;

use crate::Endpoint;
use crate::staff::ADMIN;

pub const SOURCES: Endpoint<(), Vec<Figures>> =
    Endpoint::get("/api/v1/sources", ADMIN, "Each source's figures since the gateway started");
