//! Forgetting: keys first, and then rows.

use anyhow::Result;
use quest_wire::calendar::Date;
use quest_wire::id::EditionId;

use crate::fleet::{Attendance, Fleet};
use crate::site::{Job, Site};

/// How long a replaced edition stays, for queries in flight.
const GRACE_SECONDS: i64 = 180;

impl Site {
    pub(crate) async fn has_expired_days(&self) -> Result<bool> {
        let select =
            sqlx::query_scalar("SELECT count(*) > 0 FROM days WHERE date < ? AND personal_key IS NOT NULL OR date < ?");
        Ok(select
            .bind(self.first_personal_day().to_string())
            .bind(self.first_counted_day().to_string())
            .fetch_one(&self.db)
            .await?)
    }

    /// Deletes the keys of the days that are past retention. It needs no store to be up.
    pub(super) async fn apply_retention(&self) -> Result<()> {
        self.follow_raised_retention();
        _ = std::fs::remove_file(self.dir.join(crate::site::SNAPSHOT_FILE));
        if let Some(_no_import) = self.try_lock(Job::Import)? {
            self.clear_staged().await?;
        }
        let [personal, counted] = [self.first_personal_day(), self.first_counted_day()].map(|date| date.to_string());
        let (mut db, mut forgotten) = (self.write().await?, 0);
        for (sql, first) in [
            ("DELETE FROM ledgers WHERE part != 8 AND edition IN (SELECT edition FROM days WHERE date < ?)", &personal),
            ("DELETE FROM inbox WHERE date < ?", &personal),
            ("UPDATE days SET personal_key = NULL WHERE date < ? AND personal_key IS NOT NULL", &personal),
            ("DELETE FROM days WHERE date < ? AND edition IS NULL", &personal),
            ("DELETE FROM days WHERE date < ?", &counted),
        ] {
            forgotten += sqlx::query(sql).bind(first).execute(&mut *db).await?.rows_affected();
        }
        self.forget_old_papers(&mut db).await?;
        db.commit().await?;
        if forgotten > 0 { self.scrub().await } else { Ok(()) }
    }

    /// Drops the editions that are no day's from the stores. One is forgotten once every store has dropped it.
    pub(super) async fn sweep(&self, fleet: &Fleet, attendance: &mut Attendance, at_once: bool) -> Result<()> {
        let unused = "SELECT id FROM editions WHERE coalesce(retired, 0) <= ? AND id NOT IN (SELECT edition FROM days \
                      WHERE edition IS NOT NULL)";
        let before = if at_once { i64::MAX } else { self.clock.second() - GRACE_SECONDS };
        for id in sqlx::query_scalar(unused).bind(before).fetch_all(&self.db).await? {
            fleet.drop_edition(attendance, EditionId::from_i64(id)).await;
            sqlx::query("DELETE FROM ledgers WHERE edition = ?").bind(id).execute(&self.db).await?;
            if attendance.0.is_empty() {
                sqlx::query("DELETE FROM editions WHERE id = ?").bind(id).execute(&self.db).await?;
            }
        }
        Ok(())
    }

    /// Gives up a day's edition, as when the stores have lost it. The day starts again from what is imported.
    pub(crate) async fn abandon(&self, actor: &str, date: Date) -> Result<()> {
        let _lock = self.lock(Job::Seal).await?;
        let mut db = self.write().await?;
        self.retire(&mut db, date, None).await?;
        let clear = sqlx::query(
            "UPDATE days SET edition = NULL, sealed = NULL, dirty = 1 WHERE date = ? AND edition IS NOT NULL",
        );
        anyhow::ensure!(
            clear.bind(date.to_string()).execute(&mut *db).await?.rows_affected() > 0,
            "{date} has no data"
        );
        // A day whose people were forgotten gets new keys with its next events.
        let forgotten = sqlx::query("DELETE FROM days WHERE date = ? AND personal_key IS NULL");
        forgotten.bind(date.to_string()).execute(&mut *db).await?;
        // The days after it carry stays in from it, and look back at its visitors.
        sqlx::query(
            "UPDATE days SET dirty = 1 WHERE date > ?1 AND date <= date(?1, '+30 days') AND edition IS NOT NULL",
        )
        .bind(date.to_string())
        .execute(&mut *db)
        .await?;
        self.audit_in(&mut db, actor, "day abandoned", &date.to_string()).await?;
        Ok(db.commit().await?)
    }
}
