//! The master key, and the keys that it wraps.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use ed25519_dalek::SigningKey;
use quest_crypto::keys::{HandleKey, MasterKey, Prf, RootKey};
use quest_crypto::random;
use quest_crypto::seal::Vault;
use quest_wire::calendar::Date;
use quest_wire::codec::{Put, from_text, to_text};
use quest_wire::id::SiteId;
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::SqlitePool;
use zeroize::Zeroizing;

use super::{Connection, Job, MASTER_KEY_FILE, Site, files};

const PREFIX: &str = "quest-master-1:";
/// Where a new master key waits while the keys under it are wrapped again.
const NEXT_KEY_FILE: &str = "master.key.next";
const SITE_LABEL: &str = "site secret";
const DAMAGED: &str = "the gateway's database is damaged, or was edited";

/// A keyed digest, by which a row is found without saying what it is about.
pub type Tag = Vec<u8>;

pub struct Keyring {
    pub site: SiteId,
    master: MasterKey,
    secret: RootKey,
    vault: Vault,
    tags: Prf,
    pub handles: HandleKey,
}

pub struct DayKeys {
    pub counts: RootKey,
    /// Absent once the day's people have been forgotten.
    pub personal: Option<RootKey>,
}

fn new_master(file: &Path) -> Result<MasterKey> {
    let bytes = Zeroizing::new(random::bytes::<32>());
    files::write_private(file, Zeroizing::new(format!("{PREFIX}{}\n", to_text(&*bytes))).as_bytes())?;
    Ok(MasterKey::from_bytes(*bytes))
}

fn read_master(file: &Path) -> Result<MasterKey> {
    let text =
        Zeroizing::new(std::fs::read_to_string(file).with_context(|| format!("cannot read {}", file.display()))?);
    let bytes = text.trim().strip_prefix(PREFIX).and_then(|text| from_text(text).ok());
    bytes.map(MasterKey::from_bytes).ok_or_else(|| anyhow!("{} is not a master key", file.display()))
}

fn promote_next_key(dir: &Path) -> Result<()> {
    std::fs::rename(dir.join(NEXT_KEY_FILE), dir.join(MASTER_KEY_FILE))?;
    Ok(files::sync_folder_of(&dir.join(MASTER_KEY_FILE))?)
}

fn day_labels(date: Date) -> [String; 2] {
    [format!("counts {date}"), format!("personal {date}")]
}

impl Keyring {
    pub(super) async fn create(dir: &Path, db: &mut Connection) -> Result<Self> {
        let (site, master) = (SiteId(random::bytes()), new_master(&dir.join(MASTER_KEY_FILE))?);
        let (secret, wrapped) = master.generate(site, SITE_LABEL);
        sqlx::query("INSERT INTO site VALUES (?, ?)").bind(&site.0[..]).bind(wrapped).execute(db).await?;
        Ok(Self::new(site, master, secret))
    }

    pub(super) async fn open(dir: &Path, db: &SqlitePool) -> Result<Self> {
        let (id, wrapped): (Vec<u8>, Vec<u8>) = sqlx::query_as("SELECT id, secret FROM site").fetch_one(db).await?;
        let site = SiteId(id.try_into().ok().context(DAMAGED)?);
        let with = |master: MasterKey| Some((master.unwrap(site, SITE_LABEL, &wrapped).ok()?, master));
        if let Some((secret, master)) = with(read_master(&dir.join(MASTER_KEY_FILE))?) {
            return Ok(Self::new(site, master, secret));
        }
        // A rotation was cut off after its commit.
        let next = read_master(&dir.join(NEXT_KEY_FILE)).ok().and_then(with);
        let (secret, master) =
            next.with_context(|| format!("{} is not this site's key", dir.join(MASTER_KEY_FILE).display()))?;
        promote_next_key(dir)?;
        Ok(Self::new(site, master, secret))
    }

    fn new(site: SiteId, master: MasterKey, secret: RootKey) -> Self {
        let (vault, tags, handles) = (secret.vault(site, "records"), secret.prf(site, "tags"), secret.handle_key(site));
        Self { site, master, secret, vault, tags, handles }
    }

    pub fn ticket_key(&self) -> SigningKey {
        self.secret.ticket_key(self.site)
    }

    pub fn tag(&self, purpose: &str, parts: &[&[u8]]) -> Tag {
        let mut message = Vec::with_capacity(64);
        [purpose.as_bytes()].iter().chain(parts).for_each(|part| message.put_bytes(part));
        self.tags.of::<32>(&[&message]).to_vec()
    }

    /// Seals a record of the gateway's own. `label` says which it is, and is needed to open it.
    pub fn seal(&self, label: &str, record: &impl Serialize) -> Vec<u8> {
        self.vault.seal(label, &serde_json::to_vec(record).expect("records have only text as keys"))
    }

    pub fn unseal<T: DeserializeOwned>(&self, label: &str, sealed: Vec<u8>) -> Result<T> {
        // The parser's own message could quote the record.
        serde_json::from_slice(&self.vault.open(label, sealed).context(DAMAGED)?).ok().context(DAMAGED)
    }

    pub fn unwrap_day(&self, date: Date, counts: &[u8], personal: Option<&[u8]>) -> Result<DayKeys> {
        let [counts_label, personal_label] = day_labels(date);
        let unwrap = |label: &str, wrapped: &[u8]| self.master.unwrap(self.site, label, wrapped).context(DAMAGED);
        Ok(DayKeys {
            counts: unwrap(&counts_label, counts)?,
            personal: personal.map(|wrapped| unwrap(&personal_label, wrapped)).transpose()?,
        })
    }

    /// A day's keys, which are made if the day is new.
    pub async fn day(&self, db: &mut Connection, date: Date) -> Result<DayKeys> {
        let known: Option<(Vec<u8>, Option<Vec<u8>>)> =
            sqlx::query_as("SELECT counts_key, personal_key FROM days WHERE date = ?")
                .bind(date.to_string())
                .fetch_optional(&mut *db)
                .await?;
        if let Some((counts, personal)) = known {
            return self.unwrap_day(date, &counts, personal.as_deref());
        }
        let [(counts, wrapped_counts), (personal, wrapped_personal)] =
            day_labels(date).map(|label| self.master.generate(self.site, &label));
        sqlx::query("INSERT INTO days (date, counts_key, personal_key) VALUES (?, ?, ?)")
            .bind(date.to_string())
            .bind(wrapped_counts)
            .bind(wrapped_personal)
            .execute(db)
            .await?;
        Ok(DayKeys { counts, personal: Some(personal) })
    }
}

impl Site {
    /// Wraps every key under a new master key. The site must be opened again afterwards.
    pub async fn rotate_master_key(&self, actor: &str) -> Result<()> {
        let _locks = (self.lock_out_service()?, self.lock(Job::Import).await?, self.lock(Job::Seal).await?);
        _ = std::fs::remove_file(self.dir.join(NEXT_KEY_FILE));
        let (site, next) = (self.id(), new_master(&self.dir.join(NEXT_KEY_FILE))?);
        let mut db = self.write().await?;
        sqlx::query("UPDATE site SET secret = ?")
            .bind(next.wrap(site, SITE_LABEL, &self.keys.secret))
            .execute(&mut *db)
            .await?;
        let dates: Vec<String> = sqlx::query_scalar("SELECT date FROM days").fetch_all(&mut *db).await?;
        for date in dates {
            let (keys, [counts, personal]) = (self.keys.day(&mut db, date.parse()?).await?, day_labels(date.parse()?));
            sqlx::query("UPDATE days SET counts_key = ?, personal_key = ? WHERE date = ?")
                .bind(next.wrap(site, &counts, &keys.counts))
                .bind(keys.personal.map(|key| next.wrap(site, &personal, &key)))
                .bind(date)
                .execute(&mut *db)
                .await?;
        }
        self.audit_in(&mut db, actor, "master key rotated", "").await?;
        db.commit().await?;
        promote_next_key(&self.dir)?;
        self.scrub().await
    }
}
