//! Logs, on standard error.

use std::io::stderr;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::layer;
use tracing_subscriber::prelude::*;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// Only Quest's own messages are kept: a library's could quote a packet, and so a device or a secret.
pub fn start(format: Format) {
    let registry = tracing_subscriber::registry().with(Targets::new().with_target("quest", Level::INFO));
    _ = match format {
        Format::Text => registry.with(layer().with_writer(stderr).with_target(false)).try_init(),
        Format::Json => registry.with(layer().json().flatten_event(true).with_writer(stderr)).try_init(),
    };
}
