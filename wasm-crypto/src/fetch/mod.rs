//! Gets sealed values from the stores and opens them, through whatever network the caller supplies.

mod recover;
mod report;
mod round;

use std::time::Duration;

use quest_wire::codec::Malformed;
use quest_wire::field::elements_for;
use quest_wire::manifest::{Edition, Scheme, Table};
use quest_wire::store::{Ask, TableId};
pub use report::{Fault, Report, Traffic, Trouble};

use crate::Error;
use crate::grant::{Access, StoreAccess};
use crate::keys::SealKey;
use crate::layout::{Class, Plan, Wanted};
use crate::seal::Binding;
use crate::shamir::Sharing;

/// A round takes errands until its traffic with one store reaches this. It bounds memory, and paces progress.
const ROUND_BYTES: u64 = 4 << 20;

/// The way to the stores, and the few things about time that waiting for them needs.
#[allow(async_fn_in_trait)] // A browser's futures cannot be `Send`, so no such bound is wanted.
pub trait Network {
    /// Posts a query to store `number`. A reply of more than `reply_len` bytes need not be read.
    async fn ask(&self, number: u8, store: &StoreAccess, query: Vec<u8>, reply_len: usize) -> Result<Vec<u8>, Trouble>;

    /// Time since any fixed moment.
    fn now(&self) -> Duration;

    async fn sleep(&self, duration: Duration);

    /// Called between slices of work, so that a page can stay responsive.
    async fn breathe(&self) {}

    /// Says that `done` of `total` days of `table` have been fetched and opened.
    fn progress(&self, _table: Table, _done: usize, _total: usize) {}
}

/// One question to the stores that hold an edition, and how to turn their answers into bytes.
pub(crate) struct Errand<'a> {
    pub edition: &'a Edition,
    /// One for each store, or one for all.
    pub asks: Vec<Ask>,
    /// The degree of the polynomials that the answers lie on. cQuest's answer is the bytes themselves.
    pub degree: Option<usize>,
    pub check: Check<'a>,
}

/// Given the number of a slice's first unit and the slice's bytes, what they yield if they are sound.
type Verify<'a> = Box<dyn Fn(usize, Vec<u8>) -> Option<Vec<u8>> + 'a>;

pub(crate) enum Check<'a> {
    /// The seals inside will tell.
    Later,
    /// Spare answers must lie on the same polynomials. This finds a lie, but not the liar.
    Agreement,
    /// Each unit of so many elements proves itself, so the stores that disagree with it are the liars.
    Each { elements: usize, verify: Verify<'a> },
}

impl Errand<'_> {
    fn ask_for(&self, store: u8) -> &Ask {
        &self.asks[usize::from(store) % self.asks.len()]
    }

    fn answer_len(&self) -> usize {
        self.asks[0].answer_len() as usize
    }

    fn quorum(&self) -> usize {
        self.degree.unwrap_or(0) + 1
    }

    fn traffic(&self) -> u64 {
        let sent = match &self.asks[0] {
            Ask::Scan { blocks, selections, .. } => 4 * u64::from(*blocks) * selections.len() as u64,
            _ => 0,
        };
        sent + self.asks[0].answer_len()
    }
}

/// A table to be fetched whole.
pub struct Whole<'a> {
    pub edition: &'a Edition,
    pub table: Table,
    pub key: &'a SealKey,
    pub sealed_len: u32,
}

/// The stores, for the length of one question. A store that fails is not asked again.
pub struct Stores<'a, N> {
    network: &'a N,
    access: &'a Access,
    report: &'a mut Report,
}

impl<'a, N: Network> Stores<'a, N> {
    pub fn new(network: &'a N, access: &'a Access, report: &'a mut Report) -> Self {
        report.expect(access);
        Self { network, access, report }
    }

    /// Fetches and opens whole tables.
    pub async fn whole(&mut self, tables: &[Whole<'_>]) -> Result<Vec<Vec<u8>>, Error> {
        let shared = self.access.scheme != Scheme::Cquest;
        let degree = shared.then_some(usize::from(self.access.collusion));
        let mut errands = tables.iter().map(|whole| {
            let elements = elements_for(whole.sealed_len as usize);
            let bytes = if shared { 4 * elements as u32 } else { whole.sealed_len };
            let open = |_, sealed| whole.key.open(Binding::of(whole.edition, whole.table), &[], sealed).ok();
            Errand {
                edition: whole.edition,
                asks: vec![Ask::Whole { table: TableId { edition: whole.edition.id, table: whole.table }, bytes }],
                degree,
                check: Check::Each { elements, verify: Box::new(open) },
            }
        });
        let mut opened = Vec::with_capacity(tables.len());
        while let Some(next) = tables.get(opened.len()) {
            self.network.progress(next.table, opened.len(), tables.len());
            opened.extend(self.round(&next_round(&mut errands)).await?);
        }
        self.report.opened += opened.len();
        Ok(opened)
    }

    /// Looks values up, a day at a time. `name` says what value `j` of day `i` was sealed as, and `take`
    /// gets each day's opened values, in the order of their keys.
    pub async fn look_up<Name: AsRef<[u8]>>(
        &mut self,
        days: &[Wanted<'_>],
        class: Class,
        name: impl Fn(usize, usize) -> Name,
        mut take: impl FnMut(usize, Vec<Vec<u8>>) -> Result<(), Malformed>,
    ) -> Result<(), Error> {
        let sharing = Sharing { stores: self.access.stores.len(), collusion: self.access.collusion };
        let mut rng = crate::random::generator();
        let mut done = 0;
        while let Some(next) = days.get(done) {
            self.network.progress(next.table.table(), done, days.len());
            let mut all_offsets = Vec::new();
            let errands = next_round(&mut days[done..].iter().map(|wanted| {
                let Plan { errand, offsets } = wanted.plan(class, sharing, &mut rng);
                all_offsets.push(offsets);
                errand
            }));
            for (bytes, offsets) in self.round(&errands).await?.into_iter().zip(all_offsets) {
                let values = open_values(&days[done], &bytes, &offsets, |value| name(done, value))?;
                self.report.opened += values.len();
                take(done, values)?;
                done += 1;
                self.network.breathe().await;
            }
        }
        Ok(())
    }
}

fn next_round<'a>(errands: &mut impl Iterator<Item = Errand<'a>>) -> Vec<Errand<'a>> {
    let (mut round, mut traffic) = (Vec::new(), 0);
    while traffic < ROUND_BYTES
        && round.len() < 512
        && let Some(errand) = errands.next()
    {
        traffic += errand.traffic();
        round.push(errand);
    }
    round
}

/// A grant names only values that exist, so one that does not open is an error and never "nobody there".
fn open_values<Name: AsRef<[u8]>>(
    wanted: &Wanted,
    bytes: &[u8],
    offsets: &[usize],
    name: impl Fn(usize) -> Name,
) -> Result<Vec<Vec<u8>>, Error> {
    let (size, binding) = (wanted.table.chunk_bytes(), Binding::of(wanted.edition, wanted.table.table()));
    let mut offsets = offsets.iter();
    let open = |(value, key): (usize, &&crate::table::ValueKey)| {
        let mut sealed = Vec::with_capacity(key.place.chunks as usize * size);
        for &offset in offsets.by_ref().take(key.place.chunks as usize) {
            sealed.extend(bytes.get(offset..offset + size).ok_or(Error::Altered)?);
        }
        key.seal.open(binding, name(value).as_ref(), sealed).map_err(|_| Error::Altered)
    };
    wanted.keys.iter().enumerate().map(open).collect()
}
