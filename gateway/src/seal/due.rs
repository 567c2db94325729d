//! Which days need a new edition.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::Result;
use jiff::Timestamp;
use quest_wire::calendar::{Date, Day, add_days};

use super::Current;
use crate::site::Site;

/// How many of a day's minutes have begun.
pub fn minutes_begun(day: &Day, now: Timestamp) -> u32 {
    day.clip(0..now.as_second().div_euclid(60) + 1).end
}

#[derive(Default)]
pub struct Due {
    /// Days that are marked, or in which an epoch has closed, or into which stays now carry.
    pub urgent: BTreeSet<Date>,
    /// Days with something in the inbox.
    pub pending: BTreeSet<Date>,
}

impl Site {
    pub(crate) async fn due(&self, days: &BTreeMap<Date, Current>, now: Timestamp) -> Result<Due> {
        let today = self.date_of(now);
        let dates = async |sql: &'static str| {
            let dates: Vec<String> = sqlx::query_scalar(sql).bind(today.to_string()).fetch_all(&self.db).await?;
            dates.iter().map(|date| Ok(date.parse()?)).collect::<Result<BTreeSet<Date>>>()
        };
        let mut urgent = dates("SELECT date FROM days WHERE dirty AND date <= ?").await?;
        let pending = dates("SELECT DISTINCT date FROM inbox WHERE date <= ? AND id NOT IN staged").await?;
        for (&date, current) in days {
            let (edition, next) = (current.edition(), add_days(date, 1));
            let epochs = |minutes| edition.day.epochs_of(0..minutes).end;
            let has_ended = date < today && edition.through < edition.day.minutes;
            let is_stale = has_ended || epochs(minutes_begun(&edition.day, now)) > epochs(edition.through);
            // A forgotten day's rows go when it is sealed again without them.
            if if current.personal.is_some() { is_stale } else { edition.archive > 0 } {
                urgent.insert(date);
            }
            if current.personal.is_some()
                && current.record.carry.is_some()
                && next <= today
                && !days.contains_key(&next)
            {
                urgent.insert(next);
            }
        }
        Ok(Due { urgent, pending })
    }
}
