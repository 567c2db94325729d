//! Polls a controller over SSH, once its host key has matched the pinned one.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use jiff::Timestamp;
use russh::client::{self, Handler, Msg};
use russh::keys::{HashAlg, PrivateKey, PrivateKeyWithHashAlg, PublicKey, PublicKeyOrCertificate};
use russh::{Channel, ChannelMsg};
use tokio::time::{MissedTickBehavior, interval, timeout};

use super::Feed;
use crate::config::Source;
use crate::netconf::framing::Framer;
use crate::netconf::{Client, GET, HELLO, Present, clients};

const PATIENCE: Duration = Duration::from_secs(120);

/// A host key's fingerprint, as `ssh-keygen -l` prints it.
#[derive(Clone)]
struct Pin(String);

impl Handler for Pin {
    type Error = anyhow::Error;

    async fn check_server_key(&mut self, offered: &PublicKeyOrCertificate) -> Result<bool> {
        let offered = offered.public_key().fingerprint(HashAlg::Sha256).to_string();
        ensure!(offered == self.0, "the controller's host key is {offered}, which is not the one in host_key");
        Ok(true)
    }
}

pub fn start(feed: Arc<Feed>) -> Result<()> {
    let pinned = feed.source.host_key.as_deref().unwrap_or_default().trim();
    let pin = Pin(match PublicKey::from_openssh(pinned) {
        Ok(key) => key.fingerprint(HashAlg::Sha256).to_string(),
        Err(_) if pinned.starts_with("SHA256:") => pinned.into(),
        Err(_) => {
            bail!("host_key must be a public key as OpenSSH writes it, or a fingerprint that starts with SHA256:")
        }
    });
    let load = |file: &std::path::PathBuf| {
        russh::keys::load_secret_key(file, None)
            .ok()
            .with_context(|| format!("cannot read an SSH key from {}", file.display()))
    };
    let key = feed.source.key.as_ref().map(load).transpose()?.map(Arc::new);
    tokio::spawn(async move {
        let (mut present, mut ticks) =
            (Present::default(), interval(Duration::from_secs(feed.source.poll_seconds.unwrap_or(60).into())));
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        while feed.stop().unless(ticks.tick()).await.is_some() {
            let polled = timeout(PATIENCE, poll(&feed.source, pin.clone(), key.clone()))
                .await
                .context("the controller did not answer in time")
                .flatten();
            feed.meter.set_trouble(polled.as_ref().err().map(|error| format!("the poll failed: {error:#}")));
            if let Ok(clients) = polled {
                feed.pass(present.compare(clients, Timestamp::now().as_microsecond(), feed.source.stay_timeout)).await;
            }
        }
    });
    Ok(())
}

async fn poll(source: &Source, pin: Pin, key: Option<Arc<PrivateKey>>) -> Result<Vec<Client>> {
    let (address, user) = source.address.as_deref().zip(source.user.as_deref()).context("it needs address and user")?;
    let mut session = client::connect(Arc::default(), address, pin).await?;
    let outcome = match (key, &source.secret) {
        (Some(key), _) => {
            let hash = session.best_supported_rsa_hash().await?.flatten();
            session.authenticate_publickey(user, PrivateKeyWithHashAlg::new(key, hash)).await?
        }
        (None, password) => {
            session.authenticate_password(user, password.as_ref().map_or("", |password| password.expose())).await?
        }
    };
    ensure!(outcome.success(), "the controller refused the user's password or key");
    let (mut channel, mut framer) = (session.channel_open_session().await?, Framer::default());
    channel.request_subsystem(true, "netconf").await?;
    framer.chunked = exchange(&mut channel, &mut framer, HELLO).await?.contains("urn:ietf:params:netconf:base:1.1");
    let reply = exchange(&mut channel, &mut framer, GET).await?;
    _ = session.disconnect(russh::Disconnect::ByApplication, "", "en").await;
    clients(&reply).map_err(anyhow::Error::msg)
}

async fn exchange(channel: &mut Channel<Msg>, framer: &mut Framer, message: &str) -> Result<String> {
    channel.data(&framer.frame(message)[..]).await?;
    loop {
        match channel.wait().await {
            Some(ChannelMsg::Data { data }) => {
                if let Some(reply) = framer.push(&data).map_err(anyhow::Error::msg)? {
                    return Ok(String::from_utf8_lossy(&reply).into());
                }
            }
            Some(ChannelMsg::Failure) => bail!("the controller does not offer NETCONF"),
            Some(ChannelMsg::Eof | ChannelMsg::Close) | None => bail!("the controller closed the connection"),
            Some(_) => {}
        }
    }
}
