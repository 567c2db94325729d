//! RADIUS accounting (RFC 2866, RFC 3580).

pub(crate) mod detail;
pub mod packet;

use crate::event::{Event, Micros, Report, SECOND};
use crate::identity::parse_mac;

/// The attributes that matter. Those that are absent are empty, or zero.
#[derive(Default)]
pub struct Record {
    status: u32,
    calling: String,
    called: String,
    /// A vendor's own name for the access point.
    ap: String,
    ssid: String,
    user: String,
    address: String,
    delay: u32,
    /// The sender's own clock, in seconds since 1970.
    event_time: Option<u32>,
}

const START: u32 = 1;
const STOP: u32 = 2;
const INTERIM_UPDATE: u32 = 3;

impl Record {
    /// `received` is when the record arrived, which is after the sender's delay.
    pub fn event(
        &self,
        received: Micros,
        own_clock: bool,
        timeout: Option<Micros>,
    ) -> Result<Option<Event>, &'static str> {
        let joins = match self.status {
            START | INTERIM_UPDATE => true,
            STOP => false,
            0 => return Err("the record has no Acct-Status-Type"),
            _ => return Ok(None),
        };
        let time = match self.event_time.filter(|_| own_clock) {
            Some(seconds) => i64::from(seconds) * SECOND,
            None => received - i64::from(self.delay) * SECOND,
        };
        let (ap, ssid) = station(&self.called);
        let [ap, ssid] =
            [(&self.ap, ap), (&self.ssid, ssid)].map(|(own, called)| if own.is_empty() { called } else { own });
        let report = Report {
            joins,
            mac: self.calling.trim(),
            ap,
            account: &self.user,
            address: &self.address,
            ssid,
            radio: "",
        };
        report.event(time, timeout).map(Some)
    }
}

/// The access point and the network in a Called-Station-Id. Both a MAC and a network's name can hold colons.
fn station(called: &str) -> (&str, &str) {
    let after_mac = called
        .split_at_checked(17)
        .filter(|(mac, rest)| parse_mac(mac).is_some() && (rest.is_empty() || rest.starts_with(':')));
    match after_mac {
        Some((mac, rest)) => (mac, rest.get(1..).unwrap_or_default()),
        None => called.split_once(':').unwrap_or((called, "")),
    }
}
