//! `quest account` and `quest audit`.

use anyhow::{Result, bail};
use clap::{Args, Subcommand};
use quest_api::audit::PageRequest;
use quest_api::staff::{Invitation, Role};

use super::output::{self, Form, Rows, count, say};
use super::passphrase::Passphrase;
use super::{Dir, actor};
use crate::site::Site;

#[derive(Args)]
pub struct Named {
    #[command(flatten)]
    dir: Dir,
    name: String,
}

#[derive(Args)]
pub struct Roles {
    /// admin, viewer, tracer or auditor; give several with commas
    #[arg(long = "role", value_name = "ROLE", required = true, value_delimiter = ',')]
    roles: Vec<Role>,
}

#[derive(Args)]
pub struct Password {
    /// Take the password from this file's first line, and print no link
    #[arg(long, value_name = "FILE")]
    password_file: Option<std::path::PathBuf>,
}

#[derive(Subcommand)]
pub enum Account {
    /// Add an account, and print a link at which its owner chooses a password
    Add {
        #[command(flatten)]
        account: Named,
        #[command(flatten)]
        roles: Roles,
        #[command(flatten)]
        password: Password,
    },
    /// Void an account's password, and print a link at which to choose another
    Reset {
        #[command(flatten)]
        account: Named,
        #[command(flatten)]
        password: Password,
    },
    /// Set an account's roles
    Roles {
        #[command(flatten)]
        account: Named,
        #[command(flatten)]
        roles: Roles,
    },
    /// Remove an account
    Remove(Named),
    /// Show the accounts
    List(Dir),
}

impl Password {
    async fn settle(&self, site: &Site, name: &str, invite: impl Future<Output = Result<Invitation>>) -> Result<()> {
        if self.password_file.is_some() {
            let password = Passphrase { passphrase_file: self.password_file.clone() }.choose()?;
            site.accept_with(invite.await?, name, &password).await?;
            return say("The password is set.");
        }
        let own = format!(
            "http{}://{}",
            if site.config.tls.is_some() { "s" } else { "" },
            site.service_address().filter(|_| site.config.tls.is_none()).unwrap_or(site.config.listen)
        );
        let origin = site.config.public_url.as_deref().unwrap_or(&own).trim_end_matches('/');
        say(format!("This link works once, for three days:\n{origin}{}", invite.await?.link))
    }
}

impl Account {
    pub async fn run(self) -> Result<()> {
        let actor = actor();
        match self {
            Self::Add { account: Named { dir, name }, roles, password } => {
                dir.with(async |site| password.settle(site, &name, site.add_account(&actor, &name, &roles.roles)).await)
                    .await
            }
            Self::Reset { account: Named { dir, name }, password } => {
                dir.with(async |site| password.settle(site, &name, site.reset_account(&actor, &name)).await).await
            }
            Self::Roles { account: Named { dir, name }, roles } => {
                dir.with(async |site| site.change_account(&actor, &name, Some(&roles.roles)).await).await
            }
            Self::Remove(Named { dir, name }) => {
                dir.with(async |site| site.change_account(&actor, &name, None).await).await
            }
            Self::List(dir) => {
                let mut rows = Rows::new(["name", "roles", "password"]);
                for account in dir.with(async |site| site.accounts().await).await? {
                    let roles = account.roles.into_iter().map(Role::name).collect::<Vec<_>>().join(",");
                    rows.push([account.name, roles, if account.has_password { "chosen" } else { "not yet" }.into()]);
                }
                rows.print(false)
            }
        }
    }
}

#[derive(Subcommand)]
pub enum Audit {
    /// Check that no entry was altered, removed or added
    Verify(Dir),
    /// Print the entries, oldest first
    List {
        #[command(flatten)]
        dir: Dir,
        #[command(flatten)]
        form: Form,
    },
}

impl Audit {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::Verify(dir) => {
                let verdict = dir.with(async |site| site.verify_audit().await).await?;
                if let Some(fault) = verdict.fault {
                    bail!("the audit log has been tampered with: {fault}");
                }
                say(format!(
                    "The audit log is whole: {}, ending in {}",
                    count(verdict.entries, "entry", "entries"),
                    verdict.head
                ))
            }
            Self::List { dir, form } => {
                let mut entries: Vec<quest_api::audit::Entry> = Vec::new();
                dir.with(async |site| {
                    while let page @ [_, ..] = &site
                        .read_audit(&PageRequest {
                            before: entries.last().map(|entry| entry.number),
                            ..PageRequest::default()
                        })
                        .await?[..]
                    {
                        entries.extend_from_slice(page);
                    }
                    Ok(())
                })
                .await?;
                entries.reverse();
                if form.json {
                    return output::json(&serde_json::json!({ "entries": entries }));
                }
                let mut rows = Rows::new(["number", "time", "actor", "action", "detail"]);
                entries.into_iter().for_each(|entry| {
                    rows.push([entry.number.to_string(), entry.time, entry.actor, entry.action, entry.detail])
                });
                rows.print(form.csv)
            }
        }
    }
}
