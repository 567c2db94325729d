//! How a live source is doing.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Figures {
    pub name: String,
    pub kind: String,
    pub events: u64,
    /// In the last 60 seconds.
    pub events_last_minute: u64,
    pub seconds_since_event: Option<u64>,
    pub quiet: bool,
    /// How far the source's clock is ahead of the gateway's.
    pub skew_seconds: Option<i64>,
    /// Messages about something else.
    pub other: u64,
    /// Events of networks and devices that the configuration leaves out.
    pub left_out: u64,
    /// Events dated in the future, which are kept until their time.
    pub held: u64,
    /// Messages from a wrong sender, or with a wrong secret.
    pub refused: u64,
    /// Datagrams that arrived faster than they could be read.
    pub dropped: u64,
    pub rejected: BTreeMap<String, u64>,
    /// What is wrong now, if anything is.
    pub trouble: Option<String>,
}
