//! Limits of rate.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// Bounds the memory that many callers can take. Past it, those not yet counted are refused.
const MAX_KEYS: usize = 200_000;

/// Counts requests in windows of one length.
pub struct Limiter<K> {
    window: Duration,
    counts: Mutex<(Instant, HashMap<K, u32>)>,
}

impl<K: Eq + Hash> Limiter<K> {
    pub fn new(window: Duration) -> Self {
        Self { window, counts: Mutex::new((Instant::now(), HashMap::new())) }
    }

    pub fn per_minute() -> Self {
        Self::new(Duration::from_secs(60))
    }

    /// Counts one request, and says whether it is among the window's first `most`.
    pub fn admit(&self, key: K, most: u32) -> bool {
        let (since, counts) = &mut *self.counts.lock().unwrap_or_else(PoisonError::into_inner);
        if since.elapsed() >= self.window {
            (*since, *counts) = (Instant::now(), HashMap::new());
        }
        if counts.len() >= MAX_KEYS && !counts.contains_key(&key) {
            return false;
        }
        let count = counts.entry(key).or_default();
        *count = count.saturating_add(1);
        *count <= most
    }

    pub fn forgive(&self, key: &K) {
        self.counts.lock().unwrap_or_else(PoisonError::into_inner).1.remove(key);
    }
}

#[test]
fn each_key_has_its_own_count_until_the_window_ends() {
    let limiter = Limiter::per_minute();
    assert_eq!([1, 1, 1, 2].map(|key| limiter.admit(key, 2)), [true, true, false, true]);
    let forgetful = Limiter::new(Duration::ZERO);
    assert!((0..3).all(|_| forgetful.admit(1, 1)));
}
