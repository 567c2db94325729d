//! Reads a file of events in whichever format it has.

use std::io::Read;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::Error;
use crate::event::{Event, Micros};
use crate::json::{self, Records};
use crate::radius::detail::{self, Detail};
use crate::syslog::{self, Log};
use crate::table::Mapping;
use crate::table::events::EventTable;
use crate::text::{Encoding, Text};
use crate::time::{BadTime, Clock};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Table,
    /// Each line's vendor is told from the line.
    Syslog,
    /// JSON Lines, or one document. A record is an event, or the body of a Mist webhook.
    Json,
    /// A FreeRADIUS detail file.
    Radius,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Syslog => "syslog",
            Self::Json => "jsonl",
            Self::Radius => "radius",
        }
    }

    fn of(head: &str, mapping: &[Mapping]) -> Self {
        if json::is_json(head) {
            Self::Json
        } else if detail::is_detail(head) {
            Self::Radius
        } else if !EventTable::has_header(head, mapping) && syslog::is_log(head) {
            Self::Syslog
        } else {
            Self::Table
        }
    }
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_ascii_lowercase().trim_end_matches("-syslog") {
            "table" | "csv" | "tsv" | "xlsx" => Ok(Self::Table),
            "syslog" | "aruba" | "cisco" | "meraki" | "unifi" | "hostapd" | "openwrt" | "ruckus" => Ok(Self::Syslog),
            "jsonl" | "json" | "ndjson" | "mist" => Ok(Self::Json),
            "radius" | "freeradius" | "detail" => Ok(Self::Radius),
            _ => Err("use table, syslog, jsonl or radius, or a vendor's name"),
        }
    }
}

#[derive(Clone)]
pub struct Options {
    /// Told from the file if not given.
    pub format: Option<Format>,
    pub encoding: Option<&'static Encoding>,
    pub columns: Vec<Mapping>,
    pub clock: Clock,
    /// The year of a log's first line, where its lines have none.
    pub year: Option<i16>,
    /// Go by the Unix time that a collector has put before each line of a log, not by the sender's clock.
    pub receipt_time: bool,
    pub stay_timeout: Option<Micros>,
    pub now: Timestamp,
}

impl Options {
    pub fn new(zone: TimeZone, now: Timestamp) -> Self {
        let (clock, columns) = (Clock::new(zone), Vec::new());
        Self { format: None, encoding: None, columns, clock, year: None, receipt_time: false, stay_timeout: None, now }
    }
}

pub enum Outcome {
    Event(Event),
    /// The line is about something else.
    Other,
    /// The reason never quotes the line.
    Rejected(&'static str),
}

impl From<Result<Option<Event>, &'static str>> for Outcome {
    fn from(parsed: Result<Option<Event>, &'static str>) -> Self {
        match parsed {
            Ok(Some(event)) => event.flaw().map_or(Self::Event(event), Self::Rejected),
            Ok(None) => Self::Other,
            Err(reason) => Self::Rejected(reason),
        }
    }
}

/// A line that is not empty, and what became of it. A line of JSON can give several.
pub struct Line {
    pub number: u64,
    pub outcome: Outcome,
}

/// Why a line gave no event.
pub(crate) enum Refusal {
    Line(&'static str),
    /// Other lines would be misread too, so reading stops.
    File(String),
}

impl From<&'static str> for Refusal {
    fn from(reason: &'static str) -> Self {
        Self::Line(reason)
    }
}

impl From<BadTime> for Refusal {
    fn from(bad: BadTime) -> Self {
        match bad {
            BadTime::Unreadable(reason) => Self::Line(reason),
            BadTime::Ambiguous(message) => Self::File(message),
        }
    }
}

impl Line {
    pub(crate) fn new(number: u64, parsed: Result<Option<Event>, Refusal>) -> Result<Self, Error> {
        let outcome = match parsed {
            Ok(event) => Ok(event).into(),
            Err(Refusal::Line(reason)) => Outcome::Rejected(reason),
            Err(Refusal::File(message)) => return Err(Error::Line(number, message)),
        };
        Ok(Self { number, outcome })
    }
}

/// One format's way through a file.
pub(crate) trait Lines: Send {
    fn next_line(&mut self) -> Result<Option<Line>, Error>;

    fn unused_columns(&self) -> Vec<&str> {
        Vec::new()
    }
}

pub struct EventReader<'a> {
    format: Format,
    lines: Box<dyn Lines + 'a>,
}

impl<'a> EventReader<'a> {
    pub fn open(input: impl Read + Send + 'a, options: &Options) -> Result<Self, Error> {
        let text = Text::open(input, options.encoding)?;
        let format = options.format.unwrap_or_else(|| Format::of(&text.head, &options.columns));
        let lines: Box<dyn Lines> = match format {
            Format::Table => Box::new(EventTable::open(text, options)?),
            Format::Syslog => Box::new(Log::new(text, options)),
            Format::Json => Box::new(Records::open(text, options)?),
            Format::Radius => Box::new(Detail::new(text, options)),
        };
        Ok(Self { format, lines })
    }

    pub fn format(&self) -> Format {
        self.format
    }

    /// The names of a table's columns that are not read.
    pub fn unused_columns(&self) -> Vec<&str> {
        self.lines.unused_columns()
    }

    pub fn next_line(&mut self) -> Result<Option<Line>, Error> {
        self.lines.next_line()
    }
}
