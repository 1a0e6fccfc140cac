//! The file that `render` or `show` is given: a picture, or raw frames.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::Path;

use anyhow::{Context, anyhow, ensure};

use crate::cli::picture_file::is_standard_stream;
use crate::picture::{Format, Layout};
use crate::source::picture_file::{self, FORMATS_READ, Input, PictureError, PictureFormat};

pub(in crate::cli) struct InputFile {
    pub name: InputName,
    pub input: Input,
    /// `None` for raw frames.
    pub format: Option<PictureFormat>,
}

impl InputFile {
    /// Opens `path` and finds out what it holds. `raw` is the layout that raw frames would have.
    pub(crate) fn open(path: &Path, raw: &Layout) -> anyhow::Result<Self> {
        let (name, file) = match is_standard_stream(path) {
            true => ("standard input".into(), io::stdin().as_fd().try_clone_to_owned().map(File::from)),
            false => (path.display().to_string(), File::open(path)),
        };
        let name = InputName(name);
        let mut input = file.and_then(Input::new).with_context(|| name.cannot_read())?;
        let format = picture_file::identify(&mut input, path, raw).map_err(|error| name.refuse(error))?;
        Ok(Self { name, input, format })
    }
}

/// What messages call an input.
pub(in crate::cli) struct InputName(String);

impl InputName {
    pub(crate) fn cannot_read(&self) -> String {
        format!("cannot read {}", self.0)
    }

    pub(crate) fn refuse(&self, error: PictureError) -> anyhow::Error {
        anyhow!("{} {error}", self.0)
    }
}

/// Fails if `len` bytes are too few for a raw frame, which is the `number`th of its input.
pub(in crate::cli) fn check_frame(
    number: u64,
    len: usize,
    layout: &Layout,
    format: Format,
) -> anyhow::Result<()> {
    ensure!(
        len >= layout.needed_bytes(),
        "frame {number} ends after {len} bytes, but a frame of {} {} takes {}\n  \
         give a {FORMATS_READ} picture, or set --size, --format and --stride to match the raw frames{}",
        layout.size(),
        format.name(),
        layout.frame_bytes(),
        Format::advice_for(layout.size(), (number - 1) * layout.frame_bytes() as u64 + len as u64),
    );
    Ok(())
}
