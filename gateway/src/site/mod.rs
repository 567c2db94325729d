//! A site: one folder, with its configuration, master key and database.

pub mod config;
mod create;
pub mod files;
mod keyring;
mod lock;
mod settings;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use jiff::Timestamp;
use jiff::tz::TimeZone;
use quest_wire::calendar::{Date, Day, add_days};
use quest_wire::id::SiteId;
use serde::{Deserialize, Serialize};
use sqlx::migrate::MigrateError;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{Sqlite, SqlitePool};

pub use create::Blueprint;
pub(crate) use keyring::{DayKeys, Keyring, Tag};
pub(crate) use lock::{Job, Lock};
pub(crate) use settings::Setting;

use crate::campus::Atlas;
use crate::clock::Clock;
use crate::fleet::Fleet;
use config::{Config, Retention};

pub(crate) const CONFIG_FILE: &str = "quest.toml";
pub(crate) const DATABASE_FILE: &str = "gateway.sqlite";
/// A backup's copy of the database, while it is being written.
pub(crate) const SNAPSHOT_FILE: &str = "snapshot.sqlite";
pub(crate) const MASTER_KEY_FILE: &str = "master.key";
/// Written last by `init`, and read before anything else is touched.
pub(crate) const FORMAT_FILE: &str = "format";
const FORMAT: &str = "quest site 1";
const TOO_NEW: &str = "was written by a newer version of Quest, and has been left as it is; upgrade to open it";

pub(crate) type Transaction = sqlx::Transaction<'static, Sqlite>;
pub(crate) type Connection = sqlx::SqliteConnection;

/// What is fixed when a site is made, because every stored day depends on it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Charter {
    pub zone: String,
    pub epoch_minutes: u32,
    pub simulated: bool,
}

impl Setting for Charter {
    const NAME: &str = "charter";
}

pub struct Site {
    pub(crate) dir: PathBuf,
    pub(crate) config: Config,
    /// That of `config`, or a longer one that its file has had since.
    retention: Mutex<Retention>,
    pub(crate) charter: Charter,
    pub(crate) zone: TimeZone,
    pub(crate) clock: Clock,
    pub(crate) db: SqlitePool,
    pub(crate) keys: Keyring,
    /// Each with the revision of the setting that it was made from.
    pub(crate) atlas: Mutex<Option<(u64, Arc<Atlas>)>>,
    pub(crate) fleet: tokio::sync::Mutex<Option<(u64, Arc<Fleet>)>>,
}

impl Site {
    pub async fn open(dir: &Path, clock: Clock) -> Result<Arc<Self>> {
        check_format(dir)?;
        let config = Config::read(&dir.join(CONFIG_FILE))?;
        let db = connect(dir, false).await?;
        let keys = Keyring::open(dir, &db).await?;
        let charter: Charter = keys.setting(&mut *db.acquire().await?).await?;
        let zone = TimeZone::get(&charter.zone).context("the site's time zone is not known on this machine")?;
        let ((atlas, fleet), retention) = (Default::default(), Mutex::new(config.retention));
        Ok(Arc::new(Self { dir: dir.into(), config, retention, charter, zone, clock, db, keys, atlas, fleet }))
    }

    /// Waits for work in progress, and leaves each database as one file.
    pub async fn close(&self) {
        if let Some((_, fleet)) = self.fleet.lock().await.take() {
            fleet.close().await;
        }
        self.db.close().await;
    }

    pub fn id(&self) -> SiteId {
        self.keys.site
    }

    /// A transaction that will write. It takes the lock at once, since SQLite cannot wait for it later.
    pub(crate) async fn write(&self) -> Result<Transaction> {
        Ok(self.db.begin_with("BEGIN IMMEDIATE").await?)
    }

    /// Clears the write-ahead log, where what has been deleted would otherwise linger.
    pub(crate) async fn scrub(&self) -> Result<()> {
        sqlx::query("PRAGMA wal_checkpoint(TRUNCATE)").execute(&self.db).await?;
        Ok(())
    }

    pub(crate) fn day(&self, date: Date) -> Result<Day> {
        Day::new(date, &self.zone, self.charter.epoch_minutes).with_context(|| format!("{date} is out of range"))
    }

    pub(crate) fn date_of(&self, time: Timestamp) -> Date {
        self.zone.to_datetime(time).date()
    }

    pub(crate) fn today(&self) -> Date {
        self.date_of(self.clock.now())
    }

    /// RFC 3339, with the campus's offset.
    pub(crate) fn show_second(&self, second: i64) -> String {
        let time = Timestamp::from_second(second).unwrap_or_default();
        time.display_with_offset(self.zone.to_offset(time)).to_string()
    }

    pub(crate) fn retention(&self) -> Retention {
        *self.retention.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An import that starts after a raise keeps older days, which a running service must not then delete.
    /// A cut waits for a restart, so that a file saved in mid-edit deletes nothing.
    pub(crate) fn follow_raised_retention(&self) {
        if let Ok(Config { retention: new, .. }) = Config::read(&self.dir.join(CONFIG_FILE)) {
            let mut old = self.retention.lock().unwrap_or_else(PoisonError::into_inner);
            *old = Retention { days: old.days.longer(new.days), counts_days: old.counts_days.longer(new.counts_days) };
        }
    }

    /// The first day whose people are still kept.
    pub(crate) fn first_personal_day(&self) -> Date {
        self.days_ago(self.retention().days.0)
    }

    /// The first day whose counts are still kept. They never go before its people do.
    pub(crate) fn first_counted_day(&self) -> Date {
        self.days_ago(self.retention().counts_days.0).min(self.first_personal_day())
    }

    fn days_ago(&self, days: Option<u32>) -> Date {
        let earliest = Date::constant(1970, 1, 1);
        days.map_or(earliest, |days| add_days(self.today(), -(days.min(1 << 20) as i32)).max(earliest))
    }
}

pub(crate) fn check_format(dir: &Path) -> Result<()> {
    match std::fs::read_to_string(dir.join(FORMAT_FILE)) {
        Ok(format) if format.trim() == FORMAT => Ok(()),
        Ok(_) => bail!("the site in {} {TOO_NEW}", dir.display()),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            bail!("{0} is not a Quest site; make one with `quest init --dir {0}`", dir.display())
        }
        Err(error) => Err(error).with_context(|| format!("cannot read the site in {}", dir.display())),
    }
}

async fn connect(dir: &Path, create: bool) -> Result<SqlitePool> {
    let file = dir.join(DATABASE_FILE);
    let options = SqliteConnectOptions::new()
        .filename(&file)
        .create_if_missing(create)
        .page_size(16 << 10)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        // A deleted key must not stay behind in a free page.
        .pragma("secure_delete", "on")
        .pragma("journal_size_limit", "16777216")
        .busy_timeout(Duration::from_secs(60));
    let pool = SqlitePoolOptions::new().max_connections(16).test_before_acquire(false).connect_with(options).await;
    // SQLite reports no room for its shared memory as a plain I/O error.
    let is_full =
        |error: &sqlx::Error| error.as_database_error().and_then(|error| error.code()).as_deref() == Some("4874");
    anyhow::ensure!(!pool.as_ref().is_err_and(is_full), "cannot open {}: the disk is full", file.display());
    let pool = pool.with_context(|| format!("cannot open {}", file.display()))?;
    match sqlx::migrate!().run(&pool).await {
        Err(MigrateError::VersionMissing(_)) => bail!("{} {TOO_NEW}", file.display()),
        outcome => outcome.with_context(|| format!("cannot open {}", file.display()))?,
    }
    Ok(pool)
}
