//! Follows a source file that may hold a picture, and decodes it only when it has changed.
//!
//! No pixels are kept. The pipeline holds the picture as it was scaled, which serves for any new
//! setting except those that change the scaling or the background.

use std::fs::{File, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::heap::with_own_memory;
use super::{Input, PictureFormat, decode, identify};
use crate::os::memory::trim_heap;
use crate::picture::{Background, Fit, Layout, Options, Pipeline, Rect, Rotation, Scale, Size};
use crate::source::SourceError;

#[derive(Default)]
pub(in crate::source) struct Watcher {
    last: Option<Reading>,
    /// The size of the last good picture, until the file turns out to hold raw pixels.
    size: Option<Size>,
}

/// What came of reading the file, which holds for as long as the conditions stay the same.
struct Reading {
    conditions: Conditions,
    /// The file was so new that it could have changed again with no new time stamp.
    was_too_new: bool,
    /// `None` for raw pixels.
    outcome: Option<Result<(), SourceError>>,
}

#[derive(PartialEq)]
struct Conditions {
    len: u64,
    /// Seconds and nanoseconds. Unlike the time of modification, no program can set this one back.
    changed_at: (i64, i64),
    raw_frame_bytes: usize,
    scaling: (Option<Rect>, Fit, Rotation, Scale),
    background: Background,
}

impl Watcher {
    /// Brings `pipeline` up to date and tells whether its dots changed. `None` if the file holds raw pixels.
    pub(crate) fn read_picture(
        &mut self,
        (file, path, metadata): (&Arc<File>, &Path, &Metadata),
        raw: &Layout,
        pipeline: &mut Pipeline,
    ) -> Option<Result<bool, SourceError>> {
        let conditions = Conditions::new(metadata, raw, pipeline.options());
        if let Some(last) = self.last.as_ref().filter(|last| last.holds_under(&conditions)) {
            let outcome = last.outcome.clone()?;
            // A new setting makes the pipeline take its working memory again.
            if outcome.is_ok() && pipeline.release_memory() {
                trim_heap();
            }
            return Some(outcome.map(|()| false));
        }
        let was_too_new = conditions.is_too_new();
        let mut input = Input::regular(file.clone(), conditions.len);
        let format = identify(&mut input, path, raw).transpose();
        let outcome = format.map(|format| self.load(&mut input, format?, pipeline));
        match outcome {
            Some(_) => trim_heap(),
            None => self.size = None,
        }
        self.last =
            Some(Reading { conditions, was_too_new, outcome: outcome.clone().map(|it| it.map(drop)) });
        outcome
    }

    pub(crate) fn picture_size(&self) -> Option<Size> {
        self.size
    }

    pub(crate) fn holds_raw_pixels(&self) -> bool {
        self.last.as_ref().is_some_and(|last| last.outcome.is_none())
    }

    fn load(
        &mut self,
        input: &mut Input,
        format: PictureFormat,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        let background = pipeline.options().background;
        let picture = with_own_memory(|| decode(input, format, background))??;
        self.size = Some(picture.layout.size());
        // A new pipeline, so that the dots owe nothing to the picture before and are those of `render`.
        let mut fresh = Pipeline::new(pipeline.dither().size(), pipeline.options());
        picture
            .send_to(&mut fresh)
            .map_err(|error| SourceError::from_frame_error(error, picture.levels.len()))?;
        let has_changed = fresh.dither() != pipeline.dither();
        *pipeline = fresh;
        pipeline.release_memory();
        Ok(has_changed)
    }
}

impl Reading {
    /// A file that was too new is read once more, as soon as it no longer is.
    fn holds_under(&self, conditions: &Conditions) -> bool {
        self.conditions == *conditions && (!self.was_too_new || conditions.is_too_new())
    }
}

impl Conditions {
    fn new(metadata: &Metadata, raw: &Layout, options: &Options) -> Self {
        Self {
            len: metadata.len(),
            changed_at: (metadata.ctime(), metadata.ctime_nsec()),
            raw_frame_bytes: raw.frame_bytes(),
            scaling: (options.crop, options.fit, options.rotate, options.scale),
            background: options.background,
        }
    }

    /// Time stamps advance with the kernel's tick, and on some file systems only every two seconds.
    fn is_too_new(&self) -> bool {
        let (seconds, nanoseconds) = self.changed_at;
        let step = if nanoseconds == 0 { Duration::from_secs(2) } else { Duration::from_millis(20) };
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        now.abs_diff(Duration::new(seconds.max(0) as u64, nanoseconds as u32)) < step
    }
}
