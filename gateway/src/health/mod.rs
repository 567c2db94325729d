//! The health office: publishers, their papers, contacts, signups and notices.

mod address;
mod contacts;
mod notices;
mod outbox;
mod papers;
mod proof;
mod publishers;
mod signup;

pub use address::Address;
pub use outbox::{Message, Outgoing};
