//! `quest publisher` and `quest case`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::{ArgGroup, Args, Subcommand};
use jiff::Timestamp;
use quest_api::publishing::TrustedPublisher;
use quest_collector::text::Text;
use quest_collector::time::{Clock, DateOrder};
use quest_crypto::paper::{self, Body, KeyFile, Order, Paper};
use quest_wire::calendar::Date;
use quest_wire::id::SiteId;
use zeroize::Zeroizing;

use super::output::{Rows, count, say, tell};
use super::passphrase::Passphrase;
use super::setup::Reading;
use super::{Dir, actor};
use crate::input::{open, read_text};
use crate::site::files;

#[derive(Subcommand)]
pub enum Publisher {
    /// Write a new secret key to KEYFILE, and its public key to KEYFILE.pub
    New {
        #[arg(value_name = "KEYFILE")]
        file: PathBuf,
        /// Keep the key under a passphrase
        #[arg(long)]
        protect: bool,
        #[command(flatten)]
        passphrase: Passphrase,
    },
    /// Accept a publisher's cases
    Trust {
        #[command(flatten)]
        dir: Dir,
        #[arg(value_name = "KEYFILE.pub")]
        file: PathBuf,
        /// What tracers see it called [default: the file's name]
        #[arg(long)]
        name: Option<String>,
    },
    /// Refuse a publisher's cases from now on
    Revoke {
        #[command(flatten)]
        dir: Dir,
        #[arg(value_name = "KEYFILE.pub")]
        file: PathBuf,
    },
    /// Show the trusted publishers
    List(Dir),
}

fn public_key(file: &Path) -> Result<paper::Publisher> {
    read_text(file)?.parse().with_context(|| file.display().to_string())
}

impl Publisher {
    pub async fn run(self) -> Result<()> {
        match self {
            Self::New { file, protect, passphrase } => {
                let public = PathBuf::from(format!("{}.pub", file.display()));
                ensure!(!public.exists(), "{} already exists, and has been left as it is", public.display());
                let passphrase =
                    (protect || passphrase.passphrase_file.is_some()).then(|| passphrase.choose()).transpose()?;
                let (key, _) = KeyFile::generate(passphrase.as_deref().map(String::as_str));
                files::write_private(&file, Zeroizing::new(key.to_json()).as_bytes())?;
                std::fs::write(&public, format!("{}\n", key.publisher))
                    .with_context(|| format!("cannot write {}", public.display()))?;
                say(format!(
                    "Keep {} secret. Give {} to the site's admin; its fingerprint is {}.",
                    file.display(),
                    public.display(),
                    key.publisher.fingerprint()
                ))
            }
            Self::Trust { dir, file, name } => {
                let name = name.unwrap_or_else(|| file.file_stem().unwrap_or_default().to_string_lossy().into());
                let publisher = TrustedPublisher { name, key: public_key(&file)? };
                dir.with(async |site| site.trust_publisher(&actor(), &publisher).await).await?;
                say(format!("The publisher with the fingerprint {} is now trusted.", publisher.key.fingerprint()))
            }
            Self::Revoke { dir, file } => {
                dir.with(async |site| site.revoke_publisher(&actor(), public_key(&file)?).await).await?;
                say("The publisher is no longer trusted.")
            }
            Self::List(dir) => {
                let mut rows = Rows::new(["name", "fingerprint"]);
                dir.with(async |site| site.publishers().await)
                    .await?
                    .into_iter()
                    .for_each(|each| rows.push([each.name, each.key.fingerprint()]));
                rows.print(false)
            }
        }
    }
}

#[derive(Args)]
pub struct Signer {
    /// The publisher's secret key
    #[arg(long, value_name = "KEYFILE")]
    key: PathBuf,
    #[command(flatten)]
    passphrase: Passphrase,
    /// Good only at this site, whose id `quest stores` prints [default: any that trusts the key]
    #[arg(long, value_name = "ID")]
    site: Option<SiteId>,
    /// The publisher's own note, such as a file number. Tracers see it
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    reference: String,
}

impl Signer {
    /// Signs each body, with its own reference if it has one, and what to call it if it is refused.
    fn sign(&self, bodies: Vec<(Body, String, String)>) -> Result<()> {
        let file: KeyFile =
            Zeroizing::new(read_text(&self.key)?).parse().with_context(|| self.key.display().to_string())?;
        let key = file.unlock(&if file.has_passphrase() { self.passphrase.recall()? } else { Zeroizing::default() })?;
        let sign = |(body, reference, name): (Body, String, String)| {
            let reference = if reference.is_empty() { &self.reference } else { &reference };
            Paper::sign(&key, body, reference, self.site, Timestamp::now())
                .with_context(|| format!("cannot sign {name}"))
        };
        let papers = bodies.into_iter().map(sign).collect::<Result<Vec<_>>>()?;
        say(if let [paper] = &papers[..] {
            serde_json::to_string_pretty(paper)
        } else {
            serde_json::to_string_pretty(&papers)
        }?)
    }
}

#[derive(Subcommand)]
pub enum Case {
    /// Print a signed case, which is good for 7 days
    #[command(group(ArgGroup::new("subject").required(true).multiple(true).args(["device", "account"])))]
    Sign {
        #[command(flatten)]
        signer: Signer,
        #[arg(long, value_name = "ID")]
        device: Vec<String>,
        #[arg(long, value_name = "NAME")]
        account: Vec<String>,
        /// The first day
        #[arg(long, value_name = "DATE")]
        from: Date,
        /// The last day, at most 30 days later
        #[arg(long, value_name = "DATE")]
        to: Date,
    },
    /// Print a signed case for each row of a table with the columns device or account, from and to
    SignList {
        #[command(flatten)]
        signer: Signer,
        file: PathBuf,
        #[command(flatten)]
        reading: Reading,
        /// For dates such as 03/04/2026
        #[arg(long, value_name = "dmy|mdy")]
        date_order: Option<DateOrder>,
    },
    /// Print a signed order to list who was in a region while it was over its limit
    Order {
        #[command(flatten)]
        signer: Signer,
        #[arg(long)]
        building: String,
        #[arg(long, default_value = "", hide_default_value = true, allow_hyphen_values = true)]
        floor: String,
        #[arg(long)]
        region: String,
        #[arg(long)]
        date: Date,
    },
    /// Print a signed withdrawal of cases or orders. It takes effect once it is filed
    Withdraw {
        #[command(flatten)]
        signer: Signer,
        #[arg(value_name = "CASEFILE", required = true)]
        files: Vec<PathBuf>,
    },
    /// File signed cases, orders or withdrawals at a site
    File {
        #[command(flatten)]
        dir: Dir,
        #[arg(value_name = "FILE", required = true)]
        files: Vec<PathBuf>,
    },
}

/// Each file holds a paper, or a list of them.
pub fn read_papers(files: &[PathBuf]) -> Result<Vec<Paper>> {
    let mut papers = Vec::new();
    for file in files {
        let text = read_text(file)?;
        let read = if text.trim_start().starts_with('[') {
            serde_json::from_str(&text)
        } else {
            serde_json::from_str(&text).map(|paper| vec![paper])
        };
        papers.extend::<Vec<Paper>>(read.map_err(|error| anyhow!("{} is not a signed case: {error}", file.display()))?);
    }
    Ok(papers)
}

impl Case {
    pub async fn run(self) -> Result<()> {
        let one = |body, name: &str| vec![(body, String::new(), name.to_owned())];
        match self {
            Self::Sign { signer, device, account, from, to } => {
                signer.sign(one(Body::Case(paper::Case { devices: device, accounts: account, from, to }), "the case"))
            }
            Self::Order { signer, building, floor, region, date } => {
                signer.sign(one(Body::Order(Order { building, floor, region, date }), "the order"))
            }
            Self::SignList { signer, file, reading, date_order } => {
                let mut clock = Clock::new(jiff::tz::TimeZone::UTC);
                clock.date_order = date_order;
                let rows = Text::open(open(&file)?, reading.encoding)
                    .and_then(|text| quest_collector::cases::read(text, &reading.column, clock))
                    .with_context(|| file.display().to_string())?;
                let body = |row: quest_collector::cases::Listed| {
                    (
                        Body::Case(paper::Case {
                            devices: row.devices,
                            accounts: row.accounts,
                            from: row.from,
                            to: row.to,
                        }),
                        row.reference,
                        format!("the case on line {}", row.line),
                    )
                };
                signer.sign(rows.into_iter().map(body).collect())
            }
            Self::Withdraw { signer, files } => {
                signer.sign(
                    read_papers(&files)?
                        .into_iter()
                        .flat_map(|paper| one(Body::Withdrawal { withdraws: paper.id }, "the withdrawal"))
                        .collect(),
                )?;
                tell("It takes effect at a site once it is filed there, with `quest case file`.");
                Ok(())
            }
            Self::File { dir, files } => {
                let filed = dir.with(async |site| site.submit(&read_papers(&files)?).await).await?;
                say(format!("Filed {}.", count(filed.len(), "paper", "papers")))
            }
        }
    }
}
