//! Finds the time and the host in whatever comes before a message: RFC 3164 or 5424, and anything that a relay added.

use std::borrow::Cow;

use jiff::civil::{Date, Time};
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use crate::Options;
use crate::event::Micros;
use crate::reader::Refusal;
use crate::time::{Clock, digits, month, time_of_day};

const SEVERITIES: [&str; 9] = ["emerg", "alert", "crit", "err", "warn", "warning", "notice", "info", "debug"];

enum Stamp<'a> {
    Iso(Cow<'a, str>),
    Bsd { year: Option<i16>, month: i8, day: i8, time: Time, is_utc: bool },
}

impl Stamp<'_> {
    /// Its date, if it states its year.
    fn date(&self) -> Option<Date> {
        match self {
            Self::Iso(text) => text.get(..10)?.parse().ok(),
            &Self::Bsd { year, month, day, .. } => Date::new(year?, month, day).ok(),
        }
    }
}

/// A priority, or the mark of a clock that is not synchronised, is written against what follows it.
fn bare(word: &str) -> &str {
    word.rsplit('>').next().unwrap_or(word).trim_start_matches(['*', '.'])
}

fn year(word: &str) -> Option<i16> {
    digits(word).filter(|year| (1990..2100).contains(year))
}

/// The stamp that starts at word `at`, and the place of the word after it.
fn stamp<'a>(words: &[&'a str], at: usize) -> Option<(Stamp<'a>, usize)> {
    let (first, word) = (bare(words[at]), |i: usize| words.get(at + i).map(|word| word.trim_end_matches(':')));
    match first.as_bytes() {
        [_, _, _, _, b'-', _, _, b'-', _, _, b'T', _, _, b':', ..] => {
            return Some((Stamp::Iso(first.trim_end_matches(':').into()), at + 1));
        }
        [_, _, _, _, b'-', _, _, b'-', _, _] => {
            return Some((
                Stamp::Iso(format!("{first} {}", word(1).filter(|time| time.contains(':'))?).into()),
                at + 2,
            ));
        }
        _ => {}
    }
    let (month, day) = (month(first)?, digits(word(1)?)?);
    let (year, time, len) = match (word(2).and_then(year), word(3).and_then(year)) {
        (Some(year), _) => (Some(year), word(3)?, 4),
        (None, Some(year)) => (Some(year), word(2)?, 4),
        (None, None) => (words[..at].last().map(|word| bare(word)).and_then(year), word(2)?, 3),
    };
    // Cisco writes a zone's abbreviation, with a colon. Only UTC means one thing everywhere.
    let is_utc = words.get(at + len) == Some(&"UTC:");
    Some((Stamp::Bsd { year, month, day, time: time_of_day(time)?, is_utc }, at + len))
}

fn words(header: &str) -> Vec<&str> {
    header.split_ascii_whitespace().take(40).collect()
}

/// The sender's own comes first, since relays add theirs in front of it.
fn stamps<'a>(words: &[&'a str]) -> impl Iterator<Item = (Stamp<'a>, usize)> {
    (0..words.len()).rev().filter_map(|at| stamp(words, at))
}

/// The word after the sender's stamp. BusyBox writes its facility there, before the host or in place of it.
pub fn host(header: &str) -> Option<&str> {
    let words = words(header);
    let after = stamps(&words).next().map_or(0, |(_, after)| after);
    let is_facility = |word: &str| word.split_once('.').is_some_and(|(_, severity)| SEVERITIES.contains(&severity));
    let host = words[after..].iter().map(|word| bare(word)).find(|word| !is_facility(word))?;
    Some(host).filter(|host| !["", "-"].contains(host) && !host.ends_with([':', '/']))
}

/// Whether it has a priority, a stamp, or the Unix time that Meraki writes.
pub fn is_syslog(line: &str) -> bool {
    let priority = line.strip_prefix('<').and_then(|rest| digits::<u8>(rest.split_once('>')?.0));
    let is_unix_time = |word: &str| {
        word.split_once('.').is_some_and(|(seconds, _)| seconds.len() == 10 && digits::<u64>(seconds).is_some())
    };
    priority.is_some() || stamps(&words(line)).next().is_some() || line.split(' ').take(2).any(is_unix_time)
}

/// Stricter than [`is_syslog`], which a table's title or first row can pass.
pub fn starts_like_syslog(line: &str) -> bool {
    let is_tag = |word: &str| word.ends_with(':') || word.starts_with('<');
    is_syslog(line) && line.split(' ').take(8).any(is_tag) && line.split(' ').count() > 5
}

/// Dates the lines of one log.
pub struct Dater {
    clock: Clock,
    year: Option<i16>,
    /// The month and the day of the first line.
    first: Option<(i8, i8)>,
    receipt_time: bool,
    now: Timestamp,
    /// Whether a message with no usable time is dated `now`.
    lenient: bool,
}

impl Dater {
    pub fn new(options: &Options) -> Self {
        let Options { year, receipt_time, now, .. } = *options;
        Self { clock: options.clock.clone(), year, first: None, receipt_time, now, lenient: false }
    }

    pub fn arrive(&mut self, now: Timestamp, lenient: bool) {
        (self.now, self.clock.arrival, self.lenient) = (now, Some(now.as_microsecond()), lenient);
    }

    /// `own` is a time in the message itself, which comes before the header's.
    pub fn time(&mut self, header: &str, own: Option<&str>) -> Result<Micros, Refusal> {
        self.stated(header, own)
            .or_else(|refusal| if self.lenient { Ok(self.now.as_microsecond()) } else { Err(refusal) })
    }

    fn stated(&mut self, header: &str, own: Option<&str>) -> Result<Micros, Refusal> {
        let words = words(header);
        if self.receipt_time {
            return self
                .clock
                .read(words.first().unwrap_or(&""))
                .map_err(|_| "the line does not start with its time of receipt".into());
        }
        let mut stamps = stamps(&words).map(|(stamp, _)| stamp);
        match own.map(|own| Stamp::Iso(own.into())).or_else(|| stamps.next()).ok_or("the line has no time")? {
            Stamp::Iso(text) => Ok(self.clock.read(&text)?),
            Stamp::Bsd { year, month, day, time, is_utc } => {
                let relayed = || stamps.find_map(|stamp| stamp.date()).and_then(|date| year_near(date, month, day));
                let date = match year.or_else(relayed).or_else(|| self.given_year(month, day)) {
                    Some(year) => Date::new(year, month, day).ok(),
                    None => self.latest(month, day, time),
                };
                let local = date.ok_or("there is no such date")?.to_datetime(time);
                Ok(if is_utc { Clock::new(TimeZone::UTC).local(local) } else { self.clock.local(local) }?)
            }
        }
    }

    /// A log that starts late in the given year can run on into the next, and one that starts at New Year can have
    /// lines from a clock that is behind.
    fn given_year(&mut self, month: i8, day: i8) -> Option<i16> {
        let first = *self.first.get_or_insert((month, day));
        Some(
            self.year? + i16::from(first.0 >= 10 && month <= 3)
                - i16::from(first == (1, 1) && (month, day) == (12, 31)),
        )
    }

    /// The latest such date that is no more than a day in the future.
    fn latest(&self, month: i8, day: i8, time: Time) -> Option<Date> {
        let limit = self.clock.zone.to_datetime(self.now).saturating_add(SignedDuration::from_hours(24));
        let mut dates = (0..=8).filter_map(|years_ago| Date::new(limit.year() - years_ago, month, day).ok());
        dates.find(|date| date.to_datetime(time) <= limit)
    }
}

/// The year that puts a month and a day nearest to a relay's date.
fn year_near(date: Date, month: i8, day: i8) -> Option<i16> {
    let dates = (-1..=1).filter_map(|years| Date::new(date.year() + years, month, day).ok());
    dates.min_by_key(|other| date.duration_until(*other).abs()).map(Date::year)
}
