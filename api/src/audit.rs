//! The audit log.

use crate::staff::Role;
use crate::{Endpoint, Who, json};

pub const READ: Endpoint<PageRequest, Vec<Entry>> =
    Endpoint::post("/api/v1/audit/read", Who::Only(Role::Auditor), "Up to 200 entries, newest first");
pub const VERIFY: Endpoint<(), Verdict> =
    Endpoint::get("/api/v1/audit/verify", Who::Only(Role::Auditor), "Check the whole chain").per_minute(60);

json! {
    #[derive(Default)]
    #[serde(default)]
    pub struct PageRequest {
        /// Only entries with a lower number.
        pub before: Option<i64>,
        /// Only entries whose actor, action or detail holds this text.
        pub containing: String,
    }

    #[derive(Debug)]
    pub struct Entry {
        pub number: i64,
        /// RFC 3339, with the campus's offset.
        pub time: String,
        pub actor: String,
        pub action: String,
        pub detail: String,
    }

    #[derive(Debug)]
    pub struct Verdict {
        pub entries: i64,
        /// The last link. Kept elsewhere, it shows later that the log was not rolled back.
        pub head: String,
        pub fault: Option<String>,
    }
}
