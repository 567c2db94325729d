//! The manifest: each day's current edition, and what opens it.

use std::collections::BTreeMap;

use anyhow::Result;
use quest_crypto::keys::{CountsKeys, PersonalKeys, RootKey, Salt};
use quest_wire::calendar::Date;
use quest_wire::codec::as_text;
use quest_wire::id::SiteId;
use quest_wire::manifest::Edition;
use serde::{Deserialize, Serialize};

use crate::site::{Connection, Site};

pub type Digest = [u8; 16];

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    pub edition: Edition,
    /// It goes with the record, so an edition that was replaced cannot be opened again.
    #[serde(with = "as_text")]
    pub salt: [u8; 32],
    /// Of the stays that are open when the day ends, if there are any.
    pub carry: Option<Digest>,
    /// Of who visited which space.
    pub visited: Option<Digest>,
}

#[derive(Clone)]
pub struct Current {
    pub site: SiteId,
    pub record: Record,
    pub counts: RootKey,
    /// Absent past retention.
    pub personal: Option<RootKey>,
}

impl Current {
    pub fn edition(&self) -> &Edition {
        &self.record.edition
    }

    pub fn date(&self) -> Date {
        self.record.edition.day.date
    }

    pub fn counts_keys(&self) -> CountsKeys {
        self.counts.counts_keys(self.site, &Salt(self.record.salt))
    }

    pub fn personal_keys(&self) -> Option<PersonalKeys> {
        Some(self.personal.as_ref()?.personal_keys(self.site, &Salt(self.record.salt)))
    }
}

fn label(date: Date) -> String {
    format!("day {date}")
}

impl Site {
    /// The days from `from` to `to` that have an edition. Retention holds here even before it has been applied.
    pub(crate) async fn manifest(&self, db: &mut Connection, from: Date, to: Date) -> Result<BTreeMap<Date, Current>> {
        type Row = (String, Vec<u8>, Option<Vec<u8>>, Vec<u8>);
        let rows: Vec<Row> = sqlx::query_as(
            "SELECT date, counts_key, personal_key, sealed FROM days WHERE date BETWEEN ? AND ? AND edition IS NOT \
             NULL",
        )
        .bind(from.max(self.first_counted_day()).to_string())
        .bind(to.to_string())
        .fetch_all(db)
        .await?;
        let first_personal = self.first_personal_day();
        let current = |(date, counts, personal, sealed): Row| {
            let date = date.parse()?;
            let keys = self.keys.unwrap_day(date, &counts, personal.as_deref().filter(|_| date >= first_personal))?;
            Ok((
                date,
                Current {
                    site: self.id(),
                    record: self.keys.unseal(&label(date), sealed)?,
                    counts: keys.counts,
                    personal: keys.personal,
                },
            ))
        };
        rows.into_iter().map(current).collect()
    }

    pub(crate) async fn whole_manifest(&self) -> Result<BTreeMap<Date, Current>> {
        self.manifest(&mut *self.db.acquire().await?, Date::MIN, Date::MAX).await
    }

    /// Makes a record its day's current one.
    pub(super) async fn enter(&self, db: &mut Connection, record: &Record) -> Result<()> {
        let (date, id) = (record.edition.day.date, record.edition.id.as_i64());
        self.retire(db, date, Some(id)).await?;
        sqlx::query("UPDATE days SET edition = ?, sealed = ?, dirty = 0 WHERE date = ?")
            .bind(id)
            .bind(self.keys.seal(&label(date), record))
            .bind(date.to_string())
            .execute(db)
            .await?;
        Ok(())
    }

    /// Starts the wait after which a day's edition leaves the stores, unless it is `kept`.
    pub(super) async fn retire(&self, db: &mut Connection, date: Date, kept: Option<i64>) -> Result<()> {
        let old: Option<i64> = sqlx::query_scalar("SELECT edition FROM days WHERE date = ?")
            .bind(date.to_string())
            .fetch_optional(&mut *db)
            .await?
            .flatten();
        if old != kept {
            sqlx::query("UPDATE editions SET retired = ? WHERE id = ?")
                .bind(self.clock.second())
                .bind(old)
                .execute(&mut *db)
                .await?;
            sqlx::query("DELETE FROM ledgers WHERE edition = ?").bind(old).execute(db).await?;
        }
        Ok(())
    }
}
