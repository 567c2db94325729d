//! Decides when to seal: as soon as an epoch closes, and between epochs as often as it is cheap.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use quest_service::Stop;

use super::watch::Watch;
use super::{Service, held};

const SHORTEST_PAUSE: Duration = Duration::from_secs(5);
/// Retention, sweeping and catching stores up are looked at this often.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);
/// Between epochs, sealing takes about this small a share of the time.
const IDLE_PER_BUSY: u32 = 30;

#[derive(Clone, Default)]
pub struct SealerFigures {
    pub sealings: u64,
    pub failures: u64,
    pub last_seconds: f64,
    /// What is wrong now.
    pub troubles: Vec<String>,
}

pub async fn run(service: Arc<Service>, stop: Stop) {
    let (mut watch, mut last, mut watch_failed) = (Watch::default(), None::<(Instant, Duration)>, false);
    loop {
        if is_time(&service, last).await.unwrap_or(true) {
            let started = Instant::now();
            seal(&service, started).await;
            last = Some((Instant::now(), started.elapsed()));
        }
        let watched = watch.look(&service).await;
        if let Some(error) = watched.as_ref().err().filter(|_| !watch_failed) {
            tracing::warn!("cannot make the public page's bands, or raise alarms: {error:#}");
        }
        watch_failed = watched.is_err();
        if stop.unless(tokio::time::sleep(Duration::from_secs(1))).await.is_none() {
            return;
        }
    }
}

async fn is_time(service: &Service, last: Option<(Instant, Duration)>) -> Result<bool> {
    let (site, Some((ended, took))) = (&service.site, last) else { return Ok(true) };
    let has_trouble = !held(&service.sealer).troubles.is_empty();
    if has_trouble {
        return Ok(ended.elapsed() >= SHORTEST_PAUSE);
    }
    let due = site.due(&site.whole_manifest().await?, site.clock.now()).await?;
    let pause = if due.pending.is_empty() {
        LONGEST_PAUSE
    } else {
        (took * IDLE_PER_BUSY).clamp(SHORTEST_PAUSE, LONGEST_PAUSE)
    };
    Ok(!due.urgent.is_empty() || ended.elapsed() >= pause)
}

async fn seal(service: &Service, started: Instant) {
    let (days, failed, troubles) = match service.site.seal().await {
        Ok(sealing) => {
            (sealing.days.len(), !sealing.failures.is_empty(), [sealing.warnings, sealing.failures].concat())
        }
        Err(error) => (0, true, vec![format!("cannot seal: {error:#}")]),
    };
    let mut figures = held(&service.sealer);
    troubles
        .iter()
        .filter(|trouble| !figures.troubles.contains(trouble))
        .for_each(|trouble| tracing::warn!("{trouble}"));
    figures.failures += u64::from(failed);
    figures.troubles = troubles;
    if days > 0 {
        figures.sealings += 1;
        figures.last_seconds = started.elapsed().as_secs_f64();
        tracing::info!(days, milliseconds = started.elapsed().as_millis() as u64, "sealed");
    }
}
