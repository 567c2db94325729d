//! What every request goes through: who is asking, whether they may, and the route's limits.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use anyhow::Result;
use axum::body::{Body, Bytes};
use axum::extract::{ConnectInfo, Request};
use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::future::BoxFuture;
use ipnet::IpNet;
use quest_api::{CSRF_HEADER, Method, Problem, Route, Who};
use quest_service::http::{header_text, read_body};
use quest_service::limit::Limiter;
use subtle::ConstantTimeEq;

use super::table::Row;
use crate::refusal::{Refusal, refusal, require};
use crate::service::{Service, held};
use crate::site::Site;
use crate::staff::{SESSION_SECONDS, SignedIn};

pub struct Guard {
    requests: Limiter<(&'static str, String)>,
    /// By account, and by account and address.
    pub(super) sign_ins: Limiter<(Vec<u8>, Option<IpAddr>)>,
    pub(super) answered: Mutex<BTreeMap<(&'static str, u16), u64>>,
}

impl Default for Guard {
    fn default() -> Self {
        Self {
            requests: Limiter::per_minute(),
            sign_ins: Limiter::new(Duration::from_secs(15 * 60)),
            answered: Mutex::default(),
        }
    }
}

pub struct Call {
    pub service: Arc<Service>,
    pub site: Arc<Site>,
    pub head: Parts,
    pub address: IpAddr,
    pub session: Option<SignedIn>,
    route: Route,
    new_cookie: Mutex<Option<String>>,
}

fn cookie_name(service: &Service) -> String {
    // Cookies ignore ports, so two sites on one host need two names.
    let prefix = if service.origin.starts_with("https:") { "__Host-" } else { "" };
    format!("{prefix}quest-{}", hex::encode(&service.site.id().0[..4]))
}

impl Call {
    pub fn actor(&self) -> &str {
        self.session.as_ref().map_or("", |session| &session.staff.name)
    }

    pub fn signed_in(&self) -> Result<&SignedIn> {
        self.session.as_ref().ok_or_else(|| refusal!(UNAUTHORIZED, "sign in first"))
    }

    /// An empty one signs out.
    pub fn set_cookie(&self, value: &str) {
        let (age, secure) = (
            if value.is_empty() { 0 } else { SESSION_SECONDS },
            if self.service.origin.starts_with("https:") { "; Secure" } else { "" },
        );
        *held(&self.new_cookie) = Some(format!(
            "{}={value}; Path=/; Max-Age={age}; HttpOnly; SameSite=Strict{secure}",
            cookie_name(&self.service)
        ));
    }

    pub async fn read(&self, body: Body) -> Result<Bytes> {
        let read =
            read_body(body, self.route.kib as usize * 1024, Duration::from_secs(self.route.seconds.into())).await;
        Ok(read.map_err(|bad| Refusal { status: bad.status(), message: bad.to_string() })?)
    }
}

pub async fn in_time<T>(route: Route, work: BoxFuture<'static, Result<T>>) -> Result<T> {
    let outcome = tokio::time::timeout(Duration::from_secs(route.seconds.into()), work).await;
    outcome.map_err(|_| {
        refusal!(SERVICE_UNAVAILABLE, "the gateway could not answer within {} seconds; try again", route.seconds)
    })?
}

pub fn problem(status: StatusCode, error: impl ToString) -> Response {
    (status, axum::Json(Problem { error: error.to_string() })).into_response()
}

/// The nearest address that no trusted proxy has. Anything before it is the client's own to make up.
fn client_address(head: &Parts, proxies: &[IpNet]) -> IpAddr {
    let mut address =
        head.extensions.get::<ConnectInfo<SocketAddr>>().map_or(Ipv4Addr::UNSPECIFIED.into(), |peer| peer.ip());
    let mut forwarded =
        head.headers.get_all("x-forwarded-for").iter().flat_map(|value| value.to_str().unwrap_or("?").split(',')).rev();
    while proxies.iter().any(|proxy| proxy.contains(&address))
        && let Some(next) = forwarded.next()
    {
        address = next.trim().parse::<IpAddr>().map_or(Ipv4Addr::UNSPECIFIED.into(), |next| next.to_canonical());
    }
    address
}

async fn admit(service: &Arc<Service>, row: &Row, head: Parts) -> Result<Call> {
    let (site, route, is_json) = (service.site.clone(), row.route, row.schemas.is_some());
    let (address, name) = (client_address(&head, &site.config.trusted_proxies), cookie_name(service));
    let cookie = header_text(&head.headers, "cookie")
        .split(';')
        .find_map(|pair| pair.trim().strip_prefix(&name)?.strip_prefix('='));
    let session = match cookie.filter(|_| is_json) {
        Some(cookie) => site.session(cookie).await?,
        None => None,
    };
    let call = Call { service: service.clone(), site, head, address, session, route, new_cookie: Mutex::default() };
    let header = |name| header_text(&call.head.headers, name);
    if route.who != Who::Anyone {
        let staff = &call.signed_in()?.staff;
        if let Who::Only(role) = route.who {
            require!(staff.roles.contains(&role), FORBIDDEN, "this takes the {role} role");
        }
        let has_token = bool::from(header(CSRF_HEADER).as_bytes().ct_eq(staff.csrf.as_bytes()));
        require!(
            route.method == Method::Get || has_token,
            FORBIDDEN,
            "the request lacks its session's {CSRF_HEADER} header; reload the page"
        );
    }
    if is_json && route.method == Method::Post {
        // Another site's page can send neither of these.
        require!(
            ["", "same-origin", "none"].contains(&header("sec-fetch-site")),
            FORBIDDEN,
            "requests from other sites are refused"
        );
        require!(
            header("content-type").starts_with("application/json"),
            UNSUPPORTED_MEDIA_TYPE,
            "the content type must be application/json"
        );
    }
    let asker = match address {
        _ if route.who != Who::Anyone => call.actor().into(),
        // One machine has a whole /64 to choose from.
        IpAddr::V6(address) => format!("{:x}", address.to_bits() >> 64),
        IpAddr::V4(address) => address.to_string(),
    };
    let is_within_rate = service.guard.requests.admit((route.path, asker), route.per_minute);
    require!(
        is_within_rate,
        TOO_MANY_REQUESTS,
        "this takes {} requests a minute at most; try again in a minute",
        route.per_minute
    );
    Ok(call)
}

pub async fn answer(service: Arc<Service>, row: Arc<Row>, request: Request) -> Response {
    let (head, body) = request.into_parts();
    let outcome = async {
        let call = Arc::new(admit(&service, &row, head).await?);
        let mut response = (row.handler)(call.clone(), body).await?;
        if let Some(cookie) = held(&call.new_cookie).take() {
            response.headers_mut().insert(header::SET_COOKIE, cookie.try_into()?);
        }
        anyhow::Ok(response)
    };
    let response = outcome.await.unwrap_or_else(|error| match error.downcast_ref::<Refusal>() {
        Some(refusal) => problem(refusal.status, &refusal.message),
        None => {
            tracing::error!(route = row.route.path, "{error:#}");
            problem(StatusCode::INTERNAL_SERVER_ERROR, "the gateway failed; its log says why")
        }
    });
    *held(&service.guard.answered).entry((row.route.path, response.status().as_u16())).or_default() += 1;
    response
}

/// Adds the headers that a handler has not set itself.
pub fn with_headers(mut response: Response, secure: bool) -> Response {
    let always = [
        ("content-security-policy", "default-src 'none'; frame-ancestors 'none'"),
        ("cache-control", "no-store"),
        ("x-content-type-options", "nosniff"),
        ("referrer-policy", "no-referrer"),
        ("cross-origin-opener-policy", "same-origin"),
        ("cross-origin-resource-policy", "same-origin"),
    ];
    let strict = secure.then_some(("strict-transport-security", "max-age=31536000"));
    let retry = (response.status() == StatusCode::TOO_MANY_REQUESTS).then_some(("retry-after", "60"));
    for (name, value) in always.into_iter().chain(strict).chain(retry) {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
