//! The two grants of a trace. Each starts from cases whose signatures have been checked.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::{Context, Result};
use quest_crypto::grant::{CaseDay, CaseGrant, CaseRequest, CellsGrant, CellsRequest, JourneyKey, MAX_WINDOW};
use quest_crypto::paper::VerifiedCase;
use quest_crypto::record::{Cell, Journey};
use quest_wire::calendar::{Date, add_days, dates, days_between};
use quest_wire::id::Handle;
use quest_wire::manifest::Keyed;

use super::subjects::Found;
use super::{Subjects, cells_day};
use crate::refusal::{refusal, require};
use crate::seal::Current;
use crate::site::{Connection, Site};

/// Who some cases are, day by day.
struct Resolved<'a> {
    cases: &'a [VerifiedCase],
    /// Each case's devices and accounts, by their own handles.
    subjects: Vec<Vec<Handle>>,
    days: BTreeMap<Date, (Current, Found)>,
}

impl Resolved<'_> {
    /// The people whom the cases that cover a day name on it, each with the places of those cases.
    fn traced(&self, date: Date) -> BTreeMap<Handle, Vec<usize>> {
        let mut people: BTreeMap<Handle, Vec<usize>> = BTreeMap::new();
        for (place, _) in self.cases.iter().enumerate().filter(|(_, case)| (case.from..=case.to).contains(&date)) {
            let named: BTreeSet<_> =
                self.subjects[place].iter().filter_map(|own| self.days.get(&date)?.1.person_of.get(own)).collect();
            named.into_iter().for_each(|&person| people.entry(person).or_default().push(place));
        }
        people
    }

    /// Who is nobody's contact on a day. Off its case's days, or unseen, a device names whom it named on them,
    /// and not someone else who has borrowed it.
    fn excluded(&self, date: Date) -> Vec<Handle> {
        let person = |date: Date, own: &Handle| self.days.get(&date)?.1.person_of.get(own).copied();
        let mut people = BTreeSet::<Handle>::new();
        for (case, subjects) in self.cases.iter().zip(&self.subjects) {
            let nearest = date.clamp(case.from, case.to);
            for own in subjects {
                let user = person(date, own);
                if nearest != date || user.is_none() {
                    people.extend(dates(case.from, case.to).filter_map(|date| person(date, own)));
                }
                // A device with no account on one side of midnight belongs to the account on the other.
                let crosses_midnight = days_between(nearest, date).abs() == 1 && person(nearest, own) == Some(*own);
                people.extend(user.filter(|user| nearest == date || user == own || crosses_midnight));
            }
        }
        people.into_iter().collect()
    }
}

impl Site {
    /// Over the cases' days, and `margin` more on each side.
    async fn resolve<'a>(&self, db: &mut Connection, cases: &'a [VerifiedCase], margin: i32) -> Result<Resolved<'a>> {
        let (key, mut all, mut days) = (&self.keys.handles, Subjects::default(), BTreeMap::new());
        cases.iter().for_each(|case| all.add(&case.devices, &case.accounts));
        let wanted: BTreeSet<Date> =
            cases.iter().flat_map(|case| dates(add_days(case.from, -margin), add_days(case.to, margin))).collect();
        let (&first, &last) = wanted.first().zip(wanted.last()).context("there is no case")?;
        for (date, day) in self.manifest(db, first, last).await? {
            if wanted.contains(&date) && day.personal.is_some() {
                let found = all.resolve(key, &day, db).await?;
                days.insert(date, (day, found));
            }
        }
        let subjects = cases.iter().map(|case| Subjects::of(&case.devices, &case.accounts).handles(key)).collect();
        Ok(Resolved { cases, subjects, days })
    }

    pub(crate) async fn grant_case(&self, actor: &str, request: &CaseRequest) -> Result<CaseGrant> {
        let cases = self.judge(&request.cases, |paper, trust| paper.verify_case(trust)).await?;
        let resolved = self.resolve(&mut *self.db.begin().await?, &cases, 0).await?;
        let mut days = Vec::new();
        for (&date, (day, found)) in &resolved.days {
            let keys = day.personal_keys().context("the day's people have been forgotten")?;
            let keys = keys.table(Keyed::Journeys);
            let journey = |(person, cases): (Handle, _)| {
                Some(JourneyKey { person, cases, key: keys.value_key(&person.0, found.people[&person].journey?) })
            };
            let journeys = resolved.traced(date).into_iter().filter_map(journey).collect();
            days.push(CaseDay { edition: day.edition().clone(), blocks: keys.blocks.clone(), journeys });
        }
        self.record_grant(actor, "case grant", &request.cases, &format!("{} days", days.len())).await?;
        Ok(CaseGrant {
            access: self.fleet().await?.access(),
            subjects: resolved.subjects.iter().map(Vec::len).sum(),
            days,
        })
    }

    pub(crate) async fn grant_cells(&self, actor: &str, request: &CellsRequest) -> Result<CellsGrant> {
        require!(request.window <= MAX_WINDOW, "the window may be {MAX_WINDOW} minutes at most");
        let cases = self.judge(&request.cases, |paper, trust| paper.verify_case(trust)).await?;
        let mut db = self.db.begin().await?;
        let resolved = self.resolve(&mut db, &cases, i32::from(request.window > 0)).await?;
        let (window, mut wanted) = (i64::from(request.window), BTreeMap::<Date, foldhash::HashSet<Cell>>::new());
        for (date, Journey(visits)) in redeem(&resolved, request)? {
            let start = resolved.days[&date].0.edition().day.start;
            for (&near, (day, _)) in resolved.days.range(add_days(date, -1)..=add_days(date, 1)) {
                let (day, cells) = (&day.edition().day, wanted.entry(near).or_default());
                for visit in &visits {
                    let span =
                        start + i64::from(visit.minutes.start) - window..start + i64::from(visit.minutes.end) + window;
                    cells.extend(day.epochs_of(day.clip(span)).map(|epoch| Cell { epoch, region: visit.region }));
                }
            }
        }
        let mut days = Vec::new();
        for (date, (day, _)) in &resolved.days {
            let wanted = wanted.remove(date).unwrap_or_default();
            let mut cells = day.cells(&mut db, &wanted.iter().map(|cell| cell.region).collect::<Vec<_>>()).await?;
            cells.retain(|each| wanted.contains(&each.cell));
            days.push(cells_day(day, resolved.excluded(*date), cells)?);
        }
        drop(db);
        let cells: usize = days.iter().map(|day| day.cells.len()).sum();
        self.record_grant(actor, "cell grant", &request.cases, &format!("{cells} cells, within {window} minutes"))
            .await?;
        Ok(CellsGrant { access: self.fleet().await?.access(), days })
    }
}

/// The journeys that were presented, if each is the gateway's own and is one of these cases'.
fn redeem(resolved: &Resolved, request: &CellsRequest) -> Result<Vec<(Date, Journey)>> {
    let days: BTreeMap<_, _> = resolved
        .days
        .iter()
        .filter_map(|(&date, (day, _))| Some((date, (day.edition().id, day.personal_keys()?, resolved.traced(date)))))
        .collect();
    let mut seen = HashSet::new();
    let each = request.journeys.iter().filter(|opened| seen.insert((opened.date, opened.person))).map(|opened| {
        let current = days.get(&opened.date).filter(|(edition, ..)| *edition == opened.edition);
        let (_, keys, traced) = current
            .ok_or_else(|| refusal!(CONFLICT, "{} was rebuilt while it was being read; ask again", opened.date))?;
        let journey =
            opened.voucher.redeem(&keys.vouchers, opened.person).filter(|_| traced.contains_key(&opened.person));
        Ok((
            opened.date,
            journey.ok_or_else(|| refusal!(FORBIDDEN, "a journey was altered, or is not one of these cases'"))?,
        ))
    });
    each.collect()
}
