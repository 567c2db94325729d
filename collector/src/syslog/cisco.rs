//! Cisco Catalyst 9800, and the lines of its predecessors that cannot be used.

use super::{DAMAGED, Emit, Parsed, Vendor};
use crate::event::Report;

pub(super) const VENDOR: Vendor = Vendor { find, read };

const NO_ACCESS_POINT: &str =
    "this Cisco message names no access point; switch on `wireless client syslog-detailed`, traps or RADIUS accounting";
const AIREOS_CLIENT_LINES: [&str; 5] = ["%APF-", "%DOT1X-", "%PEM-", "%AAA-", "%MM-"];

fn find(line: &str) -> Option<usize> {
    let is_mark =
        |&at: &usize| ["%CLIENT_ORCH_LOG-"].iter().chain(&AIREOS_CLIENT_LINES).any(|mark| line[at..].starts_with(mark));
    line.match_indices('%').map(|(at, _)| at).find(is_mark)
}

fn read(_: &str, message: &str, emit: Emit) -> Parsed {
    let (name, body) = message.split_once(':').unwrap_or((message, ""));
    let is_about_a_client = || ["client", "mobile", "station"].iter().any(|word| body.to_lowercase().contains(word));
    match name.rsplit('-').next().unwrap_or_default() {
        "CLIENT_MOVED_TO_RUN_STATE" => emit(report(body, true).ok_or(DAMAGED)?, None),
        "CLIENT_MOVED_TO_DELETE_STATE" => emit(report(body, false).ok_or(DAMAGED)?, None),
        "CLIENT_ADDED_TO_RUN_STATE" => Err(NO_ACCESS_POINT.into()),
        _ if !name.starts_with("%CLIENT_ORCH_LOG") && is_about_a_client() => Err(NO_ACCESS_POINT.into()),
        _ => Ok(None),
    }
}

/// `Username (U), MAC: M, IP a [b …] associated to AP (NAME) with SSID (S)`
fn report(body: &str, joins: bool) -> Option<Report<'_>> {
    // The user chooses the name, and could put "MAC: " in it. The controller's own field is the last.
    let (user, rest) = body.rsplit_once("MAC: ")?;
    let account =
        user.split_once("Username (").and_then(|(_, name)| name.rsplit_once(')')).map_or("", |(name, _)| name);
    let (client, place) = rest.split_once(" AP (")?;
    let (ap, ssid) = match place.split_once(") with SSID (") {
        Some((ap, ssid)) => (ap, ssid.rsplit_once(')').map_or("", |(ssid, _)| ssid)),
        None => (place.split_once(") ").or(place.rsplit_once(')'))?.0, ""),
    };
    let mut words = client.split([' ', ',']);
    let mac = words.next()?;
    let address = words.find(|word| word.parse::<std::net::Ipv4Addr>().is_ok()).unwrap_or_default();
    Some(Report { joins, mac, ap, account, address, ssid, radio: "" })
}
