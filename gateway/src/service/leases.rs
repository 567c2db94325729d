//! Which device the WiFi has just given each address to. This is kept in memory only.

use std::collections::HashMap;
use std::net::IpAddr;

use ipnet::IpNet;
use jiff::Timestamp;
use quest_collector::event::{Event, Kind, MINUTE, Micros};
use quest_collector::identity::DeviceId;

const LIFETIME: Micros = 30 * MINUTE;

#[derive(Default)]
pub struct Leases {
    /// The join that reported each address.
    joins: HashMap<IpAddr, Event>,
    addresses: HashMap<DeviceId, IpAddr>,
    pruned: Micros,
}

impl Leases {
    pub fn note<'a>(&mut self, events: impl Iterator<Item = &'a Event>, networks: &[IpNet], now: Timestamp) {
        let now = now.as_microsecond();
        for event in events.filter(|event| !networks.is_empty() && event.time.abs_diff(now) < LIFETIME as u64) {
            match (event.kind, event.address) {
                (Kind::Join { .. }, Some(address)) => {
                    let is_latest = self.joins.get(&address).is_none_or(|known| known.time <= event.time);
                    if is_latest && networks.iter().any(|network| network.contains(&address)) {
                        self.joins.insert(address, event.clone());
                        self.addresses.insert(event.device.clone(), address);
                    }
                }
                (Kind::Leave, _) => {
                    let ends = |join: &Event| {
                        join.device == event.device
                            && join.time <= event.time
                            && (event.ap.is_none() || event.ap == join.ap)
                    };
                    if let Some(address) =
                        self.addresses.get(&event.device).filter(|address| self.joins.get(address).is_some_and(ends))
                    {
                        self.joins.remove(address);
                    }
                }
                _ => {}
            }
        }
        if now - self.pruned > MINUTE {
            self.joins.retain(|_, join| now - join.time < LIFETIME);
            self.addresses.retain(|_, address| self.joins.contains_key(address));
            self.pruned = now;
        }
    }

    pub fn holder(&self, address: IpAddr, now: Timestamp) -> Option<&Event> {
        self.joins.get(&address).filter(|join| now.as_microsecond() - join.time < LIFETIME)
    }
}
