//! A source that is known by its name, and followed as it comes and goes.

use std::fs::{self, File, Metadata};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::device::Device;
use super::map::Map;
use super::storage::{FrameOrigin, Storage};
use super::{Name, SourceError};
use crate::os::memfd::is_sealed;
use crate::picture::{Layout, Pipeline, Size};

/// A file may be replaced for every frame. A memfd is not, and its name in `/proc` costs more to look
/// up than a small frame does to read.
const SEALED_NAME_PERIOD: Duration = Duration::from_millis(250);

pub struct Source {
    name: Name,
    follows_links: bool,
    open: Option<Open>,
    scratch: Vec<u8>,
}

struct Open {
    path: PathBuf,
    /// Its device and inode, which change when another file takes the name.
    identity: (u64, u64),
    confirmed_at: Instant,
    /// Of a regular file.
    len: Option<u64>,
    file: File,
    kind: Kind,
}

enum Kind {
    Device(Box<Device>),
    /// A file that cannot shrink, mapped once it holds a frame.
    Sealed(Option<Map>),
    Plain,
}

impl Source {
    pub fn new(name: Name) -> Self {
        Self { name, follows_links: true, open: None, scratch: Vec::new() }
    }

    /// For a file that nobody may swap for a link to something else.
    pub fn without_links(path: PathBuf) -> Self {
        Self { follows_links: false, ..Self::new(Name::Path(path)) }
    }

    pub fn name(&self) -> &Name {
        &self.name
    }

    /// The size of a device, as of the last look.
    pub fn device_size(&self) -> Option<Size> {
        match &self.open.as_ref()?.kind {
            Kind::Device(device) => device.size(),
            _ => None,
        }
    }

    /// The length of a file of raw pixels.
    pub fn file_len(&self) -> Option<u64> {
        self.open.as_ref().filter(|open| !matches!(open.kind, Kind::Device(_)))?.len
    }

    /// Reads a frame, and tells whether the picture changed. `raw` is for anything but a device.
    pub fn read_frame(&mut self, raw: &Layout, pipeline: &mut Pipeline) -> Result<bool, SourceError> {
        let looked = self.try_look(raw, pipeline);
        if matches!(looked, Err(SourceError::Missing | SourceError::Denied | SourceError::Unreadable(_))) {
            self.open = None;
        }
        looked
    }

    fn try_look(&mut self, raw: &Layout, pipeline: &mut Pipeline) -> Result<bool, SourceError> {
        let still_there = self.open.take().and_then(|open| self.confirm(open));
        let open = still_there.map_or_else(|| self.reopen(), Ok)?;
        let Open { file, kind, len, .. } = self.open.insert(open);
        let (whole, needed) = (FrameOrigin::default(), raw.needed_bytes());
        match kind {
            Kind::Device(device) => device.read_frame(file, &mut self.scratch, pipeline),
            _ if len.is_some_and(|len| len < needed as u64) => Err(SourceError::Short { needed }),
            Kind::Sealed(map) => {
                let large_enough = map.take().filter(|map| map.len() >= needed);
                let map = map.insert(large_enough.map_or_else(|| Map::new(file, needed), Ok)?);
                Storage::Mapped(map, 0).read_frame(whole, raw, &mut self.scratch, pipeline)
            }
            Kind::Plain => Storage::File(file).read_frame(whole, raw, &mut self.scratch, pipeline),
        }
    }

    /// Keeps `open` if its name still leads to it.
    fn confirm(&self, mut open: Open) -> Option<Open> {
        if let Kind::Sealed(_) = open.kind {
            let now = Instant::now();
            if now < open.confirmed_at + SEALED_NAME_PERIOD {
                return Some(open);
            }
            open.confirmed_at = now;
        }
        let found = self.stat(&open.path).ok().filter(|found| (found.dev(), found.ino()) == open.identity)?;
        Some(Open { len: found.is_file().then_some(found.len()), ..open })
    }

    fn stat(&self, path: &Path) -> std::io::Result<Metadata> {
        if self.follows_links { fs::metadata(path) } else { fs::symlink_metadata(path) }
    }

    fn reopen(&self) -> Result<Open, SourceError> {
        let path = self.name.find().ok_or(SourceError::Missing)?;
        match self.stat(&path)?.file_type() {
            kind if kind.is_dir() => return Err(SourceError::NotAFile("a folder")),
            kind if kind.is_symlink() => return Err(SourceError::NotAFile("a link")),
            kind if kind.is_fifo() || kind.is_socket() => {
                return Err(SourceError::NotAFile("a pipe or a socket, which cannot be read twice"));
            }
            _ => {}
        }
        let flags = libc::O_NONBLOCK | libc::O_NOCTTY | if self.follows_links { 0 } else { libc::O_NOFOLLOW };
        let file = File::options().read(true).custom_flags(flags).open(&path)?;
        let found = file.metadata()?;
        let kind = if Device::is_framebuffer(&file) {
            Kind::Device(Box::default())
        } else if is_sealed(&file) {
            Kind::Sealed(None)
        } else {
            Kind::Plain
        };
        let (identity, len) = ((found.dev(), found.ino()), found.is_file().then_some(found.len()));
        Ok(Open { path, identity, confirmed_at: Instant::now(), len, file, kind })
    }
}
