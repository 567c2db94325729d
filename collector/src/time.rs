//! Times as people and programs write them. What could mean two things is never guessed.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};

use crate::error::quoted;
use crate::event::{MINUTE, Micros, SECOND};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Words for morning and afternoon that come before the time of day.
const HALF_DAYS: [(&str, &str); 8] = [
    ("AM", "AM"),
    ("PM", "PM"),
    ("上午", "AM"),
    ("下午", "PM"),
    ("午前", "AM"),
    ("午後", "PM"),
    ("오전", "AM"),
    ("오후", "PM"),
];
/// From 1990 to 2100. Anything else is a mistake, such as a duration in a column of times.
const PLAUSIBLE: std::ops::Range<Micros> = 631_152_000 * SECOND..4_102_444_800 * SECOND;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// Which is meant by a local time in the hour that happens twice when the clocks go back.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RepeatedHour {
    First,
    Second,
    /// The file is in order of time, so the second begins where its times jump back.
    InOrder,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum BadTime {
    /// This one is no time.
    Unreadable(&'static str),
    /// The file cannot be read without another flag.
    Ambiguous(String),
}

const NOT_A_TIME: BadTime = BadTime::Unreadable("the time is not in a form that Quest knows");

/// Reads the times of one file.
#[derive(Clone)]
pub struct Clock {
    pub zone: TimeZone,
    pub date_order: Option<DateOrder>,
    pub repeated_hour: Option<RepeatedHour>,
    latest: Option<Micros>,
    /// When a live message arrived. Of a repeated hour's two readings, the nearer is then meant.
    pub(crate) arrival: Option<Micros>,
}

impl std::str::FromStr for DateOrder {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err("use dmy or mdy"),
        }
    }
}

impl std::str::FromStr for RepeatedHour {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "first" => Ok(Self::First),
            "second" => Ok(Self::Second),
            "in-order" => Ok(Self::InOrder),
            _ => Err("use first, second or in-order"),
        }
    }
}

/// A date, without the time of day that a spreadsheet gives every date.
pub(crate) fn without_midnight(date: &str) -> &str {
    let cut = |end| date.strip_suffix(end).and_then(|date: &str| date.strip_suffix([' ', 'T']));
    ["00:00:00.000", "00:00:00", "00:00", "0:00"].into_iter().find_map(cut).unwrap_or(date)
}

/// A month's number from its English name, whole or cut to three letters or more.
pub(crate) fn month(name: &str) -> Option<i8> {
    let fits =
        |month: &&str| name.len() >= 3 && month.get(..name.len()).is_some_and(|start| start.eq_ignore_ascii_case(name));
    MONTHS.iter().position(fits).map(|index| index as i8 + 1)
}

/// `H:MM`, `H:MM:SS`, or that with a fraction.
pub(crate) fn time_of_day(text: &str) -> Option<Time> {
    let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let mut parts = whole.split(':').map(|part| digits::<i8>(part).filter(|_| part.len() <= 2));
    let (hour, minute, second) = (parts.next()??, parts.next()??, parts.next().unwrap_or(Some(0))?);
    // A leap second is the last of its minute.
    let second = if second == 60 { 59 } else { second };
    parts.next().is_none().then_some(())?;
    Time::new(hour, minute, second, fraction_of(fraction, 1_000_000_000)? as i32).ok()
}

pub(crate) fn digits<T: std::str::FromStr>(text: &str) -> Option<T> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// The digits after a decimal mark, as a share of `unit`, rounded down.
fn fraction_of(text: &str, unit: i64) -> Option<i64> {
    let add = |below: i64, digit: char| Some((i64::from(digit.to_digit(10)?) * unit + below) / 10);
    text.chars().rev().try_fold(0, add)
}

impl Clock {
    pub fn new(zone: TimeZone) -> Self {
        Self { zone, date_order: None, repeated_hour: None, latest: None, arrival: None }
    }

    /// A date with no time of day.
    pub(crate) fn read_day(&mut self, text: &str) -> Result<Date, BadTime> {
        let text = without_midnight(text);
        text.parse().or_else(|_| self.read_date(text))
    }

    pub fn read(&mut self, text: &str) -> Result<Micros, BadTime> {
        let (whole, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
        let time = if let (Some(number), Some(_)) = (digits(whole), fraction_of(fraction, 1)) {
            self.read_number(text, number, fraction)?
        } else if let Ok(time) = text.parse::<Timestamp>() {
            time.as_microsecond()
        } else if text.contains(['E', 'e']) && text.replace(',', ".").parse::<f64>().is_ok() {
            return Err(BadTime::Unreadable("a spreadsheet has rounded the time to scientific notation"));
        } else {
            self.read_words(text)?
        };
        if PLAUSIBLE.contains(&time) {
            Ok(time)
        } else {
            Err(BadTime::Unreadable("the time is not between 1990 and 2100"))
        }
    }

    /// Unix time in any usual unit, `YYYYMMDDHHMM[SS]`, or a spreadsheet's count of days. Within the
    /// plausible years, their sizes tell them apart.
    fn read_number(&mut self, text: &str, number: i64, fraction: &str) -> Result<Micros, BadTime> {
        let scaled = |unit: i64| number.saturating_mul(unit).saturating_add(fraction_of(fraction, unit).unwrap_or(0));
        match number {
            32_874..73_051 => {
                let seconds = (scaled(86_400 * SECOND) + SECOND / 2) / SECOND - 25_569 * 86_400;
                self.local(Offset::UTC.to_datetime(Timestamp::from_second(seconds).map_err(|_| NOT_A_TIME)?))
            }
            199_000_000_000..210_000_000_000 | 19_900_000_000_000..21_000_000_000_000 => {
                let (date, time) = text.split_at_checked(8).ok_or(NOT_A_TIME)?;
                self.local(format!("{date}T{time}").parse().map_err(|_| NOT_A_TIME)?)
            }
            ..100_000_000_000 => Ok(scaled(SECOND)),
            100_000_000_000..100_000_000_000_000 => Ok(scaled(1000)),
            100_000_000_000_000..100_000_000_000_000_000 => Ok(number),
            _ => Ok(number / 1000),
        }
    }

    /// A date, then a time of day, then perhaps AM or PM and an offset.
    fn read_words(&mut self, text: &str) -> Result<Micros, BadTime> {
        let Some(colon) = text.find(':') else {
            if self.read_date(text).is_ok() {
                return Err(BadTime::Unreadable("the time has a date but no time of day"));
            }
            return self.local(text.parse().map_err(|_| NOT_A_TIME)?);
        };
        let (date, rest) = text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let (time, rest) =
            rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(rest.len()));
        let half_day = HALF_DAYS
            .iter()
            .find_map(|(mark, half)| Some((date.trim_end().strip_suffix(mark)?, format!("{half}{rest}"))));
        let (date, rest) = half_day.as_ref().map_or((date, rest), |(date, rest)| (date, rest));
        let mut date = self.read_date(date.strip_suffix(['T', 't']).unwrap_or(date))?;
        let mut time = if matches!(time, "24:00" | "24:00:00") {
            date = date.tomorrow().map_err(|_| NOT_A_TIME)?;
            Time::midnight()
        } else {
            time_of_day(time).ok_or(NOT_A_TIME)?
        };
        let rest = rest.replace(|c: char| c == '.' || c.is_whitespace(), "").to_ascii_uppercase();
        let mut zone = rest.as_str();
        for (word, hours) in [("AM", 0), ("PM", 12)] {
            if let Some(after) = zone.strip_prefix(word).filter(|_| time.hour() <= 12) {
                (time, zone) = (time.with().hour(time.hour() % 12 + hours).build().map_err(|_| NOT_A_TIME)?, after);
            }
        }
        if zone.is_empty() {
            return self.local(date.to_datetime(time));
        }
        let offset = zone.trim_start_matches("UTC").trim_start_matches("GMT");
        match format!("{}{}", date.to_datetime(time), if offset.is_empty() { "Z" } else { offset }).parse::<Timestamp>()
        {
            Ok(time) => Ok(time.as_microsecond()),
            Err(_) => self.abbreviated(date.to_datetime(time), zone),
        }
    }

    fn read_date(&mut self, text: &str) -> Result<Date, BadTime> {
        if text.contains(|c: char| !c.is_ascii() && c.is_alphabetic() && !"年月日년월일".contains(c)) {
            return Err(NOT_A_TIME);
        }
        if let [b'0'..=b'3', _, b'-', b'0'..=b'9', _, b'-', _, _] = text.trim().as_bytes()
            && self.date_order.is_none()
        {
            let advice = "could have the year first or last; write it in full, or give --date-order dmy or mdy";
            return Err(BadTime::Ambiguous(format!("{} {advice}", quoted(text.trim()))));
        }
        let (mut numbers, mut named) = (Vec::with_capacity(3), None);
        for word in text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()) {
            match digits::<i16>(word.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h'])) {
                Some(number) => numbers.push(number),
                None => named = month(word).or(named),
            }
        }
        let (year, month, day) = match (&numbers[..], named.map(i16::from)) {
            (&[year @ 32..=i16::MAX, day] | &[day, year], Some(month)) => (year, month, day),
            (&[year @ 32..=i16::MAX, month, day], None) => (year, month, day),
            (&[first, second, year], None) => match self.order_of(text, first, second)? {
                DateOrder::DayFirst => (year, second, first),
                DateOrder::MonthFirst => (year, first, second),
            },
            _ => return Err(NOT_A_TIME),
        };
        let small = |number: i16| i8::try_from(number).unwrap_or(0);
        let year = if year < 100 { year + 2000 } else { year };
        Date::new(year, small(month), small(day)).map_err(|_| BadTime::Unreadable("there is no such date"))
    }

    /// A date that can be read only one way settles the order for the rest of the file.
    fn order_of(&mut self, text: &str, first: i16, second: i16) -> Result<DateOrder, BadTime> {
        let evident = match (first, second) {
            (13.., 13..) => return Err(NOT_A_TIME),
            (13.., _) => Some(DateOrder::DayFirst),
            (_, 13..) => Some(DateOrder::MonthFirst),
            _ => None,
        };
        self.date_order = self.date_order.or(evident);
        // Nobody puts the month first between dots.
        let plain = (first == second || text.contains('.')).then_some(DateOrder::DayFirst);
        self.date_order.or(plain).ok_or_else(|| {
            let date = quoted(text.trim());
            BadTime::Ambiguous(format!(
                "{date} could have the day or the month first; say which with --date-order dmy or mdy"
            ))
        })
    }

    /// An abbreviation such as CST names several zones, so it is believed only if this zone uses it.
    fn abbreviated(&self, local: DateTime, abbreviation: &str) -> Result<Micros, BadTime> {
        let either = self.zone.to_ambiguous_timestamp(local);
        let mut readings = [either.earlier(), either.later()].into_iter().flatten();
        let time = readings.find(|&time| self.zone.to_offset_info(time).abbreviation() == abbreviation);
        time.map(Timestamp::as_microsecond)
            .ok_or(BadTime::Unreadable("the time's zone is not the one given by --time-zone"))
    }

    /// A time on the zone's clocks.
    pub(crate) fn local(&mut self, local: DateTime) -> Result<Micros, BadTime> {
        let at = |offset: Offset| offset.to_timestamp(local).map(Timestamp::as_microsecond).map_err(|_| NOT_A_TIME);
        let time = match self.zone.to_ambiguous_timestamp(local).offset() {
            AmbiguousOffset::Unambiguous { offset } => at(offset)?,
            AmbiguousOffset::Gap { .. } => {
                return Err(BadTime::Unreadable("the clocks skipped this time; check --time-zone"));
            }
            AmbiguousOffset::Fold { before, after } => match self.repeated_hour {
                _ if self.arrival > Some(at(before)?.midpoint(at(after)?)) => at(after)?,
                _ if self.arrival.is_some() => at(before)?,
                Some(RepeatedHour::First) => at(before)?,
                Some(RepeatedHour::Second) => at(after)?,
                // Controllers' clocks differ by minutes, so a small step back is not the change.
                Some(RepeatedHour::InOrder) if self.latest > Some(at(before)? + 20 * MINUTE) => at(after)?,
                Some(RepeatedHour::InOrder) if self.latest > Some(at(before)?) && self.is_latest_at(after) => {
                    at(after)?
                }
                Some(RepeatedHour::InOrder) => at(before)?,
                None => {
                    return Err(BadTime::Ambiguous(format!(
                        "{} {} happened twice, as the clocks went back; say which is meant with \
                         --repeated-hour first, second or in-order",
                        local.date(),
                        local.time()
                    )));
                }
            },
        };
        self.latest = Some(time);
        Ok(time)
    }

    /// Reads the end of something that began at `start`, without taking it for the file's place in time.
    pub(crate) fn read_end(&mut self, text: &str, start: Micros) -> Result<Micros, BadTime> {
        let (latest, repeated_hour) = (self.latest, self.repeated_hour);
        self.repeated_hour =
            repeated_hour.map(|hour| if hour == RepeatedHour::InOrder { RepeatedHour::First } else { hour });
        let mut end = self.read(text);
        if repeated_hour.is_some() && end.as_ref().is_ok_and(|&end| end < start) {
            self.repeated_hour = Some(RepeatedHour::Second);
            end = self.read(text);
        }
        (self.latest, self.repeated_hour) = (latest, repeated_hour);
        end
    }

    fn is_latest_at(&self, offset: Offset) -> bool {
        self.latest
            .and_then(|latest| Timestamp::from_microsecond(latest).ok())
            .is_some_and(|latest| self.zone.to_offset(latest) == offset)
    }
}

#[cfg(test)]
mod tests;
