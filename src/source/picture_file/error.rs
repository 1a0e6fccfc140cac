//! Why a picture file was refused.

use std::fmt::Display;
use std::io::{self, ErrorKind};

use image::error::{ImageError, UnsupportedErrorKind};
use nix::errno::Errno;

use super::PictureFormat;
use super::input::MAX_FILE_BYTES;
use crate::picture::{Layout, Size};

/// The formats that fbglass reads, for messages.
pub const FORMATS_READ: &str = "PNG, JPEG, GIF, BMP, PNM, WebP or XBM";

/// Why a picture file was refused. Each message continues a sentence that starts with its name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PictureError {
    #[error("is empty\n  write a {FORMATS_READ} picture to it")]
    Empty,
    #[error("is {a} {0} that is cut short\n  copy or save it again, as a {FORMATS_READ}", a = .0.article())]
    CutShort(PictureFormat),
    #[error("is a damaged {0}: {1}\n  copy or save it again, as a {FORMATS_READ}")]
    Damaged(PictureFormat, String),
    #[error("is a kind of {0} that fbglass cannot read: {1}\n  save it again, as an ordinary {FORMATS_READ}")]
    Unsupported(PictureFormat, String),
    #[error("is {0}, which fbglass does not read\n  convert it to a {FORMATS_READ}")]
    OtherFormat(&'static str),
    /// Its name, and a command that makes a picture of it.
    #[error("is {0}, and fbglass reads only {FORMATS_READ}\n  {1}")]
    Convertible(&'static str, &'static str),
    #[error(
        "is {0}, and fbglass reads only {FORMATS_READ}\n  play a video with `ffmpeg -re -i FILE -s 256x128 -pix_fmt \
         gray -f rawvideo - | fbglass show --size 256x128 --format gray8 -`"
    )]
    Video(&'static str),
    #[error(
        "is not a {FORMATS_READ}, whatever its name says\n  convert it to one; for raw pixels, check \
         FBGLASS_SIZE and FBGLASS_FORMAT"
    )]
    Misnamed,
    #[error("is a picture of {0}, which is past the limit of {max}\n  scale it down first", max = Layout::MAX)]
    TooManyPixels(Size),
    #[error(
        "is past the limit of {} MiB for a picture file\n  make it smaller, or save it as a PNG",
        MAX_FILE_BYTES >> 20
    )]
    TooManyBytes,
    #[error("is a PNG whose metadata is past the limit of {0} MiB\n  save it without any")]
    TooMuchMetadata(usize),
    #[error("cannot be decoded: there is no memory for a picture of {0}\n  scale it down first")]
    NoMemory(Size),
    #[error("cannot be read: {}", .0.desc())]
    Unreadable(Errno),
}

impl PictureError {
    pub(super) const C_ARRAY: Self = Self::Convertible(
        "a C array with no XBM header",
        "convert it with `perl -ne 'print chr hex for /\\b0x\\w\\w\\b/g' FILE | fbglass render --size 128x64 --format \
         mono-msb - picture.png`, giving its own size; if that is scrambled, try mono-lsb or mono-vlsb",
    );
    pub(super) const SVG: Self =
        Self::Convertible("an SVG", "convert it with `rsvg-convert -a -w 128 -h 64 -o picture.png FILE`");
    pub(super) const ICO: Self = Self::Convertible("an ICO", "convert it with `ffmpeg -i FILE picture.png`");

    pub(super) fn damaged(format: PictureFormat, cause: impl Display) -> Self {
        Self::Damaged(format, cause.to_string().trim().trim_end_matches('.').into())
    }

    /// Explains an error that a decoder met while it read.
    pub(super) fn from_io(format: PictureFormat, error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::UnexpectedEof => Self::CutShort(format),
            ErrorKind::InvalidData => Self::damaged(format, error),
            _ => error.into(),
        }
    }

    pub(super) fn from_image(format: PictureFormat, error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) => Self::from_io(format, error),
            ImageError::Unsupported(error) => match error.kind() {
                UnsupportedErrorKind::GenericFeature(feature) => Self::Unsupported(format, feature),
                _ => Self::Unsupported(format, error.to_string()),
            },
            ImageError::Decoding(error) => match std::error::Error::source(&error) {
                Some(cause) => Self::damaged(format, cause),
                None => Self::damaged(format, &error),
            },
            // The only limit that a decoder is given is that for the frames of a GIF.
            ImageError::Limits(_) => Self::damaged(format, "a frame is far larger than the picture"),
            error => Self::damaged(format, error),
        }
    }
}

impl From<io::Error> for PictureError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            ErrorKind::FileTooLarge => Self::TooManyBytes,
            ErrorKind::OutOfMemory => Self::Unreadable(Errno::ENOMEM),
            _ => Self::Unreadable(error.raw_os_error().map_or(Errno::EIO, Errno::from_raw)),
        }
    }
}
