//! From the devices and accounts that a case names to the people that they are on one day.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use quest_collector::identity::{Account, DeviceId};
use quest_crypto::keys::HandleKey;
use quest_wire::id::Handle;

use crate::seal::Current;
use crate::seal::ledger::Entry;
use crate::site::Connection;

/// Devices and accounts, each in its one spelling.
#[derive(Clone, Default)]
pub struct Subjects {
    pub devices: BTreeSet<String>,
    pub accounts: BTreeSet<String>,
}

#[derive(Default)]
pub struct Found {
    /// From a device's or an account's own handle to its person's, for those that were seen.
    pub person_of: HashMap<Handle, Handle>,
    pub people: HashMap<Handle, Entry>,
}

impl Subjects {
    pub fn add(&mut self, devices: &[String], accounts: &[String]) {
        self.devices.extend(devices.iter().filter_map(|device| Some(DeviceId::new(device)?.as_str().to_owned())));
        self.accounts.extend(accounts.iter().filter_map(|account| Some(Account::new(account)?.as_str().to_owned())));
    }

    pub fn of(devices: &[String], accounts: &[String]) -> Self {
        let mut subjects = Self::default();
        subjects.add(devices, accounts);
        subjects
    }

    /// Their own handles, the devices' first.
    pub fn handles(&self, key: &HandleKey) -> Vec<Handle> {
        self.devices
            .iter()
            .map(|device| key.of_device(device))
            .chain(self.accounts.iter().map(|account| key.of_account(account)))
            .collect()
    }

    pub async fn resolve(&self, key: &HandleKey, day: &Current, db: &mut Connection) -> Result<Found> {
        let own = self.handles(key);
        let owners = day.owners(db, &own[..self.devices.len()]).await?;
        let persons: Vec<Handle> = own.iter().map(|own| *owners.get(own).unwrap_or(own)).collect();
        let people = day.people(db, &persons).await?;
        Ok(Found {
            person_of: own.into_iter().zip(persons).filter(|(_, person)| people.contains_key(person)).collect(),
            people,
        })
    }
}
