//! Reads a file of events in whichever format it has.

use std::io::Read;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::Error;
use crate::event::{Event, Micros};
use crate::syslog::{self, Log};
use crate::table::Mapping;
use crate::table::events::EventTable;
use crate::text::{Encoding, Text};
use crate::time::{BadTime, Clock};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Table,
    Aruba,
}

impl Format {
    pub fn name(self) -> &'static str {
        match self {
            Self::Table => "table",
            Self::Aruba => "aruba",
        }
    }
}

impl FromStr for Format {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        match name.to_ascii_lowercase().as_str() {
            "table" | "csv" | "tsv" => Ok(Self::Table),
            "aruba" | "aruba-syslog" | "syslog" => Ok(Self::Aruba),
            _ => Err("use table or aruba"),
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

/// A line that is not empty, and what became of it.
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
            Ok(Some(event)) => event.flaw().map_or(Outcome::Event(event), Outcome::Rejected),
            Ok(None) => Outcome::Other,
            Err(Refusal::Line(reason)) => Outcome::Rejected(reason),
            Err(Refusal::File(message)) => return Err(Error::Line(number, message)),
        };
        Ok(Self { number, outcome })
    }
}

pub struct EventReader<'a>(Source<'a>);

enum Source<'a> {
    Table(Box<EventTable<'a>>),
    Log(Box<Log<'a>>),
}

impl<'a> EventReader<'a> {
    pub fn open(input: impl Read + Send + 'a, options: &Options) -> Result<Self, Error> {
        let text = Text::open(input, options.encoding)?;
        let detected = || if syslog::is_log(&text.head) { Format::Aruba } else { Format::Table };
        Ok(Self(match options.format.unwrap_or_else(detected) {
            Format::Table => Source::Table(Box::new(EventTable::open(text, options)?)),
            Format::Aruba => Source::Log(Box::new(Log::new(text, options))),
        }))
    }

    pub fn format(&self) -> Format {
        match self.0 {
            Source::Table(_) => Format::Table,
            Source::Log(_) => Format::Aruba,
        }
    }

    /// The names of a table's columns that are not read.
    pub fn unused_columns(&self) -> Vec<&str> {
        match &self.0 {
            Source::Table(events) => events.table.unused(),
            Source::Log(_) => Vec::new(),
        }
    }

    pub fn next_line(&mut self) -> Result<Option<Line>, Error> {
        match &mut self.0 {
            Source::Table(events) => events.next_line(),
            Source::Log(log) => log.next_line(),
        }
    }
}
