//! UniFi Network, in the Common Event Format.

use super::{DAMAGED, Emit, Parsed, Vendor};
use crate::event::Report;

/// rsyslog takes the `CEF:` before this for a tag, and puts a space after it.
pub(super) const VENDOR: Vendor = Vendor { find: |line| line.find("0|Ubiquiti|"), read };

fn read(_: &str, message: &str, emit: Emit) -> Parsed {
    let parts: Vec<&str> = message.splitn(8, '|').collect();
    let (joins, key) = match parts.get(4).copied() {
        Some("400" | "402") => (true, "UNIFIconnectedToDeviceName"),
        Some("401") => (false, "UNIFIlastConnectedToDeviceName"),
        _ => return Ok(None),
    };
    let fields = fields(parts.get(7).ok_or(DAMAGED)?);
    let field = |key| fields.iter().find(|(name, _)| *name == key).map(|(_, value)| value.as_str());
    let (mac, ap) = field("UNIFIclientMac").zip(field(key)).ok_or(DAMAGED)?;
    let [address, ssid] = ["UNIFIclientIp", "UNIFIwifiName"].map(|key| field(key).unwrap_or_default());
    emit(Report { joins, mac, ap, address, ssid, ..Report::default() }, field("UNIFIutcTime"))
}

/// A value runs, spaces and all, up to the next key. An equals sign within one is escaped.
fn fields(extension: &str) -> Vec<(&str, String)> {
    let mut fields: Vec<(&str, String)> = Vec::new();
    for word in extension.split(' ') {
        let is_key = |(key, _): &(&str, &str)| !key.is_empty() && key.bytes().all(|byte| byte.is_ascii_alphanumeric());
        match (word.split_once('=').filter(is_key), fields.last_mut()) {
            (Some((key, value)), _) => fields.push((key, value.into())),
            (None, Some((_, value))) => value.extend([" ", word]),
            (None, None) => {}
        }
    }
    for (_, value) in fields.iter_mut().filter(|(_, value)| value.contains('\\')) {
        *value = value.replace("\\=", "=").replace("\\\\", "\\");
    }
    fields
}
