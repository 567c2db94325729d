//! Small sealed records that the gateway keeps under a name.

use anyhow::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Connection, Keyring, Site};

pub trait Setting: Serialize + DeserializeOwned + Default {
    const NAME: &str;

    fn label() -> String {
        format!("setting {}", Self::NAME)
    }
}

impl Keyring {
    /// The setting, or its default if it was never saved.
    pub async fn setting<T: Setting>(&self, db: &mut Connection) -> Result<T> {
        let sealed =
            sqlx::query_scalar("SELECT sealed FROM settings WHERE name = ?").bind(T::NAME).fetch_optional(db).await?;
        sealed.map_or_else(|| Ok(T::default()), |sealed| self.unseal(&T::label(), sealed))
    }

    pub async fn save<T: Setting>(&self, db: &mut Connection, setting: &T) -> Result<()> {
        sqlx::query(
            "INSERT INTO settings VALUES (?1, 1, ?2) ON CONFLICT DO UPDATE SET revision = revision + 1, sealed = ?2",
        )
        .bind(T::NAME)
        .bind(self.seal(&T::label(), setting))
        .execute(db)
        .await?;
        Ok(())
    }
}

impl Site {
    pub(crate) async fn setting<T: Setting>(&self) -> Result<T> {
        self.keys.setting(&mut *self.db.acquire().await?).await
    }

    /// How many times a setting has been saved, by any process.
    pub(crate) async fn revision<T: Setting>(&self) -> Result<u64> {
        let revision = sqlx::query_scalar("SELECT revision FROM settings WHERE name = ?").bind(T::NAME);
        Ok(revision.fetch_optional(&self.db).await?.unwrap_or(0))
    }
}
