//! `quest trace` and `quest crowding`.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::Args;
use quest_api::tracing::{Contacts, Found, Identity, RevealRequest};
use quest_crypto::grant::{DEFAULT_WINDOW, MAX_WINDOW};
use quest_crypto::paper::Paper;
use quest_crypto::query::Client;
use quest_wire::campus::{Level, SpaceName};
use quest_wire::id::Handle;
use serde::Serialize;
use serde_json::json;

use super::counts::particulars;
use super::output::{self, Form, Rows, count, progress, say, space_cells, space_headings, tell};
use super::papers::read_papers;
use super::{Dir, actor, counter};
use crate::site::Site;

#[derive(Args)]
struct Inquiry {
    #[command(flatten)]
    dir: Dir,
    /// Also show each person's devices and account. The reason goes into the audit log
    #[arg(long, value_name = "REASON", value_parser = reason)]
    reveal: Option<String>,
    #[command(flatten)]
    form: Form,
}

fn reason(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("give a reason") } else { Ok(text.into()) }
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    inquiry: Inquiry,
    /// Signed cases, up to 100
    #[arg(value_name = "CASEFILE", required = true)]
    cases: Vec<PathBuf>,
    /// How many minutes before or after a case someone counts as near, up to 120
    #[arg(long, value_name = "MINUTES", default_value_t = DEFAULT_WINDOW)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_WINDOW)))]
    window: u32,
    /// Only where the cases were
    #[arg(long)]
    places_only: bool,
}

#[derive(Args)]
pub struct Crowding {
    #[command(flatten)]
    inquiry: Inquiry,
    /// An order from `quest case order`
    #[arg(value_name = "ORDERFILE")]
    order: PathBuf,
}

#[derive(Serialize)]
struct Person {
    handle: Handle,
    overlap_minutes: u32,
    #[serde(flatten)]
    identity: Option<Identity>,
}

impl Inquiry {
    async fn people(&self, site: &Site, papers: Vec<Paper>, found: Vec<(Found, u32)>) -> Result<Vec<Person>> {
        let mut people: Vec<_> = found
            .iter()
            .map(|(found, minutes)| Person { handle: found.handle, overlap_minutes: *minutes, identity: None })
            .collect();
        if let Some(reason) = self.reveal.clone().filter(|_| !people.is_empty()) {
            let contacts = Contacts { papers, people: found.into_iter().map(|(found, _)| found).collect() };
            let identities = site.reveal(&actor(), &RevealRequest { contacts, reason }).await?;
            people.iter_mut().zip(identities).for_each(|(person, identity)| person.identity = Some(identity));
        }
        Ok(people)
    }

    async fn print(&self, site: &Site, papers: &[Paper], people: Vec<Person>) -> Result<()> {
        if self.form.csv {
            let (cases, revealed) = (
                papers.iter().map(|paper| paper.id).collect(),
                people.iter().filter(|person| person.identity.is_some()).count(),
            );
            site.record_export(&actor(), &quest_api::tracing::Export { cases, rows: people.len(), revealed }).await?;
        }
        let mut rows =
            Rows::new(["handle", "overlap_minutes", "account", "devices"].into_iter().take(if self.reveal.is_some() {
                4
            } else {
                2
            }));
        for Person { handle, overlap_minutes, identity } in people {
            let names = identity.map(|identity| [identity.account.unwrap_or_default(), identity.devices.join(" ")]);
            rows.push([handle.to_string(), overlap_minutes.to_string()].into_iter().chain(names.into_iter().flatten()));
        }
        rows.print(self.form.csv)
    }
}

impl Trace {
    pub async fn run(self) -> Result<()> {
        let cases = read_papers(&self.cases)?;
        self.inquiry.dir.with(async |site| self.answer(site, cases).await).await
    }

    async fn answer(&self, site: &Arc<Site>, cases: Vec<Paper>) -> Result<()> {
        let form = &self.inquiry.form;
        let (desk, fleet, stale) = counter(site).await?;
        let (bar, mut client) = (progress("Asking the stores".into(), None, ""), Client::new(&desk, &*fleet));
        let trace = client.trace(&cases, (!self.places_only).then_some(self.window)).await?;
        drop(bar);
        let asked: BTreeSet<_> = cases.iter().flat_map(Paper::dates).collect();
        let missing: Vec<_> = asked
            .into_iter()
            .filter(|date| trace.days.iter().all(|edition| edition.day.date != *date))
            .map(|date| date.to_string())
            .collect();
        let note = (!missing.is_empty())
            .then(|| format!("there is no data, or it is past retention, for {}", missing.join(", ")));
        let (mut answer, atlas) = (particulars(&client.report, [stale, note]), site.atlas().await?);
        let mut places: Vec<_> =
            trace.places().into_iter().map(|(region, minutes)| (atlas.campus.name(region), minutes)).collect();
        places.sort_by_key(|&(name, minutes)| (std::cmp::Reverse(minutes), name));
        let found = trace.contacts.into_iter().map(|contact| {
            (Found { handle: contact.handle, cases: contact.cases, dates: contact.dates }, contact.overlap_minutes)
        });
        let people = self.inquiry.people(site, cases.clone(), found.collect()).await?;
        if form.json {
            let place = |&(SpaceName { building, floor, region }, minutes): &(SpaceName, u32)| {
                json!({
                    "building": building, "floor": floor, "region": region, "minutes": minutes,
                })
            };
            answer["places"] = places.iter().map(place).collect();
            answer["contacts"] = serde_json::to_value(people)?;
            return output::json(&answer);
        }
        let mut rows = Rows::new(space_headings(Level::Region).chain(["minutes"]));
        places.into_iter().for_each(|(name, minutes)| rows.push(space_cells(name).chain([minutes.to_string()])));
        if self.places_only {
            return rows.print(form.csv);
        }
        if !form.csv {
            rows.print(false)?;
            say(format!("\n{} within {} minutes:", count(people.len(), "contact", "contacts"), self.window))?;
        }
        self.inquiry.print(site, &cases, people).await?;
        tell("Sharing an access point is a lead for an interview, not proof of exposure.");
        Ok(())
    }
}

impl Crowding {
    pub async fn run(self) -> Result<()> {
        let orders = read_papers(std::slice::from_ref(&self.order))?;
        ensure!(orders.len() == 1, "give one order at a time");
        self.inquiry.dir.with(async |site| self.answer(site, orders).await).await
    }

    async fn answer(&self, site: &Arc<Site>, orders: Vec<Paper>) -> Result<()> {
        let (desk, fleet, stale) = counter(site).await?;
        let mut client = Client::new(&desk, &*fleet);
        let crowd = client.crowding(&orders[0]).await?;
        let mut answer = particulars(
            &client.report,
            [stale, crowd.day.is_none().then(|| "there is no data for that day, or it is past retention".into())],
        );
        let found = crowd
            .members
            .iter()
            .map(|member| (Found { handle: member.handle, cases: vec![0], dates: orders[0].dates() }, member.minutes));
        let people = self.inquiry.people(site, orders.clone(), found.collect()).await?;
        if !self.inquiry.form.json {
            return self.inquiry.print(site, &orders, people).await;
        }
        let epoch = |&(epoch, people): &(u32, u32)| {
            let start = jiff::Timestamp::from_second(crowd.day.as_ref()?.span_of(epoch).start * 60).ok()?;
            Some(json!({ "epoch": start, "people": people }))
        };
        (answer["epochs"], answer["people"]) =
            (crowd.epochs.iter().filter_map(epoch).collect(), serde_json::to_value(people)?);
        output::json(&answer)
    }
}
