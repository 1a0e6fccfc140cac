//! Why a source gave no frame.

use std::io;

use nix::errno::Errno;

use super::console::ConsoleError;
use super::picture_file::PictureError;
use crate::picture::{FrameError, LayoutError, Rect, Size};

/// Why a source gave no frame. Each message continues a sentence that starts with the source's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SourceError {
    #[error("does not exist, so fbglass waits for it")]
    Missing,
    #[error(
        "holds less than the {needed} bytes of a frame\n  if it stays so, check FBGLASS_SIZE, FBGLASS_FORMAT \
         and FBGLASS_STRIDE"
    )]
    Short { needed: usize },
    #[error(
        "may not be read by this user\n  for a device, run `sudo usermod -aG video $USER` and log in again; \
         for a file, change its mode"
    )]
    Denied,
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
            Self::Denied | Self::NotAFile(_) | Self::Unreadable(_) => "unreadable",
            Self::Depth { .. } | Self::Mode(_) | Self::Crop { .. } | Self::Picture(_) => "unusable",
            Self::Console(error) => error.state(),
        }
    }

    pub(super) fn from_frame_error(error: FrameError, needed: usize) -> Self {
        match error {
            FrameError::CropOutside { crop, source } => Self::Crop { crop, size: source },
            FrameError::Incomplete => Self::Short { needed },
        }
    }
}

impl From<io::Error> for SourceError {
    fn from(error: io::Error) -> Self {
        match error.raw_os_error().map_or(Errno::EIO, Errno::from_raw) {
            Errno::ENOENT | Errno::ENODEV | Errno::ESRCH => Self::Missing,
            Errno::EACCES | Errno::EPERM => Self::Denied,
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
