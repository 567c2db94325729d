//! Ruckus SmartZone: `@@202,clientJoin,"key"="value",…`. Its own times have been seen to be local, so the
//! header's is used.

use super::{DAMAGED, Emit, Parsed, Vendor, between};
use crate::event::Report;
use crate::time::digits;

pub(super) const VENDOR: Vendor = Vendor { find, read };

fn code(message: &str) -> Option<u32> {
    digits(between(message, "@@", ",")?)
}

fn find(line: &str) -> Option<usize> {
    line.find("@@").filter(|&at| code(&line[at..]).is_some())
}

fn read(_: &str, message: &str, emit: Emit) -> Parsed {
    let joins = match code(message) {
        Some(202) => true,
        Some(204 | 205) => false,
        _ => return Ok(None),
    };
    let field = |key: &str| {
        let rest = message.split_once(&format!(",\"{key}\"=\""))?.1;
        Some(rest.split_once("\",\"").or(rest.rsplit_once('"'))?.0).filter(|value| !value.is_empty())
    };
    let (mac, ap) = field("clientMac").zip(field("apName").or_else(|| field("apMac"))).ok_or(DAMAGED)?;
    let [account, address, ssid] = ["userName", "clientIP", "ssid"].map(|key| field(key).unwrap_or_default());
    emit(Report { joins, mac, ap, account, address, ssid, radio: "" }, None)
}
