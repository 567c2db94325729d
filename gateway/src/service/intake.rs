//! Puts what the live sources deliver into the inbox. All that is waiting shares one commit.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use quest_collector::live::{Delivery, Drain};
use quest_service::Stop;
use serde::{Deserialize, Serialize};

use super::{Service, held};
use crate::seal::Batches;
use crate::site::{Setting, Site};

/// The next offset of each Kafka partition.
#[derive(Default, Serialize, Deserialize)]
pub struct Offsets(pub HashMap<String, i64>);

impl Setting for Offsets {
    const NAME: &str = "kafka offsets";
}

pub async fn run(service: Arc<Service>, mut drain: Drain, stop: Stop) {
    let site = &service.site;
    while let Some(deliveries) = drain.next(&stop).await {
        // Meanwhile the queue fills, and senders are made to wait.
        while let Err(error) = store(site, &deliveries).await {
            tracing::error!("cannot write to the inbox, and will try again: {error:#}");
            if stop.unless(tokio::time::sleep(Duration::from_secs(2))).await.is_none() {
                return;
            }
        }
        let events = deliveries.iter().flat_map(|delivery| &delivery.events);
        held(&service.leases).note(events, &site.config.signup.wifi_networks, site.clock.now());
        deliveries.into_iter().for_each(Delivery::stored);
    }
}

async fn store(site: &Site, deliveries: &[Delivery]) -> Result<()> {
    let mut batches = Batches::default();
    for event in deliveries.iter().flat_map(|delivery| &delivery.events) {
        // An event whose time is beyond the calendar has no day to go to, and must not hold the others up.
        if let Ok(date) = batches.date_of(site, event.time) {
            batches.push(date, event);
        }
    }
    let mut db = site.write().await?;
    batches.store(site, &mut db).await?;
    let positions: Vec<_> = deliveries.iter().filter_map(|delivery| delivery.position.as_ref()).collect();
    if !positions.is_empty() {
        let mut offsets: Offsets = site.keys.setting(&mut db).await?;
        offsets.0.extend(positions.into_iter().map(|position| (position.partition.clone(), position.next_offset)));
        site.keys.save(&mut db, &offsets).await?;
    }
    Ok(db.commit().await?)
}
