//! Where some cases were, and who was near them.

mod journey;

use std::sync::Arc;

use leptos::prelude::*;
use quest_api::pages;
use quest_api::tracing::{CASES, Found};
use quest_crypto::grant::DEFAULT_WINDOW;
use quest_crypto::paper::Paper;
use quest_crypto::query::Trace;

use super::cases::{label, subject};
use super::contacts::{self, Kind, Lead};
use crate::desk::Desk;
use crate::net::call;
use crate::route::Route;
use crate::ui::{load, notice, provenance, select, store_warnings, words};

pub struct Traced {
    papers: Vec<Paper>,
    trace: Trace,
}

/// The filed papers whose ids an address lists.
pub async fn papers(ids: Option<String>) -> Result<Vec<Paper>, String> {
    let filed = call(CASES, &()).await?;
    let find = |id: &str| filed.iter().find(|case| case.paper.id.to_string() == id).map(|case| case.paper.clone());
    ids.unwrap_or_default()
        .split('.')
        .map(find)
        .collect::<Option<_>>()
        .ok_or_else(|| "there is no such case; choose one from the list of cases".into())
}

pub fn heading(title: String, lead: String) -> AnyView {
    view! {
        <div class="heading">
            <div class="trail">
                <nav aria-label="Back">
                    <a href=pages::CASES>"Cases"</a>
                </nav>
                <h1>{title}</h1>
            </div>
            <p>{lead}</p>
        </div>
    }
    .into_any()
}

pub fn page() -> AnyView {
    let (desk, route) = (Desk::get(), Route::get());
    let (ids, chosen) = (route.value::<String>("cases"), route.value::<u32>("window"));
    let window = Memo::new(move |_| chosen.get().unwrap_or(DEFAULT_WINDOW));
    let traced = load(move || {
        let (ids, window) = (ids.get(), window.get());
        async move {
            let papers = papers(ids).await?;
            Ok(Traced { trace: desk.ask(async |client| client.trace(&papers, Some(window)).await).await?, papers })
        }
    });
    // A list for another window must not be acted on while the new one is on its way.
    Effect::watch(move || (ids.get(), window.get()), move |_, _, _| traced.value.set(None), false);
    let content = move |traced: Arc<Traced>| {
        let title = match &traced.papers[..] {
            [paper] => heading(label(paper), subject(paper)),
            papers => heading(
                format!("{} cases", papers.len()),
                "Traced together. They are not listed as each other's contacts.".into(),
            ),
        };
        let windows = [0, 5, 15, 30, 60, 120]
            .into_iter()
            .chain(Some(window.get()).filter(|own| ![0, 5, 15, 30, 60, 120].contains(own)));
        let windows = windows.map(|minutes| {
            (
                minutes.to_string(),
                if minutes == 0 { "At the same time".into() } else { format!("Within {}", words::minutes(minutes)) },
            )
        });
        let filter = select(
            "Near the case",
            windows.collect(),
            Signal::derive(move || window.get().to_string()),
            move |window| route.set(&[("window", window)]),
        );
        let lead = |contact: &quest_crypto::query::Contact| Lead {
            found: Found { handle: contact.handle, cases: contact.cases.clone(), dates: contact.dates.clone() },
            minutes: contact.overlap_minutes,
        };
        let gaps = Some(journey::gaps(&traced)).filter(|gaps| !gaps.is_empty()).map(|gaps| {
            notice("warning", format!("Contacts may be missing. There is no data for: {}.", gaps.join("; ")))
        });
        (
            title,
            gaps,
            contacts::view(
                Kind::Trace,
                traced.papers.clone(),
                traced.trace.contacts.iter().map(lead).collect(),
                Some(filter),
            ),
            journey::view(traced),
        )
            .into_any()
    };
    (store_warnings(), traced.view(content), provenance()).into_any()
}
