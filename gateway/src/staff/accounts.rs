//! Accounts. Nobody is given a password: each chooses one, through a link that works once.

use anyhow::Result;
use quest_api::staff::{Acceptance, Account, Invitation, Role};

use super::{new_secret, password};
use crate::refusal::{refusal, require};
use crate::site::{Connection, Site};

const INVITATION_SECONDS: i64 = 3 * 24 * 3600;

pub(super) fn tidy(name: &str) -> String {
    name.trim().to_lowercase()
}

fn checked(name: &str) -> Result<String> {
    let name = tidy(name);
    require!(
        (1..=100).contains(&name.len()) && !name.contains(char::is_control),
        "a name has 1 to 100 characters, on one line"
    );
    Ok(name)
}

pub(super) fn parse_roles(text: &str) -> Vec<Role> {
    text.split(' ').filter_map(|role| role.parse().ok()).collect()
}

fn show_roles(roles: &[Role]) -> Result<String> {
    require!(!roles.is_empty(), "an account needs at least one role");
    Ok(Role::ALL.into_iter().filter(|role| roles.contains(role)).map(Role::name).collect::<Vec<_>>().join(" "))
}

async fn admins(db: &mut Connection) -> Result<u32> {
    Ok(sqlx::query_scalar("SELECT count(*) FROM accounts WHERE roles LIKE '%admin%'").fetch_one(db).await?)
}

async fn insert(db: &mut Connection, name: &str, roles: &str) -> Result<()> {
    let added = sqlx::query("INSERT OR IGNORE INTO accounts (name, roles) VALUES (?, ?)")
        .bind(name)
        .bind(roles)
        .execute(db)
        .await?;
    require!(added.rows_affected() == 1, "there is already an account with that name");
    Ok(())
}

impl Site {
    pub(crate) async fn accounts(&self) -> Result<Vec<Account>> {
        let rows: Vec<(String, String, bool)> =
            sqlx::query_as("SELECT name, roles, password IS NOT NULL FROM accounts ORDER BY name")
                .fetch_all(&self.db)
                .await?;
        Ok(rows
            .into_iter()
            .map(|(name, roles, has_password)| Account { name, roles: parse_roles(&roles), has_password })
            .collect())
    }

    async fn invite(&self, db: &mut Connection, account: Option<&str>) -> Result<Invitation> {
        let secret = new_secret();
        sqlx::query("DELETE FROM invitations WHERE account IS ?").bind(account).execute(&mut *db).await?;
        let insert = sqlx::query("INSERT INTO invitations VALUES (?, ?, ?)")
            .bind(self.keys.tag("invitation", &[secret.as_bytes()]));
        insert.bind(account).bind(self.clock.second() + INVITATION_SECONDS).execute(db).await?;
        // After the #, it is not sent in a request, and so reaches no proxy's log.
        Ok(Invitation { link: format!("/welcome#{secret}") })
    }

    /// A link that makes the first admin, if the site has none.
    pub(crate) async fn invite_first_admin(&self) -> Result<Option<Invitation>> {
        let mut db = self.write().await?;
        let invitation = if admins(&mut db).await? == 0 { Some(self.invite(&mut db, None).await?) } else { None };
        db.commit().await?;
        Ok(invitation)
    }

    pub(crate) async fn add_account(&self, actor: &str, name: &str, roles: &[Role]) -> Result<Invitation> {
        let (name, roles, mut db) = (checked(name)?, show_roles(roles)?, self.write().await?);
        insert(&mut db, &name, &roles).await?;
        let invitation = self.invite(&mut db, Some(&name)).await?;
        self.audit_in(&mut db, actor, "account added", &format!("{name}: {roles}")).await?;
        db.commit().await?;
        Ok(invitation)
    }

    /// With no roles, the account is removed.
    pub(crate) async fn change_account(&self, actor: &str, name: &str, roles: Option<&[Role]>) -> Result<()> {
        let (name, roles, mut db) = (tidy(name), roles.map(show_roles).transpose()?, self.write().await?);
        let had_admin = admins(&mut db).await? > 0;
        let (change, action, detail) = match &roles {
            Some(roles) => (
                sqlx::query("UPDATE accounts SET roles = ? WHERE name = ?").bind(roles),
                "roles changed",
                format!("{name}: {roles}"),
            ),
            None => (sqlx::query("DELETE FROM accounts WHERE name = ?"), "account removed", name.clone()),
        };
        require!(
            change.bind(&name).execute(&mut *db).await?.rows_affected() == 1,
            NOT_FOUND,
            "there is no account with that name"
        );
        require!(!had_admin || admins(&mut db).await? > 0, "the site would have no admin left");
        self.audit_in(&mut db, actor, action, &detail).await?;
        Ok(db.commit().await?)
    }

    pub(crate) async fn reset_account(&self, actor: &str, name: &str) -> Result<Invitation> {
        let (name, mut db) = (tidy(name), self.write().await?);
        self.set_password(&mut db, &name, None).await?;
        let invitation = self.invite(&mut db, Some(&name)).await?;
        self.audit_in(&mut db, actor, "password reset", &name).await?;
        db.commit().await?;
        Ok(invitation)
    }

    /// Also ends the account's sessions.
    pub(super) async fn set_password(&self, db: &mut Connection, name: &str, hash: Option<String>) -> Result<()> {
        let changed = sqlx::query("UPDATE accounts SET password = ? WHERE name = ?")
            .bind(hash)
            .bind(name)
            .execute(&mut *db)
            .await?;
        require!(changed.rows_affected() == 1, NOT_FOUND, "there is no account with that name");
        sqlx::query("DELETE FROM sessions WHERE account = ?").bind(name).execute(db).await?;
        Ok(())
    }

    /// Spends an invitation, and gives its account's name.
    pub(crate) async fn accept_invitation(&self, acceptance: &Acceptance) -> Result<String> {
        let (name, hash) = (checked(&acceptance.name)?, password::hash(&acceptance.password).await?);
        let mut db = self.write().await?;
        let spend = sqlx::query_scalar("DELETE FROM invitations WHERE tag = ? AND expires > ? RETURNING account");
        let invited: Option<Option<String>> = spend
            .bind(self.keys.tag("invitation", &[acceptance.secret.as_bytes()]))
            .bind(self.clock.second())
            .fetch_optional(&mut *db)
            .await?;
        match invited {
            Some(Some(invited)) => {
                require!(invited == name, "this link is for an account with another name");
            }
            Some(None) if admins(&mut db).await? == 0 => {
                insert(&mut db, &name, Role::Admin.name()).await?;
                self.audit_in(&mut db, &name, "account added", &format!("{name}: admin")).await?;
            }
            _ => return Err(refusal!(FORBIDDEN, "this link has been used or has expired; ask an admin for another")),
        }
        self.set_password(&mut db, &name, Some(hash)).await?;
        self.audit_in(&mut db, &name, "password chosen", "").await?;
        db.commit().await?;
        Ok(name)
    }

    /// Chooses the password of an account that has just been invited, on its behalf.
    pub(crate) async fn accept_with(&self, invitation: Invitation, name: &str, password: &str) -> Result<()> {
        let secret = invitation.link.rsplit('#').next().unwrap_or_default().into();
        self.accept_invitation(&Acceptance { secret, name: name.into(), password: password.into() }).await.map(drop)
    }
}
