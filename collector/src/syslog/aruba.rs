//! ArubaOS controllers and access points.

use super::{Report, field};
use crate::identity::parse_mac;
use crate::time::digits;

const DAMAGED: &str = "the message lacks its client or access point";

/// The header, the six-digit code, and the rest.
pub fn split(line: &str) -> Option<(&str, u32, &str)> {
    line.match_indices('<').find_map(|(at, _)| {
        let (code, body) = line[at + 1..].split_at_checked(6)?;
        let (code, body) = (digits(code)?, body.strip_prefix("> ")?);
        Some((&line[..at], code, body))
    })
}

pub fn report(code: u32, body: &str) -> Result<Option<Report<'_>>, &'static str> {
    let report = match code {
        501_100 => located(body, true),
        501_080 | 501_102 | 501_105 | 501_106 | 501_114 => located(body, false),
        522_035 | 522_036 => station(body, code == 522_035),
        522_008 => authenticated(body),
        _ => return Ok(None),
    };
    let report = report.filter(|report| !report.ap.is_empty()).ok_or(DAMAGED)?;
    // Wired and VPN users are authenticated too.
    Ok(Some(report).filter(|report| report.ap != "N/A"))
}

/// `… MAC: [Ageout ]AP ip-bssid-name …`
fn located(body: &str, joins: bool) -> Option<Report<'_>> {
    let mut words = body.split_ascii_whitespace();
    let mac = words.find_map(|word| word.strip_suffix(':').filter(|mac| mac.len() == 17))?;
    let location = words.skip_while(|&word| word != "AP").nth(1)?;
    let (_address, rest) = location.split_once('-')?;
    let (bssid, name) = rest.split_at_checked(17)?;
    parse_mac(bssid)?;
    Some(Report { joins, mac, ap: name.strip_prefix('-')?, radio: Some(bssid), ..Report::default() })
}

fn station(body: &str, joins: bool) -> Option<Report<'_>> {
    // The network's name comes before the access point's, and may hold anything.
    let ap = body.rsplit_once(" AP-name=")?.1.split(' ').next()?;
    Some(Report { joins, mac: field(body, "MAC")?, ap, radio: field(body, "BSSID"), ..Report::default() })
}

fn authenticated(body: &str) -> Option<Report<'_>> {
    // The user chooses the name, and could put "MAC=" in it. The controller's own field is the last.
    let (_, after) = body.split_once("username=")?;
    let (account, rest) = after.split_at(after.rfind(" MAC=")?);
    let (mac, ap) = (field(rest, "MAC")?, field(rest, "AP")?);
    Some(Report { joins: true, mac, ap, account: Some(account), address: field(rest, "IP"), radio: None })
}
