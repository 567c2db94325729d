//! Small text files that people hand to a command: keys, cases and configuration.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use quest_collector::text::Text;

const MAX_BYTES: u64 = 16 << 20;

/// A file, or for `-` standard input.
pub fn open(path: &Path) -> Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(std::io::stdin()));
    }
    anyhow::ensure!(!path.is_dir(), "{} is a folder, not a file", path.display());
    Ok(Box::new(File::open(path).with_context(|| format!("cannot read {}", path.display()))?))
}

/// Takes byte-order marks, UTF-16 and any line ends, as shells and editors leave them.
pub fn read_text(path: &Path) -> Result<String> {
    let text = Text::open(open(path)?.take(MAX_BYTES), None).and_then(Text::into_string);
    text.with_context(|| path.display().to_string())
}
