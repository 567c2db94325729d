//! The gateway's HTTP: one table of routes, from which both the router and the OpenAPI description are made.

mod api;
mod assets;
mod guard;
mod metrics;
mod openapi;
mod plain;
mod table;

use std::sync::Arc;

use axum::Router;
use axum::http::StatusCode;

pub use assets::has_app;
pub use guard::Guard;
pub use openapi::describe;

use crate::service::Service;
use table::Table;

fn table() -> Table {
    let mut table = Table::default();
    api::add(&mut table);
    plain::add(&mut table);
    plain::add_stores(&mut table);
    table
}

fn finish(table: Table, service: Arc<Service>) -> Router {
    let secure = service.origin.starts_with("https:");
    table
        .into_router(service)
        .fallback(async || guard::problem(StatusCode::NOT_FOUND, "there is nothing at this address"))
        .method_not_allowed_fallback(async || {
            guard::problem(StatusCode::METHOD_NOT_ALLOWED, "this address does not take that method")
        })
        .layer(axum::middleware::map_response(move |response| async move { guard::with_headers(response, secure) }))
}

pub fn router(service: Arc<Service>) -> Router {
    finish(table(), service)
}

pub fn stores_router(service: Arc<Service>) -> Router {
    let mut table = Table::default();
    plain::add_stores(&mut table);
    finish(table, service)
}
