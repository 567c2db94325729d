//! Staff: their accounts, passwords and sessions.

mod accounts;
mod password;
mod sessions;

pub use sessions::{SESSION_SECONDS, SignedIn};

/// 256 random bits, as text for a cookie or a link.
pub fn new_secret() -> String {
    quest_wire::codec::to_text(&quest_crypto::random::bytes::<32>())
}
