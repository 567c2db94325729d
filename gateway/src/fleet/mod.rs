//! The site's stores, and the ways to them.

mod link;
mod roll;
mod upload;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use ed25519_dalek::{Signer, SigningKey};
use jiff::Timestamp;
use quest_crypto::fetch::{Network, Trouble};
use quest_crypto::grant::{Access, StoreAccess};
use quest_wire::store::QUERY_PATH;
use quest_wire::ticket::{Claim, Enrolment, Scope};

pub use link::Failure;
use link::Link;
pub use roll::{Location, Remotes, Roll};
pub use upload::Attendance;

use crate::site::Site;

pub const STORES_FOLDER: &str = "stores";
/// Where the gateway serves its embedded stores, each under its number.
pub const EMBEDDED_PATH: &str = "/stores";
const TICKET_SECONDS: i64 = 15 * 60;

pub struct Fleet {
    pub roll: Roll,
    links: Vec<Link>,
    key: SigningKey,
    timeout_seconds: u32,
    started: Instant,
}

impl Site {
    pub async fn fleet(&self) -> Result<Arc<Fleet>> {
        let mut cache = self.fleet.lock().await;
        let revision = self.revision::<Roll>().await?;
        if let Some((_, fleet)) = cache.as_ref().filter(|(cached, _)| *cached == revision) {
            return Ok(fleet.clone());
        }
        let fleet = Arc::new(Fleet::new(self, self.setting().await?)?);
        *cache = Some((revision, fleet.clone()));
        Ok(fleet)
    }
}

impl Fleet {
    pub(crate) fn new(site: &Site, roll: Roll) -> Result<Self> {
        let (key, config) = (site.keys.ticket_key(), &site.config.stores);
        let cache_bytes = ((config.cache_mib as usize) << 20) / roll.stores.len().max(1);
        let link = |(store, location): (u8, &Location)| match location {
            Location::Embedded { file } => {
                let enrolment = Enrolment { gateway: key.verifying_key(), store };
                Ok(Link::embedded(site.dir.join(STORES_FOLDER).join(file), enrolment, cache_bytes))
            }
            Location::Remote { url, authority } => {
                Link::remote(url, authority.as_deref(), config.upload_proxy.as_ref())
            }
        };
        let links = (0..).zip(&roll.stores).map(link).collect::<Result<_>>()?;
        Ok(Self { roll, links, key, timeout_seconds: config.timeout_seconds, started: Instant::now() })
    }

    /// The same stores, with the embedded ones reached through the running service, where they are warm.
    pub(crate) fn through_service(site: &Site, roll: Roll, address: std::net::SocketAddr) -> Result<Self> {
        let mut fleet = Self::new(site, roll)?;
        for (number, link) in (1..).zip(&mut fleet.links).filter(|(_, link)| link.file().is_some()) {
            *link = Link::remote(&format!("http://{address}{EMBEDDED_PATH}/{number}"), None, None)?;
        }
        Ok(fleet)
    }

    pub(crate) async fn close(&self) {
        futures_util::future::join_all(self.links.iter().map(Link::close)).await;
    }

    pub fn numbers(&self) -> std::ops::Range<u8> {
        0..self.links.len() as u8
    }

    pub fn enrolment(&self, store: u8) -> Enrolment {
        Enrolment { gateway: self.key.verifying_key(), store }
    }

    /// The file of a store, if it is embedded.
    pub(crate) fn file(&self, store: u8) -> Option<&Path> {
        self.links.get(usize::from(store))?.file()
    }

    /// The routes of a store, if it is embedded.
    pub(crate) async fn embedded(&self, store: u8) -> Option<Result<axum::Router, Failure>> {
        self.links.get(usize::from(store))?.router().await
    }

    fn ticket(&self, store: u8, scope: Scope) -> String {
        // Stores go by their own clocks, so a test's clock has no say here.
        Claim { scope, store, expires: Timestamp::now().as_second() + TICKET_SECONDS }
            .into_ticket(|claim| self.key.sign(claim))
    }

    /// What a grant says of the stores.
    pub fn access(&self) -> Access {
        let store = |(number, location): (u8, &Location)| StoreAccess {
            name: self.roll.name(number),
            url: match location {
                Location::Embedded { .. } => format!("{EMBEDDED_PATH}/{}", number + 1),
                Location::Remote { url, .. } => url.clone(),
            },
            ticket: self.ticket(number, Scope::Read),
        };
        let Roll { scheme, collusion, .. } = self.roll;
        Access {
            scheme,
            collusion,
            timeout_seconds: self.timeout_seconds,
            stores: (0..).zip(&self.roll.stores).map(store).collect(),
        }
    }
}

impl Network for Fleet {
    async fn ask(&self, number: u8, store: &StoreAccess, query: Vec<u8>, reply_len: usize) -> Result<Vec<u8>, Trouble> {
        let link = self.links.get(usize::from(number)).ok_or(Trouble::Down)?;
        link.post(QUERY_PATH, &store.ticket, query, reply_len).await.map_err(|failure| failure.trouble)
    }

    fn now(&self) -> Duration {
        self.started.elapsed()
    }

    async fn sleep(&self, duration: Duration) {
        tokio::time::sleep(duration).await;
    }
}
