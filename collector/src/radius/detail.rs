//! FreeRADIUS detail files: a date line, and then indented `Name = value` lines, for each record.

use super::{INTERIM_UPDATE, Record, START, STOP};
use crate::event::Event;
use crate::reader::{Lines, Refusal};
use crate::text::{LineReader, Text, trim};
use crate::{Error, Line, Options};

pub fn is_detail(head: &str) -> bool {
    head.lines()
        .take(200)
        .any(|line| line.starts_with(['\t', ' ']) && line.trim_start().starts_with("Acct-Status-Type = "))
}

pub struct Detail<'a> {
    lines: LineReader<'a>,
    /// The record being read, its first line, and its `Timestamp`.
    open: Option<(Record, u64, String)>,
    options: Options,
}

impl<'a> Detail<'a> {
    pub fn new(text: Text<'a>, options: &Options) -> Self {
        Self { lines: text.lines(), open: None, options: options.clone() }
    }

    fn event(&mut self, record: &Record, timestamp: &str) -> Result<Option<Event>, Refusal> {
        // The date line is in the server's own zone, which the file does not name.
        let received = self.options.clock.read(timestamp).map_err(|_| "the record has no Timestamp")?;
        Ok(record.event(received, false, self.options.stay_timeout)?)
    }
}

impl Lines for Detail<'_> {
    fn next_line(&mut self) -> Result<Option<Line>, Error> {
        let closed = loop {
            let Some((number, line)) = self.lines.next()? else { break self.open.take() };
            match trim(&line).split_once(" = ") {
                Some((name, value)) => {
                    let (record, _, timestamp) =
                        self.open.get_or_insert_with(|| (Record::default(), number, String::new()));
                    if name == "Timestamp" { *timestamp = value.into() } else { set(record, name, unquoted(value)) }
                }
                None => {
                    if let Some(closed) = self.open.replace((Record::default(), number, String::new())) {
                        break Some(closed);
                    }
                }
            }
        };
        closed.map(|(record, number, timestamp)| Line::new(number, self.event(&record, &timestamp))).transpose()
    }
}

fn unquoted(value: &str) -> String {
    match value.strip_prefix('"').and_then(|value| value.strip_suffix('"')) {
        Some(inner) => inner.split("\\\\").map(|part| part.replace("\\\"", "\"")).collect::<Vec<_>>().join("\\"),
        None => value.into(),
    }
}

fn set(record: &mut Record, name: &str, value: String) {
    match name {
        "Acct-Status-Type" => {
            record.status = match value.as_str() {
                "Start" => START,
                "Stop" => STOP,
                "Interim-Update" | "Alive" => INTERIM_UPDATE,
                other => other.parse().unwrap_or(u32::MAX),
            }
        }
        "Acct-Delay-Time" => record.delay = value.parse().unwrap_or(0),
        "Calling-Station-Id" => record.calling = value,
        "Called-Station-Id" => record.called = value,
        "Aruba-Location-Id" | "Meraki-Ap-Name" => record.ap = value,
        "Aruba-Essid-Name" => record.ssid = value,
        "User-Name" => record.user = value,
        "Framed-IP-Address" => record.address = value,
        _ => {}
    }
}
