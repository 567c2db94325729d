//! One module for each page.

pub mod access;
pub mod audit;
pub mod campus;
pub mod cases;
mod contacts;
pub mod crowding;
pub mod dashboard;
pub mod flow;
pub mod limits;
pub mod outbox;
pub mod public;
pub mod publisher;
pub mod sign_in;
pub mod signup;
pub mod sources;
pub mod trace;
