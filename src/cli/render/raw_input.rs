//! Raw frames from a stream, a band at a time, so that a large frame takes no more memory.

use std::io::{self, BufRead, Read};

use anyhow::ensure;

use crate::picture::{Format, FrameError, Layout, Pipeline, Rows};

pub struct RawFrames<R> {
    stream: Stream<R>,
    layout: Layout,
    format: Format,
    count: u64,
}

struct Stream<R> {
    input: R,
    /// Bytes taken from the current frame.
    position: usize,
    band: Vec<u8>,
    failure: Option<io::Error>,
}

impl<R: BufRead> RawFrames<R> {
    pub fn new(input: R, layout: Layout, format: Format) -> Self {
        Self {
            stream: Stream { input, position: 0, band: Vec::new(), failure: None },
            layout,
            format,
            count: 0,
        }
    }

    /// False once the input has ended, after a whole frame.
    pub fn show_next(&mut self, pipeline: &mut Pipeline) -> anyhow::Result<bool> {
        let Self { stream, layout, format, count } = self;
        if *count > 0 && stream.input.fill_buf()?.is_empty() {
            return Ok(false);
        }
        *count += 1;
        stream.position = 0;
        match pipeline.read_frame(layout, stream) {
            Ok(_) => stream.skip_to(layout.frame_bytes())?,
            Err(FrameError::Incomplete) => stream.failure.take().map_or(Ok(()), Err)?,
            Err(error) => return Err(error.into()),
        }
        ensure!(
            stream.position >= layout.needed_bytes(),
            "frame {count} ends after {} bytes, but a frame of {} {} takes {}\n  \
             give a PNG, or set --size, --format and --stride to match the raw frames",
            stream.position,
            layout.size(),
            format.name(),
            layout.frame_bytes(),
        );
        Ok(true)
    }
}

impl<R: Read> Stream<R> {
    /// Stops short if the input ends.
    fn skip_to(&mut self, offset: usize) -> io::Result<()> {
        let mut unwanted = self.input.by_ref().take((offset - self.position) as u64);
        self.position += io::copy(&mut unwanted, &mut io::sink())? as usize;
        Ok(())
    }

    fn fill_band(&mut self, offset: usize, len: usize) -> io::Result<()> {
        self.band.clear();
        self.skip_to(offset)?;
        if self.position == offset {
            self.position += self.input.by_ref().take(len as u64).read_to_end(&mut self.band)?;
        }
        Ok(())
    }
}

impl<R: Read> Rows for Stream<R> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        self.failure = self.fill_band(offset, len).err();
        self.band.get(..len)
    }
}
