//! Live sources. Each turns what arrives into events, and hands them to a [`Sink`].

mod feed;
mod http;
pub mod kafka;
mod meter;
mod netconf;
mod radius;
mod sink;
mod snmp;
mod syslog;
mod udp;

use std::sync::Arc;

use anyhow::{Context, Result};
use jiff::tz::TimeZone;
use quest_service::{Stop, tls};
use quest_wire::source::Figures;

pub use feed::Feed;
use meter::Meter;
pub use sink::{Delivery, Drain, Position, Sink, sink};

use crate::config::{Kind, Source};
use crate::event::{Event, MINUTE, Micros};

/// What all of a process's sources share.
#[derive(Clone)]
pub struct Setting {
    pub sink: Sink,
    pub stop: Stop,
    /// For a source that names none.
    pub zone: TimeZone,
    /// Older events are rejected.
    pub retention_days: Option<u32>,
}

impl Setting {
    fn is_too_old(&self, event: &Event, now: Micros) -> bool {
        let days_old = (now - event.time) / (24 * 60 * MINUTE);
        self.retention_days.is_some_and(|days| days_old > days.into())
    }

    /// Whether an event is young enough to keep. One that is not, or that is dated in the future, is counted.
    fn keeps(&self, event: &Event, now: Micros, figures: &mut Figures) -> bool {
        figures.held += u64::from(event.time > now + MINUTE);
        let is_too_old = self.is_too_old(event, now);
        if is_too_old {
            *figures.rejected.entry(feed::TOO_OLD.into()).or_default() += 1;
        }
        !is_too_old
    }
}

/// The figures of the sources that have been started.
#[derive(Default)]
pub struct Meters(Vec<Arc<Meter>>);

impl Meters {
    /// A way in for a source's events, counted among these.
    pub fn add(&mut self, source: &Source, setting: &Setting) -> Result<Arc<Feed>> {
        let feed = Arc::new(Feed::new(source.clone(), setting.clone())?);
        self.0.push(feed.meter.clone());
        Ok(feed)
    }

    pub fn figures(&self) -> Vec<Figures> {
        self.0.iter().map(|meter| meter.figures()).collect()
    }
}

/// Binds every source's port, and leaves them running until the stop.
pub async fn start(sources: &[Source], setting: &Setting) -> Result<Meters> {
    let mut meters = Meters::default();
    for source in sources {
        let feed = meters.add(source, setting)?;
        let started = match source.kind {
            Kind::Syslog => syslog::start(feed).await,
            Kind::Snmp => snmp::start(feed).await,
            Kind::Radius => radius::start(feed),
            Kind::Netconf => netconf::start(feed),
            Kind::Mist | Kind::Http => http::start(feed).await,
        };
        started.with_context(|| format!("source {:?}", source.name))?;
    }
    Ok(meters)
}

fn acceptor(source: &Source) -> Result<Option<tls::Acceptor>> {
    let files = source.certificate.as_ref().zip(source.key.as_ref());
    files.map(|(certificate, key)| tls::acceptor(certificate, key, source.client_ca.as_deref())).transpose()
}
