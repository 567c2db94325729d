//! Answers on standard output, and everything else on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use anyhow::Result;
use clap::Args;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use quest_api::spreadsheet::push_row;
use quest_wire::campus::{Level, SpaceName};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::seal::Plan;

#[derive(Debug, thiserror::Error)]
#[error("standard output was closed")]
pub struct Closed;

pub fn write(all: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    all(&mut out)
        .and_then(|()| out.flush())
        .map_err(|error| if error.kind() == io::ErrorKind::BrokenPipe { Closed.into() } else { error.into() })
}

pub fn say(text: impl Display) -> Result<()> {
    write(|out| writeln!(out, "{text}"))
}

pub fn json(answer: &impl Serialize) -> Result<()> {
    say(serde_json::to_string(answer)?)
}

pub fn tell(text: impl Display) {
    _ = writeln!(io::stderr(), "{}", text.to_string().lines().map(inert).collect::<Vec<_>>().join("\n"));
}

pub fn warn(text: impl Display) {
    tell(format!("warning: {text}"));
}

/// An error and its causes, without those that a message has already given.
pub fn describe(error: &anyhow::Error) -> String {
    error
        .chain()
        .skip(1)
        .map(ToString::to_string)
        .fold(error.to_string(), |all, cause| if all.contains(&cause) { all } else { format!("{all}: {cause}") })
}

/// Text with nothing that a terminal would act on.
pub fn inert(text: &str) -> String {
    text.chars().flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] }).collect()
}

#[derive(Args)]
pub struct Form {
    /// Answer in JSON
    #[arg(long, conflicts_with = "csv")]
    pub json: bool,
    /// Answer in CSV
    #[arg(long)]
    pub csv: bool,
}

pub struct Rows {
    headings: Vec<&'static str>,
    rows: Vec<Vec<String>>,
}

impl Rows {
    pub fn new(headings: impl IntoIterator<Item = &'static str>) -> Self {
        Self { headings: headings.into_iter().collect(), rows: Vec::new() }
    }

    pub fn push(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    pub fn print(self, as_csv: bool) -> Result<()> {
        if as_csv {
            let mut csv = String::new();
            push_row(&mut csv, self.headings);
            self.rows.iter().for_each(|row| push_row(&mut csv, row));
            return write(|out| out.write_all(csv.as_bytes()));
        }
        let headings = self.headings.iter().map(|heading| heading.to_uppercase().replace('_', " ")).collect();
        let rows: Vec<Vec<String>> = [headings]
            .into_iter()
            .chain(self.rows.iter().map(|row| row.iter().map(|cell| inert(cell)).collect()))
            .collect();
        let columns: Vec<(usize, bool)> = (0..self.headings.len())
            .map(|column| {
                (
                    rows.iter().map(|row| row[column].width()).max().unwrap_or(0),
                    rows[1..].iter().all(|row| row[column].bytes().all(|byte| byte.is_ascii_digit())),
                )
            })
            .collect();
        let line = |row: &Vec<String>| {
            let cell = |(cell, &(width, is_number)): (&String, &(usize, bool))| {
                let gap = " ".repeat(width - cell.width());
                if is_number { format!("{gap}{cell}  ") } else { format!("{cell}{gap}  ") }
            };
            row.iter().zip(&columns).map(cell).collect::<String>()
        };
        write(|out| rows.iter().try_for_each(|row| writeln!(out, "{}", line(row).trim_end())))
    }
}

pub fn space_headings(level: Level) -> impl Iterator<Item = &'static str> {
    ["building", "floor", "region"].into_iter().take(level as usize + 1)
}

pub fn space_cells(name: SpaceName<'_>) -> impl Iterator<Item = String> {
    [Some(name.building), name.floor, name.region].into_iter().flatten().map(String::from)
}

/// It shows only on a terminal, and leaves no trace.
pub fn progress(message: String, len: Option<u64>, amount: &str) -> ProgressBar {
    let template = format!("{{msg}} {} {amount}", if len.is_some() { "[{bar:30}]" } else { "{spinner}" });
    let style =
        ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
    let bar = len
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(style)
        .with_message(message)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    bar
}

/// A sealing that shows its progress.
pub fn sealing() -> Plan {
    let bar = progress("Sealing".into(), Some(1), "{pos}/{len} days");
    let show = move |done, all| {
        bar.set_length(all as u64);
        bar.set_position(done as u64);
    };
    Plan { progress: Some(Box::new(show)), ..Plan::default() }
}

pub fn count(number: impl TryInto<u64>, one: &str, many: &str) -> String {
    let number = number.try_into().unwrap_or(u64::MAX);
    format!("{} {}", indicatif::HumanCount(number), if number == 1 { one } else { many })
}
