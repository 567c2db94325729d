//! `quest doctor`: looks at everything that a site depends on, and changes nothing.

use std::os::unix::fs::PermissionsExt;
use std::sync::Arc;

use anyhow::{Result, ensure};
use quest_api::staff::Role;
use quest_crypto::query::Client;
use quest_wire::calendar::Date;

use quest_wire::store::QUERY_PATH;
use serde::Serialize;

use crate::fleet::Location;
use crate::grants::Desk;
use crate::outbound;
use crate::service::Courier;
use crate::site::{MASTER_KEY_FILE, Site};

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Health {
    Ok,
    Note,
    Fail,
}

#[derive(Serialize)]
pub struct Finding {
    pub check: String,
    pub health: Health,
    pub detail: String,
}

#[derive(Default)]
struct Findings(Vec<Finding>);

impl Findings {
    fn must(&mut self, check: &str, outcome: Result<String>) {
        let (health, detail) =
            outcome.map_or_else(|error| (Health::Fail, format!("{error:#}")), |detail| (Health::Ok, detail));
        self.0.push(Finding { check: check.into(), health, detail });
    }

    fn should(&mut self, check: &str, holds: bool, good: impl ToString, advice: impl ToString) {
        let (health, detail) = if holds { (Health::Ok, good.to_string()) } else { (Health::Note, advice.to_string()) };
        self.0.push(Finding { check: check.into(), health, detail });
    }
}

pub async fn examine(site: &Arc<Site>) -> Result<Vec<Finding>> {
    let mut findings = Findings::default();
    findings.must("master key", master_key(site));
    findings.must("database", database(site).await);
    findings.must("audit log", audit(site).await);
    let fleet = site.fleet().await?;
    let absent = fleet.call_roll().await.0;
    for (number, location) in (0..).zip(&fleet.roll.stores) {
        let outcome = match absent.get(&number) {
            Some(failure) => Err(failure.clone().into()),
            None => allows_origin(site, location).await,
        };
        findings.must(&fleet.roll.name(number), outcome);
    }
    if fleet.roll.sharing().is_some() {
        findings.should(
            "independence",
            fleet.roll.urls().count() == fleet.roll.stores.len(),
            "every store is remote",
            "embedded stores share one machine, so they are not independent",
        );
        findings.should(
            "spare store",
            !fleet.roll.lacks_spare(),
            "there is one",
            "there is none, so one store that fails stops every trace",
        );
    }
    findings.must("days", days(site).await);
    let atlas = site.atlas().await?;
    let unplaced = atlas.unplaced().len();
    findings.should(
        "campus",
        !atlas.placements.is_empty() && unplaced == 0,
        "every access point is placed",
        format!("it is empty, or lacks {unplaced} access points; use `quest campus`"),
    );
    let has_admin =
        site.accounts().await?.iter().any(|account| account.has_password && account.roles.contains(&Role::Admin));
    findings.should(
        "admin",
        has_admin,
        "there is one",
        "there is none yet; `quest serve` prints a link that makes one",
    );
    let publishers = site.publishers().await?.len();
    findings.should(
        "publishers",
        publishers > 0,
        format!("{publishers} trusted"),
        "none is trusted, so nothing can be traced",
    );
    let has_sources = !site.config.sources.is_empty() || site.config.kafka.is_some();
    findings.should(
        "sources",
        has_sources,
        "configured",
        "none is configured, so events come only from `quest import`",
    );
    match Courier::new(site) {
        Ok(courier) => match courier.try_mail().await {
            Some(outcome) => findings.must("mail", outcome.map(|()| "the server takes connections".into())),
            None => findings.should("mail", false, "", "[mail] is not configured, so no notice goes by email"),
        },
        Err(error) => findings.must("notices", Err(error)),
    }
    let outbox = site.outbox().await?;
    findings.should(
        "outbox",
        outbox.trouble.is_none(),
        format!("{} waiting", outbox.waiting),
        format!("{} waiting, {} failed: {}", outbox.waiting, outbox.failed, outbox.trouble.clone().unwrap_or_default()),
    );
    findings.should(
        "service",
        site.service_address().is_some(),
        "running",
        "`quest serve` is not running, so retention is applied only when a command seals",
    );
    Ok(findings.0)
}

fn master_key(site: &Site) -> Result<String> {
    let file = site.dir.join(MASTER_KEY_FILE);
    ensure!(file.metadata()?.permissions().mode() & 0o077 == 0, "others can read it; run chmod 600 {}", file.display());
    Ok("only its owner can read it".into())
}

async fn database(site: &Site) -> Result<String> {
    let verdict: String = sqlx::query_scalar("PRAGMA quick_check(1)").fetch_one(&site.db).await?;
    ensure!(verdict == "ok", "{verdict}");
    Ok("sound".into())
}

async fn audit(site: &Site) -> Result<String> {
    let verdict = site.verify_audit().await?;
    verdict.fault.map_or(Ok(format!("{} entries, unbroken", verdict.entries)), |fault| Err(anyhow::anyhow!(fault)))
}

/// Asks a remote store what a browser on the gateway's pages would ask first.
async fn allows_origin(site: &Site, location: &Location) -> Result<String> {
    let (Location::Remote { url, authority }, Some(origin)) = (location, &site.config.public_url) else {
        return Ok("answers".into());
    };
    let (client, origin) = (outbound::client(url, authority.as_deref())?.build()?, origin.trim_end_matches('/'));
    let request = client
        .request(reqwest::Method::OPTIONS, format!("{url}{QUERY_PATH}"))
        .header("origin", origin)
        .header("access-control-request-method", "POST");
    let response = request.timeout(std::time::Duration::from_secs(20)).send().await?;
    ensure!(
        response.headers().get("access-control-allow-origin").is_some_and(|allowed| allowed == origin),
        "browsers cannot use it; start it with --allow-origin {origin}"
    );
    Ok("answers, and allows the gateway's pages".into())
}

async fn days(site: &Arc<Site>) -> Result<String> {
    let (desk, fleet, dates) = (
        Desk { site: site.clone(), actor: None },
        site.fleet().await?,
        site.whole_manifest().await?.into_keys().collect::<Vec<Date>>(),
    );
    let mut client = Client::new(&desk, &*fleet);
    for &date in &dates {
        client.tallies(date, date).await.map_err(|error| anyhow::anyhow!("{date}: {error}"))?;
    }
    ensure!(client.report.faults.is_empty(), "{}", client.report.warnings().join(" "));
    Ok(format!("the tallies of all {} open", dates.len()))
}
