//! Events in bulk, as the inbox and the archive keep them. Addresses are left out: no answer needs them.

use indexmap::IndexSet;
use quest_collector::event::{Event, Kind, Micros, SECOND};
use quest_wire::codec::{Malformed, Put, Reader};
use rayon::slice::ParallelSliceMut;

const VERSION: u8 = 1;

/// A text's place in a log's list of names. Name 0 is empty, and stands for none.
pub type Name = u32;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub struct Entry {
    pub device: Name,
    pub time: Micros,
    /// Negative for a leave.
    pub timeout: Micros,
    pub ap: Name,
    pub radio: Name,
    pub account: Name,
}

impl Entry {
    const LEAVE: Micros = -1;

    pub fn is_join(&self) -> bool {
        self.timeout >= 0
    }

    fn names(&self) -> [Name; 4] {
        [self.device, self.ap, self.radio, self.account]
    }

    fn renamed(self, mut rename: impl FnMut(Name) -> Name) -> Self {
        let [device, ap, radio, account] = self.names().map(&mut rename);
        Self { device, ap, radio, account, ..self }
    }
}

#[derive(Clone)]
pub struct Log {
    names: IndexSet<Box<str>, foldhash::fast::RandomState>,
    pub entries: Vec<Entry>,
}

impl Default for Log {
    fn default() -> Self {
        Self { names: ["".into()].into_iter().collect(), entries: Vec::new() }
    }
}

// An encoded entry starts with these flags. Bits 0 to 3 say which of its names differ from the last entry's.
const IS_LEAVE: u8 = 1 << 4;
const NEW_TIMEOUT: u8 = 1 << 5;
const IN_SECONDS: u8 = 1 << 6;
const BACKWARDS: u8 = 1 << 7;

impl Log {
    pub fn name(&self, name: Name) -> &str {
        &self.names[name as usize]
    }

    pub fn name_count(&self) -> usize {
        self.names.len()
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.names.get_index_of(text).map(|name| name as Name)
    }

    fn intern(&mut self, text: &str) -> Name {
        if text.is_empty() {
            0
        } else {
            self.find(text).unwrap_or_else(|| self.names.insert_full(text.into()).0 as Name)
        }
    }

    pub fn push(&mut self, event: &Event) {
        let entry = Entry {
            device: self.intern(event.device.as_str()),
            time: event.time,
            timeout: match event.kind {
                Kind::Join { timeout } => timeout,
                Kind::Leave => Entry::LEAVE,
            },
            ap: self.intern(event.ap.as_deref().unwrap_or_default()),
            radio: self.intern(event.radio.as_deref().unwrap_or_default()),
            account: self.intern(event.account.as_ref().map_or("", |account| account.as_str())),
        };
        self.entries.push(entry);
    }

    /// Adds entries whose names are those of another log.
    pub fn extend(&mut self, other: &Self, entries: &[Entry]) {
        let mut known = vec![None; other.names.len()];
        self.entries.reserve(entries.len());
        for entry in entries {
            let entry =
                entry.renamed(|name| *known[name as usize].get_or_insert_with(|| self.intern(other.name(name))));
            self.entries.push(entry);
        }
    }

    /// Gives the log the one form that its set of events has, however they arrived: names in order with
    /// none unused, and entries in order with none repeated.
    pub fn normalise(&mut self) {
        let mut used = vec![false; self.names.len()];
        used[0] = true;
        self.entries.iter().flat_map(Entry::names).for_each(|name| used[name as usize] = true);
        let mut names: Vec<_> =
            std::mem::take(&mut self.names).into_iter().zip(0..).filter(|&(_, old)| used[old]).collect();
        names.sort_unstable();
        let mut renamed = vec![0; used.len()];
        (0..).zip(&names).for_each(|(new, &(_, old))| renamed[old] = new);
        self.names = names.into_iter().map(|(text, _)| text).collect();
        self.entries.iter_mut().for_each(|entry| *entry = entry.renamed(|name| renamed[name as usize]));
        self.entries.par_sort_unstable();
        self.entries.dedup();
    }

    /// Each device's entries, if the log is normalised.
    pub fn by_device(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.device == b.device)
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut out = vec![VERSION];
        out.put_len(self.names.len() - 1);
        self.names.iter().skip(1).for_each(|name| out.put_bytes(name.as_bytes()));
        out.put_len(self.entries.len());
        let (mut last, mut timeout) = (Entry::default(), 0);
        for entry in &self.entries {
            let step = entry.time.abs_diff(last.time);
            let flag = |holds: bool, flag: u8| if holds { flag } else { 0 };
            let changed = || (0..4).filter(|&i| entry.names()[i] != last.names()[i]);
            let flags = changed().fold(0, |flags, i| flags | 1 << i)
                | flag(!entry.is_join(), IS_LEAVE)
                | flag(entry.is_join() && entry.timeout != timeout, NEW_TIMEOUT)
                | flag(step % SECOND as u64 == 0, IN_SECONDS)
                | flag(entry.time < last.time, BACKWARDS);
            out.push(flags);
            out.put_number(if flags & IN_SECONDS != 0 { step / SECOND as u64 } else { step });
            changed().for_each(|i| out.put_number(entry.names()[i]));
            if flags & NEW_TIMEOUT != 0 {
                timeout = entry.timeout;
                out.put_number(timeout as u64);
            }
            last = *entry;
        }
        out
    }

    pub fn decode(bytes: &[u8]) -> Result<Self, Malformed> {
        let (mut reader, mut log) = (Reader::versioned(bytes, VERSION)?, Self::default());
        for _ in 0..reader.count()? {
            log.names.insert(reader.text()?.into());
        }
        let (mut time, mut timeout, mut names) = (0i64, 0, [0; 4]);
        log.entries = reader.list(|reader| {
            let flags = reader.byte()?;
            let step = reader.number::<i64>()?.saturating_mul(if flags & IN_SECONDS != 0 { SECOND } else { 1 });
            time = time.saturating_add(if flags & BACKWARDS != 0 { -step } else { step });
            for i in (0..4).filter(|i| flags >> i & 1 == 1) {
                names[i] = reader.number()?;
                if names[i] as usize >= log.names.len() {
                    return Err(Malformed("an event has a name that its log lacks"));
                }
            }
            if flags & NEW_TIMEOUT != 0 {
                timeout = reader.number()?;
            }
            let [device, ap, radio, account] = names;
            Ok(Entry {
                device,
                time,
                timeout: if flags & IS_LEAVE != 0 { Entry::LEAVE } else { timeout },
                ap,
                radio,
                account,
            })
        })?;
        reader.finish_padded()?;
        Ok(log)
    }
}
