//! Sessions. The database holds only a keyed digest of each cookie.

use anyhow::Result;
use quest_api::staff::{Credentials, PasswordChange, Staff};
use quest_wire::codec::to_text;

use super::accounts::{parse_roles, tidy};
use super::{new_secret, password};
use crate::refusal::{refusal, require};
use crate::site::{Site, Tag};

pub const SESSION_SECONDS: i64 = 16 * 3600;

pub struct SignedIn {
    pub staff: Staff,
    pub cookie: String,
}

impl Site {
    fn session_tag(&self, cookie: &str) -> Tag {
        self.keys.tag("session", &[cookie.as_bytes()])
    }

    pub(crate) async fn session(&self, cookie: &str) -> Result<Option<SignedIn>> {
        let select = sqlx::query_as(
            "SELECT name, roles FROM sessions JOIN accounts ON account = name WHERE tag = ? AND expires > ?",
        );
        let row: Option<(String, String)> =
            select.bind(self.session_tag(cookie)).bind(self.clock.second()).fetch_optional(&self.db).await?;
        let csrf = to_text(&self.keys.tag("csrf", &[cookie.as_bytes()]));
        Ok(row.map(|(name, roles)| SignedIn {
            staff: Staff { name, roles: parse_roles(&roles), csrf },
            cookie: cookie.into(),
        }))
    }

    pub(crate) async fn open_session(&self, name: &str) -> Result<SignedIn> {
        let (cookie, now, mut db) = (new_secret(), self.clock.second(), self.write().await?);
        sqlx::query("DELETE FROM sessions WHERE expires <= ?").bind(now).execute(&mut *db).await?;
        sqlx::query("INSERT INTO sessions VALUES (?, ?, ?)")
            .bind(self.session_tag(&cookie))
            .bind(name)
            .bind(now + SESSION_SECONDS)
            .execute(&mut *db)
            .await?;
        self.audit_in(&mut db, name, "signed in", "").await?;
        db.commit().await?;
        self.session(&cookie).await?.ok_or_else(|| refusal!(UNAUTHORIZED, "the account has just been removed"))
    }

    async fn is_password_of(&self, name: &str, password: &str) -> Result<bool> {
        let hash: Option<Option<String>> = sqlx::query_scalar("SELECT password FROM accounts WHERE name = ?")
            .bind(name)
            .fetch_optional(&self.db)
            .await?;
        let is_right = password::verify(password, hash.clone().flatten()).await?;
        if !is_right {
            // A name that is no account's may be a password, typed in the wrong field.
            self.audit(if hash.is_some() { name } else { "unknown" }, "wrong password", "").await?;
        }
        Ok(is_right)
    }

    pub(crate) async fn sign_in(&self, credentials: &Credentials) -> Result<SignedIn> {
        let name = tidy(&credentials.name);
        require!(
            self.is_password_of(&name, &credentials.password).await?,
            UNAUTHORIZED,
            "the name or the password is wrong"
        );
        self.open_session(&name).await
    }

    pub(crate) async fn sign_out(&self, session: &SignedIn) -> Result<()> {
        let mut db = self.write().await?;
        sqlx::query("DELETE FROM sessions WHERE tag = ?")
            .bind(self.session_tag(&session.cookie))
            .execute(&mut *db)
            .await?;
        self.audit_in(&mut db, &session.staff.name, "signed out", "").await?;
        Ok(db.commit().await?)
    }

    /// Ends every session of the account but this one.
    pub(crate) async fn change_password(&self, session: &SignedIn, change: &PasswordChange) -> Result<()> {
        let name = &session.staff.name;
        require!(self.is_password_of(name, &change.current).await?, FORBIDDEN, "the current password is wrong");
        let (hash, mut db) = (password::hash(&change.new).await?, self.write().await?);
        self.set_password(&mut db, name, Some(hash)).await?;
        let keep = sqlx::query("INSERT INTO sessions VALUES (?, ?, ?)").bind(self.session_tag(&session.cookie));
        keep.bind(name).bind(self.clock.second() + SESSION_SECONDS).execute(&mut *db).await?;
        self.audit_in(&mut db, name, "password changed", "").await?;
        Ok(db.commit().await?)
    }
}
