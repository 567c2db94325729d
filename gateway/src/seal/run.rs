//! One sealing. Days are built in order, each uploaded while the next is built, and all are entered in the
//! manifest in one commit: a query sees all of them or none.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use jiff::Timestamp;
use quest_collector::event::MINUTE;
use quest_crypto::fetch::Report;
use quest_crypto::random;
use quest_crypto::record::{Grid, LOOKBACK_DAYS};
use quest_wire::calendar::{Date, Day, add_days, days_between};
use quest_wire::id::EditionId;
use quest_wire::manifest::Table;
use sha2::{Digest as _, Sha256};
use tokio::task::JoinHandle;

use super::draft::Draft;
use super::due::minutes_begun;
use super::flows::History;
use super::inbox::Item;
use super::ledger::Part;
use super::manifest::Digest;
use super::origin::{COUNTS, Origin};
use super::{Current, Plan, Sealing};
use crate::campus::Atlas;
use crate::fleet::{Attendance, Fleet};
use crate::presence::{Log, Presence, Rules, Tables, Visited};
use crate::site::Site;

struct Run<'a> {
    site: &'a Site,
    plan: Plan,
    now: Timestamp,
    origin: Origin<'a>,
    target: Arc<Fleet>,
    atlas: Atlas,
    /// The manifest as it will be.
    days: BTreeMap<Date, Current>,
    history: History,
    /// The latest day whose visitors have changed. The flows of the 30 after it may have too.
    visitors_changed: Option<Date>,
    upload: Option<(Date, JoinHandle<Result<Attendance>>)>,
    attendance: Attendance,
    /// The inbox items that each day has taken in.
    taken: BTreeMap<Date, Vec<i64>>,
    failed: Vec<Date>,
    sealing: Sealing,
}

fn digest(bytes: &[u8]) -> Digest {
    let digest = Sha256::digest(bytes);
    std::array::from_fn(|i| digest[i])
}

pub async fn run(site: &Site, plan: Plan) -> Result<Sealing> {
    site.apply_retention().await?;
    let (now, fleet, days) = (site.clock.now(), site.fleet().await?, site.whole_manifest().await?);
    let target = plan.target.clone().unwrap_or(fleet.clone());
    let (due, attendance) = (site.due(&days, now).await?, target.call_roll().await);
    let mut report = Report::default();
    if plan.target.is_some() {
        ensure!(attendance.0.is_empty(), "{}", target.absences(&attendance).join("; "));
    } else {
        attendance.0.iter().for_each(|(&store, failure)| report.excuse(&fleet.access(), store, failure.trouble));
    }
    let present = target.present(&attendance);
    let lacks =
        |day: &&Current| plan.target.is_some() || present.iter().any(|store| !day.edition().holders.contains(store));
    let dates: BTreeSet<Date> =
        due.urgent.into_iter().chain(due.pending).chain(days.values().filter(lacks).map(Current::date)).collect();
    let mut run = Run {
        site,
        plan,
        now,
        origin: Origin { site, fleet: &fleet, report },
        target,
        atlas: Atlas::clone(&*site.atlas().await?),
        days,
        history: History::default(),
        visitors_changed: None,
        upload: None,
        attendance,
        taken: BTreeMap::new(),
        failed: Vec::new(),
        sealing: Sealing::default(),
    };
    if !dates.is_empty() || run.plan.target.is_some() {
        run.target.require_quorum(&run.attendance)?;
        let built = run.build_all(dates).await;
        // No upload may outlive the lock, or a sweep could pass before it.
        built.and(run.finish_upload().await)?;
        run.swap().await?;
    }
    if run.plan.target.is_none() {
        site.sweep(&fleet, &mut run.attendance, run.plan.purge).await?;
    }
    run.sealing.warnings = run.target.absences(&run.attendance);
    Ok(run.sealing)
}

impl Run<'_> {
    async fn build_all(&mut self, mut due: BTreeSet<Date>) -> Result<()> {
        let mut candidates = due.clone();
        while let Some(date) = candidates.pop_first() {
            if let Some(progress) = &self.plan.progress {
                progress(self.taken.len(), self.taken.len() + due.range(date..).count());
            }
            if !due.contains(&date) && !self.flows_are_outdated(date).await? {
                continue;
            }
            let (draft, taken) = match self.build(date).await.with_context(|| format!("cannot rebuild {date}")) {
                Ok(built) => built,
                Err(error) if self.plan.target.is_some() => return Err(error),
                Err(error) => {
                    self.sealing.failures.push(format!("{error:#}"));
                    self.failed.push(date);
                    continue;
                }
            };
            let (next, old, new) = (add_days(date, 1), self.days.get(&date).map(|day| &day.record), &draft.day.record);
            if draft.day.personal.is_some() {
                if old.and_then(|old| old.carry) != new.carry && next <= self.site.date_of(self.now) {
                    due.insert(next);
                    candidates.insert(next);
                }
                if old.and_then(|old| old.visited) != new.visited {
                    self.visitors_changed = Some(date);
                    candidates
                        .extend(self.days.range(next..=add_days(date, LOOKBACK_DAYS as i32)).map(|(&later, _)| later));
                }
            }
            self.taken.insert(date, taken);
            self.start_upload(draft).await?;
        }
        Ok(())
    }

    /// Whether a day that is otherwise as it was has to be built again for its flows.
    async fn flows_are_outdated(&mut self, date: Date) -> Result<bool> {
        let Some(day) = self.days.get(&date).filter(|day| day.personal.is_some()) else { return Ok(false) };
        let mut db = self.site.db.acquire().await?;
        let visited = Visited::decode(&day.whole(&mut db, Part::Visited).await?)?;
        let old = Grid::decode(&day.whole(&mut db, Part::DayFlows).await?)?;
        Ok(self.history.flows(self.site, &self.days, date, &visited, &old).await?.0 != old)
    }

    async fn build(&mut self, date: Date) -> Result<(Draft, Vec<i64>)> {
        let mut db = self.site.write().await?;
        let keys = self.site.keys.day(&mut db, date).await?;
        // It is recorded before any store hears of it, so that a crash leaves nothing that is never swept.
        let id = Timestamp::now().as_millisecond() << 20 | i64::from(u32::from_le_bytes(random::bytes()) >> 12);
        sqlx::query("INSERT INTO editions (id) VALUES (?)").bind(id).execute(&mut *db).await?;
        db.commit().await?;
        // A zone's rules can change, but a day that has been sealed keeps its bounds.
        let day = self.days.get(&date).map_or_else(|| self.site.day(date), |old| Ok(old.edition().day.clone()))?;
        let mut draft = Draft::new(self.site.id(), keys, EditionId::from_i64(id), day);
        let taken = self.site.inbox_of(date).await?;
        if draft.day.personal.is_some() {
            self.build_from_events(&mut draft, &taken).await?;
        } else {
            self.copy_counts(&mut draft).await?;
        }
        Ok((draft, taken))
    }

    async fn copy_counts(&mut self, draft: &mut Draft) -> Result<()> {
        let old = self.days.get(&draft.day.date()).context("its people have been forgotten")?;
        let mut counts: [Vec<u8>; 3] = Default::default();
        for (bytes, table) in counts.iter_mut().zip(COUNTS) {
            *bytes = self.origin.table(old, table).await?;
        }
        draft.add_counts(counts);
        let (edition, old) = (draft.edition(), old.edition());
        (edition.through, edition.silent, edition.lookback) = (old.through, old.silent.clone(), old.lookback);
        Ok(())
    }

    async fn build_from_events(&mut self, draft: &mut Draft, taken: &[i64]) -> Result<()> {
        let (site, day) = (self.site, draft.day.edition().day.clone());
        let log = self.gather(&draft.day, &day, taken).await?;
        let through = minutes_begun(&day, self.now);
        let rules = Rules::new(&site.keys.handles, &site.config.unusable_accounts);
        let Presence { people, carry, silent } = Presence::of(&log, &day, through, &mut self.atlas, &rules);
        let tables = Tables::of(&people, &day, &self.atlas.campus);
        let visited = tables.visited.encode();
        draft.day.record.visited = Some(digest(&visited));
        draft.day.record.carry = (!carry.entries.is_empty()).then(|| digest(&carry.encode()));
        let (flows, lookback) = self.flows(&draft.day, &tables).await?;
        (draft.edition().through, draft.edition().silent, draft.edition().lookback) = (through, silent, lookback);
        draft.add_counts([tables.tally.encode(), tables.epoch_flows.encode(), flows.clone()]);
        let keys = draft.day.personal_keys().context("its people have been forgotten")?;
        let mut ledger = draft.add_people(self.target.roll.scheme, (keys, &site.keys.handles), &log, &people, &tables);
        ledger.add_whole(Part::Visited, visited.clone());
        ledger.add_whole(Part::DayFlows, flows);
        ledger.add_whole(Part::Carry, carry.encode());
        draft.ledger = Some(ledger);
        self.history.remember(day.date, visited);
        Ok(())
    }

    /// The day's archive, the stays that carry into it, and its inbox.
    async fn gather(&mut self, new: &Current, day: &Day, taken: &[i64]) -> Result<Log> {
        let mut log = match self.days.get(&day.date) {
            Some(old) => Log::decode(&self.origin.table(old, Table::Archive).await?)?,
            None => Log::default(),
        };
        // Once the day before has been forgotten, the archive's own copy of those stays is all there is.
        if let Some(before) = self.days.get(&add_days(day.date, -1)).filter(|before| before.personal.is_some()) {
            let carry = Log::decode(&before.whole(&mut *self.site.db.acquire().await?, Part::Carry).await?)?;
            log.entries.retain(|entry| entry.time >= day.start * MINUTE);
            log.extend(&carry, &carry.entries);
        }
        let key = new.personal.as_ref().context("its people have been forgotten")?;
        let (imported, others): (Vec<i64>, Vec<i64>) = taken.iter().partition(|id| self.plan.imported.contains(id));
        let mut take_in = async |ids: Vec<i64>| {
            for id in ids {
                match self.site.inbox_item(key, id).await? {
                    Item::Events(batch) => log.extend(&batch, &batch.entries),
                    Item::Erasure(erasure) => erasure.apply(&mut log),
                }
            }
            log.normalise();
            anyhow::Ok(log.entries.len() as u64)
        };
        let before = take_in(others).await?;
        let after = if imported.is_empty() { before } else { take_in(imported).await? };
        self.sealing.days.insert(day.date, after - before);
        Ok(log)
    }

    /// The day's encoded flows, and how far they look back.
    async fn flows(&mut self, new: &Current, tables: &Tables) -> Result<(Vec<u8>, u32)> {
        let date = new.date();
        let (flows, lookback) = self.history.flows(self.site, &self.days, date, &tables.visited, &tables.tally).await?;
        // The old flows saw days that have since been forgotten, and are still true if no visitor has changed.
        let earlier_changed =
            self.visitors_changed.is_some_and(|changed| days_between(changed, date) <= LOOKBACK_DAYS as i32);
        let is_better = |old: &&Current| {
            old.edition().lookback > lookback && old.record.visited == new.record.visited && !earlier_changed
        };
        match self.days.get(&date).filter(is_better) {
            Some(old) => {
                Ok((old.whole(&mut *self.site.db.acquire().await?, Part::DayFlows).await?, old.edition().lookback))
            }
            None => Ok((flows.encode(), lookback)),
        }
    }

    async fn start_upload(&mut self, Draft { day, parcels, ledger }: Draft) -> Result<()> {
        if let Some(ledger) = ledger {
            let mut db = self.site.write().await?;
            ledger.store(&mut db, &day).await?;
            db.commit().await?;
        }
        self.finish_upload().await?;
        self.upload = Some((day.date(), tokio::spawn(self.target.clone().upload(self.attendance.clone(), parcels))));
        self.sealing.days.entry(day.date()).or_default();
        self.days.insert(day.date(), day);
        Ok(())
    }

    async fn finish_upload(&mut self) -> Result<()> {
        if let Some((date, upload)) = self.upload.take() {
            self.attendance = upload.await?.with_context(|| format!("cannot store {date}"))?;
            let holders = self.target.present(&self.attendance);
            self.days.entry(date).and_modify(|day| day.record.edition.holders = holders);
        }
        Ok(())
    }

    async fn swap(&mut self) -> Result<()> {
        let (site, spaces) = (self.site, self.site.atlas().await?.campus.spaces.len());
        let mut db = site.write().await?;
        for (date, taken) in &self.taken {
            site.enter(&mut db, &self.days[date].record).await?;
            let delete = sqlx::query("DELETE FROM inbox WHERE id IN (SELECT value FROM json_each(?))");
            delete.bind(serde_json::to_string(taken)?).execute(&mut *db).await?;
        }
        for date in &self.failed {
            sqlx::query("UPDATE days SET dirty = 1 WHERE date = ?").bind(date.to_string()).execute(&mut *db).await?;
        }
        if self.atlas.campus.spaces.len() > spaces {
            site.keys.save(&mut db, &self.atlas).await?;
        }
        if self.plan.target.is_some() {
            site.keys.save(&mut db, &self.target.roll).await?;
        }
        Ok(db.commit().await?)
    }
}
