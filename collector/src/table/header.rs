//! Finds a table's header, and its separator with it.

use std::io::{Cursor, SeekFrom};
use std::str::FromStr;

use crate::Error;
use crate::error::quoted;
use crate::text::{NOT_UTF8, trim};

const SEPARATORS: &[u8] = b",;\t|";
/// How far down a header may be.
const TITLE_LINES: usize = 40;

pub struct Column {
    pub name: &'static str,
    pub required: bool,
    /// Its other names, the surest first, in lower case and without spaces or punctuation.
    pub aliases: &'static [&'static str],
}

/// `--column device=Client`. With nothing after the `=`, the file is taken to lack that column.
#[derive(Debug, Clone)]
pub struct Mapping {
    column: String,
    heading: String,
}

impl FromStr for Mapping {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (column, heading) = text.split_once('=').ok_or("write it as COLUMN=HEADING, such as device=Client")?;
        Ok(Self { column: simplified(column), heading: simplified(heading) })
    }
}

pub(super) struct Header {
    pub line: u64,
    pub separator: u8,
    pub names: Vec<String>,
    /// Where each wanted column is.
    pub places: Vec<Option<usize>>,
}

pub(super) fn dialect(separator: u8) -> csv::ReaderBuilder {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    builder
}

/// Each line that may be the header, read on its own: its number and its cells.
fn title_rows(head: &str, separator: u8) -> impl Iterator<Item = (u64, Vec<String>)> {
    // Making a reader costs far more than reading a line, so one is rewound onto each.
    let mut reader = dialect(separator).from_reader(Cursor::new(""));
    (1..).zip(head.lines().take(TITLE_LINES)).filter_map(move |(line, text)| {
        *reader.get_mut() = Cursor::new(text);
        reader.seek_raw(SeekFrom::Start(0), csv::Position::new()).ok()?;
        let record = reader.records().next()?.ok()?;
        Some((line, record.iter().map(|name| trim(name).into()).collect()))
    })
}

impl Column {
    /// Where it is among some [`simplified`] names.
    pub(crate) fn place(&self, names: &[String], mapping: &[Mapping]) -> Option<usize> {
        let place = |name: &str| names.iter().position(|other| !name.is_empty() && other == name);
        let unclaimed = |name: &&str| mapping.iter().all(|mapping| mapping.heading != *name);
        match mapping.iter().find(|mapping| mapping.column == self.name) {
            Some(mapping) => place(&mapping.heading),
            None => [self.name].iter().chain(self.aliases).copied().filter(unclaimed).find_map(place),
        }
    }
}

pub(crate) fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Header {
    pub fn find(head: &str, columns: &[Column], mapping: &[Mapping]) -> Result<Self, Error> {
        if let Some(unknown) = mapping.iter().find(|mapping| columns.iter().all(|column| column.name != mapping.column))
        {
            let known = columns.iter().map(|column| column.name).collect::<Vec<_>>().join(", ");
            return Err(Error::File(format!("--column knows {known}, but not {}", quoted(&unknown.column))));
        }
        let mapped = |column: &Column| mapping.iter().find(|mapping| mapping.column == column.name);
        let needed =
            |column: &Column| column.required || mapped(column).is_some_and(|mapping| !mapping.heading.is_empty());
        let missing = |header: &Self| -> Vec<&str> {
            let absent = columns.iter().zip(&header.places).filter(|(column, place)| place.is_none() && needed(column));
            absent.map(|(column, _)| column.name).collect()
        };
        let candidates = SEPARATORS.iter().flat_map(|&separator| {
            title_rows(head, separator).map(move |(line, names)| {
                let simple: Vec<String> = names.iter().map(|name| simplified(name)).collect();
                Self {
                    line,
                    separator,
                    places: columns.iter().map(|column| column.place(&simple, mapping)).collect(),
                    names,
                }
            })
        });
        let fit =
            |header: &Self| (missing(header).len(), usize::MAX - header.places.iter().flatten().count(), header.line);
        let best = candidates.min_by_key(fit).ok_or_else(|| Error::File("the file is empty".into()))?;
        if let Some(first) = missing(&best).first() {
            let needs = missing(&best).join(" or ");
            let hint = format!("if it has another name, rename it, or give that with --column {first}=HEADING");
            return Err(match best.places.iter().flatten().count() {
                0 if head.contains('\u{fffd}') => Error::File(NOT_UTF8.into()),
                0 => Error::File(format!("found no header with a column for {needs}; {hint}")),
                _ => Error::Line(best.line, format!("the header has no column for {needs}; {hint}")),
            });
        }
        let repeated = |&&place: &&usize| {
            best.names[place + 1..].iter().any(|other| simplified(other) == simplified(&best.names[place]))
        };
        match best.places.iter().flatten().find(repeated) {
            Some(&place) => {
                Err(Error::Line(best.line, format!("two columns are called {}", quoted(&best.names[place]))))
            }
            None => Ok(best),
        }
    }
}
