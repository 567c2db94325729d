//! The store's routes.

use std::sync::Arc;
use std::time::{Duration, SystemTime};

use axum::Router;
use axum::body::{Bytes, to_bytes};
use axum::extract::{Request, State};
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use quest_wire::codec::Malformed;
use quest_wire::store::{MAX_REQUEST_BYTES, QUERY_PATH, WRITE_PATH, decode_query, decode_writes};
use quest_wire::ticket::Scope;
use tower_http::cors::CorsLayer;

use crate::{Error, Store};

/// The routes of a store. Pages from `origin`, the gateway's, may query it from a browser.
pub fn router(store: Arc<Store>, origin: Option<HeaderValue>) -> Router {
    let mut router = Router::new().route(QUERY_PATH, post(query));
    if let Some(origin) = origin {
        let cors = CorsLayer::new()
            .allow_origin([origin])
            .allow_methods([Method::POST])
            .allow_headers([header::AUTHORIZATION, header::CONTENT_TYPE])
            .max_age(Duration::from_secs(7200));
        router = router.layer(cors);
    }
    router.route(WRITE_PATH, post(write)).route("/healthz", get(async || "ok\n")).with_state(store)
}

async fn query(State(store): State<Arc<Store>>, request: Request) -> Result<Vec<u8>, Error> {
    let asks = decode_query(&admit(&store, request, Scope::Read).await?)?;
    store.query(asks).await
}

async fn write(State(store): State<Arc<Store>>, request: Request) -> Result<(), Error> {
    let writes = decode_writes(&admit(&store, request, Scope::Write).await?)?;
    store.write(writes).await
}

/// The request's body, which is not read until its ticket has been checked.
async fn admit(store: &Store, request: Request, scope: Scope) -> Result<Bytes, Error> {
    let authorization = request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
    let ticket = authorization.and_then(|value| value.strip_prefix("Bearer ")).unwrap_or_default();
    let now = SystemTime::UNIX_EPOCH.elapsed().map_or(i64::MAX, |since| since.as_secs() as i64);
    store.enrolment.admit(ticket, scope, now)?;
    let body = to_bytes(request.into_body(), MAX_REQUEST_BYTES).await;
    Ok(body.map_err(|_| Malformed("the request is cut short, or over 64 MiB"))?)
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        let status = match self {
            Self::Ticket(_) => StatusCode::UNAUTHORIZED,
            Self::Malformed(_) | Self::TooLarge => StatusCode::BAD_REQUEST,
            Self::Missing => StatusCode::GONE,
            Self::Database(_) | Self::Stopped(_) => {
                tracing::error!("{self}");
                StatusCode::INTERNAL_SERVER_ERROR
            }
        };
        (status, self.to_string()).into_response()
    }
}
