//! The one place where bytes become text: encodings, byte-order marks and line ends.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

pub use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use unicode_normalization::UnicodeNormalization;

use crate::Error;

pub const MAX_LINE: usize = 1 << 20;
const HEAD_BYTES: u64 = 256 << 10;

pub(crate) const NOT_UTF8: &str =
    "this is not UTF-8; save the file as UTF-8, or name its encoding, as in --encoding windows-1252";

pub fn parse_encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("use a name such as windows-1252, gbk or shift_jis")
}

/// A file as UTF-8 in which every line, the last too, ends in one `\n`.
pub struct Text<'a> {
    /// The start of the file, from which its format is told.
    pub(crate) head: String,
    pub(crate) all: Box<dyn BufRead + Send + 'a>,
}

impl<'a> Text<'a> {
    /// A byte-order mark overrules `encoding`. With neither, bytes pass as they are, so that a reader can
    /// tell which line is not UTF-8.
    pub fn open(input: impl Read + Send + 'a, encoding: Option<&'static Encoding>) -> Result<Self, Error> {
        let (start, input) = peek(input, 4)?;
        let (input, encoding): (Box<dyn Read + Send + 'a>, _) = match start[..] {
            [0x1f, 0x8b, ..] => (Box::new(flate2::read::MultiGzDecoder::new(input)), encoding),
            [b'P', b'K', 3, 4] => (Box::new(Cursor::new(crate::workbook::to_csv(input)?)), None),
            _ => (Box::new(input), encoding),
        };
        let (start, input) = peek(input, 512)?;
        let encoding = match start[..] {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                return unreadable("an old or protected workbook, or an archive");
            }
            [0x1f, 0x8b, ..]
            | [0x28, 0xb5, 0x2f, 0xfd, ..]
            | [0xfd, b'7', b'z', ..]
            | [b'B', b'Z', b'h', b'1'..=b'9', b'1', ..] => return unreadable("compressed twice, or not with gzip"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return unreadable("in UTF-32"),
            [1..=0x7f, 0, _, 0, ..] => Some(encoding_rs::UTF_16LE),
            [0, 1..=0x7f, 0, _, ..] => Some(encoding_rs::UTF_16BE),
            _ => encoding,
        };
        // A program writes a whole JSON list as one line.
        let max_line = if start.starts_with(b"[{\"") { 256 * MAX_LINE } else { MAX_LINE };
        let mut decoder = DecodeReaderBytesBuilder::new();
        let decoded = decoder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true).build(input);
        let (head, all) = peek(LineEnds { inner: decoded, last: b'\n', line_len: 0, max_line }, HEAD_BYTES)?;
        let head = String::from_utf8_lossy(&head).into_owned();
        Ok(Self { head, all: Box::new(BufReader::with_capacity(1 << 16, all)) })
    }
}

impl<'a> Text<'a> {
    /// For a file that is read whole, and may have come compressed from someone else.
    pub fn open_within(
        input: impl Read + Send + 'a,
        encoding: Option<&'static Encoding>,
        most_bytes: u64,
    ) -> Result<Self, Error> {
        let (text, mut bytes) = (Self::open(input, encoding)?, Vec::new());
        if text.all.take(most_bytes + 1).read_to_end(&mut bytes)? as u64 > most_bytes {
            return Err(Error::File(format!("the file holds over {} MiB of text", most_bytes >> 20)));
        }
        Ok(Self { head: text.head, all: Box::new(Cursor::new(bytes)) })
    }

    pub fn into_string(mut self) -> Result<String, Error> {
        let mut bytes = Vec::new();
        self.all.read_to_end(&mut bytes)?;
        String::from_utf8(bytes).map_err(|_| Error::File("this is not UTF-8; save the file as UTF-8".into()))
    }

    pub(crate) fn lines(self) -> LineReader<'a> {
        LineReader { all: self.all, buffer: Vec::new(), number: 0 }
    }
}

pub(crate) struct LineReader<'a> {
    all: Box<dyn BufRead + Send + 'a>,
    buffer: Vec<u8>,
    number: u64,
}

impl LineReader<'_> {
    /// The next line that is not empty, and its number. It is owned only if it was not UTF-8.
    pub fn next(&mut self) -> Result<Option<(u64, Cow<'_, str>)>, Error> {
        loop {
            self.buffer.clear();
            if self.all.read_until(b'\n', &mut self.buffer)? == 0 {
                return Ok(None);
            }
            self.number += 1;
            if self.buffer[0].is_ascii_graphic() || !trim(&String::from_utf8_lossy(&self.buffer)).is_empty() {
                return Ok(Some((self.number, String::from_utf8_lossy(&self.buffer))));
            }
        }
    }
}

fn unreadable<T>(what: &str) -> Result<T, Error> {
    Err(Error::File(format!("this file is {what}; save it as plain text or CSV, in UTF-8")))
}

/// The first bytes of `input`, and a reader of all of it.
fn peek<R: Read>(mut input: R, len: u64) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut start = Vec::new();
    input.by_ref().take(len).read_to_end(&mut start)?;
    Ok((start.clone(), Cursor::new(start).chain(input)))
}

struct LineEnds<R> {
    inner: R,
    last: u8,
    line_len: usize,
    max_line: usize,
}

impl<R: Read> Read for LineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            if read == 0 {
                let ends_line = !buffer.is_empty() && std::mem::take(&mut self.line_len) > 0;
                buffer[..usize::from(ends_line)].fill(b'\n');
                return Ok(ends_line.into());
            }
            let is_plain = self.last != b'\r'
                && !buffer[..read].iter().fold(false, |found, byte| found | matches!(byte, b'\r' | 0x1a));
            let plain = if is_plain { read } else { 0 };
            let mut kept = plain;
            for i in plain..read {
                let byte = buffer[i];
                // 0x1a is the end-of-file mark that some DOS and Windows tools still write.
                if !matches!((std::mem::replace(&mut self.last, byte), byte), (b'\r', b'\n') | (_, 0x1a)) {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
            }
            self.line_len = match buffer[..kept].iter().rposition(|&byte| byte == b'\n') {
                Some(end) => kept - end - 1,
                None => self.line_len + kept,
            };
            if self.line_len > self.max_line {
                let message = format!(
                    "a line is over {} MiB; is this a text file, with a record to a line?",
                    self.max_line >> 20
                );
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

/// A name in the one form of those that look the same: accents composed, and no-break spaces plain.
pub(crate) fn composed(name: &str) -> String {
    if name.is_ascii() {
        name.into()
    } else {
        name.nfc().map(|c| if matches!(c, '\u{a0}' | '\u{202f}') { ' ' } else { c }).collect()
    }
}

/// Trims white space, and the invisible marks that joining files or copying from a page leaves behind.
pub(crate) fn trim(text: &str) -> &str {
    if text
        .as_bytes()
        .first()
        .zip(text.as_bytes().last())
        .is_none_or(|(first, last)| first.is_ascii_graphic() && last.is_ascii_graphic())
    {
        return text;
    }
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\0')
    })
}
