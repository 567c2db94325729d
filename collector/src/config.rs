//! The configuration of live sources.

use std::net::{IpAddr, SocketAddr};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use ipnet::IpNet;
use jiff::tz::TimeZone;
use serde::de::Error;
use serde::{Deserialize, Deserializer};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use crate::event::{Micros, parse_timeout};

/// A password or a token. It never prints.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }

    /// Compares in a time that tells nothing of the secret.
    pub fn matches(&self, other: impl AsRef<[u8]>) -> bool {
        Sha256::digest(&self.0).ct_eq(&Sha256::digest(other)).into()
    }
}

impl<'de> Deserialize<'de> for Secret {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer).ok().filter(|text| !text.is_empty());
        text.map(Self).ok_or_else(|| D::Error::custom("a secret must be text in quotation marks, and not empty"))
    }
}

/// Reads a list of networks, or of single addresses.
pub fn networks<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<IpNet>, D::Error> {
    let parse = |text: String| {
        let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
        network.map_err(|_| D::Error::custom(format!("{text:?} is not an address, or a network such as 10.0.0.0/8")))
    };
    Vec::deserialize(deserializer)?.into_iter().map(parse).collect()
}

fn timeout<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Micros>, D::Error> {
    parse_timeout(&String::deserialize(deserializer)?).map(Some).map_err(D::Error::custom)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Syslog,
    Snmp,
    Radius,
    Netconf,
    Mist,
    Http,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Transport {
    #[default]
    Udp,
    Tcp,
    Tls,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum WhoseClock {
    #[default]
    Own,
    Receipt,
}

/// One `[[source]]`. The manual says which settings each kind takes.
#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Source {
    pub name: String,
    pub kind: Kind,
    pub listen: Option<SocketAddr>,
    pub time_zone: Option<String>,
    #[serde(default)]
    pub clock: WhoseClock,
    #[serde(default, deserialize_with = "timeout")]
    pub stay_timeout: Option<Micros>,
    #[serde(default, deserialize_with = "networks")]
    pub allow: Vec<IpNet>,
    pub secret: Option<Secret>,
    #[serde(default)]
    pub ignore_ssids: Vec<String>,
    #[serde(default)]
    pub ignore_devices: Vec<String>,
    pub quiet_minutes: Option<u32>,
    #[serde(default)]
    pub transport: Transport,
    pub certificate: Option<PathBuf>,
    pub key: Option<PathBuf>,
    pub client_ca: Option<PathBuf>,
    #[serde(default)]
    pub allow_plain_http: bool,
    pub user: Option<String>,
    pub auth: Option<String>,
    pub auth_password: Option<Secret>,
    pub privacy: Option<String>,
    pub privacy_password: Option<Secret>,
    pub engine_id: Option<String>,
    pub address: Option<String>,
    pub host_key: Option<String>,
    pub poll_seconds: Option<u32>,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Broker {
    pub brokers: Vec<String>,
    pub topic: String,
    #[serde(default)]
    pub tls: bool,
    pub ca_file: Option<PathBuf>,
    pub sasl: Option<Sasl>,
    pub user: Option<String>,
    pub password: Option<Secret>,
    #[serde(default)]
    pub allow_plain: bool,
}

#[derive(Clone, Copy, Deserialize)]
pub enum Sasl {
    #[serde(rename = "plain")]
    Plain,
    #[serde(rename = "scram-sha-256")]
    ScramSha256,
    #[serde(rename = "scram-sha-512")]
    ScramSha512,
}

impl Source {
    pub fn check_all(sources: &[Self]) -> Result<()> {
        for (number, source) in sources.iter().enumerate() {
            ensure!(
                sources[..number].iter().all(|other| other.name != source.name),
                "two sources are called {:?}",
                source.name
            );
            source.check().with_context(|| format!("source {:?}", source.name))?;
        }
        Ok(())
    }

    pub(crate) fn zone(&self) -> Result<Option<TimeZone>> {
        let zone = |name: &String| {
            TimeZone::get(name).ok().with_context(|| format!("{name:?} is not a time zone such as Europe/Berlin"))
        };
        self.time_zone.as_ref().map(zone).transpose()
    }

    fn check(&self) -> Result<()> {
        self.zone()?;
        let (has_secret, has_tls) = (self.secret.is_some(), self.certificate.is_some());
        if self.kind == Kind::Netconf {
            let complete = self.address.is_some()
                && self.user.is_some()
                && self.host_key.is_some()
                && (has_secret || self.key.is_some());
            ensure!(complete, "it needs address, user, host_key, and secret or key");
            ensure!(self.poll_seconds != Some(0), "poll_seconds must be at least 1");
            return Ok(());
        }
        let is_local = self.listen.context("it needs listen, an address and a port")?.ip().is_loopback();
        ensure!(
            has_tls == self.key.is_some() && (has_tls || self.client_ca.is_none()),
            "TLS needs both certificate and key"
        );
        match self.kind {
            Kind::Syslog => {
                ensure!(
                    has_tls == (self.transport == Transport::Tls),
                    "certificate and key go with transport = \"tls\""
                );
                ensure!(!has_secret, "syslog carries no secret; use allow, or client_ca with TLS");
                let is_guarded = is_local || !self.allow.is_empty() || self.client_ca.is_some();
                ensure!(is_guarded, "anyone could send it events; list the controllers in allow");
            }
            Kind::Snmp if self.user.is_some() => {
                ensure!(
                    self.auth_password.is_some() && self.privacy_password.is_some(),
                    "SNMPv3 needs auth_password and privacy_password"
                );
            }
            Kind::Snmp => ensure!(has_secret, "it needs secret, the v2c community, or a v3 user"),
            _ => ensure!(has_secret, "it needs a secret"),
        }
        ensure!(
            self.kind != Kind::Mist || self.clock == WhoseClock::Own,
            "a Mist session arrives after it has ended, so it cannot go by receipt"
        );
        if matches!(self.kind, Kind::Mist | Kind::Http) {
            let message =
                "plain HTTP off loopback can be read on the way; give certificate and key, or allow_plain_http = true";
            ensure!(is_local || has_tls || self.allow_plain_http, message);
        }
        Ok(())
    }
}
