//! One round: a request to every store at once, and the wait for their replies.

use std::pin::pin;
use std::time::Duration;

use futures_util::future::{Either, select};
use futures_util::stream::{FuturesUnordered, StreamExt};
use quest_wire::store::encode_query;

use super::{Errand, Network, Stores, Trouble};
use crate::Error;

/// Once enough stores have answered, the others get this long, plus twice the time that has passed.
const GRACE: Duration = Duration::from_secs(2);

impl<N: Network> Stores<'_, N> {
    /// The checked bytes of each errand.
    pub(super) async fn round(&mut self, errands: &[Errand<'_>]) -> Result<Vec<Vec<u8>>, Error> {
        let replies = self.exchange(errands).await;
        let mut unread: Vec<(u8, &[u8])> = replies.iter().map(|(store, reply)| (*store, &reply[..])).collect();
        let mut results = Vec::with_capacity(errands.len());
        for errand in errands {
            let holders = unread.iter_mut().filter(|(store, _)| errand.edition.holders.contains(store));
            let answers = holders.filter_map(|(store, reply)| Some((*store, reply.split_off(..errand.answer_len())?)));
            results.push(self.recover(errand, answers.collect()).await?);
        }
        Ok(results)
    }

    /// The replies that came in time and have the right length, in order of store.
    async fn exchange(&mut self, errands: &[Errand<'_>]) -> Vec<(u8, Vec<u8>)> {
        let network = self.network;
        let mut pending = FuturesUnordered::new();
        let mut awaited = Vec::new();
        for (number, store) in (0..).zip(&self.access.stores) {
            let held: Vec<_> = errands.iter().filter(|errand| errand.edition.holders.contains(&number)).collect();
            if held.len() < errands.len() {
                self.report.blame(number, Trouble::Behind);
            }
            if held.is_empty() || self.report.has_failed(number) {
                continue;
            }
            let query = encode_query(held.iter().map(|errand| errand.ask_for(number)));
            let reply_len = held.iter().map(|errand| errand.answer_len()).sum();
            let traffic = &mut self.report.traffic[usize::from(number)];
            traffic.sent += query.len() as u64;
            traffic.requests += 1;
            awaited.push(number);
            pending.push(async move { (number, reply_len, network.ask(number, store, query, reply_len).await) });
        }

        let started = network.now();
        let mut deadline = started + Duration::from_secs(self.access.timeout_seconds.into());
        let mut replies: Vec<(u8, Vec<u8>)> = Vec::new();
        while !pending.is_empty() {
            let timer = pin!(network.sleep(deadline.saturating_sub(network.now())));
            let Either::Left((Some((number, reply_len, outcome)), _)) = select(pending.next(), timer).await else {
                break;
            };
            awaited.retain(|&other| other != number);
            self.report.traffic[usize::from(number)].received += outcome.as_ref().map_or(0, Vec::len) as u64;
            match outcome {
                Ok(reply) if reply.len() == reply_len => replies.push((number, reply)),
                Ok(_) => self.report.blame(number, Trouble::Lied),
                Err(trouble) => self.report.blame(number, trouble),
            }
            let has_quorum = |errand: &Errand| {
                replies.iter().filter(|(store, _)| errand.edition.holders.contains(store)).count() >= errand.quorum()
            };
            // A table fetched whole needs few answers. If those few came at once, the slower majority
            // would be dropped, and then missed in the lookups that follow.
            let lookups_can_go_on = replies.len() >= self.access.scheme.quorum(self.access.collusion);
            if errands.iter().all(has_quorum) {
                let patience = if lookups_can_go_on { GRACE } else { 4 * GRACE };
                deadline = deadline.min(network.now() + patience + 2 * network.now().saturating_sub(started));
            }
        }
        awaited.into_iter().for_each(|number| self.report.blame(number, Trouble::Hung));
        replies.sort_unstable_by_key(|(store, _)| *store);
        replies
    }
}
