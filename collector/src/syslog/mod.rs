//! Syslog files. A vendor's module finds its own message in a line; whatever comes before it is the header.

mod aruba;
mod header;

use std::io::BufRead;
use std::net::IpAddr;

use header::Dater;

use crate::event::{Event, Kind, Micros, TIMEOUT_WITH_LEAVES};
use crate::identity::{Account, DeviceId, canonical, parse_mac};
use crate::reader::Refusal;
use crate::text::{NOT_UTF8, Text, trim};
use crate::{Error, Line, Options};

/// What a vendor's message says, still in the line's own words.
#[derive(Default)]
struct Report<'a> {
    joins: bool,
    mac: &'a str,
    ap: &'a str,
    radio: Option<&'a str>,
    account: Option<&'a str>,
    address: Option<&'a str>,
}

pub fn is_log(head: &str) -> bool {
    let lines = || head.lines().map(trim).filter(|line| !line.is_empty()).take(200);
    lines().any(|line| aruba::split(line).is_some()) || lines().take(1).any(header::starts_like_syslog)
}

pub struct Log<'a> {
    lines: Box<dyn BufRead + Send + 'a>,
    buffer: Vec<u8>,
    number: u64,
    dater: Dater,
    timeout: Micros,
}

impl<'a> Log<'a> {
    pub fn new(text: Text<'a>, options: &Options) -> Self {
        let timeout = options.stay_timeout.unwrap_or(TIMEOUT_WITH_LEAVES);
        Self { lines: text.all, buffer: Vec::new(), number: 0, dater: Dater::new(options), timeout }
    }

    pub fn next_line(&mut self) -> Result<Option<Line>, Error> {
        loop {
            self.buffer.clear();
            if self.lines.read_until(b'\n', &mut self.buffer)? == 0 {
                return Ok(None);
            }
            self.number += 1;
            let line = String::from_utf8_lossy(&self.buffer);
            if !trim(&line).is_empty() {
                return Line::new(self.number, parse(trim(&line), &mut self.dater, self.timeout)).map(Some);
            }
        }
    }
}

fn parse(line: &str, dater: &mut Dater, timeout: Micros) -> Result<Option<Event>, Refusal> {
    let Some((header, code, body)) = aruba::split(line) else {
        return if header::has_stamp(line) { Ok(None) } else { Err("this is not a syslog line".into()) };
    };
    let Some(report) = aruba::report(code, body)? else { return Ok(None) };
    if report.ap.contains('\u{fffd}') || report.account.is_some_and(|account| account.contains('\u{fffd}')) {
        return Err(NOT_UTF8.into());
    }
    let device = parse_mac(report.mac).and(DeviceId::new(report.mac)).ok_or("the client's MAC is damaged")?;
    Ok(Some(Event {
        time: dater.time(header)?,
        device,
        kind: if report.joins { Kind::Join { timeout } } else { Kind::Leave },
        ap: Some(report.ap.into()),
        radio: report.radio.map(canonical),
        account: report.account.and_then(Account::new),
        address: report.address.and_then(|text| text.parse().ok()).filter(|address: &IpAddr| !address.is_unspecified()),
    }))
}

/// The value of `key=value` in a list separated by spaces or commas.
fn field<'a>(body: &'a str, key: &str) -> Option<&'a str> {
    body.split([' ', ',']).find_map(|word| word.strip_prefix(key)?.strip_prefix('='))
}
