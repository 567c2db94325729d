//! Finds the time in whatever comes before a message: RFC 3164 or 5424, and anything that a relay added.

use jiff::civil::{Date, Time};
use jiff::{SignedDuration, Timestamp};

use crate::Options;
use crate::event::Micros;
use crate::reader::Refusal;
use crate::time::{Clock, digits, month, time_of_day};

enum Stamp<'a> {
    Iso(&'a str),
    Bsd { year: Option<i16>, month: i8, day: i8, time: Time, is_utc: bool },
}

/// The stamp that starts at the first of `words`.
fn stamp<'a>(words: &[&'a str]) -> Option<Stamp<'a>> {
    // A priority, or the mark of a clock that is not synchronised, is written against the stamp.
    let first = words.first()?.rsplit('>').next()?.trim_start_matches(['*', '.']);
    if first.len() >= 19 && first.as_bytes()[4] == b'-' && first.as_bytes()[10] == b'T' {
        return Some(Stamp::Iso(first.trim_end_matches(':')));
    }
    let (month, day) = (month(first)?, digits(words.get(1)?)?);
    let word = |i: usize| words.get(i).map(|word| word.trim_end_matches(':'));
    let year = |i: usize| word(i).and_then(digits).filter(|year| (1990..2100).contains(year));
    let (year, time) = match year(2) {
        Some(year) => (Some(year), word(3)?),
        None => (year(3), word(2)?),
    };
    // Cisco writes a zone's abbreviation, with a colon. Only UTC means one thing everywhere.
    let is_utc = words.iter().skip(3).take(2).any(|&word| word == "UTC:");
    Some(Stamp::Bsd { year, month, day, time: time_of_day(time)?, is_utc })
}

/// The last stamp is the sender's own, since relays add theirs in front.
fn last_stamp(header: &str) -> Option<Stamp<'_>> {
    let words: Vec<&str> = header.split_ascii_whitespace().take(40).collect();
    (0..words.len()).rev().find_map(|start| stamp(&words[start..]))
}

/// Whether it has a priority, a stamp, or the Unix time that Meraki writes.
pub fn is_syslog(line: &str) -> bool {
    let has_priority = line
        .strip_prefix('<')
        .and_then(|rest| rest.split_once('>'))
        .is_some_and(|(priority, _)| digits::<u8>(priority).is_some());
    let is_unix_time = |word: &str| {
        word.split_once('.').is_some_and(|(seconds, _)| seconds.len() == 10 && digits::<u64>(seconds).is_some())
    };
    has_priority || last_stamp(line).is_some() || line.split(' ').take(2).any(is_unix_time)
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
    first_month: Option<i8>,
    receipt_time: bool,
    now: Timestamp,
    /// Whether a message with no usable time is dated `now`.
    lenient: bool,
}

impl Dater {
    pub fn new(options: &Options) -> Self {
        let Options { year, receipt_time, now, .. } = *options;
        Self { clock: options.clock.clone(), year, first_month: None, receipt_time, now, lenient: false }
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
        if self.receipt_time {
            let first = header.split(' ').next().unwrap_or_default();
            return self.clock.read(first).map_err(|_| "the line does not start with its time of receipt".into());
        }
        match own.map(Stamp::Iso).or_else(|| last_stamp(header)).ok_or("the line has no time")? {
            Stamp::Iso(text) => Ok(self.clock.read(text)?),
            Stamp::Bsd { year, month, day, time, is_utc } => {
                let date = match year.or_else(|| self.given_year(month)) {
                    Some(year) => Date::new(year, month, day).ok(),
                    None => self.nearest(month, day, time),
                };
                let local = date.ok_or("there is no such date")?.to_datetime(time);
                Ok(if is_utc { Clock::new(jiff::tz::TimeZone::UTC).local(local) } else { self.clock.local(local) }?)
            }
        }
    }

    /// A log that starts late in the given year can run on into the next.
    fn given_year(&mut self, month: i8) -> Option<i16> {
        let first = *self.first_month.get_or_insert(month);
        Some(self.year? + i16::from(first >= 11 && month <= 2))
    }

    /// The latest such date that is no more than a day in the future.
    fn nearest(&self, month: i8, day: i8, time: Time) -> Option<Date> {
        let limit = self.clock.zone.to_datetime(self.now).saturating_add(SignedDuration::from_hours(24));
        let mut dates = (0..=8).filter_map(|years_ago| Date::new(limit.year() - years_ago, month, day).ok());
        dates.find(|date| date.to_datetime(time) <= limit)
    }
}
