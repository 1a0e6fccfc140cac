//! A source that is known by its name, and followed as it comes and goes.

use std::fs::{self, File, Metadata};
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::device::Device;
use super::growth::GrowthCheck;
use super::map::Map;
use super::picture_file::{Watcher, has_picture_name};
use super::storage::{FrameOrigin, Storage};
use super::{Name, SourceError};
use crate::os::memfd::is_sealed;
use crate::picture::{Format, Layout, Pipeline, Size};

/// How often the name of a memfd is looked up. A file may be replaced for every frame, but a memfd is
/// not, and its name in `/proc` costs more to look up than a small frame does to read.
const SEALED_NAME_PERIOD: Duration = Duration::from_millis(250);

/// A framebuffer device, a file of raw pixels or a picture file.
pub struct Source {
    name: Name,
    /// Every user in its group may write the daemon's own buffer. So it is never followed as a link,
    /// and never handed to a decoder.
    is_shared_buffer: bool,
    open: Option<OpenFile>,
    growth: GrowthCheck,
    scratch: Vec<u8>,
}

/// The file that the name led to when it was last looked up.
struct OpenFile {
    path: PathBuf,
    file: Arc<File>,
    metadata: Metadata,
    looked_up_at: Instant,
    reader: FileReader,
}

/// How frames are read from an open file.
enum FileReader {
    Device(Box<Device>),
    /// Raw pixels in a file that cannot shrink, which is mapped once it holds a frame.
    Sealed(Option<Map>),
    Raw,
    PictureOrRaw(Box<Watcher>),
}

impl Source {
    pub fn new(name: Name) -> Self {
        Self {
            name,
            is_shared_buffer: false,
            open: None,
            growth: GrowthCheck::default(),
            scratch: Vec::new(),
        }
    }

    /// The daemon's own buffer, which holds raw pixels and may not be swapped for a link.
    pub(crate) fn shared_buffer(path: PathBuf) -> Self {
        Self { is_shared_buffer: true, ..Self::new(Name::Path(path)) }
    }

    pub(crate) fn name(&self) -> &Name {
        &self.name
    }

    /// The size of a device or a picture, as of the last read. Raw pixels have none of their own.
    pub(crate) fn own_size(&self) -> Option<Size> {
        match &self.open.as_ref()?.reader {
            FileReader::Device(device) => device.size(),
            FileReader::PictureOrRaw(watcher) => watcher.picture_size(),
            FileReader::Sealed(_) | FileReader::Raw => None,
        }
    }

    /// Whether it holds raw pixels, as of the last read. Only the name can tell for one that is missing.
    pub(crate) fn is_raw(&self) -> bool {
        match (self.open.as_ref().map(|open| &open.reader), &self.name) {
            (Some(FileReader::Device(_)), _) => false,
            (Some(FileReader::PictureOrRaw(watcher)), _) => watcher.holds_raw_pixels(),
            (Some(FileReader::Sealed(_) | FileReader::Raw), _) => true,
            (None, Name::Path(path)) => !self.name.is_device() && !has_picture_name(path),
            (None, _) => false,
        }
    }

    /// The length of a file of raw pixels.
    pub(crate) fn file_len(&self) -> Option<u64> {
        self.open
            .as_ref()
            .filter(|open| self.is_raw() && open.metadata.is_file())
            .map(|open| open.metadata.len())
    }

    /// Reads a frame, and tells whether the picture changed. `raw` is the layout of raw pixels.
    ///
    /// It must be given the same pipeline each time, since a picture file is not read while unchanged.
    pub fn read_frame(&mut self, raw: &Layout, pipeline: &mut Pipeline) -> Result<bool, SourceError> {
        let still_named = self.open.take().and_then(|open| self.look_up_again(open));
        let mut open = still_named.map_or_else(|| self.open_file(), Ok)?;
        let outcome = open.read_frame(raw, &mut self.scratch, pipeline);
        if !matches!(outcome, Err(SourceError::Missing | SourceError::Unreadable(_))) {
            self.open = Some(open);
        }
        if self.file_len().is_some_and(|len| self.growth.is_time_to_warn(len, raw.frame_bytes() as u64)) {
            log::warn!(
                "the source {} keeps growing, but only its first frame is shown\n  to play a stream of \
                 frames, pipe it into `fbglass show -`",
                self.name
            );
        }
        outcome
    }

    /// Keeps `open` if its name still leads to it.
    fn look_up_again(&self, mut open: OpenFile) -> Option<OpenFile> {
        if let FileReader::Sealed(_) = open.reader {
            let now = Instant::now();
            if now < open.looked_up_at + SEALED_NAME_PERIOD {
                return Some(open);
            }
            open.looked_up_at = now;
        }
        let identity = |metadata: &Metadata| (metadata.dev(), metadata.ino());
        let metadata =
            self.stat(&open.path).ok().filter(|found| identity(found) == identity(&open.metadata))?;
        Some(OpenFile { metadata, ..open })
    }

    fn stat(&self, path: &Path) -> std::io::Result<Metadata> {
        if self.is_shared_buffer { fs::symlink_metadata(path) } else { fs::metadata(path) }
    }

    fn open_file(&self) -> Result<OpenFile, SourceError> {
        let path = self.name.find().ok_or(SourceError::Missing)?;
        let refused = |error| SourceError::from_opening(&path, error);
        match self.stat(&path).map_err(refused)?.file_type() {
            found if found.is_dir() => return Err(SourceError::NotAFile("a folder")),
            found if found.is_symlink() => return Err(SourceError::NotAFile("a link")),
            found if found.is_fifo() || found.is_socket() => {
                return Err(SourceError::NotAFile("a pipe or a socket, which only `fbglass show` can read"));
            }
            _ => {}
        }
        let flags =
            libc::O_NONBLOCK | libc::O_NOCTTY | if self.is_shared_buffer { libc::O_NOFOLLOW } else { 0 };
        let file = File::options().read(true).custom_flags(flags).open(&path).map_err(refused)?;
        let metadata = file.metadata()?;
        let reader = if Device::is_framebuffer(&file) {
            FileReader::Device(Box::default())
        } else if is_sealed(&file) {
            FileReader::Sealed(None)
        } else if metadata.is_file() && !self.is_shared_buffer {
            FileReader::PictureOrRaw(Box::default())
        } else {
            FileReader::Raw
        };
        Ok(OpenFile { path, file: Arc::new(file), metadata, looked_up_at: Instant::now(), reader })
    }
}

impl OpenFile {
    fn read_frame(
        &mut self,
        raw: &Layout,
        scratch: &mut Vec<u8>,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        let Self { path, file, metadata, reader, .. } = self;
        if let FileReader::PictureOrRaw(watcher) = reader
            && let Some(outcome) = watcher.read_picture((file, path, metadata), raw, pipeline)
        {
            return outcome;
        }
        let needed = raw.needed_bytes();
        let storage = match reader {
            FileReader::Device(device) => return device.read_frame(file, scratch, pipeline),
            _ if metadata.is_file() && metadata.len() < needed as u64 => {
                return Err(SourceError::Short {
                    needed,
                    advice: Format::advice_for(raw.size(), metadata.len()),
                });
            }
            FileReader::Sealed(map) => {
                let large_enough = map.take().filter(|map| map.len() >= needed);
                Storage::Mapped(map.insert(large_enough.map_or_else(|| Map::new(file, needed), Ok)?), 0)
            }
            FileReader::Raw | FileReader::PictureOrRaw(_) => Storage::File(file),
        };
        storage.read_frame(FrameOrigin::default(), raw, scratch, pipeline)
    }
}
