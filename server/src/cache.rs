//! Hot tables, in a bounded amount of memory. An edition never changes, so nothing here can go stale.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use quest_wire::id::EditionId;
use quest_wire::store::TableId;

pub type Words = Arc<Vec<u32>>;

pub struct Cache {
    budget: usize,
    /// Most recently used first.
    tables: Mutex<VecDeque<(TableId, Words)>>,
}

impl Cache {
    pub fn new(budget_bytes: usize) -> Self {
        Self { budget: budget_bytes, tables: Mutex::default() }
    }

    fn lock(&self) -> MutexGuard<'_, VecDeque<(TableId, Words)>> {
        self.tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self, id: TableId) -> Option<Words> {
        let mut tables = self.lock();
        let position = tables.iter().position(|(held, _)| *held == id)?;
        let entry = tables.remove(position)?;
        tables.push_front(entry.clone());
        Some(entry.1)
    }

    pub fn insert(&self, id: TableId, words: Words) {
        if words.len() * 4 > self.budget {
            return;
        }
        let mut tables = self.lock();
        tables.retain(|(held, _)| *held != id);
        tables.push_front((id, words));
        let mut used = 0;
        tables.retain(|(_, words)| {
            used += words.len() * 4;
            used <= self.budget
        });
    }

    pub fn forget(&self, edition: EditionId) {
        self.lock().retain(|(id, _)| id.edition != edition);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use quest_wire::manifest::Table;

    #[test]
    fn the_least_recently_used_table_goes_first() {
        let id = |edition| TableId { edition: EditionId([edition; 8]), table: Table::Rosters };
        let cache = Cache::new(80);
        cache.insert(id(1), Arc::new(vec![0; 10]));
        cache.insert(id(2), Arc::new(vec![0; 10]));
        cache.get(id(1));
        cache.insert(id(3), Arc::new(vec![0; 10]));
        cache.insert(id(4), Arc::new(vec![0; 21]));
        assert_eq!([1, 2, 3, 4].map(|edition| cache.get(id(edition)).is_some()), [true, false, true, false]);
    }
}
