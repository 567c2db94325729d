//! `quest demo`: a simulated campus with two weeks behind it, a case to trace, and events that go on arriving.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use quest_api::publishing::TrustedPublisher;
use quest_api::staff::Role;
use quest_collector::Outcome;
use quest_collector::event::Micros;
use quest_collector::live::Feed;
use quest_crypto::paper::{Body, Case, KeyFile, Paper};
use quest_service::Stop;
use quest_sim::{Simulation, Size};
use quest_wire::calendar::{Date, add_days, dates};
use quest_wire::manifest::Scheme;
use serde::{Deserialize, Serialize};

use crate::campus::{Atlas, Revision};
use crate::clock::Clock;
use crate::fleet::{Remotes, Roll};
use crate::health::Address;
use crate::import::Import;
use crate::seal::Plan;
use crate::service::{Bound, PublicPage};
use crate::site::config::Retention;
use crate::site::{Blueprint, CONFIG_FILE, Charter, FORMAT_FILE, Setting, Site, files};

pub const ACCOUNT: &str = "demo";
pub const KEY_FILE: &str = "clinic.key";
const DAYS: i32 = 14;
const SEED: u64 = 2020;
const DOMAIN: &str = "campus.example";
const FEED_EVERY: Duration = Duration::from_secs(20);

/// What fixes the simulation, so that a demo in a folder of its own goes on where it stopped.
#[derive(Default, Serialize, Deserialize)]
struct Story {
    lockdown: Option<Date>,
    people: usize,
}

impl Setting for Story {
    const NAME: &str = "demo";
}

pub struct Demo {
    pub site: Arc<Site>,
    pub password: String,
    simulation: Simulation,
    /// Events up to here are in.
    fed: Micros,
}

impl Demo {
    pub async fn prepare(dir: &Path, scheme: Option<Scheme>, zone: String, people: usize, plan: Plan) -> Result<Self> {
        let is_new = !dir.join(FORMAT_FILE).exists();
        if is_new {
            create(dir, scheme.unwrap_or(Scheme::Cquest), zone, people).await?;
        }
        let site = Site::open(dir, Clock::default()).await?;
        ensure!(
            site.charter.simulated,
            "{} holds a real site, which has been left as it is; choose another folder",
            dir.display()
        );
        let own = site.fleet().await?.roll.scheme;
        ensure!(
            scheme.is_none_or(|scheme| scheme == own),
            "the demo in {} uses {own}; choose another folder",
            dir.display()
        );
        drop(site.lock_out_service()?);
        let (today, mut story) = (site.today(), site.setting::<Story>().await?);
        if story.lockdown.is_none() {
            story = Story { lockdown: Some(add_days(today, 1 - DAYS / 2)), people };
            let mut db = site.write().await?;
            site.keys.save(&mut db, &story).await?;
            site.keys.save(&mut db, &PublicPage(true)).await?;
            db.commit().await?;
        }
        let simulation =
            Simulation::new(Size { people: story.people, ..Size::DEMO }, SEED, site.zone.clone(), story.lockdown);
        let password = hex::encode(quest_crypto::random::bytes::<8>());
        let demo = Self { fed: site.clock.now().as_microsecond(), site, password, simulation };
        demo.import_history(plan).await?;
        demo.cast(is_new).await?;
        Ok(demo)
    }

    async fn import_history(&self, plan: Plan) -> Result<()> {
        let (today, mut import) = (self.site.today(), Import::begin(&self.site).await?);
        for date in dates(add_days(today, 1 - DAYS), today) {
            for event in self.simulation.events(date)?.into_iter().filter(|event| event.time <= self.fed) {
                import.take(&event)?;
            }
        }
        import.finish(plan).await
    }

    /// The account and, in a new demo, a clinic, its case, and some subscribers.
    async fn cast(&self, is_new: bool) -> Result<()> {
        let site = &self.site;
        let invitation = match site.reset_account(ACCOUNT, ACCOUNT).await {
            Ok(invitation) => invitation,
            Err(_) => site.add_account(ACCOUNT, ACCOUNT, &Role::ALL).await?,
        };
        site.accept_with(invitation, ACCOUNT, &self.password).await?;
        if !is_new {
            return Ok(());
        }
        let (file, key) = KeyFile::generate(None);
        files::write_private(&site.dir.join(KEY_FILE), file.to_json().as_bytes())?;
        site.trust_publisher(ACCOUNT, &TrustedPublisher { name: "Simulated clinic".into(), key: file.publisher })
            .await?;
        let named =
            || self.simulation.people.iter().filter_map(|person| Some((person, person.account.as_ref()?.as_str())));
        if let Some((_, account)) = named().find(|(person, _)| person.is_always_here()) {
            let case = Case {
                devices: Vec::new(),
                accounts: vec![account.into()],
                from: add_days(site.today(), -9),
                to: site.today(),
            };
            site.submit(&[Paper::sign(&key, Body::Case(case), "Simulated case 1", Some(site.id()), site.clock.now())?])
                .await?;
        }
        let mut db = site.write().await?;
        for (_, account) in named().step_by(4) {
            site.subscribe(
                &mut db,
                Address::Email(format!("{account}@{DOMAIN}")),
                &site.handles_of(None, Some(account)),
            )
            .await?;
        }
        Ok(db.commit().await?)
    }

    /// Adds the simulation to a service, as a live source.
    pub fn go_live(self, bound: &mut Bound) -> Result<()> {
        let feed = bound.meters.add(&toml::from_str("name = \"Simulator\"\nkind = \"http\"")?, &bound.setting)?;
        let stop = bound.setting.stop.clone();
        tokio::spawn(async move {
            self.feed(&feed, &stop).await.inspect_err(|error| tracing::error!("the simulation stopped: {error:#}"))
        });
        Ok(())
    }

    async fn feed(mut self, feed: &Feed, stop: &Stop) -> Result<()> {
        let mut date = self.site.date_of(jiff::Timestamp::from_microsecond(self.fed)?);
        let mut coming = self.simulation.events(date)?;
        coming.retain(|event| event.time > self.fed);
        while stop.unless(tokio::time::sleep(FEED_EVERY)).await.is_some() {
            while date < self.site.today() {
                date = add_days(date, 1);
                coming.extend(self.simulation.events(date)?);
            }
            self.fed = self.site.clock.now().as_microsecond();
            let due = coming.partition_point(|event| event.time <= self.fed);
            feed.pass(coming.drain(..due).map(Outcome::Event).collect()).await;
        }
        Ok(())
    }
}

async fn create(dir: &Path, scheme: Scheme, zone: String, people: usize) -> Result<()> {
    let (grounds, mut revision) = (
        Simulation::new(Size { people, ..Size::DEMO }, SEED, jiff::tz::TimeZone::UTC, None).grounds,
        Revision::default(),
    );
    revision.read_access_points("the simulated campus", grounds.access_points().as_bytes(), None, &[])?;
    revision.read_map("the simulated map", grounds.map().as_bytes())?;
    let (charter, roll) =
        (Charter { zone, epoch_minutes: 15, simulated: true }, Roll::new(scheme, 1, &Remotes::default())?);
    let atlas = revision.apply(&Atlas::default())?.0;
    Blueprint { name: "Simulated Campus".into(), charter, retention: Retention::default().days, roll, atlas }
        .create(dir)
        .await?;
    let mut config = std::fs::OpenOptions::new().append(true).open(dir.join(CONFIG_FILE))?;
    Ok(writeln!(config, "\n[signup]\ncampus_domains = [\"{DOMAIN}\"]")?)
}
