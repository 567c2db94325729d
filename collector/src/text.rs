//! The one place where bytes become text: encodings, byte-order marks and line ends.

use std::io::{self, BufRead, BufReader, Cursor, Read};

pub use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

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
        let (start, input) = peek(input, 512)?;
        let encoding = match start[..] {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => return unreadable("a workbook or an archive"),
            [0x1f, 0x8b, ..] => return unreadable("compressed"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return unreadable("in UTF-32"),
            [1..=0x7f, 0, _, 0, ..] => Some(encoding_rs::UTF_16LE),
            [0, 1..=0x7f, 0, _, ..] => Some(encoding_rs::UTF_16BE),
            _ => encoding,
        };
        let mut decoder = DecodeReaderBytesBuilder::new();
        let decoded = decoder.encoding(encoding).bom_override(true).utf8_passthru(true).strip_bom(true).build(input);
        let (head, all) = peek(LineEnds { inner: decoded, last: b'\n', line_len: 0 }, HEAD_BYTES)?;
        let head = String::from_utf8_lossy(&head).into_owned();
        Ok(Self { head, all: Box::new(BufReader::with_capacity(1 << 16, all)) })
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
            let mut kept = 0;
            for i in 0..read {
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
            if self.line_len > MAX_LINE {
                return Err(io::Error::new(io::ErrorKind::InvalidData, "a line is over 1 MiB; is this a text file?"));
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

/// Trims white space, and the invisible marks that joining files or copying from a page leaves behind.
pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\0')
    })
}
