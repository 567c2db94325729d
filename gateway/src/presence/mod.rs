//! From a day's events to its tables: a pure function, with no I/O.

mod log;
mod people;
mod stays;
mod tables;
mod visited;

pub use log::{Entry, Log, Name};
pub use people::{Owners, Person, Rules};
pub use stays::Presence;
pub use tables::Tables;
pub use visited::{Lookback, Visited};
