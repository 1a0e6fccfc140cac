//! The words of `text`. Standard input has a thread of its own, so that the glass never holds up the writer.

use std::ffi::OsString;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::os::fd::AsFd;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Context;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use crate::os::thread::spawn;
use crate::os::wait;
use crate::text::Lines;

/// What a pipe holds.
const CHUNK_BYTES: usize = 64 << 10;
/// Fed after the last byte, so that half a character shows as invalid. A NUL is itself not drawn.
const END: &[u8] = b"\0";
/// What is printed within this time is drawn together.
const TIME_TO_GATHER: Duration = Duration::from_millis(20);
/// In `clear; date`, the glass would blink if it did not wait for the second.
const TIME_TO_REFILL: Duration = Duration::from_millis(250);

pub(super) struct Input {
    lines: Arc<Mutex<Lines>>,
    /// Has a message when `lines` have changed, and hangs up at the end.
    changes: Receiver<io::Result<()>>,
    /// Whether no change can follow the lines that were taken last.
    pub has_ended: bool,
}

impl Input {
    pub(super) fn open(words: &[OsString]) -> anyhow::Result<Self> {
        let (lines, (changed, changes)) =
            (Arc::new(Mutex::new(Lines::default())), crossbeam_channel::bounded(1));
        let shared = lines.clone();
        let feed = move |bytes: &[u8]| shared.lock().unwrap_or_else(PoisonError::into_inner).feed(bytes);
        if words.is_empty() || words == ["-"] {
            if io::stdin().is_terminal() {
                log::info!("type the lines to show, and end with Ctrl-D");
            }
            spawn("input", move || changed.send(read_standard_input(feed, &changed)))?;
        } else {
            feed(words.join(" ".as_ref()).as_encoded_bytes());
            feed(END);
            changed.send(Ok(()))?;
        }
        Ok(Self { lines, changes, has_ended: false })
    }

    /// Waits for the lines to change. With a `deadline` it gives `None` then, even if the input has ended
    /// before. Without one, `None` is the end of the input.
    pub(super) fn next(&mut self, deadline: Option<Instant>) -> anyhow::Result<Option<Vec<Vec<char>>>> {
        if !self.wait(deadline)? {
            deadline.inspect(|deadline| thread::sleep(deadline.saturating_duration_since(Instant::now())));
            return Ok(None);
        }
        let start = Instant::now();
        while self.wait(Some(start + TIME_TO_GATHER))? && start.elapsed() < TIME_TO_GATHER {}
        loop {
            let lines = self.lines.lock().unwrap_or_else(PoisonError::into_inner).to_vec();
            let is_awaited = lines.is_empty() && start.elapsed() < TIME_TO_REFILL;
            if !(is_awaited && self.wait(Some(start + TIME_TO_REFILL))?) {
                return Ok(Some(lines));
            }
        }
    }

    /// Tells whether a change came before the deadline or the end.
    fn wait(&mut self, deadline: Option<Instant>) -> anyhow::Result<bool> {
        let change = match deadline {
            Some(deadline) => self.changes.recv_deadline(deadline),
            None => self.changes.recv().map_err(RecvTimeoutError::from),
        };
        self.has_ended = matches!(change, Err(RecvTimeoutError::Disconnected));
        Ok(change.ok().transpose().context("cannot read standard input")?.is_some())
    }
}

fn read_standard_input(feed: impl Fn(&[u8]), changed: &Sender<io::Result<()>>) -> io::Result<()> {
    let (mut input, mut chunk) = (io::stdin(), vec![0; CHUNK_BYTES]);
    loop {
        match input.read(&mut chunk) {
            Ok(0) => {
                feed(END);
                return Ok(());
            }
            Ok(len) => {
                feed(&chunk[..len]);
                // If the channel is full, the change has been told already.
                let _ = changed.try_send(Ok(()));
            }
            // Node.js, for one, hands on a pipe that does not block.
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                wait::readable([Some(input.as_fd())], None)?;
            }
            Err(error) => return Err(error),
        }
    }
}
