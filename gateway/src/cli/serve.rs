//! The commands that keep running: `quest serve`, `quest demo` and `quest collect`.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use jiff::tz::TimeZone;
use quest_collector::config::{Broker, Source};
use quest_collector::live;
use quest_service::{Stop, logs};
use quest_sim::Size;
use quest_wire::manifest::Scheme;
use serde::Deserialize;

use super::Dir;
use super::output::{self, say, warn};
use super::setup::{time_zone, zone_name};
use crate::clock::Clock;
use crate::demo;
use crate::service::Bound;
use crate::site::Site;
use crate::site::config::read_toml;

#[derive(Args)]
struct Logs {
    #[arg(long, value_name = "FORMAT", env = "QUEST_LOG_FORMAT", default_value = "text")]
    log_format: logs::Format,
}

#[derive(Args)]
struct Listening {
    /// The address to listen on [default: 127.0.0.1:8470]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    listen: Option<SocketAddr>,
    /// Serve without TLS off loopback, as behind a proxy that has it
    #[arg(long)]
    allow_plain_http: bool,
    #[command(flatten)]
    logs: Logs,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.replacen("localhost:", "127.0.0.1:", 1)
        .parse()
        .map_err(|_| "use an address and a port, such as 127.0.0.1:8470")
}

impl Listening {
    async fn bind(&self, site: &std::sync::Arc<Site>, stop: Stop) -> Result<Bound> {
        if !crate::web::has_app() {
            warn("this build has no pages; build with `cargo build --release`");
        }
        Bound::new(site.clone(), self.listen, self.allow_plain_http, stop).await
    }
}

/// A sealing that outlasts the stop keeps its connections, so closing is not waited for without end.
async fn close(site: &Site) {
    _ = tokio::time::timeout(std::time::Duration::from_secs(3), site.close()).await;
}

#[derive(Args)]
pub struct Serve {
    #[command(flatten)]
    dir: Dir,
    #[command(flatten)]
    listening: Listening,
}

impl Serve {
    pub async fn run(self) -> Result<()> {
        logs::start(self.listening.logs.log_format);
        let site = Site::open(&self.dir.dir, Clock::default()).await?;
        let bound = self.listening.bind(&site, Stop::on_signal()?).await?;
        let mut greeting = format!("Quest is serving at {}", bound.origin);
        if let Some(invitation) = site.invite_first_admin().await? {
            greeting += &format!(
                "\nIt has no admin yet. This link makes one, and works once:\n{}{}",
                bound.origin, invitation.link
            );
        }
        let outcome = bound.run(|| _ = say(greeting)).await;
        close(&site).await;
        outcome
    }
}

#[derive(Args)]
pub struct Demo {
    /// Keep the demo in this folder [default: a temporary one]
    #[arg(long, value_name = "D")]
    dir: Option<PathBuf>,
    /// cquest, iquest or iquest-matched [default: cquest]
    #[arg(long, value_name = "S")]
    scheme: Option<Scheme>,
    /// The campus's zone [default: this machine's]
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    time_zone: Option<TimeZone>,
    /// How many people to simulate
    #[arg(long, value_name = "N", default_value_t = Size::DEMO.people as u32)]
    #[arg(value_parser = clap::value_parser!(u32).range(100..=50_000))]
    people: u32,
    #[command(flatten)]
    listening: Listening,
}

impl Demo {
    pub async fn run(self) -> Result<()> {
        let temporary =
            self.dir.is_none().then(|| tempfile::Builder::new().prefix("quest-demo-").tempdir()).transpose()?;
        let dir =
            temporary.as_ref().map(|folder| folder.path().to_owned()).or(self.dir).context("the demo has no folder")?;
        let stop = Stop::on_signal()?;
        let preparing =
            demo::Demo::prepare(&dir, self.scheme, zone_name(self.time_zone), self.people as usize, output::sealing());
        let Some(demo) = stop.unless(preparing).await.transpose()? else { return Ok(()) };
        logs::start(self.listening.logs.log_format);
        let (site, mut bound) = (demo.site.clone(), self.listening.bind(&demo.site, stop).await?);
        let (origin, key) = (&bound.origin, dir.join(demo::KEY_FILE));
        let greeting = format!(
            "A simulated campus is ready, on {}.\n\n  Sign in at   {origin}\n  Name         {}\n  Password     {}\n\n  \
             Public page  {origin}/public\n  Signup page  {origin}/signup\n  Clinic page  {origin}/publisher, with the key {}\n\nCtrl-C stops it.",
            site.fleet().await?.roll.scheme,
            demo::ACCOUNT,
            demo.password,
            key.display(),
        );
        demo.go_live(&mut bound)?;
        let outcome = bound.run(|| _ = say(greeting)).await;
        close(&site).await;
        outcome
    }
}

#[derive(Args)]
pub struct Collect {
    /// A file with time_zone, [kafka], and a [[source]] for each source
    #[arg(long, value_name = "FILE")]
    config: PathBuf,
    #[command(flatten)]
    logs: Logs,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CollectorConfig {
    time_zone: String,
    kafka: Broker,
    #[serde(rename = "source")]
    sources: Vec<Source>,
}

impl Collect {
    pub async fn run(self) -> Result<()> {
        logs::start(self.logs.log_format);
        let config: CollectorConfig = read_toml(&self.config)?;
        ensure!(!config.sources.is_empty(), "{} has no [[source]]", self.config.display());
        config
            .kafka
            .check()
            .and_then(|()| Source::check_all(&config.sources))
            .with_context(|| self.config.display().to_string())?;
        let (zone, stop, (sink, drain)) = (
            time_zone(&config.time_zone).map_err(|why| anyhow!("time_zone: {why}"))?,
            Stop::on_signal()?,
            live::sink(),
        );
        let meters =
            live::start(&config.sources, &live::Setting { sink, stop: stop.clone(), zone, retention_days: None })
                .await?;
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(std::time::Duration::from_secs(60)).await;
                meters
                    .figures()
                    .iter()
                    .for_each(|figures| tracing::info!(figures = %serde_json::json!(figures), "source"));
            }
        });
        say(format!("Collecting for the topic {}", config.kafka.topic))?;
        live::kafka::produce(&config.kafka, drain, &stop).await
    }
}
