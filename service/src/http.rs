//! Serves HTTP, with limits on what a slow or greedy client can hold.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use axum::Router;
use axum::body::{Body, Bytes, HttpBody, to_bytes};
use axum::extract::ConnectInfo;
use axum::http::{HeaderMap, Request, StatusCode, header};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::server::graceful::GracefulShutdown;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::time::timeout;
use tower::ServiceExt;

use crate::Stop;
use crate::tls::Acceptor;

const MAX_CONNECTIONS: usize = 4096;
/// For a handshake, for a request's head, and for a connection that is idle.
const PATIENCE: Duration = Duration::from_secs(30);
/// For the requests in progress when the service stops.
const DRAIN: Duration = Duration::from_secs(10);

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub async fn listen(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))
}

/// The next connection. Errors, such as a lack of file descriptors, are waited out.
pub async fn accept(listener: &TcpListener) -> (TcpStream, SocketAddr) {
    loop {
        match listener.accept().await {
            Ok((stream, peer)) => {
                _ = stream.set_nodelay(true);
                return (stream, SocketAddr::new(peer.ip().to_canonical(), peer.port()));
            }
            Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
        }
    }
}

/// The connection, after its TLS handshake if there is to be one.
pub async fn secure(stream: TcpStream, tls: Option<Acceptor>) -> Option<Box<dyn Stream>> {
    Some(match tls {
        Some(tls) => Box::new(timeout(PATIENCE, tls.accept(stream)).await.ok()?.ok()?),
        None => Box::new(stream),
    })
}

/// Requests carry their peer as a [`ConnectInfo`].
pub async fn serve(listener: TcpListener, tls: Option<Acceptor>, router: Router, stop: Stop) {
    let (connections, room) = (GracefulShutdown::new(), Arc::new(Semaphore::new(MAX_CONNECTIONS)));
    while let Some((stream, peer)) = stop.unless(accept(&listener)).await {
        let Ok(place) = room.clone().try_acquire_owned() else { continue };
        let (router, tls, watcher) = (router.clone(), tls.clone(), connections.watcher());
        tokio::spawn(async move {
            let Some(stream) = secure(stream, tls).await else { return };
            let service = hyper::service::service_fn(move |mut request: Request<_>| {
                request.extensions_mut().insert(ConnectInfo(peer));
                router.clone().oneshot(request)
            });
            let mut builder = http1::Builder::new();
            builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
            _ = watcher.watch(builder.serve_connection(TokioIo::new(stream), service)).await;
            drop(place);
        });
    }
    drop(listener);
    _ = timeout(DRAIN, connections.shutdown()).await;
}

#[derive(Debug, thiserror::Error)]
pub enum BadBody {
    #[error("the request is over its limit of {} KiB", .0 >> 10)]
    TooLarge(usize),
    #[error("the request was not sent within {} seconds", .0.as_secs())]
    TooSlow(Duration),
}

impl BadBody {
    pub fn status(&self) -> StatusCode {
        match self {
            Self::TooLarge(_) => StatusCode::PAYLOAD_TOO_LARGE,
            Self::TooSlow(_) => StatusCode::REQUEST_TIMEOUT,
        }
    }
}

/// A body that says that it is too large is refused unread.
pub async fn read_body(body: Body, limit: usize, patience: Duration) -> Result<Bytes, BadBody> {
    if body.size_hint().lower() > limit as u64 {
        return Err(BadBody::TooLarge(limit));
    }
    timeout(patience, to_bytes(body, limit))
        .await
        .map_err(|_| BadBody::TooSlow(patience))?
        .map_err(|_| BadBody::TooLarge(limit))
}

/// A header's text, which is empty if it is missing.
pub fn header_text<'a>(headers: &'a HeaderMap, name: &str) -> &'a str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

pub fn bearer(headers: &HeaderMap) -> &str {
    header_text(headers, header::AUTHORIZATION.as_str()).strip_prefix("Bearer ").unwrap_or_default().trim()
}
