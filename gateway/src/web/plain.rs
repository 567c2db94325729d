//! The routes that do not speak JSON.

use std::sync::Arc;

use anyhow::Result;
use axum::body::Body;
use axum::http::{Request, StatusCode, header};
use axum::response::{IntoResponse, Response};
use quest_api::signup::UNSUBSCRIBE_PATH;
use quest_api::{Method, Route, Who, pages};
use quest_wire::store::{MAX_REQUEST_BYTES, QUERY_PATH};
use tower::ServiceExt;

use super::guard::Call;
use super::table::Table;
use super::{assets, metrics, openapi};
use crate::refusal::refusal;
use crate::service::PublicPage;

const UNSUBSCRIBE: &str = "/unsubscribe/{token}";

fn open(method: Method, path: &'static str, summary: &'static str) -> Route {
    Route { per_minute: 60_000, ..Route::new(method, path, Who::Anyone, summary) }
}

pub fn add(table: &mut Table) {
    table
        .plain(open(Method::Get, "/healthz", "200 once the service is ready"), async |_, _| Ok("ok\n".into_response()));
    table.plain(
        Route::new(
            Method::Get,
            "/metrics",
            Who::Anyone,
            "Prometheus metrics: from this machine, or with metrics_token",
        ),
        metrics::answer,
    );
    let describe = Route { per_minute: 120, ..open(Method::Get, "/api/v1/openapi.json", "This description") };
    table.plain(describe, async |_, _| Ok(axum::Json(openapi::describe()).into_response()));
    table.plain(open(Method::Get, "/assets/{file}", "The app's files"), async |call, _| assets::file(&call));
    for path in pages::ALL {
        table.plain(open(Method::Get, path, "A page"), page);
    }
    // Mail scanners follow links, so a GET changes nothing.
    table.plain(open(Method::Get, UNSUBSCRIBE, "A page with a button that unsubscribes"), async |_, _| {
        let form = r#"<form method="post"><button class="primary" name="List-Unsubscribe" value="One-Click">Unsubscribe</button></form>"#;
        Ok(assets::plain_page("Stop exposure notices", &format!("<p>This deletes your signup. You can sign up again at any time.</p>{form}")))
    });
    table.plain(
        open(Method::Post, UNSUBSCRIBE, "Delete the signup whose token this is (RFC 8058)"),
        async |call, _| {
            call.site.unsubscribe(call.head.uri.path().trim_start_matches(UNSUBSCRIBE_PATH)).await?;
            Ok(assets::plain_page(
                "You are unsubscribed",
                "<p>Your signup has been deleted, and you will get no more notices.</p>",
            ))
        },
    );
}

pub fn add_stores(table: &mut Table) {
    let route = open(Method::Post, "/stores/{number}/api/v1/query", "Query an embedded store, with a grant's ticket");
    table.plain(Route { kib: (MAX_REQUEST_BYTES >> 10) as u32, seconds: 600, ..route }, query_store);
}

async fn page(call: Arc<Call>, _: Body) -> Result<Response> {
    let is_off = call.head.uri.path() == pages::PUBLIC && !call.site.setting::<PublicPage>().await?.0;
    let fleet = call.site.fleet().await?;
    let origins =
        fleet.roll.urls().filter_map(|url| Some(reqwest::Url::parse(url).ok()?.origin().ascii_serialization()));
    let mut response = assets::app(&origins.collect::<Vec<_>>());
    if is_off {
        *response.status_mut() = StatusCode::NOT_FOUND;
    }
    Ok(response)
}

async fn query_store(call: Arc<Call>, body: Body) -> Result<Response> {
    let number = call.head.uri.path().split('/').nth(2).and_then(|number| number.parse::<u8>().ok()?.checked_sub(1));
    let router = call
        .site
        .fleet()
        .await?
        .embedded(number.unwrap_or(u8::MAX))
        .await
        .ok_or_else(|| refusal!(NOT_FOUND, "there is no such embedded store"))??;
    // The ticket alone goes on: a store is not to learn who asks.
    let mut request = Request::post(QUERY_PATH).body(body)?;
    request
        .headers_mut()
        .extend(call.head.headers.get(header::AUTHORIZATION).map(|ticket| (header::AUTHORIZATION, ticket.clone())));
    Ok(router.oneshot(request).await?)
}
