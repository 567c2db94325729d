//! Events as a table.

use super::{Column, OVERFLOW, Table};
use crate::event::{Event, Kind, MAX_TIMEOUT, Micros, TIMEOUT_WITH_LEAVES, TIMEOUT_WITHOUT_LEAVES, non_empty};
use crate::identity::{Account, DeviceId, canonical, is_rounded};
use crate::reader::{Lines, Refusal};
use crate::text::Text;
use crate::time::{Clock, time_of_day, without_midnight};
use crate::{Error, Line, Options};

pub const COLUMNS: [Column; 10] = [
    Column {
        name: "device",
        required: true,
        aliases: &["deviceid", "devicemac", "clientmac", "clientmacaddress", "mac", "macaddress", "client", "station"],
    },
    Column {
        name: "ap",
        required: true,
        aliases: &["apname", "accesspoint", "accesspointname", "sessionapname", "apid", "apmac"],
    },
    Column {
        name: "time",
        required: true,
        aliases: &[
            "timestamp",
            "datetime",
            "eventtime",
            "unixtime",
            "unixstarttime",
            "starttime",
            "start",
            "associationtime",
        ],
    },
    Column { name: "event", required: false, aliases: &["eventtype", "action"] },
    Column { name: "end", required: false, aliases: &["unixendtime", "endtime", "disassociationtime"] },
    Column { name: "account", required: false, aliases: &["username", "user", "userid", "identity", "login"] },
    Column { name: "radio", required: false, aliases: &[] },
    Column { name: "address", required: false, aliases: &["ip", "ipaddress", "clientip"] },
    Column { name: "date", required: false, aliases: &["day"] },
    Column { name: "ssid", required: false, aliases: &["essid"] },
];
pub const EVENT: usize = 3;

const JOINS: &[&str] = &["join", "joined", "connect", "connected", "assoc", "associate", "associated", "association"];
const LEAVES: &[&str] = &[
    "leave",
    "left",
    "disconnect",
    "disconnected",
    "disassoc",
    "disassociate",
    "disassociated",
    "disassociation",
    "deauth",
];

pub struct EventTable<'a> {
    table: Table<'a>,
    timeout: Option<Micros>,
    clock: Clock,
}

impl<'a> EventTable<'a> {
    pub fn has_header(head: &str, mapping: &[super::Mapping]) -> bool {
        super::Header::find(head, &COLUMNS, mapping).is_ok()
    }

    pub fn open(text: Text<'a>, options: &Options) -> Result<Self, Error> {
        Ok(Self {
            table: Table::open(text, &COLUMNS, &options.columns)?,
            timeout: options.stay_timeout,
            clock: options.clock.clone(),
        })
    }
}

impl Lines for EventTable<'_> {
    fn next_line(&mut self) -> Result<Option<Line>, Error> {
        let reports_leaves = self.table.has(EVENT);
        let Some(row) = self.table.next_row()? else { return Ok(None) };
        let mut cells = [""; COLUMNS.len()];
        for (column, cell) in cells.iter_mut().enumerate() {
            *cell = row.cell(column)?;
        }
        let event = if row.overflows() {
            Err(OVERFLOW.into())
        } else {
            event(cells, reports_leaves, self.timeout, &mut self.clock)
        };
        Line::new(row.line, event.map(Some)).map(Some)
    }

    fn unused_columns(&self) -> Vec<&str> {
        self.table.unused()
    }
}

pub fn event(
    cells: [&str; COLUMNS.len()],
    reports_leaves: bool,
    timeout: Option<Micros>,
    clock: &mut Clock,
) -> Result<Event, Refusal> {
    let [device, ap, time, event, end, account, radio, address, date, ssid] = cells;
    if is_rounded(device) || is_rounded(account) {
        return Err("a spreadsheet has rounded the device or account to scientific notation".into());
    }
    let device = DeviceId::new(device).ok_or("the device is missing")?;
    if time.is_empty() {
        return Err("the time is missing".into());
    }
    let dated = |time: &str| {
        let is_bare = !date.is_empty() && time.split(' ').next().and_then(time_of_day).is_some();
        is_bare.then(|| format!("{} {time}", without_midnight(date)))
    };
    let start = clock.read(dated(time).as_deref().unwrap_or(time))?;
    let is = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(event));
    let kind = if is(LEAVES) {
        Kind::Leave
    } else if reports_leaves && !is(JOINS) && (end.is_empty() || !event.is_empty()) {
        return Err("the event is neither join nor leave".into());
    } else if end.is_empty() {
        Kind::Join {
            timeout: timeout.unwrap_or(if reports_leaves { TIMEOUT_WITH_LEAVES } else { TIMEOUT_WITHOUT_LEAVES }),
        }
    } else {
        match clock.read_end(dated(end).as_deref().unwrap_or(end), start)? - start {
            ..0 => return Err("the end is before the time".into()),
            length => Kind::Join { timeout: length.min(MAX_TIMEOUT) },
        }
    };
    let (ap, radio, ssid) =
        (non_empty(&crate::text::composed(ap)), non_empty(radio).map(|radio| canonical(&radio)), non_empty(ssid));
    Ok(Event {
        time: start,
        device,
        kind,
        ap,
        radio,
        account: Account::new(account),
        address: address.parse().ok(),
        ssid,
    })
}
