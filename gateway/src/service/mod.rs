//! `quest serve`: the pages and the API, the live sources, and the work that goes on by itself.

mod alarms;
mod bands;
mod courier;
mod intake;
mod leases;
mod sealer;
mod watch;

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Result, ensure};
use quest_api::public::Busyness;
use quest_collector::live::{self, Drain, Meters};
use quest_service::{Stop, http, tls};
use tokio::net::TcpListener;
use tokio::sync::Notify;

pub use bands::PublicPage;
pub use courier::Courier;
pub use sealer::SealerFigures;

use crate::site::{Lock, Site};
use crate::web;
use leases::Leases;

/// What is left undone after this is safe on disk, and is taken up at the next start.
const SHUTDOWN: Duration = Duration::from_secs(20);

pub struct Service {
    pub site: Arc<Site>,
    /// What links start with. A request's Host header never decides it.
    pub origin: String,
    pub meters: Meters,
    pub leases: Mutex<Leases>,
    pub busyness: Mutex<Busyness>,
    pub sealer: Mutex<SealerFigures>,
    pub wake_courier: Notify,
    pub guard: web::Guard,
}

/// A lock on state that stays sound if a holder panics.
pub fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A service that has all of its ports, and has not yet begun to answer.
pub struct Bound {
    site: Arc<Site>,
    lock: Lock,
    listener: TcpListener,
    tls: Option<tls::Acceptor>,
    courier: Courier,
    drain: Drain,
    pub setting: live::Setting,
    pub meters: Meters,
    pub origin: String,
}

impl Bound {
    pub async fn new(site: Arc<Site>, listen: Option<SocketAddr>, allow_plain_http: bool, stop: Stop) -> Result<Self> {
        let (config, lock) = (&site.config, site.lock_out_service()?);
        let address = listen.unwrap_or(config.listen);
        let tls = config.tls.as_ref().map(|files| tls::acceptor(&files.certificate, &files.key, None)).transpose()?;
        ensure!(
            tls.is_some() || address.ip().is_loopback() || allow_plain_http || config.allow_plain_http,
            "plain HTTP off loopback can be read on the way; add [tls] to quest.toml, or give --allow-plain-http"
        );
        let (courier, listener) = (Courier::new(&site)?, http::listen(address).await?);
        let own = format!("http{}://{}", if tls.is_some() { "s" } else { "" }, reachable(listener.local_addr()?));
        let origin = config.public_url.as_deref().map_or(own, |url| url.trim_end_matches('/').into());
        let (sink, drain) = live::sink();
        let setting = live::Setting { sink, stop, zone: site.zone.clone(), retention_days: config.retention.days.0 };
        let mut meters = live::start(&config.sources, &setting).await?;
        if let Some(broker) = &config.kafka {
            live::kafka::consume(
                broker.clone(),
                site.setting::<intake::Offsets>().await?.0,
                setting.clone(),
                &mut meters,
            );
        }
        Ok(Self { site, lock, listener, tls, courier, drain, setting, meters, origin })
    }

    /// Calls `ready` once it answers, and returns after the stop.
    pub async fn run(mut self, ready: impl FnOnce()) -> Result<()> {
        let (site, stop) = (self.site, self.setting.stop);
        let (leases, busyness, sealer, wake_courier, guard) = Default::default();
        let service = Arc::new(Service {
            site,
            origin: self.origin,
            meters: self.meters,
            leases,
            busyness,
            sealer,
            wake_courier,
            guard,
        });
        // Commands on this machine ask the embedded stores here, where they are warm.
        if self.tls.is_some() {
            let local = http::listen((Ipv4Addr::LOCALHOST, 0).into()).await?;
            self.lock.announce(local.local_addr()?)?;
            tokio::spawn(http::serve(local, None, web::stores_router(service.clone()), stop.clone()));
        } else {
            self.lock.announce(reachable(self.listener.local_addr()?))?;
        }
        let tasks = [
            tokio::spawn(http::serve(self.listener, self.tls, web::router(service.clone()), stop.clone())),
            tokio::spawn(intake::run(service.clone(), self.drain, stop.clone())),
            tokio::spawn(sealer::run(service.clone(), stop.clone())),
            tokio::spawn(self.courier.run(service.clone(), stop.clone())),
        ];
        ready();
        // A service with one of its parts gone would look alive, and lose events or notices.
        let all = futures_util::future::try_join_all(tasks);
        let late = async {
            stop.requested().await;
            tracing::info!("stopping");
            tokio::time::sleep(SHUTDOWN).await;
        };
        tokio::select! { outcome = all => drop(outcome?), () = late => {} }
        Ok(())
    }
}

fn reachable(mut address: SocketAddr) -> SocketAddr {
    match address.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        _ => {}
    }
    address
}
