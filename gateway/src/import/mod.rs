//! Files of events into the inbox, and from there into the stores. An import is all or nothing until every file
//! has been read.

mod read_ahead;

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::io::Read;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use quest_collector::event::{Event, MINUTE};
use quest_collector::{EventReader, Options, Outcome};
use quest_wire::calendar::Date;
use serde::Serialize;

use crate::campus::Resolver;
use crate::seal::{Batches, Plan};
use crate::site::{Job, Lock, Site};
use read_ahead::ReadAhead;

/// Events held in memory before they go to the inbox.
const BATCH_EVENTS: usize = 1 << 20;
const LINES_SHOWN: usize = 20;
/// More than any campus has. A column of something else has been taken for access points.
const MAX_UNPLACED: usize = 20_000;

#[derive(Default, Serialize)]
pub struct Summary {
    pub lines: u64,
    /// Those that were new.
    pub events: u64,
    pub duplicates: u64,
    /// Lines about something else.
    pub other: u64,
    pub rejected: u64,
    pub rejections: Vec<Rejection>,
    /// Among the events, those dated in the future.
    pub held: u64,
    pub days: BTreeSet<Date>,
    pub unplaced: BTreeSet<String>,
    pub files: Vec<FileRead>,
    pub warnings: Vec<String>,
}

#[derive(Serialize)]
pub struct FileRead {
    pub file: String,
    pub format: &'static str,
}

#[derive(Serialize)]
pub struct Rejection {
    pub file: String,
    pub reason: String,
    pub count: u64,
    /// The first 20.
    pub lines: Vec<u64>,
}

pub struct Import {
    site: Arc<Site>,
    _lock: Lock,
    batches: Batches,
    stored: HashSet<i64>,
    per_day: BTreeMap<Date, u64>,
    access_points: foldhash::HashSet<String>,
    too_old: u64,
    first_day: Date,
    soon: i64,
    pub summary: Summary,
}

impl Import {
    pub async fn begin(site: &Arc<Site>) -> Result<Self> {
        let lock = site.lock(Job::Import).await?;
        site.clear_staged().await?;
        Ok(Self {
            site: site.clone(),
            _lock: lock,
            batches: Batches::default(),
            stored: HashSet::new(),
            per_day: BTreeMap::new(),
            access_points: Default::default(),
            too_old: 0,
            first_day: site.first_personal_day(),
            soon: site.clock.now().as_microsecond() + MINUTE,
            summary: Summary::default(),
        })
    }

    fn retention_advice(&self) -> String {
        let (days, file) = (self.site.config.retention.days, self.site.dir.join(crate::site::CONFIG_FILE));
        format!(
            "the retention of {days}; to keep them, raise retention.days in {}, or make the site with --retention-days",
            file.display()
        )
    }

    pub async fn read(&mut self, name: &str, file: impl Read + Send + 'static, options: &Options) -> Result<()> {
        let reader = EventReader::open(file, options).with_context(|| name.to_owned())?;
        self.summary.files.push(FileRead { file: name.into(), format: reader.format().name() });
        if let unused @ [_, ..] = &reader.unused_columns()[..] {
            self.summary.warnings.push(format!("{name}: these columns were not read: {}", unused.join(", ")));
        }
        let (mut last, mut ahead) = (0, ReadAhead::start(reader));
        while let Some(lines) = ahead.next().await.with_context(|| name.to_owned())? {
            for line in lines {
                self.summary.lines += u64::from(std::mem::replace(&mut last, line.number) != line.number);
                match &line.outcome {
                    Outcome::Event(event) => {
                        if !self.take(event)? {
                            self.reject(name, line.number, "the event is older than the retention (retention.days)");
                        }
                    }
                    Outcome::Other => self.summary.other += 1,
                    Outcome::Rejected(reason) => self.reject(name, line.number, reason),
                }
            }
            if self.batches.len() >= BATCH_EVENTS {
                self.flush().await?;
            }
        }
        Ok(())
    }

    /// Says whether the event is recent enough to be kept.
    pub fn take(&mut self, event: &Event) -> Result<bool> {
        let date = self.batches.date_of(&self.site, event.time)?;
        if date < self.first_day {
            self.too_old += 1;
            return Ok(false);
        }
        self.summary.held += u64::from(event.time > self.soon);
        self.batches.push(date, event);
        if let Some(ap) = event
            .ap
            .as_ref()
            .filter(|ap| !self.access_points.contains(*ap) && self.access_points.len() <= 10 * MAX_UNPLACED)
        {
            self.access_points.insert(ap.clone());
        }
        Ok(true)
    }

    fn reject(&mut self, file: &str, line: u64, reason: &str) {
        let rejections = &mut self.summary.rejections;
        let place =
            rejections.iter().position(|known| known.reason == reason && known.file == file).unwrap_or_else(|| {
                rejections.push(Rejection { file: file.into(), reason: reason.into(), count: 0, lines: Vec::new() });
                rejections.len() - 1
            });
        let rejection = &mut rejections[place];
        rejection.lines.extend((rejection.lines.len() < LINES_SHOWN).then_some(line));
        rejection.count += 1;
        self.summary.rejected += 1;
    }

    pub async fn flush(&mut self) -> Result<()> {
        let mut db = self.site.write().await?;
        for (date, batch, events) in std::mem::take(&mut self.batches).store(&self.site, &mut db).await? {
            let batch = batch.with_context(|| {
                format!(
                    "the people of {date} have been forgotten under retention.days, so it takes no more events; \
                     `quest abandon` gives up its counts and starts it again"
                )
            })?;
            sqlx::query("INSERT INTO staged VALUES (?)").bind(batch).execute(&mut *db).await?;
            self.stored.insert(batch);
            *self.per_day.entry(date).or_default() += events as u64;
        }
        Ok(db.commit().await?)
    }

    /// Returns once the events can be queried.
    pub async fn finish(&mut self, plan: Plan) -> Result<()> {
        self.flush().await?;
        let (site, advice) = (&self.site, self.retention_advice());
        match (self.per_day.is_empty(), self.too_old) {
            (true, 0) => bail!("nothing was usable"),
            (true, _) => bail!("the events are older than {advice}"),
            (false, 0) => {}
            (false, count) => {
                self.summary.warnings.push(format!("{count} events were left out as older than {advice}"))
            }
        }
        let atlas = site.atlas().await?;
        let resolver = Resolver::new(&atlas.placements);
        let unplaced = self.access_points.iter().map(|ap| resolver.resolve(ap)).filter(|(_, row)| row.is_none());
        let unplaced: BTreeSet<_> = unplaced.map(|(name, _)| name).collect();
        ensure!(
            unplaced.len() <= MAX_UNPLACED,
            "over {MAX_UNPLACED} access points are not in the campus file; is --column ap=HEADING needed?"
        );
        self.summary.unplaced = unplaced;
        let lock = site.lock(Job::Seal).await?;
        sqlx::query("DELETE FROM staged").execute(&site.db).await?;
        let sealing = site.seal_under(&lock, Plan { imported: std::mem::take(&mut self.stored), ..plan }).await;
        let kept = "the events are safe in the inbox, but cannot be queried until a later import, query or `quest \
                    serve` seals them";
        let (sealing, today) = (sealing.context(kept)?, site.today());
        if self
            .per_day
            .keys()
            .any(|date| *date <= today && sealing.failures.iter().any(|failure| failure.contains(&date.to_string())))
        {
            return sealing.or_fail().map(drop).context(kept);
        }
        for (&date, &read) in &self.per_day {
            let new = sealing.days.get(&date).copied().unwrap_or(read);
            self.summary.events += new;
            self.summary.duplicates += read - new;
            self.summary.days.insert(date);
        }
        self.summary.warnings.extend(sealing.warnings.into_iter().chain(sealing.failures));
        Ok(())
    }
}
