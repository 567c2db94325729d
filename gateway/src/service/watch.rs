//! Reads the latest tallies after each sealing, for the public page and the alarms.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use anyhow::Result;
use quest_crypto::query::{Client, Tally};
use quest_wire::calendar::{Date, add_days};
use quest_wire::id::EditionId;

use super::{PublicPage, Service, alarms, bands, held};
use crate::campus::Atlas;
use crate::grants::Desk;
use crate::seal::on_own_thread;

/// How many weeks "usually" looks back.
pub const WEEKS: i32 = 4;

pub type Tallies = BTreeMap<Date, Tally>;

/// An epoch that has ended.
pub struct Closed<'a> {
    pub tally: &'a Tally,
    pub epoch: u32,
    /// In minutes since 1970.
    pub span: Range<i64>,
}

#[derive(Default)]
pub struct Watch {
    tallies: Tallies,
    /// The editions, the campus and the minute of the last look.
    seen: (Vec<EditionId>, u64, i64),
}

impl Watch {
    pub async fn look(&mut self, service: &Arc<Service>) -> Result<()> {
        let site = &service.site;
        if site.config.alarms.is_none() && !site.setting::<PublicPage>().await?.0 {
            return Ok(());
        }
        let (today, now) = (site.today(), site.clock.second().div_euclid(60));
        let mut days = site.manifest(&mut *site.db.acquire().await?, add_days(today, -7 * WEEKS - 1), today).await?;
        days.retain(|&date, _| quest_wire::calendar::days_between(date, today) % 7 <= 1);
        let seen = (days.values().map(|day| day.edition().id).collect(), site.revision::<Atlas>().await?, now);
        if seen == self.seen {
            return Ok(());
        }
        self.tallies.retain(|date, tally| days.get(date).is_some_and(|day| day.edition().id == tally.edition.id));
        let missing: Vec<Date> = days.into_keys().filter(|date| !self.tallies.contains_key(date)).collect();
        let (desk, fleet) = (Desk { site: site.clone(), actor: None }, site.fleet().await?);
        let fetch = async move || {
            let (mut client, mut tallies) = (Client::new(&desk, &*fleet), Vec::new());
            for date in missing {
                tallies.extend(client.tallies(date, date).await?);
            }
            Ok(tallies)
        };
        self.tallies.extend(on_own_thread(fetch).await?.into_iter().map(|tally| (tally.edition.day.date, tally)));
        let closed: Vec<_> = self.tallies.range(add_days(today, -1)..).flat_map(|(_, tally)| closed(tally)).collect();
        let atlas = site.atlas().await?;
        *held(&service.busyness) = bands::of(&atlas.campus, &self.tallies, closed.last(), &site.day(today)?, now);
        if alarms::raise(site, &atlas.campus, &closed, now).await? {
            service.wake_courier.notify_one();
        }
        self.seen = seen;
        Ok(())
    }
}

fn closed(tally: &Tally) -> impl Iterator<Item = Closed<'_>> {
    let (day, through) = (&tally.edition.day, i64::from(tally.edition.through));
    (0..day.epochs())
        .map(move |epoch| Closed { tally, epoch, span: day.span_of(epoch) })
        .filter(move |closed| closed.span.end <= day.start + through)
}
