//! Calls to the gateway.

mod stores;

use std::cell::{Cell, RefCell};

use gloo_net::http::Request;
use leptos::prelude::*;
use quest_api::staff::Staff;
use quest_api::{CSRF_HEADER, Endpoint, Method, Problem, Route, Who};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use stores::Browser;

thread_local! {
    static CSRF: RefCell<String> = RefCell::default();
    static STAFF: Cell<Option<RwSignal<Option<Staff>>>> = Cell::default();
}

/// Who is signed in. It is cleared when the gateway says that the session has ended.
pub fn staff() -> RwSignal<Option<Staff>> {
    STAFF.get().unwrap_or_else(|| {
        let staff = RwSignal::new(None);
        STAFF.set(Some(staff));
        staff
    })
}

pub fn set_staff(new: Option<Staff>) {
    CSRF.set(new.as_ref().map(|staff| staff.csrf.clone()).unwrap_or_default());
    staff().set(new);
}

pub struct Failure {
    pub status: u16,
    pub message: String,
}

impl From<Failure> for String {
    fn from(failure: Failure) -> Self {
        failure.message
    }
}

async fn exchange(route: Route, body: String) -> Result<String, Failure> {
    let unreachable = |_| Failure { status: 0, message: "the gateway cannot be reached; check your connection".into() };
    let request = match route.method {
        Method::Get => Request::get(route.path).build(),
        Method::Post => Request::post(route.path)
            .header("content-type", "application/json")
            .header(CSRF_HEADER, &CSRF.with_borrow(String::clone))
            .body(body),
    };
    let response = request.map_err(unreachable)?.send().await.map_err(unreachable)?;
    let (status, text) = (response.status(), response.text().await.map_err(unreachable)?);
    if status == 401 && route.who != Who::Anyone {
        set_staff(None);
    }
    match status {
        200 => Ok(text),
        _ => Err(Failure {
            status,
            message: serde_json::from_str(&text)
                .map_or_else(|_| format!("the gateway answered {status}"), |problem: Problem| problem.error),
        }),
    }
}

pub async fn try_call<Q: Serialize, R: DeserializeOwned>(endpoint: Endpoint<Q, R>, request: &Q) -> Result<R, Failure> {
    let outdated =
        |_| Failure { status: 0, message: "the gateway's answer was not as expected; reload the page".into() };
    serde_json::from_str(&exchange(endpoint.route, serde_json::to_string(request).map_err(outdated)?).await?)
        .map_err(outdated)
}

pub async fn call<Q: Serialize, R: DeserializeOwned>(endpoint: Endpoint<Q, R>, request: &Q) -> Result<R, String> {
    Ok(try_call(endpoint, request).await?)
}
