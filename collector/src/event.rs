//! The one thing that every source reports.

use std::net::IpAddr;

use crate::identity::{Account, DeviceId};

/// Times are microseconds since 1970, and lengths of time are microseconds.
pub type Micros = i64;

pub const SECOND: Micros = 1_000_000;
pub const MINUTE: Micros = 60 * SECOND;

pub const TIMEOUT_WITH_LEAVES: Micros = 8 * 60 * MINUTE;
pub const TIMEOUT_WITHOUT_LEAVES: Micros = 30 * MINUTE;
pub const MAX_TIMEOUT: Micros = 24 * 60 * MINUTE;

/// The most bytes in the name of a device, account, access point or radio.
pub const MAX_NAME: usize = 512;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Leave,
    Join { timeout: Micros },
}

#[derive(Clone, PartialEq, Eq)]
pub struct Event {
    pub time: Micros,
    pub device: DeviceId,
    pub kind: Kind,
    /// A join always names one. A leave that names none ends the stay wherever it is.
    pub ap: Option<String>,
    pub radio: Option<String>,
    pub account: Option<Account>,
    pub address: Option<IpAddr>,
}

impl Event {
    /// Why the event cannot be kept, if it cannot.
    pub(crate) fn flaw(&self) -> Option<&'static str> {
        let account = self.account.as_ref().map(Account::as_str);
        let names = [Some(self.device.as_str()), self.ap.as_deref(), self.radio.as_deref(), account];
        if self.ap.is_none() && self.kind != Kind::Leave {
            Some("a join names no access point")
        } else if names.iter().flatten().any(|name| name.len() > MAX_NAME) {
            Some("a name is over 512 bytes")
        } else {
            None
        }
    }
}
