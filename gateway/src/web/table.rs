//! The table of routes. No handler can be added but behind the guard.

use std::sync::Arc;

use anyhow::Result;
use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use futures_util::future::BoxFuture;
use quest_api::{Endpoint, Method, Route};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::guard::{self, Call};
use crate::refusal::refusal;
use crate::service::Service;

type Handler = Box<dyn Fn(Arc<Call>, Body) -> BoxFuture<'static, Result<Response>> + Send + Sync>;
type Describe = fn(&mut SchemaGenerator) -> Schema;

pub struct Row {
    pub route: Route,
    /// For a route that speaks JSON, its request and its answer.
    pub schemas: Option<(Describe, Describe)>,
    pub handler: Handler,
}

#[derive(Default)]
pub struct Table(pub Vec<Row>);

impl Table {
    pub fn json<Q, R, F>(
        &mut self,
        endpoint: Endpoint<Q, R>,
        handler: impl Fn(Arc<Call>, Q) -> F + Copy + Send + Sync + 'static,
    ) where
        Q: DeserializeOwned + JsonSchema + Send + 'static,
        R: Serialize + JsonSchema + 'static,
        F: Future<Output = Result<R>> + Send + 'static,
    {
        let answer = move |call: Arc<Call>, body| -> BoxFuture<_> {
            Box::pin(async move {
                let body = call.read(body).await?;
                let request = serde_json::from_slice(if body.is_empty() { b"null" } else { &body })
                    .map_err(|error| refusal!("the request is not as expected: {error}"))?;
                let answer =
                    serde_json::to_vec(&guard::in_time(endpoint.route, Box::pin(handler(call, request))).await?)?;
                Ok(([(header::CONTENT_TYPE, "application/json")], answer).into_response())
            })
        };
        let schemas =
            Some((SchemaGenerator::subschema_for::<Q> as Describe, SchemaGenerator::subschema_for::<R> as Describe));
        self.0.push(Row { route: endpoint.route, schemas, handler: Box::new(answer) });
    }

    pub fn plain<F: Future<Output = Result<Response>> + Send + 'static>(
        &mut self,
        route: Route,
        handler: impl Fn(Arc<Call>, Body) -> F + Send + Sync + 'static,
    ) {
        self.0.push(Row {
            route,
            schemas: None,
            handler: Box::new(move |call, body| Box::pin(guard::in_time(route, Box::pin(handler(call, body))))),
        });
    }

    pub fn into_router(self, service: Arc<Service>) -> Router {
        self.0.into_iter().map(Arc::new).fold(Router::new(), |router, row| {
            let (route, service) = (row.route, service.clone());
            let handler = move |request: Request| guard::answer(service, row, request);
            router.route(route.path, if route.method == Method::Get { get(handler) } else { post(handler) })
        })
    }
}
