//! What controllers' SNMP traps mean. Every OID here is under 1.3.6.1.4.1.

use std::collections::HashMap;

use crate::event::{Event, Micros, Report};
use crate::identity::canonical;

const ENTERPRISES: &[u32] = &[1, 3, 6, 1, 4, 1];
const MAX_ACCESS_POINTS: usize = 100_000;

type Oid = &'static [u32];

/// Where one MIB puts things.
struct Mib {
    client: Oid,
    ap_name: Oid,
    ap_mac: Oid,
    account: Option<Oid>,
    ssid: Option<Oid>,
}

const AIRESPACE: Mib = Mib {
    client: &[14179, 2, 6, 2, 34],
    ap_name: &[14179, 2, 2, 1, 1, 3],
    ap_mac: &[14179, 2, 6, 2, 35],
    account: Some(&[14179, 2, 6, 2, 39]),
    ssid: None,
};
const CISCO: Mib = Mib {
    client: &[9, 9, 599, 1, 3, 1, 1, 1],
    ap_name: &[9, 9, 513, 1, 1, 1, 1, 5],
    ap_mac: &[9, 9, 599, 1, 3, 1, 1, 8],
    account: Some(&[9, 9, 599, 1, 3, 1, 1, 27]),
    ssid: Some(&[9, 9, 599, 1, 3, 1, 1, 28]),
};
const ARUBA: Mib = Mib {
    client: &[14823, 2, 3, 1, 11, 1, 1, 52],
    ap_name: &[14823, 2, 3, 1, 11, 1, 1, 94],
    ap_mac: &[14823, 2, 3, 1, 11, 1, 1, 3],
    account: None,
    ssid: None,
};
const ARUBA_CHANGE: Oid = &[14823, 2, 3, 1, 11, 1, 1, 103];
const ARUBA_DELETED: i32 = 2;

pub struct Binding<'a> {
    pub oid: &'a [u32],
    pub bytes: Option<&'a [u8]>,
    pub number: Option<i32>,
}

/// Some traps name an access point by its MAC alone, so the names that others give are remembered.
#[derive(Default)]
pub struct Traps {
    names: HashMap<String, String>,
}

impl Traps {
    pub fn event(
        &mut self,
        trap: &[u32],
        bindings: &[Binding],
        now: Micros,
        timeout: Option<Micros>,
    ) -> Result<Option<Event>, &'static str> {
        let find = |oid: Oid| {
            bindings
                .iter()
                .find_map(|binding| Some((binding, binding.oid.strip_prefix(ENTERPRISES)?.strip_prefix(oid)?)))
        };
        let (mib, joins) = match trap.strip_prefix(ENTERPRISES).unwrap_or_default() {
            [14179, 2, 6, 3, 53] => (AIRESPACE, true),
            [14179, 2, 6, 3, 1 | 2] => (AIRESPACE, false),
            [9, 9, 599, 0, 4 | 8 | 9 | 11] => (CISCO, true),
            [9, 9, 599, 0, 10] => (CISCO, false),
            [14823, 2, 3, 1, 11, 1, 2, 1219] => {
                (ARUBA, find(ARUBA_CHANGE).and_then(|(change, _)| change.number) != Some(ARUBA_DELETED))
            }
            _ => return Ok(None),
        };
        let bytes = |oid: Option<Oid>| find(oid?)?.0.bytes;
        let text = |oid| String::from_utf8_lossy(bytes(oid).unwrap_or_default()).trim_matches(['\0', ' ']).to_owned();
        // Six bytes are a MAC even if they happen to be printable.
        let mac = |oid| {
            bytes(Some(oid)).map(|mac| canonical(&if mac.len() == 6 { hex::encode(mac) } else { text(Some(oid)) }))
        };
        let in_suffix = || {
            let suffix = find(mib.ap_mac)?.1.iter().map(|&arc| u8::try_from(arc).ok());
            suffix.collect::<Option<Vec<u8>>>().filter(|_| mib.ap_mac == CISCO.ap_mac).map(hex::encode)
        };
        let client = mac(mib.client).or_else(in_suffix).ok_or("the trap names no client")?;
        let (name, ap_mac) = (text(Some(mib.ap_name)), mac(mib.ap_mac).unwrap_or_default());
        if !name.is_empty() && !ap_mac.is_empty() && self.names.len() < MAX_ACCESS_POINTS {
            self.names.insert(ap_mac.clone(), name.clone());
        }
        let ap = if name.is_empty() { self.names.get(&ap_mac).unwrap_or(&ap_mac) } else { &name };
        let (account, ssid) = (text(mib.account), text(mib.ssid));
        Report { joins, mac: &client, ap, account: &account, ssid: &ssid, ..Report::default() }
            .event(now, timeout)
            .map(Some)
    }
}
