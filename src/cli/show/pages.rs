//! A shared buffer of several pages, which passes the newest frame from one thread to another.
//!
//! A page has room for one frame. The daemon is only ever panned to a page that is complete, so it
//! never reads a torn frame, and the writer never waits for the glass.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::daemon::View;
use crate::os::memfd::create_sealed;
use crate::picture::Layout;

/// One is shown, one is about to be, one holds the newest frame, and one is being written.
const PAGES: usize = 4;
/// What a pipe holds.
const CHUNK_BYTES: usize = 64 << 10;

pub(super) struct PageWriter {
    buffer: BufWriter<File>,
    frame_bytes: u64,
    /// The page that is being written.
    page: usize,
    written: Sender<usize>,
    /// The reader's end of `written`, to take back a page that it has not come to.
    unread: Receiver<usize>,
    free: Receiver<usize>,
}

pub(super) struct PageReader {
    rows_per_page: u32,
    shown: usize,
    written: Receiver<usize>,
    free: Sender<usize>,
}

/// Creates the buffer and its two ends. The first frame goes into the first page.
pub(super) fn create(layout: &Layout) -> io::Result<(File, PageWriter, PageReader)> {
    let buffer = create_sealed("fbglass", PAGES * layout.frame_bytes())?;
    let ((written_sender, written), (free_sender, free)) = (bounded(1), bounded(PAGES));
    let writer = PageWriter {
        buffer: BufWriter::with_capacity(CHUNK_BYTES, buffer.try_clone()?),
        frame_bytes: layout.frame_bytes() as u64,
        page: 0,
        written: written_sender,
        unread: written.clone(),
        free,
    };
    let rows_per_page = layout.size().height.next_multiple_of(layout.encoding().rows_per_stride()) as u32;
    Ok((buffer, writer, PageReader { rows_per_page, shown: 0, written, free: free_sender }))
}

impl PageWriter {
    /// Copies a frame from `input` into the page at hand, and tells how many bytes there were.
    pub(super) fn fill(&mut self, input: impl Read) -> io::Result<usize> {
        self.buffer.seek(SeekFrom::Start(self.page as u64 * self.frame_bytes))?;
        let len = io::copy(&mut input.take(self.frame_bytes), &mut self.buffer)?;
        self.buffer.flush().map(|()| len as usize)
    }

    /// Offers the page at hand in place of any that is still unread. False if no page is left to go on with.
    ///
    /// It waits only the first time, until that frame is on the glass.
    pub(super) fn publish(&mut self) -> bool {
        let outdated = self.unread.try_recv().ok();
        let next =
            self.written.send(self.page).ok().and_then(|()| outdated.or_else(|| self.free.recv().ok()));
        next.map(|next| self.page = next).is_some()
    }
}

impl PageReader {
    /// Gives the page with the newest frame, and hangs up after the last.
    pub(super) fn written(&self) -> &Receiver<usize> {
        &self.written
    }

    /// Hands the writer its other pages, once the first is on the glass.
    pub(super) fn let_writer_go_on(&self) {
        (1..PAGES).for_each(|page| self.free(page));
    }

    pub(super) fn view_of(&self, page: usize) -> View {
        View { y: page as u32 * self.rows_per_page, ..View::default() }
    }

    /// Frees the page that was shown before `page`.
    pub(super) fn mark_shown(&mut self, page: usize) {
        self.free(self.shown);
        self.shown = page;
    }

    fn free(&self, page: usize) {
        // A writer that has ended needs no more.
        let _ = self.free.send(page);
    }
}
