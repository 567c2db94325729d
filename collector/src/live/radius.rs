//! A RADIUS accounting server.

use std::sync::Arc;

use anyhow::{Context, Result};
use jiff::Timestamp;

use super::{Feed, udp};
use crate::config::WhoseClock;
use crate::radius::packet::{self, Bad, MAX_PACKET};

pub fn start(feed: Arc<Feed>) -> Result<()> {
    let (socket, secret) = (Arc::new(udp::bind(&feed)?), feed.source.secret.clone().context("it needs a secret")?);
    tokio::spawn(async move {
        let mut buffer = vec![0; MAX_PACKET];
        while let Some(received) = feed.stop().unless(socket.recv_from(&mut buffer)).await {
            let Some((len, sender)) = received.ok().filter(|(_, sender)| feed.admits(sender.ip())) else { continue };
            match packet::read(&buffer[..len], secret.expose().as_bytes()) {
                Ok((record, response)) => {
                    let (now, own_clock) = (Timestamp::now().as_microsecond(), feed.source.clock == WhoseClock::Own);
                    let receipt = feed.pass(vec![record.event(now, own_clock, feed.source.stay_timeout).into()]).await;
                    let socket = socket.clone();
                    tokio::spawn(async move {
                        if receipt.confirmed().await {
                            _ = socket.send_to(&response, sender).await;
                        }
                    });
                }
                Err(Bad::WrongSecret) => feed.meter.refuse(),
                Err(Bad::Malformed) => feed.meter.reject("the datagram is not a RADIUS accounting request"),
            }
        }
    });
    Ok(())
}
