//! Where the rendered frames go.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use anyhow::{Context, ensure};

use crate::cli::picture_file::{OutputFormat, is_standard_stream};
use crate::picture::Bitmap;

pub(super) struct Destination<'a> {
    path: &'a Path,
    format: OutputFormat,
    /// A frame as it is written, kept for its memory.
    bytes: Vec<u8>,
    /// Made for the first picture, so that bad input leaves an older file alone.
    file: Option<File>,
}

impl<'a> Destination<'a> {
    pub(super) fn new(path: &'a Path, input: &Path) -> anyhow::Result<Self> {
        let identity = |path: &Path| {
            let found =
                fs::metadata(path).ok().filter(|found| found.is_file() && !is_standard_stream(path))?;
            Some((found.dev(), found.ino()))
        };
        let is_input = identity(path).is_some_and(|output| Some(output) == identity(input));
        ensure!(!is_input, "{} is the input too, and would be lost\n  give OUT another name", path.display());
        Ok(Self { path, format: OutputFormat::of(path), bytes: Vec::new(), file: None })
    }

    pub(super) fn add(&mut self, frame: &Bitmap) -> anyhow::Result<()> {
        if self.format == OutputFormat::Pnm { self.write(frame) } else { Ok(()) }
    }

    /// A PNG holds one picture, so it gets the last.
    pub(super) fn finish(mut self, last: &Bitmap) -> anyhow::Result<()> {
        if self.format == OutputFormat::Png { self.write(last) } else { Ok(()) }
    }

    fn write(&mut self, frame: &Bitmap) -> anyhow::Result<()> {
        self.bytes.clear();
        self.format.write(frame, &mut self.bytes)?;
        if is_standard_stream(self.path) {
            let mut out = io::stdout().lock();
            return Ok(out.write_all(&self.bytes).and_then(|()| out.flush())?);
        }
        let cannot_write = || format!("cannot write {}", self.path.display());
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(File::create(self.path).with_context(cannot_write)?),
        };
        file.write_all(&self.bytes).with_context(cannot_write)
    }
}
