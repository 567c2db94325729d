//! Tables as people save them: any usual separator, a title above the header, and columns under other names
//! and in any order.

pub(crate) mod events;
mod header;

use std::io::{BufRead, Read};

use header::Header;
pub(crate) use header::simplified;
pub use header::{Column, Mapping};

use crate::Error;
use crate::text::{NOT_UTF8, Text, trim};

/// A last line, which no [`Text`] can hold. A cell that runs into it has a quotation mark that is never closed.
const END: &[u8] = b"\x1a";

pub struct Table<'a> {
    header: Header,
    reader: csv::Reader<Box<dyn BufRead + Send + 'a>>,
    record: csv::ByteRecord,
    line: u64,
}

pub struct Row<'t> {
    pub line: u64,
    header: &'t Header,
    record: &'t csv::ByteRecord,
}

impl<'a> Table<'a> {
    /// Finds the header. Cells are then asked for by their place in `columns`.
    pub fn open(text: Text<'a>, columns: &[Column], mapping: &[Mapping]) -> Result<Self, Error> {
        let header = Header::find(&text.head, columns, mapping)?;
        let mut all = text.all;
        for _ in 0..header.line {
            all.skip_until(b'\n')?;
        }
        let reader = header::dialect(header.separator)
            .from_reader(Box::new(all.chain(END).chain(&b"\n"[..])) as Box<dyn BufRead + Send>);
        Ok(Self { line: header.line, header, reader, record: csv::ByteRecord::new() })
    }

    pub fn has(&self, column: usize) -> bool {
        self.header.places[column].is_some()
    }

    /// The names of the columns that are not read.
    pub fn unused(&self) -> Vec<&str> {
        let unused = (0..).zip(&self.header.names).filter(|(place, _)| !self.header.places.contains(&Some(*place)));
        unused.map(|(_, name)| name.as_str()).filter(|name| !name.is_empty()).collect()
    }

    /// The next row that is neither empty nor the header again, as it is where files have been joined.
    pub fn next_row(&mut self) -> Result<Option<Row<'_>>, Error> {
        while self.reader.read_byte_record(&mut self.record).map_err(std::io::Error::from)? {
            let breaks = self.record.as_slice().iter().filter(|&&byte| byte == b'\n').count() as u64;
            let end = self.header.line + self.reader.position().line() - 1;
            if self.record.as_slice() == END {
                break;
            } else if self.record.as_slice().ends_with(b"\x1a\n") {
                return Err(Error::Line(end + 1 - breaks, "a quotation mark is never closed".into()));
            }
            // Two stray quotation marks make one cell of all that lies between them.
            let holds_a_row = |cell: &[u8]| {
                cell.contains(&b'\n')
                    && cell.iter().filter(|&&byte| byte == self.header.separator).count() + 1 >= self.header.names.len()
            };
            if breaks > 0 && self.record.iter().any(holds_a_row) {
                return Err(Error::Line(end - breaks, "a stray quotation mark joins several rows".into()));
            }
            self.line = end - breaks;
            let cells = || self.record.iter().map(|cell| str::from_utf8(cell).map_or("?", trim));
            let is_header = || cells().eq(self.header.names.iter().map(String::as_str));
            if !cells().all(str::is_empty) && !is_header() {
                return Ok(Some(Row { line: self.line, header: &self.header, record: &self.record }));
            }
        }
        Ok(None)
    }
}

impl<'t> Row<'t> {
    /// A cell, trimmed. It is empty if the table or the row lacks it.
    pub fn cell(&self, column: usize) -> Result<&'t str, Error> {
        let Some(bytes @ [_, ..]) = self.header.places[column].and_then(|place| self.record.get(place)) else {
            return Ok("");
        };
        let text = trim(str::from_utf8(bytes).map_err(|_| self.error(NOT_UTF8))?);
        // A space before an opening quotation mark hides it from the CSV reader, and ="…" is how a
        // spreadsheet is told to keep digits as text.
        let unquoted = text.strip_prefix("=\"").or(text.strip_prefix('"').filter(|_| bytes.starts_with(b" ")));
        Ok(unquoted.and_then(|text| text.strip_suffix('"')).unwrap_or(text))
    }

    /// Whether it has text beyond the header's last column, as when a cell holds an unquoted separator.
    pub fn overflows(&self) -> bool {
        self.record.iter().skip(self.header.names.len()).any(|cell| !cell.trim_ascii().is_empty())
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::Line(self.line, message.into())
    }
}

pub(crate) const OVERFLOW: &str = "the row has more cells than the header";
