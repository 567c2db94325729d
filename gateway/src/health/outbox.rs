//! The durable outbox. A message is marked only after it has been taken, so a crash can repeat one but never
//! lose one.

use anyhow::Result;
use quest_api::tracing::{Outbox, ShownMessage};
use serde::{Deserialize, Serialize};

use crate::site::{Connection, Site, Tag};

const LABEL: &str = "message";
const GIVE_UP_SECONDS: i64 = 3 * 24 * 3600;

#[derive(Serialize, Deserialize)]
#[serde(tag = "by", rename_all = "lowercase")]
pub enum Message {
    Mail { to: String, subject: String, text: String, unsubscribe: Option<String> },
    Sms { to: String, text: String },
    Webhook { body: String },
}

pub struct Outgoing {
    pub id: i64,
    pub message: Message,
}

impl Site {
    /// A message to a signup goes with it, if that is deleted first.
    pub(crate) async fn enqueue(&self, db: &mut Connection, signup: Option<&Tag>, message: Message) -> Result<i64> {
        let insert = sqlx::query("INSERT INTO outbox (signup, queued, due, sealed) VALUES (?1, ?2, ?2, ?3)")
            .bind(signup)
            .bind(self.clock.second());
        Ok(insert.bind(self.keys.seal(LABEL, &message)).execute(db).await?.last_insert_rowid())
    }

    pub(crate) async fn messages_due(&self) -> Result<Vec<Outgoing>> {
        let select = sqlx::query_as(
            "SELECT id, sealed FROM outbox WHERE state = 'waiting' AND due <= ? ORDER BY due, id LIMIT 64",
        );
        let rows: Vec<(i64, Vec<u8>)> = select.bind(self.clock.second()).fetch_all(&self.db).await?;
        rows.into_iter().map(|(id, sealed)| Ok(Outgoing { id, message: self.keys.unseal(LABEL, sealed)? })).collect()
    }

    /// The demo keeps its messages, to show them.
    pub(crate) async fn mark_sent(&self, id: i64) -> Result<()> {
        let update = sqlx::query(
            "UPDATE outbox SET state = 'sent', trouble = NULL, sealed = CASE WHEN ? THEN sealed END WHERE id = ?",
        );
        update.bind(self.charter.simulated).bind(id).execute(&self.db).await?;
        Ok(())
    }

    /// Tries again after 2 seconds, and twice as long each time, up to 17 minutes.
    pub(crate) async fn mark_unsent(&self, id: i64, trouble: &str, is_final: bool) -> Result<()> {
        let (now, mut db) = (self.clock.second(), self.write().await?);
        let retry = sqlx::query(
            "UPDATE outbox SET attempts = attempts + 1, due = ? + (2 << min(attempts, 9)), trouble = ? WHERE id = ?",
        );
        retry.bind(now).bind(trouble).bind(id).execute(&mut *db).await?;
        let give_up =
            sqlx::query("UPDATE outbox SET state = 'failed', sealed = NULL WHERE id = ? AND (? OR queued < ?)");
        give_up.bind(id).bind(is_final).bind(now - GIVE_UP_SECONDS).execute(&mut *db).await?;
        Ok(db.commit().await?)
    }

    pub(crate) async fn outbox(&self) -> Result<Outbox> {
        let counts = "SELECT count(*) FILTER (WHERE state = 'waiting'), count(*) FILTER (WHERE state = 'sent'),
            count(*) FILTER (WHERE state = 'failed'),
                      (SELECT trouble FROM outbox WHERE trouble IS NOT NULL ORDER BY id DESC LIMIT 1) FROM outbox";
        let (waiting, sent, failed, trouble) = sqlx::query_as(counts).fetch_one(&self.db).await?;
        let shown = sqlx::query_as::<_, (i64, Vec<u8>)>(
            "SELECT queued, sealed FROM outbox WHERE ? AND sealed IS NOT NULL ORDER BY id DESC LIMIT 200",
        );
        let show = |(queued, sealed)| {
            let (to, subject, text) = match self.keys.unseal(LABEL, sealed)? {
                Message::Mail { to, subject, text, .. } => (to, subject, text),
                Message::Sms { to, text } => (to, "Text message".into(), text),
                Message::Webhook { body } => ("webhook".into(), "Alarm".into(), body),
            };
            Ok(ShownMessage { time: self.show_second(queued), to, subject, text })
        };
        let messages = shown
            .bind(self.charter.simulated)
            .fetch_all(&self.db)
            .await?
            .into_iter()
            .map(show)
            .collect::<Result<_>>()?;
        Ok(Outbox { waiting, sent, failed, trouble, messages })
    }
}
