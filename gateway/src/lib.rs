//! The gateway: the one trusted party. It turns events into sealed days, and hands out grants.

mod audit;
mod backup;
mod campus;
pub mod cli;
mod clock;
mod demo;
mod doctor;
mod erase;
mod fleet;
mod grants;
mod health;
mod import;
mod input;
mod outbound;
mod presence;
mod refusal;
mod seal;
mod service;
mod site;
mod staff;
mod web;

pub use clock::Clock;
pub use fleet::Fleet;
pub use grants::Desk;
pub use site::Site;
