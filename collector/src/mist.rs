//! The bodies of Juniper Mist's webhooks.

use serde_json::{Map, Value};

use crate::Options;
use crate::event::{Event, Kind, MAX_TIMEOUT, Report};
use crate::json::scalar;
use crate::reader::Refusal;

pub fn events(body: &Map<String, Value>, options: &mut Options) -> Vec<Result<Option<Event>, Refusal>> {
    let topic = scalar(body.get("topic"));
    if !["client-join", "client-sessions"].contains(&&*topic) {
        return vec![Ok(None)];
    }
    let Some(records) = body.get("events").and_then(Value::as_array) else {
        return vec![Err("the webhook has no list of events".into())];
    };
    let mut events = Vec::new();
    for record in records {
        match session(record, topic == "client-sessions", options) {
            Ok((join, leave)) => events.extend([Some(join), leave].into_iter().flatten().map(|event| Ok(Some(event)))),
            Err(refusal) => events.push(Err(refusal)),
        }
    }
    events
}

/// A session that has ended also gives a leave, because its `client-join` may have come with the usual timeout.
fn session(record: &Value, has_ended: bool, options: &mut Options) -> Result<(Event, Option<Event>), Refusal> {
    let [mac, ap, name, radio, account, address, ssid, connect, disconnect] =
        ["mac", "ap", "ap_name", "bssid", "client_username", "ip", "ssid", "connect", "disconnect"]
            .map(|key| scalar(record.get(key)));
    let ap = if name.is_empty() { &ap } else { &name };
    let report =
        Report { joins: true, mac: &mac, ap, radio: &radio, account: &account, address: &address, ssid: &ssid };
    let start = options.clock.read(&connect)?;
    if !has_ended {
        return Ok((report.event(start, options.stay_timeout)?, None));
    }
    let end = options.clock.read(&disconnect)?;
    if end < start {
        return Err("the end is before the time".into());
    }
    let join = report.event(start, Some((end - start).min(MAX_TIMEOUT)))?;
    Ok((join.clone(), Some(Event { time: end, kind: Kind::Leave, address: None, ..join })))
}
