//! Files, vendor formats and listeners in, plain events out. Nothing here holds a key.

pub mod access_points;
pub mod cases;
pub mod config;
mod error;
pub mod event;
pub mod footprints;
pub mod identity;
mod json;
pub mod live;
mod mist;
pub mod netconf;
pub mod radius;
mod reader;
pub mod syslog;
pub mod table;
pub mod text;
pub mod time;
pub mod traps;
mod workbook;

pub use error::Error;
pub use reader::{EventReader, Format, Line, Options, Outcome};
