//! The command line.

mod access;
mod counts;
mod import;
mod output;
mod papers;
mod passphrase;
mod serve;
mod setup;
mod trace;
mod upkeep;
mod window;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::Result;
use clap::{Args, CommandFactory, Parser, Subcommand};

use crate::clock::Clock;
use crate::fleet::Fleet;
use crate::grants::Desk;
use crate::site::Site;
use output::say;

/// Occupancy, crowd flow and contact tracing from campus WiFi, on stores that nobody has to trust.
#[derive(Parser)]
#[command(name = "quest", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve a simulated campus, to try Quest out
    Demo(serve::Demo),
    /// Make a new site
    Init(setup::Init),
    /// Serve a site's pages and API, and listen to its sources
    Serve(serve::Serve),
    /// Read files of events into a site
    Import(import::Import),
    /// People per space and epoch, and which spaces are over their limit
    Occupancy(counts::Occupancy),
    /// Distinct visitors per space, most visited first
    Flow(counts::Flow),
    /// Make a clinic's key, and trust or revoke it
    #[command(subcommand)]
    Publisher(papers::Publisher),
    /// Sign cases, crowding orders and withdrawals, and file them
    #[command(subcommand)]
    Case(papers::Case),
    /// Where confirmed cases were, and who was near them
    Trace(trace::Trace),
    /// Who was in a region while it was over its limit, under a signed order
    Crowding(trace::Crowding),
    /// Erase one person from every day, with their signup
    Erase(upkeep::Erase),
    /// Replace a site's access points or its map
    Campus(setup::Campus),
    /// Manage the accounts of staff
    #[command(subcommand)]
    Account(access::Account),
    /// Check or read the audit log
    #[command(subcommand)]
    Audit(access::Audit),
    /// Show the stores and their enrolment codes, replace one, or move to others
    Stores(setup::Stores),
    /// Write a site to one file, under a passphrase
    Backup(upkeep::Backup),
    /// Make a site again from a backup
    Restore(upkeep::Restore),
    /// Replace the master key
    RotateKey(Dir),
    /// Give up a day that the stores have lost, so that it can be imported again
    Abandon(upkeep::Abandon),
    /// Check everything that a site depends on
    Doctor(upkeep::Doctor),
    /// Listen to sources on another machine, and send their events to Kafka
    Collect(serve::Collect),
    /// Print the OpenAPI description of the gateway
    Openapi,
    /// Print a shell's completions
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
struct Dir {
    /// The site's folder
    #[arg(long, value_name = "D", env = "QUEST_DIR")]
    dir: PathBuf,
}

impl Dir {
    async fn with<T>(&self, work: impl AsyncFnOnce(&Arc<Site>) -> Result<T>) -> Result<T> {
        let site = Site::open(&self.dir, Clock::default()).await?;
        let outcome = work(&site).await;
        site.close().await;
        outcome
    }
}

/// Arguments that cannot go together, found only once the site is known.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

/// Who the audit log says ran a command.
fn actor() -> String {
    let user = ["SUDO_USER", "USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    user.map_or("command line".into(), |user| format!("command line ({user})"))
}

/// The grants and the stores for a question. With no service running, whatever is due is sealed first, and
/// there is a warning if it cannot be.
async fn counter(site: &Arc<Site>) -> Result<(Desk, Arc<Fleet>, Option<String>)> {
    let (desk, fleet) = (Desk { site: site.clone(), actor: Some(actor()) }, site.fleet().await?);
    if let Some(address) = site.service_address() {
        return Ok((desk, Arc::new(Fleet::through_service(site, fleet.roll.clone(), address)?), None));
    }
    let due = site.due(&site.whole_manifest().await?, site.clock.now()).await?;
    if (!due.urgent.is_empty() || !due.pending.is_empty() || site.has_expired_days().await?)
        && let Err(error) = site.seal().await.and_then(|sealing| sealing.or_fail())
    {
        let stale = format!("this answer lacks the latest events, which could not be sealed: {error:#}");
        return Ok((desk, fleet, Some(stale)));
    }
    Ok((desk, site.fleet().await?, None))
}

async fn run(command: Command) -> Result<()> {
    match command {
        Command::Demo(demo) => demo.run().await,
        Command::Init(init) => init.run().await,
        Command::Serve(serve) => serve.run().await,
        Command::Import(import) => import.run().await,
        Command::Occupancy(occupancy) => occupancy.run().await,
        Command::Flow(flow) => flow.run().await,
        Command::Publisher(publisher) => publisher.run().await,
        Command::Case(case) => case.run().await,
        Command::Trace(trace) => trace.run().await,
        Command::Crowding(crowding) => crowding.run().await,
        Command::Erase(erase) => erase.run().await,
        Command::Campus(campus) => campus.run().await,
        Command::Account(account) => account.run().await,
        Command::Audit(audit) => audit.run().await,
        Command::Stores(stores) => stores.run().await,
        Command::Backup(backup) => backup.run().await,
        Command::Restore(restore) => restore.run().await,
        Command::RotateKey(dir) => upkeep::rotate_key(&dir).await,
        Command::Abandon(abandon) => abandon.run().await,
        Command::Doctor(doctor) => doctor.run().await,
        Command::Collect(collect) => collect.run().await,
        Command::Openapi => output::json(&crate::web::describe()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "quest", &mut script);
            say(String::from_utf8_lossy(&script))
        }
    }
}

pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let outcome = tokio::runtime::Runtime::new().map_err(anyhow::Error::from).and_then(|runtime| {
        let outcome = runtime.block_on(Box::pin(run(command)));
        // A sealing that is still going is safe to cut off.
        runtime.shutdown_background();
        outcome
    });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // Whoever reads the answer, such as `head`, has had enough.
    if error.downcast_ref::<output::Closed>().is_some() {
        return ExitCode::SUCCESS;
    }
    output::tell(format!("error: {}", output::describe(&error)));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}
