//! The one way for data to flow: inbox, archive, tables, seal, upload, and the swap of the manifest.

mod draft;
mod due;
mod flows;
mod inbox;
pub(crate) mod ledger;
mod manifest;
mod origin;
mod retention;
mod run;
mod stores;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use anyhow::Result;
use quest_wire::calendar::Date;

pub(crate) use inbox::{Batches, Erasure};
pub(crate) use manifest::Current;

use crate::fleet::Fleet;
use crate::site::{Job, Lock, Site};

#[derive(Default)]
pub(crate) struct Plan {
    /// The batches of an import, whose new events are counted.
    pub imported: HashSet<i64>,
    /// Other stores, to which every day moves.
    pub target: Option<Arc<Fleet>>,
    /// Whether the editions that are replaced go at once, with no wait for queries in flight.
    pub purge: bool,
    /// Told how many days are done, and of how many.
    pub progress: Option<Box<dyn Fn(usize, usize) + Send>>,
}

#[derive(Default)]
pub struct Sealing {
    /// The days that were rebuilt, and how many of an import's events were new to each.
    pub days: BTreeMap<Date, u64>,
    /// Stores that were away.
    pub warnings: Vec<String>,
    /// Days that could not be rebuilt, and stay as they were.
    pub failures: Vec<String>,
}

impl Sealing {
    pub(crate) fn or_fail(self) -> Result<Self> {
        anyhow::ensure!(self.failures.is_empty(), "{}", self.failures.join("\n"));
        Ok(self)
    }
}

/// Runs work that computes at length, or that cannot move between threads, on a thread of its own.
pub(crate) async fn on_own_thread<T: Send + 'static>(
    work: impl AsyncFnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(|| tokio::runtime::Handle::current().block_on(work())).await?
}

impl Site {
    /// Applies retention, and rebuilds every day that is due.
    pub async fn seal(self: &Arc<Self>) -> Result<Sealing> {
        self.seal_under(&self.lock(Job::Seal).await?, Plan::default()).await
    }

    pub(crate) async fn seal_under(self: &Arc<Self>, _lock: &Lock, plan: Plan) -> Result<Sealing> {
        let site = self.clone();
        on_own_thread(async move || run::run(&site, plan).await).await
    }
}
