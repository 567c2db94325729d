//! `quest init`, `quest campus` and `quest stores`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args, Subcommand};
use jiff::tz::TimeZone;
use quest_api::campus::Effects;
use quest_collector::table::Mapping;
use quest_collector::text::{Encoding, parse_encoding};
use quest_wire::manifest::Scheme;
use serde_json::json;

use super::output::{self, Rows, count, inert, say, warn};
use super::{Dir, Usage, actor};
use crate::campus::{Atlas, Revision};
use crate::fleet::{Location, Remotes, Roll};
use crate::input::{open, read_text};
use crate::site::config::Days;
use crate::site::{Blueprint, Charter, Job, Site};

pub fn time_zone(name: &str) -> Result<TimeZone, &'static str> {
    TimeZone::get(name)
        .ok()
        .filter(|zone| zone.iana_name().is_some())
        .ok_or("use a name such as Europe/Berlin, America/Los_Angeles or UTC")
}

/// The name of a zone, or of this machine's.
pub fn zone_name(zone: Option<TimeZone>) -> String {
    let zone = zone.or_else(|| TimeZone::try_system().ok());
    zone.as_ref().and_then(TimeZone::iana_name).filter(|name| time_zone(name).is_ok()).unwrap_or("UTC").into()
}

#[derive(Args)]
pub struct Reading {
    /// For a file that is not Unicode, such as windows-1252 or gbk
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub encoding: Option<&'static Encoding>,
    /// Read a table's column from another heading, as in device=Client
    #[arg(long, value_name = "COLUMN=HEADING")]
    pub column: Vec<Mapping>,
}

#[derive(Args)]
struct CampusFiles {
    /// The campus file: ap,building and optionally floor,region,capacity,lon,lat,aliases
    #[arg(long, value_name = "CSV")]
    access_points: Option<PathBuf>,
    /// The buildings' footprints
    #[arg(long, value_name = "GEOJSON")]
    map: Option<PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

impl CampusFiles {
    fn read(&self) -> Result<Revision> {
        let mut revision = Revision::default();
        if let Some(file) = &self.access_points {
            revision.read_access_points(
                &file.display().to_string(),
                open(file)?,
                self.reading.encoding,
                &self.reading.column,
            )?;
        }
        if let Some(file) = &self.map {
            revision.read_map(&file.display().to_string(), open(file)?)?;
        }

        Ok(revision)
    }
}

#[derive(Args)]
pub struct Where {
    /// A remote store; give one for each [default: embedded stores, in the site's folder]
    #[arg(long = "store", value_name = "URL")]
    urls: Vec<String>,
    /// Trust only this authority, or self-signed certificate, for the remote stores
    #[arg(long, value_name = "PEM")]
    store_ca: Option<PathBuf>,
    /// Allow a store's URL to be plain HTTP off loopback
    #[arg(long)]
    allow_plain_http: bool,
}

impl Where {
    fn remotes(&self) -> Result<Remotes> {
        let authority = self.store_ca.as_deref().map(read_text).transpose()?;
        ensure!(
            authority.as_ref().is_none_or(|pem| pem.contains("BEGIN CERTIFICATE") && !pem.contains("PRIVATE KEY")),
            "--store-ca takes certificates in PEM, and no key"
        );
        Ok(Remotes { urls: self.urls.clone(), authority, allow_plain_http: self.allow_plain_http })
    }
}

#[derive(Args)]
pub struct Layout {
    /// cquest, iquest or iquest-matched [default: cquest, or what the site has]
    #[arg(long, value_name = "S")]
    scheme: Option<Scheme>,
    /// How many iQuest stores may pool what they see and still learn nothing [default: 1]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    collusion: Option<u8>,
    #[command(flatten)]
    stores: Where,
}

impl Layout {
    pub fn is_given(&self) -> bool {
        self.scheme.is_some() || self.collusion.is_some() || !self.stores.urls.is_empty()
    }

    pub fn roll(&self, old: &Roll) -> Result<Roll> {
        let roll = Roll::new(
            self.scheme.unwrap_or(old.scheme),
            self.collusion.unwrap_or(old.collusion),
            &self.stores.remotes()?,
        )?;
        if roll.lacks_spare() {
            let usual = roll.scheme.usual_stores(roll.collusion);
            warn(format!(
                "with {} stores none is spare, so one that fails stops every trace; {usual} are usual",
                roll.stores.len()
            ));
        }
        Ok(roll)
    }
}

#[derive(Args)]
pub struct Init {
    #[command(flatten)]
    dir: Dir,
    #[command(flatten)]
    files: CampusFiles,
    #[command(flatten)]
    layout: Layout,
    /// The campus's zone, such as Europe/Berlin [default: this machine's]
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    time_zone: Option<TimeZone>,
    #[arg(long, value_name = "N", default_value = "15")]
    #[arg(value_parser = PossibleValuesParser::new(["5", "10", "15", "30", "60"]).try_map(|text| text.parse::<u32>()))]
    epoch_minutes: u32,
    /// How long anything about a person is kept
    #[arg(long, value_name = "N|forever", default_value = "30")]
    retention_days: Days,
    /// What pages and notices call the campus
    #[arg(long, default_value = "Campus")]
    name: String,
}

impl Init {
    pub async fn run(self) -> Result<()> {
        let (roll, (atlas, effects)) =
            (self.layout.roll(&Roll::default())?, self.files.read()?.apply(&Atlas::default())?);
        effects.warnings.iter().for_each(warn);
        let charter = Charter { zone: zone_name(self.time_zone), epoch_minutes: self.epoch_minutes, simulated: false };
        let (dir, has_remotes) = (self.dir.dir.display(), roll.urls().next().is_some());
        let summary = format!(
            "Made a site in {dir}: {}, {}, {}-minute epochs, people kept {}{}.\nIt has {} and {}, {} of them tied to \
             a building.",
            roll.scheme,
            charter.zone,
            charter.epoch_minutes,
            if self.retention_days.0.is_some() { "for " } else { "" },
            self.retention_days,
            count(effects.added.len(), "access point", "access points"),
            count(effects.footprints, "footprint", "footprints"),
            effects.footprints_tied,
        );
        Blueprint { name: self.name, charter, retention: self.retention_days, roll, atlas }
            .create(&self.dir.dir)
            .await?;
        say(summary)?;
        if has_remotes {
            say("Start each store with its code: quest-store --enrolment CODE --database … --allow-origin …")?;
            self.dir.with(async |site| list(site, false).await).await?;
        }
        say(format!("Next: quest import --dir {dir} FILE…, or quest serve --dir {dir}"))
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("file").required(true).multiple(true).args(["access_points", "map"])))]
pub struct Campus {
    #[command(flatten)]
    dir: Dir,
    #[command(flatten)]
    files: CampusFiles,
    /// Say what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Campus {
    pub async fn run(self) -> Result<()> {
        let revision = self.files.read()?;
        let Effects { added, removed, moved, capacities, footprints, days_rebuilt, warnings, .. } = self
            .dir
            .with(async |site| {
                if self.dry_run {
                    return Ok(site.preview_campus(&revision).await?.1);
                }
                let effects = site.change_campus(&actor(), &revision).await?;
                site.seal_under(&site.lock(Job::Seal).await?, output::sealing())
                    .await?
                    .or_fail()?
                    .warnings
                    .iter()
                    .for_each(warn);
                Ok(effects)
            })
            .await?;
        warnings.iter().for_each(warn);
        for (what, names) in
            [("Added", added), ("Removed", removed), ("Moved", moved), ("Capacities changed", capacities)]
        {
            let shown: String = names.iter().take(10).map(|name| format!("\n  {}", inert(name))).collect();
            say(format!("{what}: {}{shown}{}", names.len(), if names.len() > 10 { "\n  …" } else { "" }))?;
        }
        say(format!(
            "Footprints: {footprints}\nDays {}: {days_rebuilt}",
            if self.dry_run { "to rebuild" } else { "rebuilt" }
        ))
    }
}

#[derive(Args)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true)]
pub struct Stores {
    #[command(subcommand)]
    change: Option<StoresChange>,
    /// The site's folder
    #[arg(long, value_name = "D", env = "QUEST_DIR", required = true)]
    dir: Option<PathBuf>,
    /// Show the codes of this many stores, as before a move to more
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64), conflicts_with = "json")]
    codes: Option<u8>,
    /// Answer in JSON
    #[arg(long)]
    json: bool,
}

#[derive(Subcommand)]
enum StoresChange {
    /// Put a new store in a lost iQuest store's place, and fill it from the others
    Replace {
        #[command(flatten)]
        dir: Dir,
        /// The lost store's number
        #[arg(value_parser = clap::value_parser!(u8).range(1..))]
        number: u8,
        #[command(flatten)]
        store: Where,
    },
    /// Move every day to other stores, or to another scheme
    Move {
        #[command(flatten)]
        dir: Dir,
        #[command(flatten)]
        layout: Layout,
    },
}

async fn list(site: &Site, as_json: bool) -> Result<()> {
    let fleet = site.fleet().await?;
    let stores =
        || fleet.numbers().map(|number| (number + 1, fleet.roll.name(number), fleet.enrolment(number).to_string()));
    if as_json {
        let stores: Vec<_> = stores()
            .map(|(number, store, code)| json!({ "number": number, "store": store, "enrolment": code }))
            .collect();
        return output::json(
            &json!({ "site": site.id(), "scheme": fleet.roll.scheme, "collusion": fleet.roll.collusion, "stores": stores }),
        );
    }
    say(format!("Site {} uses {}.", site.id(), fleet.roll.scheme))?;
    let mut rows = Rows::new(["number", "store", "enrolment_code"]);
    stores().for_each(|(number, store, code)| rows.push([number.to_string(), store, code]));
    rows.print(false)
}

impl Stores {
    pub async fn run(self) -> Result<()> {
        let sealing = match self.change {
            None => {
                return Dir { dir: self.dir.unwrap_or_default() }
                    .with(async |site| match (self.codes, site.fleet().await?) {
                        (Some(codes), fleet) => (0..codes).try_for_each(|number| say(fleet.enrolment(number))),
                        (None, _) => list(site, self.json).await,
                    })
                    .await;
            }
            Some(StoresChange::Replace { dir, number, store }) => {
                ensure!(store.urls.len() <= 1, Usage("give one --store at most".into()));
                let location = store
                    .remotes()?
                    .locations()?
                    .pop()
                    .unwrap_or_else(|| Location::replacement(usize::from(number) - 1));
                dir.with(async |site| site.replace_store(&actor(), number - 1, location, output::sealing()).await)
                    .await?
            }
            Some(StoresChange::Move { dir, layout }) => {
                ensure!(layout.is_given(), Usage("give --scheme, --collusion or --store".into()));
                dir.with(async |site| {
                    site.move_stores(&actor(), layout.roll(&site.fleet().await?.roll)?, output::sealing()).await
                })
                .await?
            }
        };
        sealing.warnings.iter().for_each(warn);
        say(format!("Done: {} sealed again.", count(sealing.days.len(), "day was", "days were")))
    }
}
