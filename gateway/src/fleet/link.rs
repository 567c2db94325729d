//! The way to one store: in this process, or over HTTP. Both go through the store's own routes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::{Request, StatusCode, header};
use quest_collector::config::Secret;
use quest_crypto::fetch::Trouble;
use quest_store::{Address, Store};
use quest_wire::store::WRITE_PATH;
use quest_wire::ticket::Enrolment;
use tokio::sync::OnceCell;
use tower::ServiceExt;

use crate::outbound;
use crate::site::files;

/// Why a store gave no answer.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{cause}")]
pub struct Failure {
    pub trouble: Trouble,
    pub cause: String,
}

impl Failure {
    fn down(cause: impl ToString) -> Self {
        Self { trouble: Trouble::Down, cause: cause.to_string() }
    }

    /// A remote store's own words are not passed on, since it is not trusted.
    fn of_status(status: StatusCode) -> Self {
        let cause = match status {
            StatusCode::UNAUTHORIZED => {
                "it refused the gateway's ticket; check its enrolment code and its clock".into()
            }
            StatusCode::INSUFFICIENT_STORAGE => "its disk is full".into(),
            _ => format!("it answered {status}"),
        };
        Self { trouble: Trouble::of_status(status.as_u16()), cause }
    }
}

pub enum Link {
    Embedded(Box<Embedded>),
    Remote { url: String, queries: reqwest::Client, uploads: reqwest::Client },
}

/// Opened when it is first needed.
pub struct Embedded {
    file: PathBuf,
    enrolment: Enrolment,
    cache_bytes: usize,
    open: OnceCell<(Arc<Store>, Router)>,
}

impl Embedded {
    async fn router(&self) -> Result<Router, Failure> {
        let open = self.open.get_or_try_init(|| async {
            self.file.parent().map(files::create_private_folder).transpose().map_err(Failure::down)?;
            let store =
                Store::open(&Address::Sqlite(self.file.clone()), self.enrolment.clone(), self.cache_bytes).await;
            let store = Arc::new(store.map_err(Failure::down)?);
            Ok::<_, Failure>((store.clone(), quest_store::router(store, None)))
        });
        Ok(open.await?.1.clone())
    }
}

impl Link {
    pub fn embedded(file: PathBuf, enrolment: Enrolment, cache_bytes: usize) -> Self {
        Self::Embedded(Box::new(Embedded { file, enrolment, cache_bytes, open: OnceCell::new() }))
    }

    pub fn remote(url: &str, authority: Option<&str>, upload_proxy: Option<&Secret>) -> Result<Self> {
        let queries = outbound::client(url, authority)?.build()?;
        let uploads = match upload_proxy {
            None => queries.clone(),
            Some(proxy) => {
                // The proxy resolves the store's name too, so that no lookup leaves from here.
                let address = proxy.expose().trim_start_matches("socks5h://").trim_start_matches("socks5://");
                let proxy = reqwest::Proxy::all(format!("socks5h://{address}")).ok();
                outbound::client(url, authority)?
                    .proxy(proxy.context("stores.upload_proxy must look like socks5://host:port")?)
                    .build()?
            }
        };
        Ok(Self::Remote { url: url.into(), queries, uploads })
    }

    pub fn file(&self) -> Option<&Path> {
        if let Self::Embedded(store) = self { Some(&store.file) } else { None }
    }

    pub async fn router(&self) -> Option<Result<Router, Failure>> {
        if let Self::Embedded(store) = self { Some(store.router().await) } else { None }
    }

    pub async fn close(&self) {
        if let Self::Embedded(store) = self
            && let Some((store, _)) = store.open.get()
        {
            store.close().await;
        }
    }

    /// Stops reading a reply once it is over `reply_len` bytes.
    pub async fn post(&self, path: &str, ticket: &str, body: Vec<u8>, reply_len: usize) -> Result<Vec<u8>, Failure> {
        match self {
            Self::Embedded(store) => {
                let request = Request::post(path).header(header::AUTHORIZATION, format!("Bearer {ticket}"));
                let request = request.body(Body::from(body)).map_err(Failure::down)?;
                let Ok(response) = store.router().await?.oneshot(request).await;
                let status = response.status();
                let reply = to_bytes(response.into_body(), usize::MAX).await.map_err(Failure::down)?;
                match status {
                    StatusCode::OK => Ok(reply.into()),
                    _ => Err(Failure { cause: String::from_utf8_lossy(&reply).into(), ..Failure::of_status(status) }),
                }
            }
            Self::Remote { url, queries, uploads } => {
                let client = if path == WRITE_PATH { uploads } else { queries };
                let failed = |error| Failure::down(outbound::cause(error));
                let mut response =
                    client.post(format!("{url}{path}")).bearer_auth(ticket).body(body).send().await.map_err(failed)?;
                if response.status() != StatusCode::OK {
                    return Err(Failure::of_status(response.status()));
                }
                let mut reply = Vec::with_capacity(reply_len);
                while reply.len() <= reply_len
                    && let Some(chunk) = response.chunk().await.map_err(failed)?
                {
                    reply.extend_from_slice(&chunk);
                }
                Ok(reply)
            }
        }
    }
}
