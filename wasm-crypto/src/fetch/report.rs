//! How an answer was got: what each store was sent, and which of them misbehaved.

use std::fmt;

use serde::Serialize;

use crate::grant::Access;

/// Body bytes exchanged with one store.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Traffic {
    pub store: String,
    pub sent: u64,
    pub received: u64,
    pub requests: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Trouble {
    Down,
    Hung,
    /// It does not take the gateway's tickets.
    Refused,
    /// It lacks an edition, or rows of one, that it acknowledged.
    Missing,
    /// It was away when a day was sealed, and has not caught up.
    Behind,
    Lied,
}

impl Trouble {
    /// What an HTTP status other than 200 means. A store's own words are not passed on, since it is not trusted.
    pub fn of_status(status: u16) -> Self {
        match status {
            401 | 403 => Self::Refused,
            410 => Self::Missing,
            _ => Self::Down,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Fault {
    pub store: String,
    pub trouble: Trouble,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.trouble {
            Trouble::Down => "could not be reached, or failed",
            Trouble::Hung => "did not answer in time",
            Trouble::Refused => "refused the gateway's ticket (check its enrolment code and its clock)",
            Trouble::Missing => "has lost data, or was rolled back to an old edition",
            Trouble::Behind => "has not yet caught up with the latest edition",
            Trouble::Lied => "sent a wrong reply",
        };
        write!(f, "{} {what}", self.store)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
pub struct Report {
    pub traffic: Vec<Traffic>,
    pub faults: Vec<Fault>,
    /// Whether some reply had no spare store to check it against.
    pub unchecked: bool,
    /// Sealed values that were opened.
    #[serde(skip)]
    pub opened: usize,
}

impl Report {
    pub(super) fn expect(&mut self, access: &Access) {
        let new = access.stores.iter().skip(self.traffic.len());
        self.traffic.extend(new.map(|store| Traffic { store: store.name.clone(), sent: 0, received: 0, requests: 0 }));
    }

    pub(super) fn blame(&mut self, store: u8, trouble: Trouble) {
        let fault = Fault { store: self.traffic[usize::from(store)].store.clone(), trouble };
        if !self.faults.contains(&fault) {
            self.faults.push(fault);
        }
    }

    /// Notes a store that is already known to have failed, so that it is not waited for.
    pub fn excuse(&mut self, access: &Access, store: u8, trouble: Trouble) {
        self.expect(access);
        self.blame(store, trouble);
    }

    /// A store that is behind on one day can still answer for the others.
    pub(super) fn has_failed(&self, store: u8) -> bool {
        let name = &self.traffic[usize::from(store)].store;
        self.faults.iter().any(|fault| fault.store == *name && fault.trouble != Trouble::Behind)
    }

    /// What the user should be told beside an answer.
    pub fn warnings(&self) -> Vec<String> {
        let faults = self.faults.iter().map(|fault| format!("{fault}. The answer comes from the other stores."));
        let unchecked = "This answer is unchecked: no spare store was left to check the others against.";
        faults.chain(self.unchecked.then(|| unchecked.into())).collect()
    }
}
