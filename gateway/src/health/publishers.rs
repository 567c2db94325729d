//! The clinics whose signatures a site accepts.

use anyhow::Result;
use quest_api::publishing::{Desk, ListToRead, ListedCase, TrustedPublisher};
use quest_collector::text::{Text, parse_encoding};
use quest_collector::time::Clock;
use quest_crypto::paper::{Case, Credential, Publisher};

use crate::refusal::{refusal, require};
use crate::site::Site;

const MAX_LISTED: usize = 1000;

impl Site {
    /// Each with whether it is still trusted.
    pub(super) async fn all_publishers(&self) -> Result<Vec<(TrustedPublisher, bool)>> {
        let rows: Vec<(Vec<u8>, String, bool)> =
            sqlx::query_as("SELECT key, name, trusted FROM publishers ORDER BY name").fetch_all(&self.db).await?;
        Ok(rows
            .into_iter()
            .filter_map(|(key, name, trusted)| {
                Some((TrustedPublisher { name, key: Publisher(key.try_into().ok()?) }, trusted))
            })
            .collect())
    }

    pub(crate) async fn publishers(&self) -> Result<Vec<TrustedPublisher>> {
        Ok(self
            .all_publishers()
            .await?
            .into_iter()
            .filter(|(_, trusted)| *trusted)
            .map(|(publisher, _)| publisher)
            .collect())
    }

    pub(crate) async fn trust_publisher(
        &self,
        actor: &str,
        TrustedPublisher { name, key }: &TrustedPublisher,
    ) -> Result<()> {
        let (name, mut db) = (name.trim(), self.write().await?);
        require!((1..=200).contains(&name.len()), "a publisher's name has 1 to 200 characters");
        sqlx::query("INSERT OR REPLACE INTO publishers VALUES (?, ?, 1)")
            .bind(&key.0[..])
            .bind(name)
            .execute(&mut *db)
            .await?;
        self.audit_in(&mut db, actor, "publisher trusted", &format!("{name} ({})", key.fingerprint())).await?;
        Ok(db.commit().await?)
    }

    pub(crate) async fn revoke_publisher(&self, actor: &str, key: Publisher) -> Result<()> {
        let mut db = self.write().await?;
        let revoke = sqlx::query_scalar("UPDATE publishers SET trusted = 0 WHERE key = ? AND trusted RETURNING name")
            .bind(&key.0[..]);
        let name: String = revoke
            .fetch_optional(&mut *db)
            .await?
            .ok_or_else(|| refusal!(NOT_FOUND, "that publisher is not trusted here"))?;
        self.audit_in(&mut db, actor, "publisher revoked", &format!("{name} ({})", key.fingerprint())).await?;
        Ok(db.commit().await?)
    }

    /// Whose a credential is, and the name under which the site trusts them.
    async fn bearer_of(&self, credential: &Credential) -> Result<(Publisher, Option<String>)> {
        let key = credential
            .verify(self.id(), self.clock.now())
            .ok_or_else(|| refusal!(FORBIDDEN, "the signature was refused; check this computer's clock"))?;
        Ok((key, self.publishers().await?.into_iter().find(|trusted| trusted.key == key).map(|trusted| trusted.name)))
    }

    pub(crate) async fn desk(&self, credential: &Credential) -> Result<Desk> {
        let (key, trusted_as) = self.bearer_of(credential).await?;
        let mut papers = if trusted_as.is_some() { self.filed().await? } else { Vec::new() };
        papers.retain(|filed| filed.paper.publisher == key);
        Ok(Desk { trusted_as, papers })
    }

    pub(crate) async fn read_case_list(&self, list: ListToRead) -> Result<Vec<ListedCase>> {
        require!(
            self.bearer_of(&list.credential).await?.1.is_some(),
            FORBIDDEN,
            "this publisher is not trusted at this site"
        );
        let mut clock = Clock::new(self.zone.clone());
        clock.date_order =
            list.date_order.map(|order| order.parse()).transpose().map_err(|why| refusal!("date_order: {why}"))?;
        let encoding =
            list.file.encoding.as_deref().map(parse_encoding).transpose().map_err(|why| refusal!("encoding: {why}"))?;
        let read = move || {
            Text::open_within(&list.file.bytes[..], encoding, 16 << 20)
                .and_then(|text| quest_collector::cases::read(text, &[], clock))
        };
        let rows = tokio::task::spawn_blocking(read).await?.map_err(|error| refusal!("{}: {error}", list.file.name))?;
        require!(rows.len() <= MAX_LISTED, "a list may have {MAX_LISTED} cases at most");
        let listed = rows.into_iter().map(|row| ListedCase {
            case: Case { devices: row.devices, accounts: row.accounts, from: row.from, to: row.to },
            reference: row.reference,
        });
        Ok(listed.collect())
    }
}
