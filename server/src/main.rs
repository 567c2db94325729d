//! `quest-store`: one store, as a service of its own.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Context;
use axum::http::HeaderValue;
use axum::serve::ListenerExt;
use clap::Parser;
use quest_store::Store;
use quest_wire::ticket::Enrolment;

/// Keeps sealed rows or shares for one Quest site. It holds no key.
#[derive(Parser)]
#[command(version)]
struct Options {
    /// The SQLite file, which is made if it is missing
    #[arg(long, value_name = "FILE")]
    database: PathBuf,
    /// This store's enrolment code, from `quest stores`
    #[arg(long, value_name = "CODE")]
    enrolment: Enrolment,
    /// The address to listen on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8471")]
    listen: SocketAddr,
    /// The origin of the gateway's pages, such as https://quest.example.edu
    #[arg(long, value_name = "URL")]
    allow_origin: Option<String>,
    /// Memory for hot tables, in MiB
    #[arg(long, value_name = "N", default_value_t = 1024)]
    cache_mib: u32,
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let options = Options::parse();
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let origin = options.allow_origin.map(|origin| HeaderValue::from_str(origin.trim_end_matches('/'))).transpose();
    let origin = origin.context("--allow-origin must be a URL")?;
    let store = Store::open(&options.database, options.enrolment, (options.cache_mib as usize) << 20).await;
    let store = Arc::new(store.with_context(|| format!("cannot open {}", options.database.display()))?);
    let listener = tokio::net::TcpListener::bind(options.listen).await;
    let listener = listener.with_context(|| format!("cannot listen on {}", options.listen))?;
    println!("Store listening on http://{}", listener.local_addr()?);
    axum::serve(listener.tap_io(|stream| _ = stream.set_nodelay(true)), quest_store::router(store.clone(), origin))
        .with_graceful_shutdown(async { _ = tokio::signal::ctrl_c().await })
        .await?;
    store.close().await;
    Ok(())
}
