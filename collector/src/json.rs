//! Events as JSON: one record to a line, or one document. A record has a table's columns as its keys.

use std::borrow::Cow;
use std::collections::VecDeque;

use serde_json::{Map, Value, json};

use crate::event::{Event, Kind};
use crate::reader::{Lines, Refusal};
use crate::table::events::{COLUMNS, EVENT, event};
use crate::table::simplified;
use crate::text::{LineReader, NOT_UTF8, Text, trim};
use crate::{Error, Line, Options, mist};

/// Whether it starts with an object, or with a list of them.
pub fn is_json(head: &str) -> bool {
    let start = trim(head);
    start.strip_prefix('[').map_or(start, trim).strip_prefix('{').is_some_and(|rest| trim(rest).starts_with(['"', '}']))
}

pub struct Records<'a> {
    lines: Option<LineReader<'a>>,
    ready: VecDeque<Line>,
    options: Options,
}

impl<'a> Records<'a> {
    pub fn open(text: Text<'a>, options: &Options) -> Result<Self, Error> {
        let mut records = Self { lines: None, ready: VecDeque::new(), options: options.clone() };
        let first = text.head.lines().map(trim).find(|line| !line.is_empty()).unwrap_or_default();
        if first.starts_with('[') || first.ends_with(['{', '[', ',']) {
            let whole = text.into_string()?;
            for (number, value) in (1..).zip(serde_json::Deserializer::from_str(trim(&whole)).into_iter()) {
                let value = value.map_err(|error| Error::Line(error.line() as u64, "this is not JSON".into()))?;
                match value {
                    Value::Array(all) => (1..).zip(&all).try_for_each(|(number, value)| records.read(number, value))?,
                    value => records.read(number, &value)?,
                }
            }
        } else {
            records.lines = Some(text.lines());
        }
        Ok(records)
    }

    fn read(&mut self, number: u64, value: &Value) -> Result<(), Error> {
        let parsed = match value.as_object() {
            Some(body) if body.contains_key("topic") => mist::events(body, &mut self.options),
            Some(record) => vec![record_event(record, &mut self.options).map(Some)],
            None => vec![Err("the record is not a JSON object".into())],
        };
        for parsed in parsed {
            self.ready.push_back(Line::new(number, parsed)?);
        }
        Ok(())
    }
}

impl Lines for Records<'_> {
    fn next_line(&mut self) -> Result<Option<Line>, Error> {
        while self.ready.is_empty()
            && let Some(lines) = &mut self.lines
            && let Some((number, line)) = lines.next()?
        {
            match serde_json::from_str(trim(&line)) {
                _ if matches!(line, Cow::Owned(_)) => return Err(Error::Line(number, NOT_UTF8.into())),
                Ok(value) => self.read(number, &value)?,
                Err(_) => return Line::new(number, Err("the line is not JSON".into())).map(Some),
            }
        }
        Ok(self.ready.pop_front())
    }
}

/// A string or a number as text. Anything else is empty.
pub(crate) fn scalar(value: Option<&Value>) -> Cow<'_, str> {
    match value {
        Some(Value::String(text)) => trim(text).into(),
        Some(Value::Number(number)) => number.to_string().into(),
        _ => "".into(),
    }
}

fn record_event(record: &Map<String, Value>, options: &mut Options) -> Result<Event, Refusal> {
    let is_plain =
        options.columns.is_empty() && record.keys().all(|key| COLUMNS.iter().any(|column| column.name == key));
    let values = if is_plain {
        COLUMNS.each_ref().map(|column| record.get(column.name))
    } else {
        let keys: Vec<String> = record.keys().map(|key| simplified(key)).collect();
        COLUMNS.each_ref().map(|column| record.values().nth(column.place(&keys, &options.columns)?))
    };
    let cells = values.map(scalar);
    event(cells.each_ref().map(|cell| &**cell), values[EVENT].is_some(), options.stay_timeout, &mut options.clock)
}

/// A line that reads back as the same event.
pub(crate) fn write(event: &Event, out: &mut Vec<u8>) {
    let (kind, end) = match event.kind {
        Kind::Join { timeout } => ("join", Some(event.time + timeout)),
        Kind::Leave => ("leave", None),
    };
    let record = json!({
        "device": event.device.as_str(), "ap": event.ap, "time": event.time, "event": kind, "end": end,
        "account": event.account.as_ref().map(|account| account.as_str()), "radio": event.radio, "address": event.address,
    });
    out.extend(record.to_string().bytes().chain([b'\n']));
}
