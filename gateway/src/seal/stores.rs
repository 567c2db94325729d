//! Changing stores. Each change is a rebuild of every day.

use std::sync::Arc;

use anyhow::{Result, ensure};

use super::{Plan, Sealing};
use crate::fleet::{Fleet, Location, Roll};
use crate::site::{Job, Site};

/// Deletes the files of those of a fleet's embedded stores that `kept` does not have.
fn remove_files(old: &Fleet, kept: &Roll) {
    for (number, _) in (0..).zip(&old.roll.stores).filter(|(_, location)| !kept.stores.contains(location)) {
        for suffix in ["sqlite", "sqlite-wal", "sqlite-shm"] {
            _ = old.file(number).map(|file| std::fs::remove_file(file.with_extension(suffix)));
        }
    }
}

impl Site {
    /// Puts a new store in a lost one's place, and fills it from the others.
    pub(crate) async fn replace_store(
        self: &Arc<Self>,
        actor: &str,
        number: u8,
        location: Location,
        plan: Plan,
    ) -> Result<Sealing> {
        let (lock, old) = (self.lock(Job::Seal).await?, self.fleet().await?);
        let mut roll = old.roll.clone();
        ensure!(
            roll.sharing().is_some(),
            "cquest has no other store to fill a new one from; use `quest stores move`, or restore a backup"
        );
        ensure!(usize::from(number) < roll.stores.len(), "this site has {} stores", roll.stores.len());
        roll.stores[usize::from(number)] = location;
        roll.check_distinct()?;
        let fleet = Fleet::new(self, roll.clone())?;
        let absent = fleet.call_roll().await.0.remove(&number);
        fleet.close().await;
        if let Some(failure) = absent {
            anyhow::bail!(
                "the new store failed: {failure}. Start it with the enrolment code {}",
                fleet.enrolment(number)
            );
        }
        let (days, mut db) = (self.whole_manifest().await?, self.write().await?);
        for mut day in days.into_values() {
            day.record.edition.holders.retain(|&holder| holder != number);
            self.enter(&mut db, &day.record).await?;
        }
        sqlx::query("UPDATE days SET dirty = 1 WHERE edition IS NOT NULL").execute(&mut *db).await?;
        self.keys.save(&mut db, &roll).await?;
        self.audit_in(&mut db, actor, "store replaced", &roll.name(number)).await?;
        db.commit().await?;
        old.close().await;
        remove_files(&old, &roll);
        self.seal_under(&lock, plan).await?.or_fail()
    }

    /// Moves every day to other stores, perhaps of another scheme. Until all are there, the old ones answer.
    pub(crate) async fn move_stores(self: &Arc<Self>, actor: &str, mut roll: Roll, plan: Plan) -> Result<Sealing> {
        let (lock, old) = (self.lock(Job::Seal).await?, self.fleet().await?);
        for (number, location) in roll.stores.iter_mut().enumerate() {
            if matches!(location, Location::Embedded { .. }) && old.file(number as u8).is_some_and(|file| file.exists())
            {
                *location = Location::replacement(number);
            }
        }
        let target = Arc::new(Fleet::new(self, roll.clone())?);
        let outcome = self.seal_under(&lock, Plan { target: Some(target.clone()), ..plan }).await;
        let (left, kept) = if outcome.is_ok() { (&old, &target) } else { (&target, &old) };
        if left.roll.urls().next().is_some() {
            self.sweep(left, &mut left.call_roll().await, true).await?;
        }
        target.close().await;
        remove_files(left, &kept.roll);
        let sealing = outcome?;
        self.audit(actor, "stores moved", roll.scheme.name()).await?;
        Ok(sealing)
    }
}
