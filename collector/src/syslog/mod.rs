//! Syslog. A vendor's module finds its own message in a line; whatever comes before it is the header.

mod aruba;
mod cisco;
pub mod framing;
mod header;
mod hostapd;
mod meraki;
mod ruckus;
mod unifi;

use header::Dater;

use crate::event::{Event, Micros, Report};
use crate::reader::{Lines, Refusal};
use crate::text::{LineReader, Text, trim};
use crate::{Error, Line, Options, Outcome};

const DAMAGED: &str = "the message lacks its client or access point";

/// Takes a report, with the message's own time if it has one.
type Emit<'e> = &'e mut dyn FnMut(Report, Option<&str>) -> Parsed;
type Parsed = Result<Option<Event>, Refusal>;

struct Vendor {
    /// Where its message starts.
    find: fn(&str) -> Option<usize>,
    /// Takes the header and the message.
    read: fn(&str, &str, Emit) -> Parsed,
}

const VENDORS: [Vendor; 6] =
    [aruba::VENDOR, cisco::VENDOR, meraki::VENDOR, unifi::VENDOR, hostapd::VENDOR, ruckus::VENDOR];

/// The first mark in the line decides, since a later one could be in a name that a user chose.
fn vendor_of(line: &str) -> Option<(usize, &'static Vendor)> {
    VENDORS.iter().fold(None, |best, vendor| {
        let before = best.map_or(line, |(at, _)| &line[..at]);
        (vendor.find)(before).map(|at| (at, vendor)).or(best)
    })
}

pub(crate) fn is_log(head: &str) -> bool {
    let lines = || head.lines().map(trim).filter(|line| !line.is_empty());
    lines().any(|line| vendor_of(line).is_some()) || lines().take(1).any(header::starts_like_syslog)
}

/// Reads the messages of one source.
pub struct Parser {
    dater: Dater,
    timeout: Option<Micros>,
}

impl Parser {
    pub fn new(options: &Options) -> Self {
        Self { dater: Dater::new(options), timeout: options.stay_timeout }
    }

    fn parse(&mut self, line: &str) -> Parsed {
        let Some((at, vendor)) = vendor_of(line) else {
            return if header::is_syslog(line) { Ok(None) } else { Err("this is not a syslog line".into()) };
        };
        let (header, message) = line.split_at(at);
        (vendor.read)(header, message, &mut |report, own| {
            Ok(Some(report.event(self.dater.time(header, own)?, self.timeout)?))
        })
    }

    /// A message that has just arrived. With `lenient`, one that has no usable time is dated `now`.
    pub fn parse_live(&mut self, message: &[u8], now: jiff::Timestamp, lenient: bool) -> Outcome {
        self.dater.arrive(now, lenient);
        let parsed = self.parse(trim(&String::from_utf8_lossy(message)));
        Line::new(0, parsed).map_or(Outcome::Rejected("the time is ambiguous"), |line| line.outcome)
    }
}

pub(crate) struct Log<'a> {
    lines: LineReader<'a>,
    parser: Parser,
}

impl<'a> Log<'a> {
    pub fn new(text: Text<'a>, options: &Options) -> Self {
        Self { lines: text.lines(), parser: Parser::new(options) }
    }
}

impl Lines for Log<'_> {
    fn next_line(&mut self) -> Result<Option<Line>, Error> {
        self.lines.next()?.map(|(number, line)| Line::new(number, self.parser.parse(trim(&line)))).transpose()
    }
}

/// The text between `before` and the next `after`.
fn between<'a>(text: &'a str, before: &str, after: &str) -> Option<&'a str> {
    Some(text.split_once(before)?.1.split_once(after)?.0)
}
