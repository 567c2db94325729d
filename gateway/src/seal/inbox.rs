//! The durable inbox: what has come for each day since it was last built, under that day's personal key.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use quest_collector::event::{Event, MINUTE, Micros};
use quest_crypto::keys::RootKey;
use quest_wire::calendar::Date;
use serde::{Deserialize, Serialize};

use crate::presence::Log;
use crate::site::{Connection, Site};

const EVENTS: u8 = 1;
const ERASURE: u8 = 2;

/// Removes from a day all that came before it about some devices, and some accounts' names from the rest.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Erasure {
    pub devices: Vec<String>,
    pub accounts: Vec<String>,
    /// Devices that are erased from a later day, each with that day's start, by which its stays must end.
    pub ends: Vec<(String, Micros)>,
}

pub(super) enum Item {
    Events(Log),
    Erasure(Erasure),
}

impl Erasure {
    pub(super) fn apply(&self, log: &mut Log) {
        let [devices, accounts] = [&self.devices, &self.accounts]
            .map(|names| names.iter().filter_map(|name| log.find(name)).collect::<HashSet<_>>());
        log.entries.retain(|entry| !devices.contains(&entry.device));
        for (device, end) in &self.ends {
            let device = log.find(device);
            for join in log.entries.iter_mut().filter(|entry| Some(entry.device) == device && entry.is_join()) {
                join.timeout = join.timeout.min((end - join.time).max(0));
            }
        }
        log.entries.iter_mut().filter(|entry| accounts.contains(&entry.account)).for_each(|entry| entry.account = 0);
    }
}

/// Events on their way to the inbox, sorted into days.
#[derive(Default)]
pub struct Batches {
    logs: BTreeMap<Date, Log>,
    /// The latest event's day, which is nearly always the next one's too.
    latest: Option<(Range<Micros>, Date)>,
    len: usize,
}

impl Batches {
    pub fn date_of(&mut self, site: &Site, time: Micros) -> Result<Date> {
        if let Some((_, date)) = self.latest.as_ref().filter(|(span, _)| span.contains(&time)) {
            return Ok(*date);
        }
        let day = site.day(site.date_of(Timestamp::from_microsecond(time)?))?;
        self.latest = Some((day.start * MINUTE..day.end() * MINUTE, day.date));
        Ok(day.date)
    }

    pub fn push(&mut self, date: Date, event: &Event) {
        self.logs.entry(date).or_default().push(event);
        self.len += 1;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Gives each day's batch, or none for a day whose people have been forgotten, and its number of events.
    pub async fn store(&self, site: &Site, db: &mut Connection) -> Result<Vec<(Date, Option<i64>, usize)>> {
        let mut batches = Vec::new();
        for (&date, log) in &self.logs {
            batches.push((date, site.post(db, date, EVENTS, log.encode()).await?, log.entries.len()));
        }
        Ok(batches)
    }
}

impl Site {
    async fn post(&self, db: &mut Connection, date: Date, kind: u8, mut record: Vec<u8>) -> Result<Option<i64>> {
        if date < self.first_personal_day() {
            return Ok(None);
        }
        let Some(key) = self.keys.day(db, date).await?.personal else { return Ok(None) };
        record.push(kind);
        let sealed = key.vault(self.id(), "inbox").seal("", &record);
        let insert = sqlx::query("INSERT INTO inbox (date, sealed) VALUES (?, ?)").bind(date.to_string()).bind(sealed);
        Ok(Some(insert.execute(db).await?.last_insert_rowid()))
    }

    pub(crate) async fn post_erasure(&self, db: &mut Connection, date: Date, erasure: &Erasure) -> Result<()> {
        self.post(db, date, ERASURE, serde_json::to_vec(erasure)?).await.map(drop)
    }

    /// The numbers of a day's items, oldest first, but for those of an import that is still reading.
    pub(super) async fn inbox_of(&self, date: Date) -> Result<Vec<i64>> {
        let select = sqlx::query_scalar("SELECT id FROM inbox WHERE date = ? AND id NOT IN staged ORDER BY id");
        Ok(select.bind(date.to_string()).fetch_all(&self.db).await?)
    }

    pub(super) async fn inbox_item(&self, key: &RootKey, id: i64) -> Result<Item> {
        let sealed = sqlx::query_scalar("SELECT sealed FROM inbox WHERE id = ?").bind(id).fetch_one(&self.db).await?;
        let record = key.vault(self.id(), "inbox").open("", sealed).context("the inbox is damaged")?;
        match record.split_last() {
            Some((&EVENTS, log)) => Ok(Item::Events(Log::decode(log)?)),
            Some((&ERASURE, json)) => {
                Ok(Item::Erasure(serde_json::from_slice(json).ok().context("the inbox is damaged")?))
            }
            _ => bail!("the inbox holds something that this version of Quest does not know"),
        }
    }

    /// Removes what an import left that failed or was cut off. The caller holds the lock of imports.
    pub(crate) async fn clear_staged(&self) -> Result<()> {
        let mut db = self.write().await?;
        sqlx::raw_sql("DELETE FROM inbox WHERE id IN staged; DELETE FROM staged").execute(&mut *db).await?;
        Ok(db.commit().await?)
    }
}
