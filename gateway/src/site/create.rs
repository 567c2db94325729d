//! Makes a new site.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use jiff::tz::TimeZone;

use super::config::{self, Days};
use super::{CONFIG_FILE, Charter, DATABASE_FILE, FORMAT, FORMAT_FILE, Keyring, MASTER_KEY_FILE, connect, files};
use crate::campus::Atlas;
use crate::fleet::{Roll, STORES_FOLDER};

pub struct Blueprint {
    pub name: String,
    pub charter: Charter,
    pub retention: Days,
    pub roll: Roll,
    pub atlas: Atlas,
}

impl Blueprint {
    /// Leaves nothing behind if it fails.
    pub async fn create(self, dir: &Path) -> Result<()> {
        let ours = [FORMAT_FILE, MASTER_KEY_FILE, DATABASE_FILE, CONFIG_FILE, STORES_FOLDER];
        ensure!(
            !dir.join(FORMAT_FILE).exists(),
            "{} already holds a site, which has been left as it is",
            dir.display()
        );
        if let Some(name) = ours.iter().find(|name| dir.join(name).exists()) {
            anyhow::bail!("{} is in the way; move it, or choose another folder", dir.join(name).display());
        }
        TimeZone::get(&self.charter.zone).context("unknown time zone")?;
        files::create_private_folder(dir)?;
        let outcome = self.write(dir).await;
        if outcome.is_err() {
            ours.iter().for_each(|name| _ = std::fs::remove_file(dir.join(name)));
        }
        outcome
    }

    async fn write(self, dir: &Path) -> Result<()> {
        files::write_private(&dir.join(CONFIG_FILE), config::sample(&self.name, self.retention).as_bytes())?;
        // SQLite gives its log the permissions of its file.
        files::create_private(&dir.join(DATABASE_FILE))?;
        let pool = connect(dir, true).await?;
        let mut db = pool.begin().await?;
        let keys = Keyring::create(dir, &mut db).await?;
        keys.save(&mut db, &self.charter).await?;
        keys.save(&mut db, &self.roll).await?;
        keys.save(&mut db, &self.atlas).await?;
        db.commit().await?;
        pool.close().await;
        files::write_private(&dir.join(FORMAT_FILE), format!("{FORMAT}\n").as_bytes())
    }
}
