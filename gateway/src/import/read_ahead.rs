//! Parses a file on a thread of its own, while the import files what it has parsed so far.

use anyhow::{Context, Result};
use quest_collector::{Error, EventReader, Line};
use tokio::sync::mpsc;

const LINES_AT_ONCE: usize = 4096;
const BUFFERS: usize = 8;

pub struct ReadAhead {
    full: mpsc::UnboundedReceiver<Result<Vec<Line>, Error>>,
    /// Buffers go back to be emptied, since memory is freed fastest by the thread that took it.
    used: mpsc::UnboundedSender<Vec<Line>>,
    current: Vec<Line>,
}

impl ReadAhead {
    pub fn start(mut reader: EventReader<'static>) -> Self {
        let ((used, mut empty), (filled, full)) = (mpsc::unbounded_channel::<Vec<Line>>(), mpsc::unbounded_channel());
        (0..BUFFERS).for_each(|_| _ = used.send(Vec::new()));
        std::thread::spawn(move || {
            while let Some(mut lines) = empty.blocking_recv() {
                lines.clear();
                let read = std::iter::from_fn(|| reader.next_line().transpose())
                    .take(LINES_AT_ONCE)
                    .try_for_each(|line| line.map(|line| lines.push(line)));
                let is_last = read.is_err() || lines.is_empty();
                if filled.send(read.map(|()| lines)).is_err() || is_last {
                    return;
                }
            }
        });
        Self { full, used, current: Vec::new() }
    }

    /// Only an empty buffer ends the file. A thread that is gone is an error.
    pub async fn next(&mut self) -> Result<Option<&[Line]>> {
        let lines = self.full.recv().await.context("the file could not be read to its end")??;
        _ = self.used.send(std::mem::replace(&mut self.current, lines));
        Ok((!self.current.is_empty()).then_some(&self.current))
    }
}
