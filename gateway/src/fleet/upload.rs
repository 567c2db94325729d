//! Writes to the stores.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, ensure};
use futures_util::StreamExt;
use futures_util::future::join_all;
use futures_util::stream::FuturesUnordered;
use quest_crypto::fetch::Trouble;
use quest_crypto::parcel::Parcel;
use quest_crypto::random;
use quest_wire::id::EditionId;
use quest_wire::store::{WRITE_PATH, Write, encode_writes};
use quest_wire::ticket::Scope;
use tokio::time::{Instant, timeout, timeout_at};

use super::{Failure, Fleet};

/// Pages in one request. A page has about a mebibyte, and each request is a commit at the store.
const REQUEST_PAGES: usize = 8;
/// How long the rest of the stores get to show that they are up, once enough have.
const GRACE: Duration = Duration::from_secs(5);

/// The stores that have failed during one sealing, and are not asked again in it.
#[derive(Clone, Default)]
pub struct Attendance(pub BTreeMap<u8, Failure>);

fn hung() -> Failure {
    Failure { trouble: Trouble::Hung, cause: "it did not answer in time".into() }
}

impl Fleet {
    async fn write(&self, store: u8, writes: Vec<u8>) -> Result<(), Failure> {
        let ticket = self.ticket(store, Scope::Write);
        let posting = self.links[usize::from(store)].post(WRITE_PATH, &ticket, writes, 0);
        timeout(Duration::from_secs(self.timeout_seconds.into()), posting).await.map_err(|_| hung())?.map(drop)
    }

    /// Sees which stores take writes, by sending each none.
    pub async fn call_roll(&self) -> Attendance {
        let mut absent: BTreeMap<_, _> = self.numbers().map(|store| (store, hung())).collect();
        let mut pending: FuturesUnordered<_> =
            self.numbers().map(|store| async move { (store, self.write(store, encode_writes(&[])).await) }).collect();
        let mut deadline = Instant::now() + Duration::from_secs(self.timeout_seconds.into());
        while let Ok(Some((store, outcome))) = timeout_at(deadline, pending.next()).await {
            match outcome {
                Ok(()) => absent.remove(&store),
                Err(failure) => absent.insert(store, failure),
            };
            if self.links.len() - absent.len() >= self.roll.quorum() {
                deadline = deadline.min(Instant::now() + GRACE);
            }
        }
        Attendance(absent)
    }

    pub(crate) fn present(&self, attendance: &Attendance) -> Vec<u8> {
        self.numbers().filter(|store| !attendance.0.contains_key(store)).collect()
    }

    pub(crate) fn absences(&self, attendance: &Attendance) -> Vec<String> {
        attendance.0.iter().map(|(&store, failure)| format!("{} failed: {failure}", self.roll.name(store))).collect()
    }

    pub(crate) fn require_quorum(&self, attendance: &Attendance) -> Result<()> {
        let (needed, absences) = (self.roll.quorum(), self.absences(attendance).join("; "));
        let needs = if needed == 1 { String::new() } else { format!("sealing needs {needed} stores, and ") };
        ensure!(self.present(attendance).len() >= needed, "{needs}{absences}");
        Ok(())
    }

    /// Sends each store that is present its own request, and marks those that fail.
    async fn write_all(&self, attendance: &mut Attendance, requests: impl IntoIterator<Item = Vec<u8>>) {
        let requests = (0..).zip(requests).filter(|(store, _)| !attendance.0.contains_key(store));
        let outcomes =
            join_all(requests.map(|(store, request)| async move { (store, self.write(store, request).await) })).await;
        attendance.0.extend(outcomes.into_iter().filter_map(|(store, outcome)| Some((store, outcome.err()?))));
    }

    /// The stores that are still present afterwards hold all of it.
    pub(crate) async fn upload(
        self: Arc<Self>,
        mut attendance: Attendance,
        parcels: Vec<Parcel>,
    ) -> Result<Attendance> {
        let pages: Vec<_> =
            (0..).zip(&parcels).flat_map(|(i, parcel)| (0..parcel.pages()).map(move |page| (i, page))).collect();
        let (parcels, sharing, stores) = (Arc::new(parcels), self.roll.sharing(), self.links.len());
        for pages in pages.chunks(REQUEST_PAGES).map(<[(usize, usize)]>::to_vec) {
            let parcels = parcels.clone();
            let requests = tokio::task::spawn_blocking(move || {
                let (mut rng, mut requests) = (random::generator(), vec![encode_writes(&[]); stores]);
                for (parcel, page) in pages {
                    parcels[parcel]
                        .page(page, sharing, &mut rng)
                        .iter()
                        .zip(&mut requests)
                        .for_each(|(write, request)| write.encode(request));
                }
                requests
            });
            self.write_all(&mut attendance, requests.await?).await;
            self.require_quorum(&attendance)?;
        }
        Ok(attendance)
    }

    pub(crate) async fn drop_edition(&self, attendance: &mut Attendance, edition: EditionId) {
        self.write_all(attendance, vec![encode_writes(&[Write::Drop(edition)]); self.links.len()]).await;
    }
}
