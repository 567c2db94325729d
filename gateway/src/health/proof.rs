//! Proofs of ownership: the gateway's word, for half an hour and one use, that some handles are the bearer's.

use anyhow::Result;
use quest_api::signup::{PortalLink, PortalUser};
use quest_collector::identity::is_personal;
use quest_wire::codec::{from_text, to_text};
use quest_wire::id::Handle;
use serde::{Deserialize, Serialize};

use crate::grants::Subjects;
use crate::refusal::{refusal, require};
use crate::site::{Connection, Site, Tag};

const LABEL: &str = "proof";
const LIFETIME_SECONDS: i64 = 30 * 60;
const SPENT: &str = "this link has been used or has expired; open the WiFi's sign-in page again for a new one";

#[derive(Serialize, Deserialize)]
pub struct Proof {
    pub handles: Vec<Handle>,
    expires: i64,
    nonce: [u8; 16],
}

impl Site {
    /// The handles of a device and of its account, if that names a person.
    pub(crate) fn handles_of(&self, device: Option<&str>, account: Option<&str>) -> Vec<Handle> {
        let list = |name: Option<&str>| Vec::from_iter(name.map(String::from));
        let mut subjects = Subjects::of(&list(device), &list(account));
        subjects.accounts.retain(|account| is_personal(account, device.unwrap_or_default()));
        subjects.handles(&self.keys.handles)
    }

    pub(super) fn issue_proof(&self, handles: Vec<Handle>) -> String {
        to_text(&self.keys.seal(
            LABEL,
            &Proof { handles, expires: self.clock.second() + LIFETIME_SECONDS, nonce: quest_crypto::random::bytes() },
        ))
    }

    pub(crate) fn portal_link(&self, origin: &str, user: &PortalUser) -> Result<PortalLink> {
        let handles = self.handles_of(user.device.as_deref(), user.account.as_deref());
        require!(!handles.is_empty(), "give a device, or an account that names a person");
        Ok(PortalLink { link: format!("{origin}{}#proof={}", quest_api::pages::SIGNUP, self.issue_proof(handles)) })
    }

    fn proof_tag(&self, proof: &Proof) -> Tag {
        self.keys.tag(LABEL, &[&proof.nonce])
    }

    pub(super) async fn open_proof(&self, text: &str) -> Result<Proof> {
        let proof = from_text(text).ok().and_then(|sealed| self.keys.unseal::<Proof>(LABEL, sealed).ok());
        let proof =
            proof.filter(|proof| proof.expires > self.clock.second()).ok_or_else(|| refusal!(FORBIDDEN, "{SPENT}"))?;
        let spent = sqlx::query("SELECT 1 FROM spent_proofs WHERE tag = ?")
            .bind(self.proof_tag(&proof))
            .fetch_optional(&self.db)
            .await?;
        require!(spent.is_none(), FORBIDDEN, "{SPENT}");
        Ok(proof)
    }

    pub(super) async fn spend_proof(&self, db: &mut Connection, proof: &Proof) -> Result<()> {
        let insert = sqlx::query("INSERT OR IGNORE INTO spent_proofs VALUES (?, ?)")
            .bind(self.proof_tag(proof))
            .bind(proof.expires);
        require!(insert.execute(db).await?.rows_affected() == 1, FORBIDDEN, "{SPENT}");
        Ok(())
    }
}
