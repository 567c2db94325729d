//! Metrics, in Prometheus's text format. None is about a person or a place.

use std::sync::Arc;

use anyhow::Result;
use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use quest_service::http::bearer;
use quest_wire::source::Figures;

use super::guard::Call;
use crate::refusal::require;
use crate::service::held;

#[derive(Default)]
struct Page(String);

impl Page {
    /// Each sample has its labels, ready to print.
    fn add(&mut self, name: &str, help: &str, samples: impl IntoIterator<Item = (String, f64)>) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP quest_{name} {help}\n# TYPE quest_{name} {kind}\n");
        self.0.extend(samples.into_iter().map(|(labels, value)| format!("quest_{name}{labels} {value}\n")));
    }

    fn add_one(&mut self, name: &str, help: &str, value: f64) {
        self.add(name, help, [(String::new(), value)]);
    }
}

pub async fn answer(call: Arc<Call>, _: Body) -> Result<Response> {
    let (site, headers, mut page) = (&call.site, &call.head.headers, Page::default());
    let is_local =
        call.address.is_loopback() && !headers.contains_key("x-forwarded-for") && !headers.contains_key("forwarded");
    let is_allowed = site.config.metrics_token.as_ref().map_or(is_local, |token| token.matches(bearer(headers)));
    require!(is_allowed, UNAUTHORIZED, "this takes metrics_token as a bearer token");
    let (inbox, days): (u32, u32) =
        sqlx::query_as("SELECT (SELECT count(*) FROM inbox), count(edition) FROM days").fetch_one(&site.db).await?;
    let (outbox, sealer) = (site.outbox().await?, held(&call.service.sealer).clone());
    page.add_one("days", "Days that have an edition.", days.into());
    page.add_one("inbox_batches", "Batches of events that wait to be sealed.", inbox.into());
    page.add_one("sealings_total", "Sealings that rebuilt a day.", sealer.sealings as f64);
    page.add_one("sealing_failures_total", "Sealings that failed, in whole or in part.", sealer.failures as f64);
    page.add_one("sealing_seconds", "How long the latest sealing took.", sealer.last_seconds);
    page.add_one(
        "sealing_troubles",
        "Stores that are away, and days that cannot be rebuilt.",
        sealer.troubles.len() as f64,
    );
    let states = [("waiting", outbox.waiting), ("sent", outbox.sent), ("failed", outbox.failed)];
    page.add(
        "outbox_messages",
        "Messages in the outbox.",
        states.map(|(state, count)| (format!("{{state=\"{state}\"}}"), count.into())),
    );
    let answered = held(&call.service.guard.answered).clone().into_iter();
    page.add(
        "http_requests_total",
        "Requests answered.",
        answered.map(|((route, status), count)| (format!("{{route=\"{route}\",status=\"{status}\"}}"), count as f64)),
    );
    let sources = call.service.meters.figures();
    let mut per_source = |name: &str, help, value: fn(&Figures) -> f64| {
        let label = |source: &Figures| {
            format!("{{source=\"{}\"}}", source.name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
        };
        page.add(&format!("source_{name}"), help, sources.iter().map(|source| (label(source), value(source))));
    };
    per_source("events_total", "Events taken.", |source| source.events as f64);
    per_source("rejected_total", "Messages that could not be read.", |source| {
        source.rejected.values().sum::<u64>() as f64
    });
    per_source("refused_total", "Messages from a wrong sender, or with a wrong secret.", |source| {
        source.refused as f64
    });
    per_source("dropped_total", "Datagrams that came faster than they could be read.", |source| source.dropped as f64);
    per_source("held_total", "Events dated in the future.", |source| source.held as f64);
    per_source("left_out_total", "Events of ignored networks and devices.", |source| source.left_out as f64);
    per_source("skew_seconds", "How far the source's clock is ahead.", |source| {
        source.skew_seconds.unwrap_or(0) as f64
    });
    per_source("quiet", "1 if the source has gone quiet.", |source| source.quiet.into());
    per_source("trouble", "1 if the source cannot be reached.", |source| source.trouble.is_some().into());
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4")], page.0).into_response())
}
