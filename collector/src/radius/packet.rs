//! Accounting requests and responses, as they cross the network.

use md5::{Digest, Md5};
use radius_parser::{RadiusAttribute as Attribute, RadiusCode, parse_radius_attribute};
use subtle::ConstantTimeEq;

use super::Record;

pub const MAX_PACKET: usize = 4096;
const HEAD: usize = 20;
const PROXY_STATE: u8 = 33;
const ARUBA: u32 = 14823;
const MERAKI: u32 = 29671;

#[derive(Debug, PartialEq, Eq)]
pub enum Bad {
    Malformed,
    WrongSecret,
}

/// The digest that RFC 2866 prescribes for both directions.
fn authenticator(packet: &[u8], middle: &[u8], secret: &[u8]) -> [u8; 16] {
    Md5::new()
        .chain_update(&packet[..4])
        .chain_update(middle)
        .chain_update(&packet[HEAD..])
        .chain_update(secret)
        .finalize()
        .into()
}

/// A request's record, and the response that acknowledges it.
pub fn read(datagram: &[u8], secret: &[u8]) -> Result<(Record, Vec<u8>), Bad> {
    let &[code, identifier, high, low, ..] = datagram else { return Err(Bad::Malformed) };
    let len = usize::from(u16::from_be_bytes([high, low]));
    let packet = datagram
        .get(..len)
        .filter(|_| (HEAD..=MAX_PACKET).contains(&len) && RadiusCode(code) == RadiusCode::AccountingRequest);
    let packet = packet.ok_or(Bad::Malformed)?;
    if !bool::from(authenticator(packet, &[0; 16], secret).ct_eq(&packet[4..HEAD])) {
        return Err(Bad::WrongSecret);
    }
    let (record, echoed) = attributes(&packet[HEAD..])?;
    let [high, low] = ((HEAD + echoed.len()) as u16).to_be_bytes();
    let mut response = [&[RadiusCode::AccountingResponse.0, identifier, high, low][..], &[0; 16], &echoed].concat();
    let digest = authenticator(&response, &packet[4..HEAD], secret);
    response[4..HEAD].copy_from_slice(&digest);
    Ok((record, response))
}

/// Also gives the attributes that a response must repeat.
pub fn attributes(mut rest: &[u8]) -> Result<(Record, Vec<u8>), Bad> {
    let (mut record, mut echoed) = (Record::default(), Vec::new());
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end_matches('\0').to_owned();
    let number = |bytes: &[u8]| bytes.try_into().map(u32::from_be_bytes).map_err(|_| Bad::Malformed);
    while !rest.is_empty() {
        let (after, attribute) = parse_radius_attribute(rest).map_err(|_| Bad::Malformed)?;
        match attribute {
            Attribute::UserName(name) => record.user = text(name),
            Attribute::CallingStationId(id) => record.calling = text(id),
            Attribute::CalledStationId(id) => record.called = text(id),
            Attribute::FramedIPAddress(address) => record.address = address.to_string(),
            Attribute::Unknown(40, bytes) => record.status = number(bytes)?,
            Attribute::Unknown(41, bytes) => record.delay = number(bytes)?,
            Attribute::Unknown(55, bytes) => record.event_time = Some(number(bytes)?),
            Attribute::Unknown(PROXY_STATE, _) => echoed.extend(&rest[..rest.len() - after.len()]),
            Attribute::VendorSpecific(vendor, mut inner) => {
                while let &[kind, len @ 2..=255, ..] = inner
                    && let Some(one) = inner.split_off(..usize::from(len))
                {
                    match (vendor, kind) {
                        (ARUBA, 6) | (MERAKI, 3) => record.ap = text(&one[2..]),
                        (ARUBA, 5) => record.ssid = text(&one[2..]),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        rest = after;
    }
    Ok((record, echoed))
}
