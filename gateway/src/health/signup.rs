//! Signups. One needs two things shown: that the address is the asker's, by a code, and that the devices are.

use anyhow::Result;
use quest_api::signup::{Application, Confirmation, Confirmed, Offer, Pending};
use quest_crypto::random;
use quest_wire::codec::to_text;
use quest_wire::id::Handle;
use rand::RngExt;
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

use super::proof::Proof;
use super::{Address, Message};
use crate::refusal::{refusal, require};
use crate::site::{Connection, Site, Tag};

const CODE_SECONDS: i64 = 3600;
const ATTEMPTS: u32 = 5;
/// Codes to one inbox in a day.
const CODES_PER_DAY: u32 = 3;

#[derive(Serialize, Deserialize)]
pub struct Signup {
    pub address: Address,
    /// Unsubscribes whoever has it.
    pub token: String,
}

/// What a code will do.
#[derive(Serialize, Deserialize)]
struct Request {
    address: Address,
    /// With none, the signup is deleted.
    handles: Vec<Handle>,
    proof: Option<Proof>,
    code: String,
}

fn label(kind: &str, tag: &Tag) -> String {
    format!("{kind} {}", hex::encode(tag))
}

impl Site {
    pub(crate) fn offer(&self, on_wifi: bool) -> Offer {
        let (config, simulated) = (&self.config, self.charter.simulated);
        Offer {
            email: config.mail.is_some() || simulated,
            sms: config.sms.is_some() || simulated,
            campus_domains: config.signup.campus_domains.clone(),
            on_wifi,
            retention_days: self.retention().days.0,
        }
    }

    pub(super) fn handle_tag(&self, handle: Handle) -> Tag {
        self.keys.tag("signup handle", &[&handle.0])
    }

    fn address_tag(&self, address: &Address) -> Tag {
        self.keys.tag("signup", &[address.as_str().as_bytes()])
    }

    pub(super) async fn signup(&self, db: &mut Connection, tag: &Tag) -> Result<Option<Signup>> {
        let sealed =
            sqlx::query_scalar("SELECT sealed FROM signups WHERE tag = ?").bind(tag).fetch_optional(db).await?;
        sealed.map(|sealed| self.keys.unseal(&label("signup", tag), sealed)).transpose()
    }

    /// The accounts that a campus address owns. Only one domain can own the bare name.
    fn accounts_of(&self, address: &Address) -> Vec<Handle> {
        let Some((user, domain)) = address.as_str().rsplit_once('@') else { return Vec::new() };
        let accounts = match self.config.signup.campus_domains.iter().position(|ours| ours.eq_ignore_ascii_case(domain))
        {
            Some(0) => vec![address.as_str(), user],
            Some(_) => vec![address.as_str()],
            None => Vec::new(),
        };
        accounts.into_iter().flat_map(|account| self.handles_of(None, Some(account))).collect()
    }

    /// `on_wifi` has the handles of the device from whose address the request came.
    pub(crate) async fn sign_up(
        &self,
        origin: &str,
        application: &Application,
        on_wifi: Vec<Handle>,
    ) -> Result<Pending> {
        let (address, offer) = (Address::parse(&application.address)?, self.offer(false));
        let (is_offered, channel) =
            if matches!(address, Address::Email(_)) { (offer.email, "email") } else { (offer.sms, "text message") };
        require!(is_offered, "this campus does not send notices by {channel}");
        let proof = match &application.proof {
            Some(text) => Some(self.open_proof(text).await?),
            None => None,
        };
        let handles =
            [self.accounts_of(&address), proof.as_ref().map_or(on_wifi, |proof| proof.handles.clone())].concat();
        require!(
            !handles.is_empty(),
            FORBIDDEN,
            "we cannot tell which devices are yours; use your campus email address, or sign up from the campus WiFi"
        );
        self.send_code(origin, address, handles, proof).await
    }

    pub(crate) async fn ask_to_delete(&self, origin: &str, address: &str) -> Result<Pending> {
        self.send_code(origin, Address::parse(address)?, Vec::new(), None).await
    }

    /// The answer is the same whether or not anything is sent.
    async fn send_code(
        &self,
        origin: &str,
        address: Address,
        handles: Vec<Handle>,
        proof: Option<Proof>,
    ) -> Result<Pending> {
        let (ticket, code) =
            (to_text(&random::bytes::<16>()), format!("{:08}", random::generator().random_range(0..100_000_000)));
        // Deletions are counted apart, or asking for them would use up a stranger's codes unseen.
        let inbox = self.keys.tag("inbox", &[address.inbox().as_bytes(), &[handles.is_empty().into()]]);
        let tag = self.keys.tag("ticket", &[ticket.as_bytes()]);
        let (now, mut db) = (self.clock.second(), self.write().await?);
        let recent: u32 = sqlx::query_scalar("SELECT count(*) FROM confirmations WHERE inbox = ? AND sent > ?")
            .bind(&inbox)
            .bind(now - 24 * 3600)
            .fetch_one(&mut *db)
            .await?;
        if recent < CODES_PER_DAY {
            let is_signed_up = self.signup(&mut db, &self.address_tag(&address)).await?.is_some();
            let (name, link) =
                (&self.config.name, format!("{origin}{}#ticket={ticket}&code={code}", quest_api::pages::SIGNUP));
            let purpose = if handles.is_empty() {
                "to delete your signup for exposure notices"
            } else {
                "to sign up for exposure notices"
            };
            let message = match address.clone() {
                Address::Phone(to) => Message::Sms {
                    to,
                    text: format!("{name}: your code {purpose} is {code}. If you did not ask for it, do nothing."),
                },
                Address::Email(to) => {
                    let text = format!(
                        "Your code {purpose} at {name} is {code}\n\nOr open this link:\n{link}\n\nBoth work for an \
                         hour. If you did not ask for this, do nothing.\n"
                    );
                    Message::Mail { to, subject: format!("Your code for {name}"), text, unsubscribe: None }
                }
            };
            if is_signed_up || !handles.is_empty() {
                self.enqueue(&mut db, None, message).await?;
            }
            let sealed = self.keys.seal(&label("confirmation", &tag), &Request { address, handles, proof, code });
            sqlx::query("INSERT INTO confirmations (tag, inbox, sent, sealed) VALUES (?, ?, ?, ?)")
                .bind(tag)
                .bind(inbox)
                .bind(now)
                .bind(sealed)
                .execute(&mut *db)
                .await?;
        }
        db.commit().await?;
        Ok(Pending { ticket })
    }

    pub(crate) async fn confirm(&self, confirmation: &Confirmation) -> Result<Confirmed> {
        let (tag, mut db) = (self.keys.tag("ticket", &[confirmation.ticket.as_bytes()]), self.write().await?);
        let attempt = sqlx::query_scalar(
            "UPDATE confirmations SET attempts = attempts + 1 WHERE tag = ? AND attempts < ? AND sent > ? AND sealed \
             IS NOT NULL RETURNING sealed",
        );
        let sealed =
            attempt.bind(&tag).bind(ATTEMPTS).bind(self.clock.second() - CODE_SECONDS).fetch_optional(&mut *db).await?;
        let request: Option<Request> =
            sealed.map(|sealed| self.keys.unseal(&label("confirmation", &tag), sealed)).transpose()?;
        let typed = confirmation.code.replace([' ', '-'], "");
        let Some(Request { address, handles, proof, .. }) =
            request.filter(|request| request.code.as_bytes().ct_eq(typed.as_bytes()).into())
        else {
            db.commit().await?;
            return Err(refusal!(FORBIDDEN, "that code is wrong, has been used or has expired"));
        };
        sqlx::query("UPDATE confirmations SET sealed = NULL WHERE tag = ?").bind(tag).execute(&mut *db).await?;
        if let Some(proof) = &proof {
            self.spend_proof(&mut db, proof).await?;
        }
        let (deleted, accounts) = (handles.is_empty(), self.accounts_of(&address));
        if deleted {
            sqlx::query("DELETE FROM signups WHERE tag = ?").bind(self.address_tag(&address)).execute(&mut *db).await?;
        } else {
            self.subscribe(&mut db, address, &handles).await?;
        }
        db.commit().await?;
        Ok(Confirmed { deleted, proof: (!deleted && !accounts.is_empty()).then(|| self.issue_proof(accounts)) })
    }

    pub(crate) async fn subscribe(&self, db: &mut Connection, address: Address, handles: &[Handle]) -> Result<()> {
        let (tag, token) = (self.address_tag(&address), to_text(&random::bytes::<16>()));
        let insert = sqlx::query("INSERT OR IGNORE INTO signups VALUES (?, ?, ?)")
            .bind(&tag)
            .bind(self.keys.tag("unsubscribe", &[token.as_bytes()]));
        insert.bind(self.keys.seal(&label("signup", &tag), &Signup { address, token })).execute(&mut *db).await?;
        for &handle in handles {
            sqlx::query("INSERT OR IGNORE INTO signup_handles VALUES (?, ?)")
                .bind(self.handle_tag(handle))
                .bind(&tag)
                .execute(&mut *db)
                .await?;
        }
        Ok(())
    }

    pub(crate) async fn unsubscribe(&self, token: &str) -> Result<()> {
        sqlx::query("DELETE FROM signups WHERE token = ?")
            .bind(self.keys.tag("unsubscribe", &[token.as_bytes()]))
            .execute(&self.db)
            .await?;
        Ok(())
    }

    pub(crate) async fn delete_signups_of(&self, db: &mut Connection, handles: &[Handle]) -> Result<u64> {
        let mut deleted = 0;
        for &handle in handles {
            let delete =
                sqlx::query("DELETE FROM signups WHERE tag IN (SELECT signup FROM signup_handles WHERE tag = ?)");
            deleted += delete.bind(self.handle_tag(handle)).execute(&mut *db).await?.rows_affected();
        }
        Ok(deleted)
    }
}
