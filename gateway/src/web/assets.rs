//! The web app, which the build script puts into the binary.

use std::io::Read;

use anyhow::Result;
use axum::body::Body;
use axum::http::header;
use axum::response::{Html, IntoResponse, Response};
use quest_service::http::header_text;

use super::guard::Call;
use crate::refusal::refusal;

struct Asset {
    /// With a hash of its content, so that it can be cached for good.
    name: &'static str,
    media_type: &'static str,
    gzip: &'static [u8],
}

// Defines DOCUMENT and ASSETS.
include!(concat!(env!("OUT_DIR"), "/assets.rs"));

const POLICY: &str =
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

pub fn has_app() -> bool {
    ASSETS.iter().any(|asset| asset.name.ends_with(".wasm"))
}

/// The app's document, which may reach the gateway and its stores, and nothing else.
pub fn app(stores: &[String]) -> Response {
    if !has_app() {
        return plain_page(
            "This build has no pages",
            "<p>Build Quest with <code>cargo build --release</code>, or with <code>QUEST_WEB=1</code> set.</p>",
        );
    }
    let policy = format!("{POLICY}; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self' {}", stores.join(" "));
    ([(header::CONTENT_SECURITY_POLICY, policy.trim_end())], Html(DOCUMENT)).into_response()
}

/// A page with no script. Neither argument may hold a user's text.
pub fn plain_page(title: &'static str, content: &str) -> Response {
    let link = |relation, suffix| {
        ASSETS
            .iter()
            .filter(|asset| asset.name.ends_with(suffix))
            .map(|asset| format!(r#"<link rel="{relation}" href="/assets/{}">"#, asset.name))
            .collect::<String>()
    };
    let head = format!(
        r#"<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>{title}</title>"#
    );
    let (links, body) = (
        link("stylesheet", ".css") + &link("icon", ".svg"),
        format!(r#"<main class="narrow"><section class="card"><h1>{title}</h1>{content}</section></main>"#),
    );
    (
        [(header::CONTENT_SECURITY_POLICY, POLICY)],
        Html(format!(r#"<!doctype html><html lang="en"><head>{head}{links}</head><body>{body}</body></html>"#)),
    )
        .into_response()
}

pub fn file(call: &Call) -> Result<Response> {
    let name = call.head.uri.path().trim_start_matches("/assets/");
    let asset = ASSETS
        .iter()
        .find(|asset| asset.name == name)
        .ok_or_else(|| refusal!(NOT_FOUND, "there is no such file; reload the page"))?;
    let headers = [
        (header::CONTENT_TYPE, asset.media_type),
        (header::CACHE_CONTROL, "public, max-age=31536000, immutable"),
        (header::VARY, "accept-encoding"),
    ];
    if header_text(&call.head.headers, "accept-encoding").contains("gzip") {
        return Ok((headers, [(header::CONTENT_ENCODING, "gzip")], Body::from(asset.gzip)).into_response());
    }
    let mut plain = Vec::new();
    flate2::read::GzDecoder::new(asset.gzip).read_to_end(&mut plain)?;
    Ok((headers, Body::from(plain)).into_response())
}
