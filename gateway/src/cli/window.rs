//! `--from` and `--to`, and the whole epochs or days that they come to.

use std::ops::Range;
use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::Args;
use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use quest_wire::calendar::{Day, add_days};

use super::Usage;
use crate::site::Site;

#[derive(Clone, Copy)]
enum Moment {
    Instant(Timestamp),
    Local(DateTime),
    Date(Date),
}

impl FromStr for Moment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let moment = match text.trim() {
            text if text.len() == 10 => text.parse().map(Self::Date),
            text => text.parse().map(Self::Instant).or_else(|_| text.parse().map(Self::Local)),
        };
        let year = |moment: &Self| match moment {
            Self::Instant(time) => jiff::tz::Offset::UTC.to_datetime(*time).year(),
            Self::Local(time) => time.year(),
            Self::Date(date) => date.year(),
        };
        moment
            .ok()
            .filter(|moment| (1900..3000).contains(&year(moment)))
            .ok_or("use YYYY-MM-DD, YYYY-MM-DDTHH:MM, or RFC 3339")
    }
}

#[derive(Args)]
pub struct Window {
    /// The start: RFC 3339, or YYYY-MM-DD[THH:MM] on the campus's clock
    #[arg(long, value_name = "T")]
    from: Moment,
    /// The end, which is left out. A bare date includes that day
    #[arg(long, value_name = "T")]
    to: Moment,
}

pub struct Span {
    pub first: Day,
    pub last: Day,
    /// In minutes since 1970.
    pub minutes: Range<i64>,
    asked: Range<Timestamp>,
}

impl Window {
    /// Widened to whole epochs. A local time that happens twice is read so as to take both in.
    pub fn span(&self, site: &Site) -> Result<Span> {
        let instant = |moment, is_end: bool| {
            let local = match moment {
                Moment::Instant(time) => return Ok(time),
                Moment::Date(date) => return site.zone.to_timestamp(add_days(date, is_end.into()).at(0, 0, 0, 0)),
                Moment::Local(local) => site.zone.to_ambiguous_timestamp(local),
            };
            if is_end { local.later() } else { local.compatible() }
        };
        let asked = instant(self.from, false)?..instant(self.to, true)?;
        ensure!(asked.start < asked.end, Usage("--to must be after --from".into()));
        let [(first, start), (last, end)] = [asked.start, asked.end - jiff::SignedDuration::from_nanos(1)]
            .map(|time| (site.day(site.date_of(time)), time.as_nanosecond().div_euclid(60_000_000_000) as i64));
        let (first, last) = (first?, last?);
        let epoch = |day: &Day, minute| day.span_of(day.epochs_of(day.clip(minute..minute + 1)).start);
        Ok(Span { minutes: epoch(&first, start).start..epoch(&last, end).end, first, last, asked })
    }
}

impl Span {
    pub fn widen_to_days(&mut self) {
        self.minutes = self.first.start..self.last.end();
    }

    pub fn ends(&self, site: &Site) -> [String; 2] {
        [self.minutes.start, self.minutes.end].map(|minute| site.show_second(minute * 60))
    }

    /// What to say if this is not the window that was asked for.
    pub fn note(&self, site: &Site, unit: &str) -> Option<String> {
        let is_exact = [(self.asked.start, self.minutes.start), (self.asked.end, self.minutes.end)]
            .iter()
            .all(|(asked, minute)| asked.as_nanosecond() == i128::from(*minute) * 60_000_000_000);
        let [from, to] = self.ends(site);
        (!is_exact).then(|| format!("the window was widened to whole {unit}: {from} to {to}"))
    }
}
