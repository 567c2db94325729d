//! One alarm for each episode in which a space stays over its limit.

use std::collections::BTreeMap;

use anyhow::Result;
use quest_wire::campus::{Campus, SpaceId, SpaceName};
use serde::{Deserialize, Serialize};

use super::watch::Closed;
use crate::health::Message;
use crate::site::{Setting, Site};

/// An episode that ended longer ago than this, as in a file that is imported later, raises nothing.
const RECENT_MINUTES: i64 = 120;

/// For each space, the end of the latest episode that has had its alarm.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Raised(BTreeMap<SpaceId, i64>);

impl Setting for Raised {
    const NAME: &str = "alarms";
}

#[derive(Serialize)]
struct Alarm<'a> {
    #[serde(flatten)]
    space: SpaceName<'a>,
    since: String,
    minutes: i64,
    /// The most in any of its epochs.
    people: u32,
    limit: u64,
}

/// Says whether it queued anything.
pub async fn raise(site: &Site, campus: &Campus, closed: &[Closed<'_>], now: i64) -> Result<bool> {
    let Some(config) = &site.config.alarms else { return Ok(false) };
    let before: Raised = site.setting().await?;
    let (mut raised, mut alarms) = (before.clone(), Vec::new());
    for (id, space) in config.levels.iter().flat_map(|&level| campus.at_level(level)) {
        let Some(limit) = space.capacity.map(|capacity| site.config.index.limit(capacity)) else { continue };
        let people = |closed: &Closed| closed.tally.people.get(id, closed.epoch);
        let is_over = |closed: &Closed| u64::from(people(closed)) > limit;
        for run in closed
            .chunk_by(|a, b| is_over(a) == is_over(b) && a.span.end == b.span.start)
            .filter(|run| is_over(&run[0]))
        {
            let (start, end) = (run[0].span.start, run[run.len() - 1].span.end);
            let last_end = raised.0.get(&id).copied().unwrap_or(i64::MIN);
            let is_new = last_end < start && end - start >= config.minutes.into() && now - end <= RECENT_MINUTES;
            if is_new {
                let people = run.iter().map(people).max().unwrap_or(0);
                alarms.push(Alarm {
                    space: campus.name(id),
                    since: site.show_second(start * 60),
                    minutes: end - start,
                    people,
                    limit,
                });
            }
            if is_new || last_end >= start {
                raised.0.insert(id, end.max(last_end));
            }
        }
    }
    if raised == before {
        return Ok(false);
    }
    let mut db = site.write().await?;
    site.keys.save(&mut db, &raised).await?;
    if !alarms.is_empty() {
        let line = |alarm: &Alarm| {
            format!(
                "{}: up to {} people, limit {}, for {} minutes from {}\n",
                alarm.space, alarm.people, alarm.limit, alarm.minutes, alarm.since
            )
        };
        let what = if let [alarm] = &alarms[..] {
            format!("{} is over its limit", alarm.space)
        } else {
            format!("{} spaces are over their limits", alarms.len())
        };
        for to in &config.email {
            let (subject, text) = (format!("{}: {what}", site.config.name), alarms.iter().map(line).collect());
            site.enqueue(&mut db, None, Message::Mail { to: to.clone(), subject, text, unsubscribe: None }).await?;
        }
        if config.webhook_url.is_some() {
            let body = serde_json::json!({ "site": site.config.name, "raised": site.show_second(site.clock.second()), "alarms": alarms });
            site.enqueue(&mut db, None, Message::Webhook { body: body.to_string() }).await?;
        }
    }
    db.commit().await?;
    Ok(!alarms.is_empty())
}
