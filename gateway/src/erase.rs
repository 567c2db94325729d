//! Erases one person from every day, with their signups and the cases that name them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result};
use quest_collector::event::MINUTE;
use quest_wire::calendar::{Date, add_days};
use serde::Serialize;

use crate::grants::Subjects;
use crate::seal::{Erasure, Plan};
use crate::site::{Job, Site};

#[derive(Default, Serialize)]
pub struct Erased {
    pub days: usize,
    pub devices: usize,
    pub signups: u64,
    pub cases: u64,
    /// Days on which the device's account was seen without it, and is kept.
    pub days_left: usize,
    pub warnings: Vec<String>,
}

impl Site {
    /// What to remove from each day on which the subjects' people were seen.
    async fn erasures(&self, subjects: &Subjects) -> Result<BTreeMap<Date, Erasure>> {
        let (mut db, mut erasures) = (self.db.begin().await?, BTreeMap::new());
        for (date, day) in self.manifest(&mut db, self.first_personal_day(), Date::MAX).await? {
            let found = if day.personal.is_some() {
                subjects.resolve(&self.keys.handles, &day, &mut db).await?
            } else {
                Default::default()
            };
            for entry in found.people.into_values() {
                let erasure: &mut Erasure = erasures.entry(date).or_default();
                erasure.devices.extend(entry.devices);
                erasure.accounts.extend(entry.account);
            }
        }
        Ok(erasures)
    }

    /// A stay from an earlier day would carry an erased device back in. One can reach over a 23-hour day.
    fn end_stays_before(&self, erasures: &mut BTreeMap<Date, Erasure>) -> Result<()> {
        for (date, erasure) in erasures.clone() {
            let start = self.day(date)?.start * MINUTE;
            for earlier in [-1, -2].map(|days| add_days(date, days)) {
                let ends = erasure.devices.iter().map(|device| (device.clone(), start));
                erasures.entry(earlier).or_default().ends.extend(ends);
            }
        }
        Ok(())
    }

    /// A device names its person on each day. With `everywhere`, an account that it names goes from all days.
    pub(crate) async fn erase(
        self: &Arc<Self>,
        actor: &str,
        mut subjects: Subjects,
        everywhere: bool,
        plan: Plan,
    ) -> Result<Erased> {
        let (_import, lock) = (self.lock(Job::Import).await?, self.lock(Job::Seal).await?);
        self.seal_under(&lock, Plan::default()).await?.or_fail().context("nothing was erased")?;
        let mut erasures = self.erasures(&subjects).await?;
        let mut whole = subjects.clone();
        whole.accounts.extend(erasures.values().flat_map(|erasure| erasure.accounts.clone()));
        let wider = self.erasures(&whole).await?;
        let days_left = if everywhere { 0 } else { wider.len() - erasures.len() };
        if everywhere {
            (erasures, subjects) = (wider, whole.clone());
        }
        let devices: BTreeSet<String> = erasures.values().flat_map(|erasure| erasure.devices.clone()).collect();
        let mut erased = Erased { days: erasures.len(), devices: devices.len(), days_left, ..Erased::default() };
        whole.devices.extend(devices);
        self.end_stays_before(&mut erasures)?;
        let mut db = self.write().await?;
        // Every day, since a name can also be in events that are held for later, or that another account outlasted.
        for date in sqlx::query_scalar::<_, String>("SELECT date FROM days WHERE personal_key IS NOT NULL")
            .fetch_all(&mut *db)
            .await?
        {
            let date: Date = date.parse()?;
            let (mut erasure, named) =
                (erasures.remove(&date).unwrap_or_default(), if date > self.today() { &whole } else { &subjects });
            erasure.devices.extend(named.devices.iter().cloned());
            erasure.accounts.extend(named.accounts.iter().cloned());
            self.post_erasure(&mut db, date, &erasure).await?;
        }
        erased.signups = self.delete_signups_of(&mut db, &whole.handles(&self.keys.handles)).await?;
        erased.cases = self.delete_cases_of(&mut db, &whole).await?;
        self.audit_in(&mut db, actor, "person erased", &format!("from {} days", erased.days)).await?;
        db.commit().await?;
        let sealing = self.seal_under(&lock, Plan { purge: true, ..plan }).await.and_then(|sealing| sealing.or_fail());
        erased.warnings =
            sealing.context("the erasure is recorded, and will be carried out at the next sealing")?.warnings;
        self.scrub().await?;
        Ok(erased)
    }
}
