//! A file or a pipe that can be read again from its start.
//!
//! Decoders need that: a BMP seeks, a GIF loops, and some PNGs take two passes. So what comes out
//! of a pipe is recorded, up to the limit for a picture file.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

use nix::sys::memfd::{MFdFlags, memfd_create};

/// The largest picture file, other than a PNG.
pub(super) const MAX_FILE_BYTES: u64 = 64 << 20;

/// A file or a pipe that holds a picture or raw frames.
pub struct Input {
    file: Arc<File>,
    /// `None` for a regular file.
    recording: Option<Recording>,
    /// Nothing past this is read. It is the length of a regular file.
    end: u64,
    position: u64,
}

/// What has come out of a pipe so far.
struct Recording {
    copy: File,
    len: u64,
    /// The bytes that were read past the limit and not recorded. `None` where that is an error.
    unrecorded: Option<u64>,
}

impl Input {
    /// Reads `file` from its present position on.
    pub(crate) fn new(mut file: File) -> io::Result<Self> {
        let found = file.metadata()?;
        // Files in `/proc` claim to be empty.
        if found.is_file() && found.len() > 0 && file.stream_position()? == 0 {
            return Ok(Self::regular(Arc::new(file), found.len()));
        }
        let copy = memfd_create("fbglass-input", MFdFlags::MFD_CLOEXEC)?.into();
        let recording = Some(Recording { copy, len: 0, unrecorded: None });
        Ok(Self { file: Arc::new(file), recording, end: u64::MAX, position: 0 })
    }

    pub(super) fn regular(file: Arc<File>, len: u64) -> Self {
        Self { file, recording: None, end: len, position: 0 }
    }

    /// The length of a regular file.
    pub(crate) fn file_len(&self) -> Option<u64> {
        self.recording.is_none().then_some(self.end)
    }

    /// Whether its first bytes could be what a tool prints. Raw pixels may look so by chance.
    pub(crate) fn starts_as_text(&mut self) -> bool {
        let mut head = [0; 256];
        let len = self.read_at(&mut head, 0).unwrap_or(0);
        // The last character may be cut.
        let text = head[..len].utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let is_printed = |it: char| !it.is_control() || it.is_whitespace() || it == '\x1b';
        !text.is_empty() && text.len() + 3 >= len && text.chars().all(is_printed)
    }

    /// All of the input from its start, to be read once and with no limit.
    pub(crate) fn into_stream(self) -> Box<dyn Read + Send> {
        match self.recording {
            Some(recording) => Box::new(recording.copy.chain(self.file)),
            None => Box::new(self.file),
        }
    }

    /// Refuses a regular file past the limit. A pipe is refused once it has been read that far.
    pub(super) fn check_len(&self) -> io::Result<()> {
        match self.file_len() {
            Some(len) if len > MAX_FILE_BYTES => Err(ErrorKind::FileTooLarge.into()),
            _ => Ok(()),
        }
    }

    /// Lets a pipe be read past the limit, after which it cannot be read again.
    pub(super) fn lift_limit(&mut self) {
        if let Some(recording) = &mut self.recording {
            recording.unrecorded.get_or_insert(0);
        }
    }

    pub(super) fn can_be_read_again(&self) -> bool {
        self.recording.as_ref().and_then(|recording| recording.unrecorded).unwrap_or(0) == 0
    }

    /// Ignores all that follows the first `len` bytes.
    pub(super) fn truncate(&mut self, len: u64) {
        self.end = self.end.min(len);
    }

    /// Reads some bytes at `offset`, and none only at the end.
    pub(super) fn read_at(&mut self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let len = self.end.saturating_sub(offset).min(buffer.len() as u64) as usize;
        match &mut self.recording {
            _ if len == 0 => Ok(0),
            Some(recording) => recording.read_at(&self.file, &mut buffer[..len], offset),
            None => self.file.read_at(&mut buffer[..len], offset),
        }
    }
}

impl Recording {
    fn read_at(&mut self, mut pipe: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        while self.len <= offset && self.len < MAX_FILE_BYTES {
            let room = (MAX_FILE_BYTES - self.len).min(buffer.len() as u64) as usize;
            match pipe.read(&mut buffer[..room])? {
                0 => return Ok(0),
                count => {
                    self.copy.write_all_at(&buffer[..count], self.len)?;
                    self.len += count as u64;
                }
            }
        }
        match &mut self.unrecorded {
            _ if offset < self.len => self.copy.read_at(buffer, offset),
            Some(unrecorded) if offset == self.len + *unrecorded => {
                pipe.read(buffer).inspect(|&count| *unrecorded += count as u64)
            }
            _ => Err(ErrorKind::FileTooLarge.into()),
        }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_at(buffer, self.position).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for Input {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(distance) => self.file_len().and_then(|len| len.checked_add_signed(distance)),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
