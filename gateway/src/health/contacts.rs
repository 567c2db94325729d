//! What the gateway alone can do with a handle: say whether its person opted in, and who they are.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;
use quest_api::tracing::{Contacts, Export, FollowUp, FollowUpChange, Found, Identity, RevealRequest, Standing, Told};
use quest_crypto::paper::Paper;
use quest_wire::calendar::{Date, add_days};

use super::papers::{TRACED, ids};
use crate::refusal::require;
use crate::site::{Connection, Site, Tag};

const FOLLOW_UPS: [FollowUp; 4] = [FollowUp::None, FollowUp::Trying, FollowUp::Reached, FollowUp::Done];

pub(super) fn papers_of<'a>(contacts: &'a Contacts, found: &'a Found) -> impl Iterator<Item = &'a Paper> {
    found.cases.iter().map(|&place| &contacts.papers[place])
}

impl Site {
    /// Every use of handles needs papers that are still good, and stays within their days.
    async fn check(&self, contacts: &Contacts) -> Result<BTreeSet<Date>> {
        self.judge(&contacts.papers, |paper, trust| paper.verify(trust)).await?;
        let days: BTreeSet<Date> = contacts.papers.iter().flat_map(Paper::dates).collect();
        require!(contacts.papers.iter().all(|paper| !paper.dates().is_empty()), "a withdrawal has no contacts");
        let is_near = |date: &Date| days.range(add_days(*date, -1)..=add_days(*date, 1)).next().is_some();
        for found in &contacts.people {
            require!(
                !found.cases.is_empty() && found.cases.iter().all(|&place| place < contacts.papers.len()),
                "a contact names no paper, or one that is not given"
            );
            require!(
                !found.dates.is_empty() && found.dates.iter().all(is_near),
                FORBIDDEN,
                "a contact's days are not those of the papers"
            );
        }
        Ok(days)
    }

    /// Each person's account and devices, on the days on which they were near, and on `also`.
    async fn identities(&self, people: &[Found], also: &BTreeSet<Date>) -> Result<Vec<Identity>> {
        let dates: BTreeSet<Date> = people.iter().flat_map(|found| &found.dates).chain(also).copied().collect();
        let (mut db, mut identities) = (self.db.begin().await?, vec![Identity::default(); people.len()]);
        for date in dates {
            let Some(day) =
                self.manifest(&mut db, date, date).await?.remove(&date).filter(|day| day.personal.is_some())
            else {
                continue;
            };
            let is_wanted = |found: &Found| also.contains(&date) || found.dates.contains(&date);
            let entries = day
                .people(
                    &mut db,
                    &people.iter().filter(|found| is_wanted(found)).map(|found| found.handle).collect::<Vec<_>>(),
                )
                .await?;
            for (identity, entry) in identities
                .iter_mut()
                .zip(people)
                .filter_map(|(identity, found)| Some((identity, entries.get(&found.handle)?)))
            {
                identity.account.clone_from(&entry.account);
                identity.devices.extend(entry.devices.iter().cloned());
                identity.devices.sort_unstable();
                identity.devices.dedup();
            }
        }
        Ok(identities)
    }

    pub(crate) async fn reveal(
        &self,
        actor: &str,
        RevealRequest { contacts, reason }: &RevealRequest,
    ) -> Result<Vec<Identity>> {
        require!(
            (1..=1000).contains(&reason.trim().len()),
            "revealing who someone is takes a reason, of up to 1,000 characters"
        );
        let identities = self.identities(&contacts.people, &self.check(contacts).await?).await?;
        let handles: Vec<_> = contacts.people.iter().map(|found| found.handle.to_string()).collect();
        let detail = format!(
            "{}; {} people under {}: {}",
            reason.trim(),
            handles.len(),
            ids(&contacts.papers),
            handles.join(" ")
        );
        self.audit(actor, "reveal", &detail).await?;
        Ok(identities)
    }

    /// For each person, the signups that have shown themselves to be theirs.
    pub(super) async fn signups_of(&self, contacts: &Contacts) -> Result<Vec<BTreeSet<Tag>>> {
        self.check(contacts).await?;
        let mut signups: HashMap<Tag, Vec<Tag>> = HashMap::new();
        for (handle, signup) in sqlx::query_as("SELECT tag, signup FROM signup_handles").fetch_all(&self.db).await? {
            signups.entry(handle).or_default().push(signup);
        }
        let own = |(found, identity): (&Found, Identity)| {
            let handles =
                identity.devices.iter().map(|device| self.keys.handles.of_device(device)).chain([found.handle]);
            handles.filter_map(|handle| signups.get(&self.handle_tag(handle))).flatten().cloned().collect()
        };
        Ok(contacts.people.iter().zip(self.identities(&contacts.people, &BTreeSet::new()).await?).map(own).collect())
    }

    pub(super) fn told_tag(&self, paper: &Paper, signup: &Tag) -> Tag {
        self.keys.tag("told", &[&paper.id.0, signup])
    }

    fn follow_up_tag(&self, paper: &Paper, found: &Found) -> Tag {
        self.keys.tag("follow-up", &[&paper.id.0, &found.handle.0])
    }

    /// By [`Self::told_tag`].
    pub(super) async fn told(&self, db: &mut Connection, papers: &[Paper]) -> Result<HashMap<Tag, Told>> {
        let mut told = HashMap::new();
        for paper in papers {
            let select = sqlx::query_as::<_, (Tag, Option<String>)>(
                "SELECT address, state FROM told LEFT JOIN outbox ON id = message WHERE paper = ?",
            );
            told.extend(select.bind(&paper.id.0[..]).fetch_all(&mut *db).await?.into_iter().map(|(tag, state)| {
                match state.as_deref() {
                    Some("waiting") => (tag, Told::Queued),
                    Some("failed") => (tag, Told::Failed),
                    _ => (tag, Told::Yes),
                }
            }));
        }
        Ok(told)
    }

    pub(crate) async fn standings(&self, contacts: &Contacts) -> Result<Vec<Standing>> {
        let signups = self.signups_of(contacts).await?;
        let (mut db, mut follow_ups) = (self.db.begin().await?, HashMap::<Tag, u8>::new());
        let told = self.told(&mut db, &contacts.papers).await?;
        for paper in &contacts.papers {
            follow_ups.extend(
                sqlx::query_as::<_, (Tag, u8)>("SELECT person, state FROM follow_ups WHERE paper = ?")
                    .bind(&paper.id.0[..])
                    .fetch_all(&mut *db)
                    .await?,
            );
        }
        let standing = |(found, signups): (&Found, BTreeSet<Tag>)| {
            let told_of = |paper| {
                signups
                    .iter()
                    .filter_map(|signup| told.get(&self.told_tag(paper, signup)))
                    .max()
                    .copied()
                    .unwrap_or_default()
            };
            let furthest =
                papers_of(contacts, found).filter_map(|paper| follow_ups.get(&self.follow_up_tag(paper, found))).max();
            Standing {
                opted_in: !signups.is_empty(),
                told: papers_of(contacts, found).map(told_of).min().unwrap_or_default(),
                follow_up: furthest.and_then(|&state| FOLLOW_UPS.get(usize::from(state))).copied().unwrap_or_default(),
            }
        };
        Ok(contacts.people.iter().zip(signups).map(standing).collect())
    }

    pub(crate) async fn follow_up(&self, FollowUpChange { contacts, follow_up }: &FollowUpChange) -> Result<()> {
        self.check(contacts).await?;
        let mut db = self.write().await?;
        self.file(&mut db, &contacts.papers, TRACED).await?;
        for found in &contacts.people {
            for paper in papers_of(contacts, found) {
                let insert = sqlx::query("INSERT OR REPLACE INTO follow_ups VALUES (?, ?, ?)").bind(&paper.id.0[..]);
                insert.bind(self.follow_up_tag(paper, found)).bind(*follow_up as u8).execute(&mut *db).await?;
            }
        }
        Ok(db.commit().await?)
    }

    pub(crate) async fn record_export(&self, actor: &str, export: &Export) -> Result<()> {
        let cases: Vec<_> = export.cases.iter().map(ToString::to_string).collect();
        self.audit(
            actor,
            "export",
            &format!("{} rows, {} of them with names, under {}", export.rows, export.revealed, cases.join(" ")),
        )
        .await
    }
}
