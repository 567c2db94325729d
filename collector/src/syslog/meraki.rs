//! Cisco Meraki: `<134>1 SECONDS.NANOS DEVICE events type=… key='value' …`

use super::{DAMAGED, Emit, Parsed, Vendor};
use crate::event::Report;

pub(super) const VENDOR: Vendor = Vendor { find: |line| line.find(" events type="), read };

fn read(header: &str, message: &str, emit: Emit) -> Parsed {
    let joins = match message.split([' ', '=']).nth(3) {
        Some("association" | "8021x_auth") => true,
        Some("disassociation") => false,
        _ => return Ok(None),
    };
    // The user chooses the identity, which may hold quotation marks. So it runs to the last one that could end it.
    let (fields, account) = match message.split_once(" identity='") {
        Some((before, rest)) if before.contains(" client_mac='") => {
            (before, rest.split_once("' ").or(rest.rsplit_once('\'')))
        }
        Some((_, rest)) => {
            let fields = rest.rfind(" client_mac='").map_or("", |at| &rest[at..]);
            (fields, rest.split_once("' "))
        }
        None => (message, None),
    };
    fn field<'a>(text: &'a str, key: &str) -> &'a str {
        super::between(text, &format!(" {key}='"), "'").unwrap_or_default()
    }
    let mut words = header.split_ascii_whitespace().rev();
    let (ap, time) = (words.next().ok_or(DAMAGED)?, words.next());
    let mac = Some(field(fields, "client_mac")).filter(|mac| !mac.is_empty()).ok_or(DAMAGED)?;
    let (radio, address, account) =
        (field(message, "radio"), field(fields, "client_ip"), account.map_or("", |(name, _)| name));
    let time = time.filter(|time| time.len() >= 9 && time.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.'));
    emit(Report { joins, mac, ap, radio, account, address, ssid: field(fields, "ssid") }, time)
}
