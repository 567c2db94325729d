//! Whose each device is, on one day.

use std::collections::HashSet;

use quest_collector::event::Micros;
use quest_collector::identity::{Account, is_personal};
use quest_crypto::keys::HandleKey;
use quest_crypto::record::Visit;
use quest_wire::id::Handle;

use super::{Entry, Log, Name};

/// An account with more devices than this in a day is shared, and names nobody.
const MAX_DEVICES: u32 = 10;

pub struct Rules<'a> {
    handles: &'a HandleKey,
    unusable: HashSet<Account>,
}

impl<'a> Rules<'a> {
    pub fn new(handles: &'a HandleKey, unusable: &[String]) -> Self {
        Self { handles, unusable: unusable.iter().filter_map(|account| Account::new(account)).collect() }
    }
}

pub struct Person {
    pub handle: Handle,
    /// 0 for a device that is a person by itself.
    pub account: Name,
    pub devices: Vec<Name>,
    /// In order of region and time. Empty for someone who only left.
    pub visits: Vec<Visit>,
}

/// Collects the accounts reported for each device.
#[derive(Default)]
pub struct Owners {
    /// Each device's accounts, ending with its latest.
    reported: Vec<(Name, Vec<Name>)>,
}

impl Owners {
    /// Takes one device's entries in order. The account of a join from an earlier day counts only if
    /// its stay `carried_in`.
    pub(super) fn add(&mut self, entries: &[Entry], start: Micros, carried_in: bool) {
        let mut accounts = Vec::new();
        for entry in entries.iter().filter(|entry| entry.account != 0 && (carried_in || entry.time >= start)) {
            accounts.retain(|&account| account != entry.account);
            accounts.push(entry.account);
        }
        self.reported.push((entries[0].device, accounts));
    }

    /// For each device in the order of adding: its name, its account or 0, and its person.
    pub(super) fn settle<'a>(
        &'a self,
        log: &'a Log,
        rules: &'a Rules,
    ) -> impl Iterator<Item = (Name, Name, Handle)> + 'a {
        let mut devices = vec![0; log.name_count()];
        self.reported.iter().flat_map(|(_, accounts)| accounts).for_each(|&account| devices[account as usize] += 1);
        rules
            .unusable
            .iter()
            .filter_map(|account| log.find(account.as_str()))
            .for_each(|account| devices[account as usize] = u32::MAX);
        self.reported.iter().map(move |&(device, ref accounts)| {
            let usable = |&&account: &&Name| {
                devices[account as usize] <= MAX_DEVICES && is_personal(log.name(account), log.name(device))
            };
            match accounts.iter().rev().find(usable) {
                Some(&account) => (device, account, rules.handles.of_account(log.name(account))),
                None => (device, 0, rules.handles.of_device(log.name(device))),
            }
        })
    }
}
