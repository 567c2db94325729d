//! Gets back the tables from which a day is built again.

use anyhow::{Context, Result};
use quest_crypto::fetch::{Report, Stores, Whole};
use quest_wire::manifest::Table;

use super::Current;
use super::ledger::Part;
use crate::fleet::Fleet;
use crate::site::{Connection, Site};

pub const COUNTS: [Table; 3] = [Table::Tallies, Table::EpochFlows, Table::DayFlows];

fn part_of(table: Table) -> Part {
    if table == Table::Archive { Part::Archive } else { Part::Counts }
}

/// The stores, and what has been learnt of them, so that one that hangs is waited for only once.
pub struct Origin<'a> {
    pub site: &'a Site,
    pub fleet: &'a Fleet,
    pub report: Report,
}

impl Origin<'_> {
    /// From the ledger if a backup put it there, and else from the stores.
    pub async fn table(&mut self, day: &Current, table: Table) -> Result<Vec<u8>> {
        if let Some(copy) =
            day.pages(&mut *self.site.db.acquire().await?, part_of(table), &[table as u8].into()).await?.pop()
        {
            return Ok(copy);
        }
        let (edition, counts) = (day.edition(), day.counts_keys());
        let (key, sealed_len) = match table {
            Table::Tallies => (counts.tallies, edition.tallies),
            Table::EpochFlows => (counts.epoch_flows, edition.epoch_flows),
            Table::DayFlows => (counts.day_flows, edition.day_flows),
            _ => (day.personal_keys().context("the day's people have been forgotten")?.archive, edition.archive),
        };
        let (access, before) = (self.fleet.access(), self.report.clone());
        let opened = Stores::new(self.fleet, &access, &mut self.report)
            .whole(&[Whole { edition, table, key: &key, sealed_len }])
            .await;
        // A store that has lost one day may still have the others.
        if opened.is_err() {
            self.report = before;
        }
        Ok(opened?.swap_remove(0))
    }
}

impl Site {
    /// Adds to a copy of the database all that it takes to build every day again without the stores.
    pub(crate) async fn copy_tables(&self, copy: &mut Connection) -> Result<usize> {
        let (fleet, days) = (self.fleet().await?, self.whole_manifest().await?);
        let mut origin = Origin { site: self, fleet: &fleet, report: Report::default() };
        for (date, day) in &days {
            for table in COUNTS.into_iter().chain(day.personal.is_some().then_some(Table::Archive)) {
                let bytes =
                    origin.table(day, table).await.with_context(|| format!("cannot read {date} from the stores"))?;
                day.store_page(copy, part_of(table), table as u8, &bytes).await?;
            }
        }
        Ok(days.len())
    }
}
