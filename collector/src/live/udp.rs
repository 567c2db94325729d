//! Datagram sockets, and the count of what they drop.

use anyhow::{Context, Result};
use socket2::{Domain, Socket, Type};
use tokio::net::UdpSocket;

use super::Feed;

/// The system may grant less: Linux, up to `net.core.rmem_max`.
const BUFFER_BYTES: usize = 16 << 20;

pub fn bind(feed: &Feed) -> Result<UdpSocket> {
    let address = feed.listen()?;
    let socket = Socket::new(Domain::for_address(address), Type::DGRAM, None)?;
    _ = socket.set_recv_buffer_size(BUFFER_BYTES);
    socket.set_nonblocking(true)?;
    socket.bind(&address.into()).with_context(|| format!("cannot listen on {address}"))?;
    let socket = UdpSocket::from_std(socket.into())?;
    feed.meter.watch_udp_port(socket.local_addr()?.port());
    feed.announce(socket.local_addr()?);
    Ok(socket)
}

/// The datagrams for a port that the kernel had no room for. Only Linux says.
pub fn dropped(port: u16) -> u64 {
    let tables =
        ["/proc/net/udp", "/proc/net/udp6"].map(|file| std::fs::read_to_string(file).unwrap_or_default()).concat();
    let drops = |line: &str| {
        let mut columns = line.split_ascii_whitespace();
        columns.nth(1).filter(|local| local.ends_with(&format!(":{port:04X}")))?;
        columns.last()?.parse::<u64>().ok()
    };
    tables.lines().filter_map(drops).sum()
}
