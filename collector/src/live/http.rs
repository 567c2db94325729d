//! Batches of events under a token, and Mist's webhooks under their signature.

use std::collections::BTreeMap;
use std::io::Read;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::extract::{ConnectInfo, Request, State};
use axum::http::StatusCode;
use axum::routing::post;
use axum::{Json, Router};
use hmac::{Hmac, KeyInit, Mac};
use quest_service::http::{bearer, header_text, listen, read_body, serve};
use serde_json::{Value, json};
use sha2::Sha256;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::feed::TOO_OLD;
use super::{Feed, acceptor};
use crate::config::{Kind, Secret};
use crate::{Error, EventReader, Options, Outcome};

const PATH: &str = "/api/v1/events";
const MAX_BODY: usize = 8 << 20;
const MAX_WEBHOOK: usize = 1 << 20;
const MAX_UNPACKED: u64 = 64 << 20;
const MAX_LINES: usize = 100_000;
/// For a place among the batches being read, for the body, and then for the disk.
const PATIENCE: Duration = Duration::from_secs(30);
const BATCHES_AT_ONCE: usize = 8;

struct Endpoint {
    feed: Arc<Feed>,
    secret: Secret,
    room: Semaphore,
}

type Failure = (StatusCode, Json<Value>);

fn failure(status: StatusCode, message: impl ToString) -> Failure {
    (status, Json(json!({ "error": message.to_string() })))
}

pub async fn start(feed: Arc<Feed>) -> Result<()> {
    let (tls, listener) = (acceptor(&feed.source)?, listen(feed.listen()?).await?);
    feed.announce(listener.local_addr()?);
    let (stop, secret) = (feed.stop().clone(), feed.source.secret.clone().context("it needs a secret")?);
    let endpoint = Arc::new(Endpoint { feed, secret, room: Semaphore::new(BATCHES_AT_ONCE) });
    tokio::spawn(serve(listener, tls, Router::new().route(PATH, post(receive)).with_state(endpoint), stop));
    Ok(())
}

async fn receive(
    State(endpoint): State<Arc<Endpoint>>,
    ConnectInfo(sender): ConnectInfo<SocketAddr>,
    request: Request,
) -> Result<Json<Value>, Failure> {
    let Endpoint { feed, secret, room } = &*endpoint;
    let wrong_secret = || {
        feed.meter.refuse();
        failure(StatusCode::UNAUTHORIZED, "the token or signature is missing or wrong")
    };
    let busy = || failure(StatusCode::SERVICE_UNAVAILABLE, "the events could not be stored in time; send them again");
    if !feed.admits(sender.ip()) {
        return Err(failure(StatusCode::FORBIDDEN, "this sender is not allowed"));
    }
    let (head, body) = request.into_parts();
    let (is_mist, signature) = (feed.source.kind == Kind::Mist, header_text(&head.headers, "x-mist-signature-v2"));
    let read = async |limit| read_body(body, limit, PATIENCE).await.map_err(|bad| failure(bad.status(), bad));
    let enter = async || timeout(PATIENCE, room.acquire()).await.map_err(|_| busy());
    // Only a sender who has shown the secret takes one of the places.
    let (body, _place) = if is_mist {
        (
            Some(read(MAX_WEBHOOK).await?)
                .filter(|body| is_signed(secret, body, signature))
                .ok_or_else(wrong_secret)?,
            enter().await?,
        )
    } else if secret.matches(bearer(&head.headers)) {
        let place = enter().await?;
        (read(MAX_BODY).await?, place)
    } else {
        return Err(wrong_secret());
    };
    let options = feed.options();
    let outcomes =
        tokio::task::spawn_blocking(move || outcomes(&body, &options)).await.map_err(|_| busy())?.map_err(|error| {
            feed.meter.reject("a batch could not be read");
            failure(StatusCode::BAD_REQUEST, error)
        })?;
    let (mut events, mut other, mut rejected) = (0, 0, BTreeMap::<_, u64>::new());
    let now = jiff::Timestamp::now().as_microsecond();
    for outcome in &outcomes {
        match outcome {
            Outcome::Event(event) if feed.is_too_old(event, now) => *rejected.entry(TOO_OLD).or_default() += 1,
            Outcome::Event(_) => events += 1,
            Outcome::Other => other += 1,
            Outcome::Rejected(reason) => *rejected.entry(*reason).or_default() += 1,
        }
    }
    let stored = timeout(PATIENCE, async { feed.pass(outcomes).await.confirmed().await }).await;
    if stored == Ok(true) {
        Ok(Json(json!({ "events": events, "other": other, "rejected": rejected })))
    } else {
        Err(busy())
    }
}

fn is_signed(secret: &Secret, body: &[u8], signature: &str) -> bool {
    let mac = Hmac::<Sha256>::new_from_slice(secret.expose().as_bytes()).expect("HMAC takes a key of any length");
    hex::decode(signature).is_ok_and(|signature| mac.chain_update(body).verify_slice(&signature).is_ok())
}

pub(super) fn outcomes(body: &[u8], options: &Options) -> Result<Vec<Outcome>, Error> {
    let too_large = || Error::File("a batch may have 100,000 lines, and 64 MiB once unpacked".into());
    let mut unpacked = Vec::new();
    let body = if body.starts_with(&[0x1f, 0x8b]) {
        flate2::read::MultiGzDecoder::new(body).take(MAX_UNPACKED + 1).read_to_end(&mut unpacked)?;
        &unpacked
    } else {
        body
    };
    // A workbook, or a second layer of gzip, could unpack to any size.
    if body.len() as u64 > MAX_UNPACKED || body.starts_with(&[0x1f, 0x8b]) || body.starts_with(b"PK\x03\x04") {
        return Err(too_large());
    }
    // A JSON list is parsed whole, into many times its size.
    let count = |marks: &[u8]| body.iter().filter(|byte| marks.contains(byte)).count();
    if count(b"{") > 2 * MAX_LINES || count(b",[") > 20 * MAX_LINES {
        return Err(too_large());
    }
    let (mut reader, mut outcomes) = (EventReader::open(body, options)?, Vec::new());
    while let Some(line) = reader.next_line()? {
        if outcomes.len() == MAX_LINES {
            return Err(too_large());
        }
        outcomes.push(line.outcome);
    }
    Ok(outcomes)
}
