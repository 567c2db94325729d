//! The audit log: sealed entries, each linked to the last under a key.

use std::collections::BTreeMap;

use anyhow::Result;
use futures_util::TryStreamExt;
use quest_api::audit::{Entry, PageRequest, Verdict};
use serde::{Deserialize, Serialize};

use crate::site::{Connection, Setting, Site, Tag};

const PAGE: usize = 200;

#[derive(Serialize, Deserialize)]
struct Record {
    second: i64,
    actor: String,
    action: String,
    detail: String,
}

/// Shows entries cut off the end, which leave a sound chain.
#[derive(Default, Serialize, Deserialize)]
struct Head {
    entries: i64,
    link: Tag,
}

impl Setting for Head {
    const NAME: &str = "audit head";
}

/// When each actor's counts grants were last entered.
#[derive(Default, Serialize, Deserialize)]
struct CountsSeen(BTreeMap<String, i64>);

impl Setting for CountsSeen {
    const NAME: &str = "audit counts";
}

fn label(number: i64) -> String {
    format!("audit {number}")
}

impl Site {
    fn link(&self, previous: &[u8], number: i64, sealed: &[u8]) -> Tag {
        self.keys.tag("audit", &[previous, &number.to_be_bytes(), sealed])
    }

    /// In the commit of what it records, so that neither happens without the other.
    pub(crate) async fn audit_in(&self, db: &mut Connection, actor: &str, action: &str, detail: &str) -> Result<()> {
        let head: Head = self.keys.setting(db).await?;
        let (number, record) = (
            head.entries + 1,
            Record { second: self.clock.second(), actor: actor.into(), action: action.into(), detail: detail.into() },
        );
        let sealed = self.keys.seal(&label(number), &record);
        let link = self.link(&head.link, number, &sealed);
        sqlx::query("INSERT INTO audit VALUES (?, ?, ?)")
            .bind(number)
            .bind(sealed)
            .bind(&link)
            .execute(&mut *db)
            .await?;
        self.keys.save(db, &Head { entries: number, link }).await
    }

    pub(crate) async fn audit(&self, actor: &str, action: &str, detail: &str) -> Result<()> {
        let mut db = self.write().await?;
        self.audit_in(&mut db, actor, action, detail).await?;
        Ok(db.commit().await?)
    }

    /// A dashboard left open asks for counts all day, so each actor gets one entry an hour.
    pub(crate) async fn audit_counts(&self, actor: &str) -> Result<()> {
        let now = self.clock.second();
        let is_recent = |second: &i64| (now - 3599..=now).contains(second);
        if self.setting::<CountsSeen>().await?.0.get(actor).is_some_and(is_recent) {
            return Ok(());
        }
        let mut db = self.write().await?;
        let mut seen: CountsSeen = self.keys.setting(&mut db).await?;
        seen.0.retain(|_, second| is_recent(second));
        if seen.0.insert(actor.into(), now).is_none() {
            self.keys.save(&mut db, &seen).await?;
            self.audit_in(&mut db, actor, "counts grant", "and any others within the hour").await?;
        }
        Ok(db.commit().await?)
    }

    pub(crate) async fn read_audit(&self, request: &PageRequest) -> Result<Vec<Entry>> {
        let select = sqlx::query_as("SELECT number, sealed FROM audit WHERE number < ? ORDER BY number DESC");
        let mut rows = select.bind(request.before.unwrap_or(i64::MAX)).fetch(&self.db);
        let (wanted, mut entries) = (request.containing.trim().to_lowercase(), Vec::new());
        while entries.len() < PAGE
            && let Some((number, sealed)) = rows.try_next().await?
        {
            let damaged =
                |_| Record { second: 0, actor: String::new(), action: "entry damaged".into(), detail: String::new() };
            let Record { second, actor, action, detail } =
                self.keys.unseal(&label(number), sealed).unwrap_or_else(damaged);
            if [&actor, &action, &detail].iter().any(|text| text.to_lowercase().contains(&wanted)) {
                entries.push(Entry { number, time: self.show_second(second), actor, action, detail });
            }
        }
        Ok(entries)
    }

    pub(crate) async fn verify_audit(&self) -> Result<Verdict> {
        let mut db = self.db.begin().await?;
        let head: Head = self.keys.setting(&mut db).await?;
        let mut rows =
            sqlx::query_as::<_, (i64, Vec<u8>, Tag)>("SELECT number, sealed, link FROM audit ORDER BY number")
                .fetch(&mut *db);
        let (mut entries, mut last, mut fault) = (0, Tag::new(), None);
        while fault.is_none()
            && let Some((number, sealed, link)) = rows.try_next().await?
        {
            entries += 1;
            last = self.link(&last, entries, &sealed);
            fault = (number != entries || link != last).then(|| format!("entry {entries} was altered or removed"));
        }
        if fault.is_none() && (head.entries, &head.link) != (entries, &last) {
            fault = Some(format!("the log has {entries} entries, and should have {}", head.entries));
        }
        Ok(Verdict { entries, head: hex::encode(last), fault })
    }
}
