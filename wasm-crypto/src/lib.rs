//! Quest's protocol, free of I/O. The browser and the command line run this same code.
//!
//! - To store a day: [`record`]s are sealed under [`keys`] into a [`table`], which a [`layout`] turns into
//!   a [`parcel`] of rows or shares for each store.
//! - To ask a question: a [`query`] gets a [`grant`], and [`fetch`]es and opens what the grant names.

mod error;
pub mod fetch;
pub mod grant;
pub mod keys;
pub mod layout;
pub mod paper;
pub mod parcel;
pub mod query;
pub mod random;
pub mod record;
pub mod seal;
pub mod shamir;
pub mod table;

pub use error::Error;
