//! Judges signed papers, and keeps those that have been filed or traced.

use anyhow::Result;
use quest_api::tracing::{FiledCase, Status, StatusChange};
use quest_crypto::grant::MAX_CASES;
use quest_crypto::paper::{Body, Invalid, Paper, Publisher, Trust};
use quest_wire::id::CaseId;

use crate::grants::Subjects;
use crate::refusal::{refusal, require};
use crate::site::{Connection, Site};

const DAY: i64 = 24 * 3600;
const MAX_SUBMITTED: usize = 1000;
pub(super) const TRACED: u8 = 1;
pub(super) const NOTIFIED: u8 = 2;

fn label(id: &[u8]) -> String {
    format!("case {}", hex::encode(id))
}

pub(super) fn ids(papers: &[Paper]) -> String {
    papers.iter().map(|paper| paper.id.to_string()).collect::<Vec<_>>().join(" ")
}

impl Site {
    async fn withdrawals(&self) -> Result<Vec<(Publisher, CaseId)>> {
        let rows: Vec<(Vec<u8>, Vec<u8>)> =
            sqlx::query_as("SELECT publisher, paper FROM withdrawals").fetch_all(&self.db).await?;
        Ok(rows
            .into_iter()
            .filter_map(|(key, id)| Some((Publisher(key.try_into().ok()?), CaseId(id.try_into().ok()?))))
            .collect())
    }

    /// Verifies up to 100 papers. One that fails refuses them all.
    pub(crate) async fn judge<T>(
        &self,
        papers: &[Paper],
        verify: impl Fn(&Paper, &Trust) -> Result<T, Invalid>,
    ) -> Result<Vec<T>> {
        require!((1..=MAX_CASES).contains(&papers.len()), "give from 1 to {MAX_CASES} cases at a time");
        self.judge_many(papers, verify).await
    }

    async fn judge_many<T>(
        &self,
        papers: &[Paper],
        verify: impl Fn(&Paper, &Trust) -> Result<T, Invalid>,
    ) -> Result<Vec<T>> {
        let (publishers, withdrawn) = (
            self.publishers().await?.into_iter().map(|trusted| trusted.key).collect::<Vec<_>>(),
            self.withdrawals().await?,
        );
        let trust = Trust { site: self.id(), now: self.clock.now(), publishers: &publishers, withdrawn: &withdrawn };
        let refuse = |number: usize, paper: &Paper, why| {
            let kind = match paper.body {
                Body::Case(_) => "case",
                Body::Order(_) => "order",
                Body::Withdrawal { .. } => "withdrawal",
            };
            let which =
                if papers.len() == 1 { format!("the {kind}") } else { format!("{kind} {number} of {}", papers.len()) };
            refusal!(FORBIDDEN, "{which} is refused: {why}")
        };
        (1..)
            .zip(papers)
            .map(|(number, paper)| verify(paper, &trust).map_err(|why| refuse(number, paper, why)))
            .collect()
    }

    /// Keeps verified papers, each at least as far on as `progress`.
    pub(super) async fn file(&self, db: &mut Connection, papers: &[Paper], progress: u8) -> Result<()> {
        for paper in papers {
            sqlx::query(
                "INSERT INTO cases (id, signed, progress, sealed) VALUES (?1, ?2, ?3, ?4) ON CONFLICT DO UPDATE SET \
                 progress = ?3 WHERE progress < ?3",
            )
            .bind(&paper.id.0[..])
            .bind(paper.signed_at.as_second())
            .bind(progress)
            .bind(self.keys.seal(&label(&paper.id.0), paper))
            .execute(&mut *db)
            .await?;
        }
        Ok(())
    }

    /// No grant is handed out before this has committed.
    pub(crate) async fn record_grant(&self, actor: &str, action: &str, papers: &[Paper], extent: &str) -> Result<()> {
        let mut db = self.write().await?;
        self.file(&mut db, papers, TRACED).await?;
        self.audit_in(&mut db, actor, action, &format!("{extent}, under {}", ids(papers))).await?;
        Ok(db.commit().await?)
    }

    pub(crate) async fn submit(&self, papers: &[Paper]) -> Result<Vec<CaseId>> {
        require!((1..=MAX_SUBMITTED).contains(&papers.len()), "give from 1 to {MAX_SUBMITTED} papers at a time");
        let verified = self.judge_many(papers, |paper, trust| paper.verify(trust)).await?;
        let (publishers, mut db) = (self.publishers().await?, self.write().await?);
        for paper in papers {
            let (is_new, action, id) = if let Body::Withdrawal { withdraws } = paper.body {
                let insert = sqlx::query("INSERT OR IGNORE INTO withdrawals VALUES (?, ?)")
                    .bind(&paper.publisher.0[..])
                    .bind(&withdraws.0[..]);
                (insert.execute(&mut *db).await?.rows_affected() > 0, "paper withdrawn", withdraws)
            } else {
                let known = sqlx::query("SELECT 1 FROM cases WHERE id = ?")
                    .bind(&paper.id.0[..])
                    .fetch_optional(&mut *db)
                    .await?;
                self.file(&mut db, std::slice::from_ref(paper), 0).await?;
                (known.is_none(), "paper filed", paper.id)
            };
            if let Some(publisher) = publishers.iter().find(|trusted| is_new && trusted.key == paper.publisher) {
                self.audit_in(&mut db, &format!("publisher {}", publisher.name), action, &id.to_string()).await?;
            }
        }
        db.commit().await?;
        Ok(verified.iter().map(|paper| paper.id()).collect())
    }

    async fn papers(&self, db: &mut Connection) -> Result<Vec<(Paper, u8, bool)>> {
        let rows: Vec<(Vec<u8>, Vec<u8>, u8, bool)> =
            sqlx::query_as("SELECT id, sealed, progress, closed FROM cases ORDER BY signed DESC, rowid DESC")
                .fetch_all(db)
                .await?;
        rows.into_iter()
            .map(|(id, sealed, progress, closed)| Ok((self.keys.unseal(&label(&id), sealed)?, progress, closed)))
            .collect()
    }

    pub(crate) async fn filed(&self) -> Result<Vec<FiledCase>> {
        let (publishers, withdrawn, now) = (self.all_publishers().await?, self.withdrawals().await?, self.clock.now());
        let filed = |(paper, progress, closed): (Paper, u8, bool)| {
            let publisher = publishers.iter().find(|(publisher, _)| publisher.key == paper.publisher);
            let status = match progress {
                _ if withdrawn.contains(&(paper.publisher, paper.id)) => Status::Withdrawn,
                _ if !publisher.is_some_and(|(_, trusted)| *trusted) => Status::Revoked,
                _ if paper.expires_at <= now => Status::Expired,
                _ if closed => Status::Closed,
                NOTIFIED => Status::Notified,
                TRACED => Status::Traced,
                _ => Status::New,
            };
            FiledCase {
                publisher: publisher.map(|(publisher, _)| publisher.name.clone()).unwrap_or_default(),
                status,
                paper,
            }
        };
        Ok(self.papers(&mut *self.db.acquire().await?).await?.into_iter().map(filed).collect())
    }

    pub(crate) async fn set_case_status(&self, actor: &str, change: &StatusChange) -> Result<()> {
        let mut db = self.write().await?;
        for id in &change.cases {
            let changed = sqlx::query("UPDATE cases SET closed = ? WHERE id = ?")
                .bind(change.closed)
                .bind(&id.0[..])
                .execute(&mut *db)
                .await?;
            require!(changed.rows_affected() == 1, NOT_FOUND, "there is no case {id}");
            self.audit_in(&mut db, actor, if change.closed { "case closed" } else { "case reopened" }, &id.to_string())
                .await?;
        }
        Ok(db.commit().await?)
    }

    pub(crate) async fn delete_cases_of(&self, db: &mut Connection, subjects: &Subjects) -> Result<u64> {
        let mut deleted = 0;
        for (paper, ..) in self.papers(db).await? {
            let Body::Case(case) = &paper.body else { continue };
            let named = Subjects::of(&case.devices, &case.accounts);
            if !named.devices.is_disjoint(&subjects.devices) || !named.accounts.is_disjoint(&subjects.accounts) {
                deleted += sqlx::query("DELETE FROM cases WHERE id = ?")
                    .bind(&paper.id.0[..])
                    .execute(&mut *db)
                    .await?
                    .rows_affected();
            }
        }
        Ok(deleted)
    }

    /// A paper stays at least until it has expired, or its contacts could be told twice.
    pub(crate) async fn forget_old_papers(&self, db: &mut Connection) -> Result<()> {
        let now = self.clock.second();
        let kept_since = self.retention().days.0.map_or(i64::MIN, |days| now - i64::from(days.max(8)) * DAY);
        for (sql, before) in [
            ("DELETE FROM cases WHERE signed < ?", kept_since),
            ("DELETE FROM outbox WHERE state != 'waiting' AND queued < ?", kept_since),
            ("DELETE FROM confirmations WHERE sent < ?", now - DAY),
            ("DELETE FROM spent_proofs WHERE expires < ?", now - DAY),
        ] {
            sqlx::query(sql).bind(before).execute(&mut *db).await?;
        }
        Ok(())
    }
}
