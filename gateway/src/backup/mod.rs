//! Backups: the site's folder and every day's tables, in one file under a passphrase. One does not depend on
//! the stores, so it can be restored onto others.

mod cipher;

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;
use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{ConnectOptions, Connection};

use crate::clock::Clock;
use crate::fleet::{Roll, STORES_FOLDER};
use crate::seal::{Plan, Sealing};
use crate::site::{CONFIG_FILE, DATABASE_FILE, FORMAT_FILE, Job, MASTER_KEY_FILE, Site, files};
use cipher::{Opener, Sealer};

const FILES: [&str; 4] = [CONFIG_FILE, MASTER_KEY_FILE, DATABASE_FILE, FORMAT_FILE];

impl Site {
    /// Gives the number of days in it.
    pub(crate) async fn back_up(&self, actor: &str, file: &Path, passphrase: &str) -> Result<usize> {
        let output = files::create_private(file)?;
        let outcome = self.write_backup(actor, output, passphrase).await;
        if outcome.is_err() {
            _ = std::fs::remove_file(file);
        }
        outcome.with_context(|| format!("cannot write {}", file.display()))
    }

    async fn write_backup(&self, actor: &str, output: File, passphrase: &str) -> Result<usize> {
        let lock = self.lock(Job::Seal).await?;
        // It holds wrapped keys, so one that a crash left behind is removed at the next sealing.
        let snapshot = self.dir.join(crate::site::SNAPSHOT_FILE);
        _ = std::fs::remove_file(&snapshot);
        files::create_private(&snapshot)?;
        let removal = tempfile::TempPath::try_from_path(&snapshot)?;
        self.audit(actor, "backup", "").await?;
        sqlx::query("VACUUM INTO ?")
            .bind(snapshot.to_str().context("the site's path is not UTF-8")?)
            .execute(&self.db)
            .await?;
        let mut copy = SqliteConnectOptions::new()
            .filename(&snapshot)
            .pragma("journal_mode", "off")
            .pragma("synchronous", "off")
            .connect()
            .await?;
        let days = self.copy_tables(&mut copy).await?;
        copy.close().await?;
        let mut archive =
            tar::Builder::new(GzEncoder::new(Sealer::new(BufWriter::new(output), passphrase)?, Compression::fast()));
        for name in FILES {
            archive.append_path_with_name(
                if name == DATABASE_FILE { snapshot.clone() } else { self.dir.join(name) },
                name,
            )?;
        }
        archive.into_inner()?.finish()?.finish()?.into_inner()?.sync_all()?;
        drop((removal, lock));
        Ok(days)
    }
}

/// Makes the site again in a folder that holds none, on the stores that it had or on those of `roll`.
pub async fn restore(
    actor: &str,
    file: &Path,
    dir: &Path,
    passphrase: &str,
    roll: impl FnOnce(Roll) -> Result<Roll>,
    plan: Plan,
) -> Result<Sealing> {
    ensure!(
        FILES.iter().chain(&[STORES_FOLDER]).all(|name| !dir.join(name).exists()),
        "{} already holds a site, which has been left as it is",
        dir.display()
    );
    let opener = Opener::new(BufReader::new(crate::input::open(file)?), passphrase)
        .with_context(|| file.display().to_string())?;
    files::create_private_folder(dir)?;
    let outcome = async {
        unpack(MultiGzDecoder::new(opener), dir).with_context(|| file.display().to_string())?;
        let site = Site::open(dir, Clock::default()).await?;
        let outcome = refill(&site, actor, roll, plan).await;
        site.close().await;
        outcome
    };
    outcome.await.inspect_err(|_| {
        FILES.iter().for_each(|name| _ = std::fs::remove_file(dir.join(name)));
        _ = std::fs::remove_dir_all(dir.join(STORES_FOLDER));
    })
}

fn unpack(opener: impl std::io::Read, dir: &Path) -> Result<()> {
    let mut archive = tar::Archive::new(opener);
    for entry in archive.entries()? {
        let mut entry = entry?;
        let name = FILES
            .into_iter()
            .find(|name| *entry.path_bytes() == *name.as_bytes())
            .context("it holds a file that is not a site's")?;
        let mut output = files::create_private(&dir.join(name))?;
        std::io::copy(&mut entry, &mut output)?;
        output.sync_all()?;
    }
    // Only its last piece shows that it was not cut short.
    std::io::copy(&mut archive.into_inner(), &mut std::io::sink())?;
    Ok(())
}

async fn refill(site: &Arc<Site>, actor: &str, roll: impl FnOnce(Roll) -> Result<Roll>, plan: Plan) -> Result<Sealing> {
    let (lock, roll) = (site.lock(Job::Seal).await?, roll(site.setting().await?)?);
    let mut db = site.write().await?;
    site.keys.save(&mut db, &roll).await?;
    // The site that was backed up may still be running on the same stores, so its editions are not ours to drop.
    sqlx::raw_sql(
        "UPDATE days SET dirty = 1 WHERE edition IS NOT NULL; DELETE FROM sessions; DELETE FROM editions;
         DELETE FROM ledgers WHERE edition NOT IN (SELECT edition FROM days WHERE edition IS NOT NULL)",
    )
    .execute(&mut *db)
    .await?;
    site.audit_in(&mut db, actor, "restored from a backup", "").await?;
    db.commit().await?;
    site.seal_under(&lock, plan).await?.or_fail()
}
