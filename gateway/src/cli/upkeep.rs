//! Erasure, backups, keys and the doctor.

use std::io::IsTerminal;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{ArgGroup, Args};
use quest_wire::calendar::Date;

use super::output::{self, Rows, count, progress, say, tell, warn};
use super::passphrase::Passphrase;
use super::setup::Layout;
use super::{Dir, Usage, actor};
use crate::doctor::{Health, examine};
use crate::grants::Subjects;

#[derive(Args)]
struct Consent {
    /// Do not ask first
    #[arg(long)]
    yes: bool,
}

impl Consent {
    fn ask(&self, what: &str) -> Result<()> {
        if !self.yes {
            ensure!(
                std::io::stdin().is_terminal(),
                "{what} It cannot be undone, so nothing was done; add --yes to go ahead"
            );
            tell(format!("{what} It cannot be undone. Type yes to go ahead:"));
            let answer = std::io::stdin().lines().next().transpose()?.unwrap_or_default();
            ensure!(["y", "yes"].contains(&answer.trim().to_lowercase().as_str()), "nothing was done");
        }
        Ok(())
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("subject").required(true).args(["device", "account"])))]
pub struct Erase {
    #[command(flatten)]
    dir: Dir,
    /// Erases whoever the device belonged to, on each day on which it was seen
    #[arg(long, value_name = "ID")]
    device: Option<String>,
    #[arg(long, value_name = "NAME")]
    account: Option<String>,
    /// Also erase the device's accounts from the days on which the device was not seen
    #[arg(long)]
    everywhere: bool,
    #[command(flatten)]
    consent: Consent,
    /// Answer in JSON
    #[arg(long)]
    json: bool,
}

impl Erase {
    pub async fn run(self) -> Result<()> {
        let subjects = Subjects::of(self.device.as_slice(), self.account.as_slice());
        ensure!(subjects.devices.len() + subjects.accounts.len() == 1, Usage("the device or account is empty".into()));
        let erased = self
            .dir
            .with(async |site| {
                self.consent
                    .ask("This erases a person from every day, with their signups and the cases that name them.")?;
                site.erase(&actor(), subjects, self.everywhere, output::sealing()).await
            })
            .await?;
        erased.warnings.iter().for_each(warn);
        if erased.days_left > 0 {
            warn(format!(
                "the device's account was also seen without it on {}, which were kept; erase it with --account",
                count(erased.days_left, "day", "days")
            ));
        }
        if self.json {
            return output::json(&erased);
        }
        let [devices, days] = [count(erased.devices, "device", "devices"), count(erased.days, "day", "days")];
        say(format!(
            "Erased {devices} from {days}, {} and {}.",
            count(erased.signups, "signup", "signups"),
            count(erased.cases, "case", "cases")
        ))
    }
}

#[derive(Args)]
pub struct Abandon {
    #[command(flatten)]
    dir: Dir,
    date: Date,
    #[command(flatten)]
    consent: Consent,
}

impl Abandon {
    pub async fn run(self) -> Result<()> {
        self.dir
            .with(async |site| {
                self.consent.ask(&format!("This gives up all that was sealed for {}.", self.date))?;
                site.abandon(&actor(), self.date).await
            })
            .await?;
        say(format!("{} starts again. Import its events to fill it.", self.date))
    }
}

#[derive(Args)]
pub struct Backup {
    #[command(flatten)]
    dir: Dir,
    /// The file to write, which must not exist
    file: PathBuf,
    #[command(flatten)]
    passphrase: Passphrase,
}

impl Backup {
    pub async fn run(self) -> Result<()> {
        let days = self
            .dir
            .with(async |site| {
                let (passphrase, _bar) = (self.passphrase.choose()?, progress("Backing up".into(), None, ""));
                site.back_up(&actor(), &self.file, &passphrase).await
            })
            .await?;
        say(format!(
            "Wrote {} to {}. Retention and erasure do not reach into it, so delete it in time.",
            count(days, "day", "days"),
            self.file.display()
        ))
    }
}

#[derive(Args)]
pub struct Restore {
    #[command(flatten)]
    dir: Dir,
    /// A file from `quest backup`
    file: PathBuf,
    #[command(flatten)]
    passphrase: Passphrase,
    #[command(flatten)]
    layout: Layout,
}

impl Restore {
    pub async fn run(self) -> Result<()> {
        let roll = |old| if self.layout.is_given() { self.layout.roll(&old) } else { Ok(old) };
        let sealing = crate::backup::restore(
            &actor(),
            &self.file,
            &self.dir.dir,
            &self.passphrase.recall()?,
            roll,
            output::sealing(),
        )
        .await?;
        sealing.warnings.iter().for_each(warn);
        say(format!(
            "Restored {} to {}. Repeat any erasure made since the backup.",
            count(sealing.days.len(), "day", "days"),
            self.dir.dir.display()
        ))
    }
}

pub async fn rotate_key(dir: &Dir) -> Result<()> {
    dir.with(async |site| site.rotate_master_key(&actor()).await).await?;
    say("The master key has been replaced. The old one opens nothing in this folder.")
}

#[derive(Args)]
pub struct Doctor {
    #[command(flatten)]
    dir: Dir,
    /// Answer in JSON
    #[arg(long)]
    json: bool,
}

impl Doctor {
    pub async fn run(self) -> Result<()> {
        let findings = self.dir.with(examine).await?;
        let failed = findings.iter().filter(|finding| finding.health == Health::Fail).count();
        if self.json {
            output::json(&serde_json::json!({ "checks": findings }))?;
        } else {
            let mut rows = Rows::new(["result", "check", "detail"]);
            findings.into_iter().for_each(|finding| {
                rows.push([["ok", "note", "FAIL"][finding.health as usize].into(), finding.check, finding.detail])
            });
            rows.print(false)?;
        }
        ensure!(failed == 0, "{} failed", count(failed, "check", "checks"));
        Ok(())
    }
}
