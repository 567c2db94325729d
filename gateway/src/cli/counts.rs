//! `quest occupancy` and `quest flow`.

use std::cmp::Reverse;

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::Timestamp;
use quest_crypto::fetch::Report;
use quest_crypto::query::{Client, FlowWindow, Tally};
use quest_wire::campus::{Campus, Index, Level, SpaceId, SpaceName};
use serde::Serialize;
use serde_json::json;

use super::output::{self, Form, Rows, progress, space_cells, space_headings, tell, warn};
use super::window::{Span, Window};
use super::{Dir, counter};
use crate::site::Site;

#[derive(Args)]
struct Question {
    #[command(flatten)]
    dir: Dir,
    #[command(flatten)]
    window: Window,
    #[arg(long, default_value = "region")]
    #[arg(value_parser = PossibleValuesParser::new(["region", "floor", "building"]).map(|name| level(&name)))]
    level: Level,
    #[command(flatten)]
    form: Form,
}

fn level(name: &str) -> Level {
    match name {
        "building" => Level::Building,
        "floor" => Level::Floor,
        _ => Level::Region,
    }
}

#[derive(Args)]
pub struct Occupancy {
    #[command(flatten)]
    question: Question,
    /// The share of its capacity that a space may hold [default: the site's, 0.125]
    #[arg(long, value_name = "X")]
    index: Option<Index>,
    /// Only the spaces that are over their limit
    #[arg(long)]
    over_only: bool,
}

#[derive(Args)]
pub struct Flow {
    #[command(flatten)]
    question: Question,
    /// Only the K most visited
    #[arg(long, value_name = "K")]
    top: Option<usize>,
}

/// What every answer in JSON says beside its rows. The warnings go to standard error too.
pub fn particulars(report: &Report, notes: [Option<String>; 2]) -> serde_json::Value {
    let warnings: Vec<_> = notes.into_iter().flatten().chain(report.warnings()).collect();
    warnings.iter().for_each(warn);
    json!({ "traffic": report.traffic, "faults": report.faults, "unchecked": report.unchecked, "warnings": warnings })
}

fn about(site: &Site, span: &Span, unit: &str, report: &Report, stale: Option<String>) -> serde_json::Value {
    let (note, [from, to]) = (span.note(site, unit), span.ends(site));
    let mut about = particulars(report, [stale, note.clone()]);
    (about["from"], about["to"], about["widened"]) = (from.into(), to.into(), note.is_some().into());
    about
}

/// One space in one epoch.
struct Count {
    /// Its place among the level's spaces, in order of name.
    space: usize,
    people: u32,
    over: Option<bool>,
}

impl Occupancy {
    pub async fn run(self) -> Result<()> {
        self.question
            .dir
            .with(async |site| {
                let (span, (desk, fleet, stale)) = (self.question.window.span(site)?, counter(site).await?);
                let (bar, mut client) = (progress("Asking the stores".into(), None, ""), Client::new(&desk, &*fleet));
                let tallies = client.tallies(span.first.date, span.last.date).await?;
                drop(bar);
                let (atlas, index) = (site.atlas().await?, self.index.unwrap_or(site.config.index));
                let mut spaces: Vec<_> = atlas
                    .campus
                    .at_level(self.question.level)
                    .map(|(id, space)| (atlas.campus.name(id), id, space.capacity))
                    .collect();
                spaces.sort_unstable();
                let epochs = tallies.iter().flat_map(|tally| self.epochs(tally, &span, &spaces, index));
                let about = about(site, &span, "epochs", &client.report, stale);
                if self.question.form.json {
                    return print_json(&spaces, epochs, &about);
                }
                if tallies.is_empty() {
                    tell("There is no data for these days.");
                }
                let mut rows = Rows::new(
                    ["epoch"]
                        .into_iter()
                        .chain(space_headings(self.question.level))
                        .chain(["people", "capacity", "over"]),
                );
                for (minute, counts) in epochs {
                    let time = site.show_second(minute * 60);
                    for Count { space, people, over } in counts {
                        let (name, _, capacity) = spaces[space];
                        let words = if self.question.form.csv { ["false", "true"] } else { ["", "OVER"] };
                        let figures = [
                            people.to_string(),
                            capacity.map(|capacity| capacity.to_string()).unwrap_or_default(),
                            over.map_or("", |over| words[usize::from(over)]).into(),
                        ];
                        rows.push([time.clone()].into_iter().chain(space_cells(name)).chain(figures));
                    }
                }
                rows.print(self.question.form.csv)
            })
            .await
    }

    /// The start of each of a day's epochs in the window, and its rows.
    fn epochs(&self, tally: &Tally, span: &Span, spaces: &[Named], index: Index) -> Vec<(i64, Vec<Count>)> {
        let (day, rows) = (
            &tally.edition.day,
            spaces
                .iter()
                .map(|&(_, id, capacity)| (tally.people.row(id), capacity.map(|capacity| index.limit(capacity))))
                .collect::<Vec<_>>(),
        );
        let counts = |epoch: u32| {
            let count = |(space, &(row, limit)): (usize, &(Option<&[u32]>, Option<u64>))| {
                let people = *row?.get(epoch as usize)?;
                let over = limit.map(|limit| u64::from(people) > limit);
                (people > 0 && (!self.over_only || over == Some(true))).then_some(Count { space, people, over })
            };
            (day.span_of(epoch).start, rows.iter().enumerate().filter_map(count).collect())
        };
        day.epochs_of(day.clip(span.minutes.clone())).map(counts).collect()
    }
}

type Named<'a> = (SpaceName<'a>, SpaceId, Option<u32>);

/// A fortnight has hundreds of thousands of rows, so each space's part of one is encoded only once.
fn print_json(
    spaces: &[Named],
    epochs: impl Iterator<Item = (i64, Vec<Count>)>,
    about: &serde_json::Value,
) -> Result<()> {
    let encode = |(name, _, capacity): &Named| {
        let name = serde_json::to_string(name)?;
        anyhow::Ok((
            format!("{},\"people\":", &name[1..name.len() - 1]),
            format!(",\"capacity\":{},\"over\":", json!(capacity)),
        ))
    };
    let parts = spaces.iter().map(encode).collect::<Result<Vec<_>>>()?;
    output::write(|out| {
        let (mut separator, mut text) = ("", Vec::new());
        out.write_all(b"{\"rows\":[")?;
        for (minute, counts) in epochs {
            let start = format!("{{\"epoch\":\"{}\",", Timestamp::from_second(minute * 60).unwrap_or_default());
            text.clear();
            for Count { space, people, over } in counts {
                [std::mem::replace(&mut separator, ","), &start, &parts[space].0]
                    .iter()
                    .for_each(|part| text.extend(part.as_bytes()));
                serde_json::to_writer(&mut text, &people)?;
                text.extend(parts[space].1.as_bytes());
                text.extend(over.map_or("null}", |over| if over { "true}" } else { "false}" }).as_bytes());
            }
            out.write_all(&text)?;
        }
        writeln!(out, "],{}", &about.to_string()[1..])
    })
}

#[derive(Serialize)]
struct Visited<'a> {
    #[serde(flatten)]
    space: SpaceName<'a>,
    visitors: u32,
}

impl Flow {
    pub async fn run(self) -> Result<()> {
        self.question
            .dir
            .with(async |site| {
                let mut span = self.question.window.span(site)?;
                let is_part_of_a_day = span.first == span.last && span.minutes != (span.first.start..span.first.end());
                let window = if is_part_of_a_day {
                    FlowWindow::Epochs(span.first.date, span.first.epochs_of(span.first.clip(span.minutes.clone())))
                } else {
                    span.widen_to_days();
                    FlowWindow::Days(span.first.date, span.last.date)
                };
                let (desk, fleet, stale) = counter(site).await?;
                let (bar, mut client) = (progress("Asking the stores".into(), None, ""), Client::new(&desk, &*fleet));
                let visitors = client.flow(&window).await?;
                drop(bar);
                let atlas = site.atlas().await?;
                let rows = self.ranked(&atlas.campus, visitors);
                let mut answer =
                    about(site, &span, if span.first == span.last { "epochs" } else { "days" }, &client.report, stale);
                if self.question.form.json {
                    answer["rows"] = serde_json::to_value(rows)?;
                    return output::json(&answer);
                }
                let mut table = Rows::new(space_headings(self.question.level).chain(["visitors"]));
                rows.into_iter().for_each(|row| table.push(space_cells(row.space).chain([row.visitors.to_string()])));
                table.print(self.question.form.csv)
            })
            .await
    }

    fn ranked<'a>(&self, campus: &'a Campus, visitors: impl IntoIterator<Item = (SpaceId, u32)>) -> Vec<Visited<'a>> {
        let at_level = visitors
            .into_iter()
            .filter(|&(id, _)| campus.space(id).is_some_and(|space| space.level == self.question.level));
        let mut rows: Vec<_> = at_level.map(|(id, visitors)| Visited { space: campus.name(id), visitors }).collect();
        rows.sort_unstable_by_key(|row| (Reverse(row.visitors), row.space));
        rows.truncate(self.top.unwrap_or(usize::MAX));
        rows
    }
}
