//! Files and vendor formats in, plain events out. Nothing here holds a key.

pub mod access_points;
mod error;
pub mod event;
pub mod footprints;
pub mod identity;
mod reader;
mod syslog;
pub mod table;
pub mod text;
pub mod time;

pub use error::Error;
pub use reader::{EventReader, Format, Line, Options, Outcome};
