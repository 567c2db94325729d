//! `quest import`.

use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use jiff::tz::TimeZone;
use quest_collector::event::{Micros, parse_timeout};
use quest_collector::time::{DateOrder, RepeatedHour};
use quest_collector::{Format, Options};

use super::Dir;
use super::output::{self, count, inert, progress, say, tell, warn};
use super::setup::{Reading, time_zone};
use crate::import::{self, Summary};
use crate::input::open;

#[derive(Args)]
pub struct Import {
    #[command(flatten)]
    dir: Dir,
    /// Tables, logs, JSON Lines or detail files, perhaps in gzip. - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// table, syslog, jsonl, radius, or a vendor's name [default: told from each file]
    #[arg(long, value_name = "F")]
    format: Option<Format>,
    /// The zone of times that name none [default: the site's]
    #[arg(long, value_name = "ZONE", value_parser = time_zone)]
    time_zone: Option<TimeZone>,
    /// The year of a log's first line, if its lines have none [default: the latest that is not in the future]
    #[arg(long, value_name = "Y", value_parser = clap::value_parser!(i16).range(1990..2100))]
    year: Option<i16>,
    /// How long a stay lasts if nothing ends it [default: 8h if the file reports leaves, else 30m]
    #[arg(long, value_name = "LENGTH", value_parser = parse_timeout)]
    stay_timeout: Option<Micros>,
    #[command(flatten)]
    reading: Reading,
    /// Whether 03/02/2026 has the day or the month first
    #[arg(long, value_name = "dmy|mdy")]
    date_order: Option<DateOrder>,
    /// Which is meant by a time in the hour that happens twice when the clocks go back
    #[arg(long, value_name = "first|second|in-order")]
    repeated_hour: Option<RepeatedHour>,
    /// receipt goes by the Unix time that a collector has put before each line of a log
    #[arg(long, default_value = "own", value_parser = ["own", "receipt"])]
    clock: String,
    /// Print the summary in JSON
    #[arg(long)]
    json: bool,
}

impl Import {
    pub async fn run(self) -> Result<()> {
        self.dir
            .with(async |site| {
                let mut options = Options::new(self.time_zone.clone().unwrap_or(site.zone.clone()), site.clock.now());
                (options.format, options.encoding, options.columns) =
                    (self.format, self.reading.encoding, self.reading.column.clone());
                (options.year, options.stay_timeout, options.receipt_time) =
                    (self.year, self.stay_timeout, self.clock == "receipt");
                (options.clock.date_order, options.clock.repeated_hour) = (self.date_order, self.repeated_hour);
                let mut import = import::Import::begin(site).await?;
                for file in &self.files {
                    let name =
                        if file.as_os_str() == "-" { "standard input".into() } else { file.display().to_string() };
                    let bar =
                        progress(format!("Reading {name}"), file.metadata().ok().map(|file| file.len()), "{bytes}");
                    import
                        .read(&name, bar.wrap_read(open(file)?), &options)
                        .await
                        .map_err(|error| error.context("nothing was imported"))?;
                }
                let outcome = import.finish(output::sealing()).await;
                import.summary.warnings.iter().for_each(warn);
                if outcome.is_err() {
                    rejections(&import.summary).for_each(tell);
                    tell(format!(
                        "{} read, {} of them about something else.",
                        count(import.summary.lines, "line", "lines"),
                        import.summary.other
                    ));
                    return outcome;
                }
                if self.json { output::json(&import.summary) } else { print(&import.summary) }
            })
            .await
    }
}

fn rejections(summary: &Summary) -> impl Iterator<Item = String> {
    summary.rejections.iter().map(|rejection| {
        let lines = rejection.lines.iter().map(u64::to_string).collect::<Vec<_>>().join(", ");
        let (more, word) = (
            if rejection.count > rejection.lines.len() as u64 { ", …" } else { "" },
            if rejection.count == 1 { "line" } else { "lines" },
        );
        format!(
            "    {} rejected: {} ({}, {word} {lines}{more})",
            rejection.count,
            rejection.reason,
            inert(&rejection.file)
        )
    })
}

fn print(summary: &Summary) -> Result<()> {
    let mut formats: Vec<_> = summary.files.iter().map(|file| file.format).collect();
    formats.dedup();
    let mut lines = vec![
        format!("Read {} ({}):", count(summary.lines, "line", "lines"), formats.join(", ")),
        format!("  {}", count(summary.events, "new event", "new events")),
        format!("  {}", count(summary.duplicates, "duplicate", "duplicates")),
        format!("  {} about something else", count(summary.other, "line", "lines")),
        format!("  {} rejected", count(summary.rejected, "line", "lines")),
    ];
    lines.extend(rejections(summary));
    if let Some((first, last)) = summary.days.first().zip(summary.days.last()) {
        lines.push(if first == last {
            format!("They are on {first}.")
        } else {
            format!("They are on {} days, from {first} to {last}.", summary.days.len())
        });
    }
    if summary.held > 0 {
        lines.push(format!(
            "{} dated in the future, and held back until then. Is --time-zone right?",
            count(summary.held, "event is", "events are")
        ));
    }
    if !summary.unplaced.is_empty() {
        let names: Vec<_> = summary
            .unplaced
            .iter()
            .take(5)
            .map(|name| inert(name))
            .chain((summary.unplaced.len() > 5).then(|| "…".into()))
            .collect();
        lines.push(format!(
            "{} not in the campus file, and so in Unplaced: {}",
            count(summary.unplaced.len(), "access point is", "access points are"),
            names.join(", ")
        ));
    }
    say(lines.join("\n"))
}
