//! A day's flows depend on the 30 days before it. This looks back at them.

use std::collections::BTreeMap;

use anyhow::Result;
use quest_crypto::record::{Grid, LOOKBACK_DAYS};
use quest_wire::calendar::{Date, add_days, days_between};

use super::Current;
use super::ledger::Part;
use crate::presence::{Lookback, Visited};
use crate::site::Site;

/// Who visited what on recent days, read from their ledgers once. Days must be asked about in order.
#[derive(Default)]
pub struct History(BTreeMap<Date, Vec<u8>>);

impl History {
    pub fn remember(&mut self, date: Date, visited: Vec<u8>) {
        self.0.insert(date, visited);
    }

    /// The flows, and how many days they could look back.
    pub async fn flows(
        &mut self,
        site: &Site,
        days: &BTreeMap<Date, Current>,
        date: Date,
        visited: &Visited,
        like: &Grid,
    ) -> Result<(Grid, u32)> {
        let first = add_days(date, -(LOOKBACK_DAYS as i32));
        self.0.retain(|&earlier, _| earlier >= first);
        let mut lookback = Lookback::new(visited);
        for (&earlier, day) in days.range(first..date).rev() {
            let days_ago = days_between(earlier, date) as u8;
            if day.personal.is_none() {
                return Ok((lookback.finish(like), u32::from(days_ago) - 1));
            }
            if !self.0.contains_key(&earlier) {
                self.remember(earlier, day.whole(&mut *site.db.acquire().await?, Part::Visited).await?);
            }
            lookback.compare(days_ago, &self.0[&earlier])?;
        }
        Ok((lookback.finish(like), LOOKBACK_DAYS as u32))
    }
}
