//! Raw frames from a stream, a band at a time, so that a large frame takes no more memory.
//!
//! The kernel reads each band straight into one buffer, which is neither cleared nor copied.

use std::io::{self, ErrorKind, Read};

use super::input::check_frame;
use crate::picture::{Format, FrameError, Layout, MAX_BAND, Pipeline, Rows};

pub(super) struct RawFrames {
    stream: Stream,
    layout: Layout,
    format: Format,
    count: u64,
}

struct Stream {
    input: Box<dyn Read + Send>,
    /// The bytes of the current frame that have been read.
    position: usize,
    band: Vec<u8>,
    error: Option<io::Error>,
}

impl RawFrames {
    pub(super) fn new(input: Box<dyn Read + Send>, layout: Layout, format: Format) -> Self {
        let stream = Stream { input, position: 0, band: vec![0; MAX_BAND], error: None };
        Self { stream, layout, format, count: 0 }
    }

    /// Reads a frame into `pipeline`. False once the input has ended, after a whole frame.
    pub(super) fn read_next(&mut self, pipeline: &mut Pipeline) -> anyhow::Result<bool> {
        let Self { stream, layout, format, count } = self;
        stream.position = 0;
        match pipeline.read_frame(layout, stream) {
            Ok(_) => stream.read_to(layout.frame_bytes())?,
            Err(FrameError::Incomplete) => stream.error.take().map_or(Ok(()), Err)?,
            Err(error) => return Err(error.into()),
        }
        if stream.position == 0 && *count > 0 {
            return Ok(false);
        }
        *count += 1;
        check_frame(*count, stream.position, layout, *format).map(|()| true)
    }
}

impl Stream {
    /// Reads up to `end` in the frame, or as far as the input goes. Up to a band, the bytes are then at
    /// the start of the buffer.
    fn read_to(&mut self, end: usize) -> io::Result<()> {
        let start = self.position;
        while self.position < end {
            let room = &mut self.band[(self.position - start) % MAX_BAND..];
            let wanted = room.len().min(end - self.position);
            match self.input.read(&mut room[..wanted]) {
                Ok(0) => break,
                Ok(count) => self.position += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Rows for Stream {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        let mut outcome = self.read_to(offset);
        if outcome.is_ok() && self.position == offset {
            outcome = self.read_to(offset + len);
        }
        self.error = outcome.err();
        (self.position == offset + len).then(|| &self.band[..len])
    }
}
