//! Finds the access point that an event means.

use std::collections::HashMap;

use quest_collector::access_points::{Placement, loosely};
use quest_collector::identity::canonical;

pub struct Resolver<'a> {
    exact: HashMap<&'a str, &'a Placement>,
    loose: HashMap<String, &'a Placement>,
}

impl<'a> Resolver<'a> {
    pub fn new(placements: &'a [Placement]) -> Self {
        let named = || placements.iter().filter_map(|row| Some((row.ap.as_deref()?, row)));
        let aliases = named().flat_map(|(_, row)| row.aliases.iter().map(move |alias| (loosely(alias), row)));
        Self { exact: named().collect(), loose: named().map(|(ap, row)| (loosely(ap), row)).chain(aliases).collect() }
    }

    /// The access point's own name, and its row if the campus file has one.
    pub fn resolve(&self, reported: &str) -> (String, Option<&'a Placement>) {
        let row = self.exact.get(reported).or_else(|| self.loose.get(&loosely(reported))).copied();
        (row.and_then(|row| row.ap.clone()).unwrap_or_else(|| canonical(reported)), row)
    }
}
