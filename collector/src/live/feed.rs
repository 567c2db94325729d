//! What every source does with its events: leave some out, date them, count them and pass them on.

use std::collections::HashSet;
use std::net::{IpAddr, SocketAddr};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context, Result};
use jiff::Timestamp;
use quest_service::Stop;

use super::sink::Receipt;
use super::{Meter, Setting};
use crate::config::{Kind, Source, WhoseClock};
use crate::event::{Event, Micros, SECOND};
use crate::identity::{DeviceId, parse_mac};
use crate::{Options, Outcome};

pub(super) const TOO_OLD: &str = "the event is older than retention.days";
const MAX_RADIOS: usize = 100_000;

pub struct Feed {
    pub(super) source: Source,
    pub(super) meter: Arc<Meter>,
    setting: Setting,
    ignored_devices: HashSet<DeviceId>,
    /// Some messages name a BSSID but not its network, so the BSSIDs of ignored networks are remembered.
    ignored_radios: Mutex<HashSet<String>>,
}

impl Feed {
    pub(super) fn new(source: Source, mut setting: Setting) -> Result<Self> {
        setting.zone = source.zone()?.unwrap_or(setting.zone);
        let meter =
            Arc::new(Meter::new(&source.name, format!("{:?}", source.kind).to_lowercase(), source.quiet_minutes));
        let ignored_devices = source.ignore_devices.iter().filter_map(|device| DeviceId::new(device)).collect();
        Ok(Self { source, meter, setting, ignored_devices, ignored_radios: Mutex::default() })
    }

    pub(super) fn stop(&self) -> &Stop {
        &self.setting.stop
    }

    pub(super) fn listen(&self) -> Result<SocketAddr> {
        self.source.listen.context("it needs listen")
    }

    pub(super) fn announce(&self, address: SocketAddr) {
        tracing::info!(source = self.source.name, %address, "listening");
    }

    pub(super) fn options(&self) -> Options {
        Options { stay_timeout: self.source.stay_timeout, ..Options::new(self.setting.zone.clone(), Timestamp::now()) }
    }

    /// Whether a sender is allowed. One that is not is counted.
    pub(super) fn admits(&self, sender: IpAddr) -> bool {
        let allow = &self.source.allow;
        let admitted = allow.is_empty() || allow.iter().any(|network| network.contains(&sender.to_canonical()));
        if !admitted {
            self.meter.refuse();
        }
        admitted
    }

    fn leaves_out(&self, event: &Event) -> bool {
        if self.source.ignore_ssids.is_empty() {
            return self.ignored_devices.contains(&event.device);
        }
        let mut radios = self.ignored_radios.lock().unwrap_or_else(PoisonError::into_inner);
        let bssid = event.radio.as_ref().filter(|radio| parse_mac(radio).is_some());
        let ignored = match (&event.ssid, bssid) {
            (Some(ssid), _) => self.source.ignore_ssids.contains(ssid),
            (None, bssid) => bssid.is_some_and(|bssid| radios.contains(bssid)),
        };
        match bssid {
            Some(bssid) if ignored && radios.len() < MAX_RADIOS => _ = radios.insert(bssid.clone()),
            Some(bssid) if !ignored => _ = radios.remove(bssid),
            _ => {}
        }
        ignored || self.ignored_devices.contains(&event.device)
    }

    /// RADIUS has seen to that itself, since it also has a delay to take off.
    fn goes_by_receipt(&self) -> bool {
        self.source.clock == WhoseClock::Receipt && self.source.kind != Kind::Radius
    }

    pub(super) fn is_too_old(&self, event: &Event, now: Micros) -> bool {
        !self.goes_by_receipt() && self.setting.is_too_old(event, now)
    }

    /// Queues the events among some outcomes, in the order in which they came.
    pub async fn pass(&self, outcomes: Vec<Outcome>) -> Receipt {
        let now = Timestamp::now().as_microsecond();

        let mut events = Vec::with_capacity(outcomes.len());
        self.meter.update(|figures| {
            for outcome in outcomes {
                match outcome {
                    Outcome::Event(event) if self.leaves_out(&event) => figures.left_out += 1,
                    Outcome::Event(mut event) => {
                        figures.skew_seconds = Some((event.time - now) / SECOND);
                        if self.goes_by_receipt() {
                            // A microsecond apart, or a leave would be put before the join that it follows.
                            event.time = now + events.len() as i64;
                        }
                        if self.setting.keeps(&event, now, figures) {
                            events.push(event);
                        }
                    }
                    Outcome::Other => figures.other += 1,
                    Outcome::Rejected(reason) => *figures.rejected.entry(reason.into()).or_default() += 1,
                }
            }
        });
        self.meter.count_events(events.len() as u64);
        self.setting.sink.send(events, None).await
    }
}
