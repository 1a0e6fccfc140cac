//! Why a source gave no frame.

use std::io::{self, ErrorKind};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use nix::errno::Errno;
use nix::unistd::AccessFlags;

use super::console::ConsoleError;
use super::picture_file::PictureError;
use crate::os::access;
use crate::picture::{FrameError, LayoutError, Rect, Size};

/// Why a source gave no frame. Each message continues a sentence that starts with the source's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SourceError {
    #[error("does not exist, so fbglass waits for it")]
    Missing,
    #[error(
        "holds less than the {needed} bytes of a frame\n  if it stays so, check FBGLASS_SIZE, FBGLASS_FORMAT \
         and FBGLASS_STRIDE{advice}"
    )]
    Short { needed: usize, advice: String },
    /// It holds the fix.
    #[error("may not be read by this user\n  {0}")]
    Denied(String),
    #[error("is {0}\n  name a framebuffer device, a picture or a file of raw pixels in FBGLASS_SOURCE")]
    NotAFile(&'static str),
    #[error("cannot be read: {}", .0.desc())]
    Unreadable(Errno),
    #[error(
        "has {bits} bits a pixel in a form that fbglass cannot read\n  choose 1, 8, 16, 24 or 32 with `fbset -depth`"
    )]
    Depth { bits: u32 },
    #[error("has a mode that cannot be used: {0}\n  choose another with `fbset`")]
    Mode(LayoutError),
    #[error("is {size}, and the crop {crop} reaches outside it\n  give FBGLASS_CROP a WxH+X+Y within that")]
    Crop { crop: Rect, size: Size },
    #[error(transparent)]
    Picture(PictureError),
    #[error(transparent)]
    Console(#[from] ConsoleError),
}

impl SourceError {
    /// The word for it in `status`.
    pub(crate) fn state(&self) -> &'static str {
        match self {
            Self::Missing => "missing",
            Self::Short { .. } | Self::Picture(PictureError::Empty | PictureError::CutShort(_)) => "short",
            Self::Denied(_) | Self::NotAFile(_) | Self::Unreadable(_) => "unreadable",
            Self::Depth { .. } | Self::Mode(_) | Self::Crop { .. } | Self::Picture(_) => "unusable",
            Self::Console(error) => error.state(),
        }
    }

    /// The error for a file that cannot be looked up or opened.
    pub(super) fn from_opening(path: &Path, error: io::Error) -> Self {
        if error.kind() != ErrorKind::PermissionDenied {
            error.into()
        } else if path.metadata().is_ok_and(|file| file.file_type().is_char_device()) {
            Self::Denied(access::how_to_get(AccessFlags::R_OK, path, &error, "video"))
        } else {
            Self::Denied("change its mode, or that of a folder above it".into())
        }
    }

    pub(super) fn from_frame_error(error: FrameError, needed: usize) -> Self {
        match error {
            FrameError::CropOutside { crop, source } => Self::Crop { crop, size: source },
            FrameError::Incomplete => Self::Short { needed, advice: String::new() },
        }
    }
}

impl From<io::Error> for SourceError {
    fn from(error: io::Error) -> Self {
        match error.raw_os_error().map_or(Errno::EIO, Errno::from_raw) {
            Errno::ENOENT | Errno::ENODEV | Errno::ESRCH => Self::Missing,
            errno => Self::Unreadable(errno),
        }
    }
}

impl From<PictureError> for SourceError {
    fn from(error: PictureError) -> Self {
        match error {
            PictureError::Unreadable(errno) => Self::Unreadable(errno),
            error => Self::Picture(error),
        }
    }
}
