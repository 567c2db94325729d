//! SNMP traps and informs: v2c, and v3 with authentication and privacy.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use async_snmp::notification::{
    Notification, NotificationAcceptance, NotificationEnvelope, NotificationReceiver, NotificationReceiverBuilder,
};
use async_snmp::{AuthoritativeEngine, PersistedAuthoritativeEngine, SecurityLevel};
use jiff::Timestamp;
use sha2::{Digest, Sha256};
use tokio::runtime::Handle;

use super::Feed;
use super::sink::Receipt;
use crate::config::Source;
use crate::traps::{Binding, Traps};

/// How long an inform waits to be stored. Its sender tries again.
const PATIENCE: Duration = Duration::from_secs(10);

struct Listener {
    feed: Arc<Feed>,
    traps: Mutex<Traps>,
}

pub async fn start(feed: Arc<Feed>) -> Result<()> {
    let listener = Arc::new(Listener { feed: feed.clone(), traps: Mutex::default() });
    let judge = listener.clone();
    let builder = NotificationReceiver::builder().bind(feed.listen()?.to_string()).acceptance_policy(move |envelope| {
        if judge.accepts(envelope) { NotificationAcceptance::Accept } else { NotificationAcceptance::Reject }
    });
    let receiver =
        Arc::new(with_user(builder, &feed.source)?.build().await.map_err(|error| anyhow!("cannot listen: {error}"))?);
    feed.meter.watch_udp_port(receiver.local_addr().port());
    feed.announce(receiver.local_addr());
    tokio::spawn(count_refusals(receiver.clone(), feed.clone()));
    tokio::spawn(async move {
        while let Some(received) = feed.stop().unless(receiver.recv()).await {
            match received {
                Ok(received) if !received.notification.is_confirmed() => {
                    _ = listener.pass(&received.notification).await
                }
                Ok(_) => {}
                Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        }
    });
    Ok(())
}

fn with_user(builder: NotificationReceiverBuilder, source: &Source) -> Result<NotificationReceiverBuilder> {
    let (Some(user), Some(auth_password), Some(privacy_password)) =
        (&source.user, &source.auth_password, &source.privacy_password)
    else {
        return Ok(builder);
    };
    let auth = source
        .auth
        .as_deref()
        .unwrap_or("sha256")
        .parse()
        .ok()
        .context("auth must be sha, sha224, sha256, sha384 or sha512")?;
    let privacy = source.privacy.as_deref().unwrap_or("aes128").parse().ok().context("privacy must be aes128")?;
    let engine_id = match &source.engine_id {
        Some(text) => hex::decode(text.trim_start_matches("0x")).context("engine_id must be in hexadecimal")?,
        None => [&[0x80, 0, 0, 0, 5][..], &Sha256::digest(&source.name)[..8]].concat(),
    };
    tracing::info!(source = source.name, engine_id = hex::encode(&engine_id), "SNMPv3 engine");
    // The count of starts must only rise, and the clock does that with nothing to keep.
    let boots = (Timestamp::now().as_second() - 1_700_000_000).clamp(1, 1 << 30) as u32;
    let engine = PersistedAuthoritativeEngine::new(engine_id, boots)
        .and_then(|previous| AuthoritativeEngine::restart(previous, |_| Ok::<(), std::io::Error>(())))
        .map_err(|_| anyhow!("engine_id must have 5 to 32 bytes"))?;
    let user = builder.usm_user(user.clone(), |user| {
        user.auth_priv(auth, auth_password.expose(), privacy, privacy_password.expose())
    });
    Ok(user.ok().context("SNMPv3 passwords need at least 8 characters")?.authoritative_engine(engine))
}

/// The library refuses wrong v3 credentials before any policy sees them.
async fn count_refusals(receiver: Arc<NotificationReceiver>, feed: Arc<Feed>) {
    let mut counted = 0;
    while feed.stop().unless(tokio::time::sleep(Duration::from_millis(250))).await.is_some() {
        let counts = [
            receiver.usm_unknown_usernames(),
            receiver.usm_wrong_digests(),
            receiver.usm_decryption_errors(),
            receiver.usm_unsupported_sec_levels(),
        ];
        let all: u64 = counts.into_iter().map(u64::from).sum();
        feed.meter.update(|figures| figures.refused += all.saturating_sub(std::mem::replace(&mut counted, all)));
    }
}

impl Listener {
    /// The library acknowledges an inform as soon as this accepts it, so an inform is stored here.
    fn accepts(&self, envelope: &NotificationEnvelope) -> bool {
        if !self.feed.admits(envelope.source.ip()) {
            return false;
        }
        let is_authentic = match envelope.community {
            Some(community) => {
                self.feed.source.secret.as_ref().is_some_and(|secret| secret.matches(community.as_bytes()))
            }
            None => envelope.security_level == Some(SecurityLevel::AuthPriv),
        };
        if !is_authentic {
            self.feed.meter.refuse();
            return false;
        }
        let store =
            tokio::time::timeout(PATIENCE, async { self.pass(envelope.notification()).await.confirmed().await });
        !envelope.notification().is_confirmed()
            || tokio::task::block_in_place(|| Handle::current().block_on(store)) == Ok(true)
    }

    async fn pass(&self, notification: &Notification) -> Receipt {
        let bindings = notification.varbinds().iter();
        let bindings: Vec<_> = bindings
            .map(|each| Binding { oid: each.oid.arcs(), bytes: each.value.as_bytes(), number: each.value.as_i32() })
            .collect();
        let event = notification.trap_oid().map_err(|_| "the trap has no OID").and_then(|trap| {
            let mut traps = self.traps.lock().unwrap_or_else(PoisonError::into_inner);
            traps.event(trap.arcs(), &bindings, Timestamp::now().as_microsecond(), self.feed.source.stay_timeout)
        });
        self.feed.pass(vec![event.into()]).await
    }
}
