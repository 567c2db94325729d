//! What every staff page shares: the campus, the days that have data, and the tallies opened so far.

use std::collections::BTreeMap;
use std::sync::Arc;

use leptos::prelude::*;
use quest_api::campus::Overview;
use quest_crypto::fetch::Report;
use quest_crypto::query::{Client, Tally};
use quest_wire::calendar::{Date, days_between};
use quest_wire::campus::{Campus, Index};
use quest_wire::id::EditionId;

use crate::net::Browser;
use crate::route::Route;
use crate::ui::{Loader, load};

pub type Tallies = BTreeMap<Date, Arc<Tally>>;

#[derive(Clone, Copy)]
pub struct Desk {
    pub overview: RwSignal<Arc<Overview>>,
    pub campus: RwSignal<Arc<Campus>>,
    /// How the latest answer was got.
    pub report: RwSignal<Option<Report>>,
    pub progress: RwSignal<String>,
    /// Asks the gateway for the overview again.
    pub refresh: Trigger,
    opened: StoredValue<Tallies>,
}

impl Desk {
    pub fn new(overview: Overview, campus: Campus, refresh: Trigger) -> Self {
        let (report, progress, opened) = Default::default();
        Self {
            overview: RwSignal::new(Arc::new(overview)),
            campus: RwSignal::new(Arc::new(campus)),
            report,
            progress,
            refresh,
            opened,
        }
    }

    pub fn get() -> Self {
        expect_context()
    }

    /// Puts a question to the stores, and keeps the report of it.
    pub async fn ask<T>(
        self,
        question: impl AsyncFnOnce(&mut Client<Browser, Browser>) -> Result<T, quest_crypto::Error>,
    ) -> Result<T, String> {
        let browser = Browser::new(self.progress);
        let mut client = Client::new(&browser, &browser);
        let answer = question(&mut client).await;
        self.report.try_set(answer.is_ok().then_some(client.report));
        answer.map_err(|error| error.to_string())
    }

    /// The day in the address, or else the latest that has data.
    pub fn date(self, key: &'static str) -> Memo<Date> {
        let chosen = Route::get().value(key);
        Memo::new(move |_| {
            chosen.get().unwrap_or_else(|| {
                self.overview.with(|overview| overview.days.last().map_or(overview.today.date, |day| day.date))
            })
        })
    }

    /// The index in the address, or else the site's.
    pub fn index(self) -> Memo<Index> {
        let chosen = Route::get().value("index");
        Memo::new(move |_| chosen.get().unwrap_or_else(|| self.overview.read().index))
    }

    /// The current editions of some days. What depends on them is made again when one is rebuilt.
    pub fn editions(self, wanted: impl Fn(Date) -> bool + Send + Sync + 'static) -> Memo<Vec<(Date, EditionId)>> {
        Memo::new(move |_| {
            self.overview.get().days.iter().filter(|day| wanted(day.date)).map(|day| (day.date, day.edition)).collect()
        })
    }

    pub fn tallies(self, wanted: impl Fn(Date) -> bool + Send + Sync + 'static) -> Loader<Tallies> {
        let editions = self.editions(wanted);
        load(move || self.open(editions.get()))
    }

    async fn open(self, editions: Vec<(Date, EditionId)>) -> Result<Tallies, String> {
        let known = |date: &Date| self.opened.try_with_value(|opened| opened.get(date).cloned()).flatten();
        let missing: Vec<Date> = editions
            .iter()
            .filter(|(date, id)| known(date).is_none_or(|tally| tally.edition.id < *id))
            .map(|&(date, _)| date)
            .collect();
        if !missing.is_empty() {
            let fetch = async |client: &mut Client<Browser, Browser>| {
                let mut tallies = Vec::new();
                for run in missing.chunk_by(|&a, &b| days_between(a, b) == 1) {
                    tallies.extend(client.tallies(run[0], run[run.len() - 1]).await?);
                }
                Ok(tallies)
            };
            let tallies = self.ask(fetch).await?;
            self.opened.try_update_value(|opened| {
                opened.extend(tallies.into_iter().map(|tally| (tally.edition.day.date, Arc::new(tally))))
            });
        }
        Ok(editions.iter().filter_map(|(date, _)| Some((*date, known(date)?))).collect())
    }
}
