//! Which stores a site has.

use anyhow::{Context, Result, ensure};
use quest_crypto::random;
use quest_crypto::shamir::Sharing;
use quest_wire::manifest::Scheme;
use serde::{Deserialize, Serialize};

use crate::outbound;
use crate::site::Setting;

const MAX_STORES: usize = 64;

#[derive(Clone, Serialize, Deserialize)]
pub struct Roll {
    pub scheme: Scheme,
    pub collusion: u8,
    pub stores: Vec<Location>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Location {
    /// An SQLite file in the site's `stores` folder.
    Embedded { file: String },
    /// With `authority`, a certificate in PEM, only that authority may vouch for the store.
    Remote { url: String, authority: Option<String> },
}

impl Setting for Roll {
    const NAME: &str = "stores";
}

impl Default for Roll {
    fn default() -> Self {
        Self { scheme: Scheme::Cquest, collusion: 1, stores: Vec::new() }
    }
}

/// How an operator names remote stores.
#[derive(Default)]
pub struct Remotes {
    pub urls: Vec<String>,
    pub authority: Option<String>,
    pub allow_plain_http: bool,
}

impl Remotes {
    pub fn locations(&self) -> Result<Vec<Location>> {
        let locate = |url: &String| {
            let parsed = outbound::parse_url(url, self.allow_plain_http)
                .with_context(|| format!("cannot use the store {url}"))?;
            ensure!(
                parsed.query().is_none() && parsed.username().is_empty(),
                "a store's URL has no user name and no query"
            );
            Ok(Location::Remote {
                url: parsed.as_str().trim_end_matches('/').into(),
                authority: self.authority.clone(),
            })
        };
        self.urls.iter().map(locate).collect()
    }
}

impl Location {
    /// A file that no earlier store of the site has had.
    pub fn replacement(number: usize) -> Self {
        Self::Embedded { file: format!("store-{}-{}.sqlite", number + 1, hex::encode(random::bytes::<4>())) }
    }

    fn url(&self) -> Option<&str> {
        match self {
            Self::Embedded { .. } => None,
            Self::Remote { url, .. } => Some(url),
        }
    }
}

impl Roll {
    /// With no remote stores, the usual number are embedded.
    pub fn new(scheme: Scheme, collusion: u8, remotes: &Remotes) -> Result<Self> {
        let (quorum, usual) = (scheme.quorum(collusion), scheme.usual_stores(collusion));
        let count = if remotes.urls.is_empty() { usual } else { remotes.urls.len() };
        ensure!(collusion >= 1, "the collusion threshold must be at least 1");
        ensure!(scheme != Scheme::Cquest || count == 1, "cquest uses exactly 1 store, and {count} were given");
        ensure!(
            count >= quorum,
            "{scheme} needs at least {quorum} stores, and {count} {} given. With a collusion threshold of {collusion}, a store's \
             reply is a point on a polynomial of degree {}, which it takes {quorum} points to recover. Give {usual}, so that \
             one is spare to catch a store that lies",
            if count == 1 { "was" } else { "were" },
            quorum - 1,
        );
        ensure!(count <= MAX_STORES, "that takes {count} stores, and a site may have {MAX_STORES} at most");
        let embedded =
            || (1..=count).map(|number| Location::Embedded { file: format!("store-{number}.sqlite") }).collect();
        let roll =
            Self { scheme, collusion, stores: if remotes.urls.is_empty() { embedded() } else { remotes.locations()? } };
        roll.check_distinct()?;
        Ok(roll)
    }

    pub fn check_distinct(&self) -> Result<()> {
        let urls: Vec<_> = self.stores.iter().filter_map(Location::url).collect();
        match urls.iter().enumerate().find(|(i, url)| urls[..*i].contains(url)) {
            Some((_, url)) => anyhow::bail!("{url} is given twice, and a store with two shares could open them"),
            None => Ok(()),
        }
    }

    pub fn quorum(&self) -> usize {
        self.scheme.quorum(self.collusion)
    }

    pub fn lacks_spare(&self) -> bool {
        self.stores.len() < self.scheme.usual_stores(self.collusion)
    }

    pub fn sharing(&self) -> Option<Sharing> {
        (self.scheme != Scheme::Cquest).then_some(Sharing { stores: self.stores.len(), collusion: self.collusion })
    }

    pub fn urls(&self) -> impl Iterator<Item = &str> {
        self.stores.iter().filter_map(Location::url)
    }

    /// What users are told that a store is called.
    pub fn name(&self, number: u8) -> String {
        self.stores[usize::from(number)].url().map_or_else(|| format!("store-{}", number + 1), String::from)
    }
}
