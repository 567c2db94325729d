//! What the gateway keeps of an edition for itself, under the day's keys: enough to issue grants and to resolve
//! handles, and nothing of when anyone was where.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, ensure};
use quest_crypto::record::Cell;
use quest_crypto::seal::Vault;
use quest_crypto::table::Place;
use quest_wire::campus::SpaceId;
use quest_wire::codec::{Malformed, Put, Reader};
use quest_wire::id::Handle;

use super::Current;
use crate::site::Connection;

/// A grant reads only the shards that hold its keys.
const SHARDS: u8 = 64;
const DAMAGED: &str = "the gateway's database is damaged, or was edited";

/// The numbers are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// From a device's handle to its person's, if that is an account.
    Owners = 1,
    People = 2,
    Regions = 3,
    Visited = 4,
    DayFlows = 5,
    Carry = 6,
    /// A backup's copy of a table that is fetched whole. The shard is the table's number.
    Archive = 7,
    Counts = 8,
}

pub struct Entry {
    /// Absent for someone who only left.
    pub journey: Option<Place>,
    pub account: Option<String>,
    pub devices: Vec<String>,
}

/// A cell that somebody was in.
pub struct Occupied {
    pub cell: Cell,
    pub people: u32,
    pub place: Place,
}

/// An edition's ledger, before it is stored.
pub struct Pages(Vec<(Part, u8, Vec<u8>)>);

impl Pages {
    pub fn new() -> Self {
        // Every shard is written, so that one that is missing is an error and never "nobody".
        Self(
            [Part::Owners, Part::People, Part::Regions]
                .into_iter()
                .flat_map(|part| (0..SHARDS).map(move |shard| (part, shard, Vec::new())))
                .collect(),
        )
    }

    fn add(&mut self, part: Part, key: &[u8], value: &[u8]) {
        let page = &mut self.0[(part as usize - 1) * usize::from(SHARDS) + usize::from(key[0] % SHARDS)].2;
        page.put_bytes(key);
        page.put_bytes(value);
    }

    pub fn add_owner(&mut self, device: Handle, person: Handle) {
        self.add(Part::Owners, &device.0, &person.0);
    }

    pub fn add_person<'a>(
        &mut self,
        person: Handle,
        journey: Option<Place>,
        account: &'a str,
        devices: impl Iterator<Item = &'a str>,
    ) {
        let mut value = Vec::new();
        put_place(&mut value, journey.unwrap_or(Place { first: 0, chunks: 0 }));
        std::iter::once(account).chain(devices).for_each(|name| value.put_bytes(name.as_bytes()));
        self.add(Part::People, &person.0, &value);
    }

    /// Takes all the cells of one region.
    pub fn add_region(&mut self, cells: &[Occupied]) {
        let mut value = Vec::new();
        value.put_len(cells.len());
        for each in cells {
            value.put_number(each.cell.epoch);
            value.put_number(each.people);
            put_place(&mut value, each.place);
        }
        self.add(Part::Regions, &cells[0].cell.region.to_le_bytes(), &value);
    }

    pub fn add_whole(&mut self, part: Part, bytes: Vec<u8>) {
        self.0.push((part, 0, bytes));
    }

    pub async fn store(self, db: &mut Connection, day: &Current) -> Result<()> {
        for (part, shard, page) in self.0 {
            day.store_page(db, part, shard, &page).await?;
        }
        Ok(())
    }
}

fn put_place(out: &mut Vec<u8>, place: Place) {
    out.put_number(place.first);
    out.put_number(place.chunks);
}

fn place(reader: &mut Reader) -> Result<Place, Malformed> {
    Ok(Place { first: reader.number()?, chunks: reader.number()? })
}

impl Current {
    fn vault(&self, part: Part) -> Result<Vault> {
        let key = if part == Part::Counts { Some(&self.counts) } else { self.personal.as_ref() };
        Ok(key.context("the day's people have been forgotten")?.vault(self.site, "ledger"))
    }

    fn label(&self, part: Part, shard: u8) -> String {
        format!("{} {} {shard}", self.edition().id, part as u8)
    }

    pub(crate) async fn store_page(&self, db: &mut Connection, part: Part, shard: u8, page: &[u8]) -> Result<()> {
        let sealed = self.vault(part)?.seal(&self.label(part, shard), page);
        let insert = sqlx::query("INSERT OR REPLACE INTO ledgers VALUES (?, ?, ?, ?)").bind(self.edition().id.as_i64());
        insert.bind(part as u8).bind(shard).bind(sealed).execute(db).await?;
        Ok(())
    }

    /// Those of some shards that are there.
    pub(super) async fn pages(&self, db: &mut Connection, part: Part, shards: &BTreeSet<u8>) -> Result<Vec<Vec<u8>>> {
        let rows: Vec<(u8, Vec<u8>)> = sqlx::query_as(
            "SELECT shard, sealed FROM ledgers WHERE edition = ? AND part = ? AND shard IN (SELECT value FROM \
             json_each(?))",
        )
        .bind(self.edition().id.as_i64())
        .bind(part as u8)
        .bind(serde_json::to_string(shards)?)
        .fetch_all(db)
        .await?;
        let vault = self.vault(part)?;
        rows.into_iter().map(|(shard, sealed)| vault.open(&self.label(part, shard), sealed).context(DAMAGED)).collect()
    }

    pub(super) async fn whole(&self, db: &mut Connection, part: Part) -> Result<Vec<u8>> {
        self.pages(db, part, &[0].into()).await?.pop().context(DAMAGED)
    }

    async fn look_up<const N: usize, T>(
        &self,
        db: &mut Connection,
        part: Part,
        keys: BTreeSet<[u8; N]>,
        decode: impl Fn([u8; N], &mut Reader) -> Result<T, Malformed>,
    ) -> Result<Vec<T>> {
        let (shards, mut found): (BTreeSet<u8>, _) = (keys.iter().map(|key| key[0] % SHARDS).collect(), Vec::new());
        let pages = if keys.is_empty() { Vec::new() } else { self.pages(db, part, &shards).await? };
        ensure!(pages.len() == shards.len(), DAMAGED);
        for page in pages {
            let mut reader = Reader::new(&page);
            while reader.remaining() > 0 {
                let (key, value) = (Reader::new(reader.bytes()?).array()?, reader.bytes()?);
                if keys.contains(&key) {
                    found.push(decode(key, &mut Reader::new(value))?);
                }
            }
        }
        Ok(found)
    }

    /// The people of those of some devices that belonged to an account.
    pub(crate) async fn owners(&self, db: &mut Connection, devices: &[Handle]) -> Result<HashMap<Handle, Handle>> {
        let keys = devices.iter().map(|device| device.0).collect();
        Ok(self
            .look_up(db, Part::Owners, keys, |key, reader| Ok((Handle(key), Handle(reader.array()?))))
            .await?
            .into_iter()
            .collect())
    }

    /// Those of some people who were seen.
    pub(crate) async fn people(&self, db: &mut Connection, people: &[Handle]) -> Result<HashMap<Handle, Entry>> {
        let decode = |key, reader: &mut Reader| {
            let (journey, account, mut devices) = (place(reader)?, reader.text()?, Vec::new());
            while reader.remaining() > 0 {
                devices.push(reader.text()?.into());
            }
            let account = (!account.is_empty()).then(|| account.into());
            Ok((Handle(key), Entry { journey: (journey.chunks > 0).then_some(journey), account, devices }))
        };
        Ok(self
            .look_up(db, Part::People, people.iter().map(|person| person.0).collect(), decode)
            .await?
            .into_iter()
            .collect())
    }

    pub(crate) async fn cells(&self, db: &mut Connection, regions: &[SpaceId]) -> Result<Vec<Occupied>> {
        let decode = |key, reader: &mut Reader| {
            let region = SpaceId::from_le_bytes(key);
            reader.list(|reader| {
                Ok(Occupied {
                    cell: Cell { epoch: reader.number()?, region },
                    people: reader.number()?,
                    place: place(reader)?,
                })
            })
        };
        let keys = regions.iter().map(|region| region.to_le_bytes()).collect();
        Ok(self.look_up(db, Part::Regions, keys, decode).await?.into_iter().flatten().collect())
    }
}
