//! The daemon's own source: checked at the start, and then watched as it comes and goes.

use std::mem::discriminant;

use super::runtime_dir::RuntimeDir;
use super::stats::SharedStats;
use crate::drawing;
use crate::picture::{Layout, Options, Pipeline};
use crate::settings::Settings;
use crate::source::{Name, Source, SourceError};

/// `cat frame > fb` leaves the file short for a moment, which is not worth a line in the log.
const LOOKS_BEFORE_SHORT_IS_NEWS: u32 = 3;

#[derive(Debug, thiserror::Error)]
#[error("the source {name} {trouble}")]
pub struct UnusableSource {
    name: Name,
    trouble: SourceError,
}

pub struct OwnSource {
    source: Source,
    pipeline: Pipeline,
    has_had_frame: bool,
    /// The trouble at hand, and for how many looks it has lasted.
    episode: Option<(SourceError, u32)>,
    is_logged: bool,
}

impl OwnSource {
    /// A source that is missing or short is waited for, but one that is plainly wrong is refused.
    pub fn open(settings: &Settings, folder: &RuntimeDir, stats: &SharedStats) -> anyhow::Result<Self> {
        let layout = settings.raw_layout()?;
        let mut source = match &settings.source {
            Some(name) => Source::new(name.clone()),
            None => {
                settings.check_crop(layout.size())?;
                draw_start_picture(folder, settings, &layout)?;
                Source::without_links(folder.buffer_path())
            }
        };
        let mut pipeline = Pipeline::new(settings.module().size, &settings.picture);
        let looked = source.read_frame(&layout, &mut pipeline);
        if let Some(size) = source.device_size().or((!source.name().is_device()).then_some(layout.size())) {
            settings.check_crop(size)?;
        }
        match &looked {
            Err(trouble @ SourceError::NotAFile(_)) => {
                return Err(settings.raw.wrong("SOURCE", &format!("it {trouble}")).into());
            }
            Err(SourceError::Denied) => {
                return Err(
                    UnusableSource { name: source.name().clone(), trouble: SourceError::Denied }.into()
                );
            }
            _ => {}
        }
        if let Some(len) = source.file_len().filter(|&len| len > layout.frame_bytes() as u64) {
            log::warn!(
                "{} holds {len} bytes, and only the first {} are shown; check FBGLASS_SIZE and FBGLASS_FORMAT",
                source.name(),
                layout.frame_bytes()
            );
        }
        let mut current = stats.lock();
        (current.source_error, current.device_size) = (looked.clone().err(), source.device_size());
        Ok(Self { source, pipeline, has_had_frame: looked.is_ok(), episode: None, is_logged: false })
    }

    /// Tells whether the picture changed. In trouble it does not.
    pub fn read_frame(&mut self, layout: &Layout, options: &Options, stats: &SharedStats) -> bool {
        self.pipeline.set_options(options);
        let looked = self.source.read_frame(layout, &mut self.pipeline);
        let mut current = stats.lock();
        (current.source_error, current.device_size) = (looked.clone().err(), self.source.device_size());
        drop(current);
        self.has_had_frame |= looked.is_ok();
        self.log(looked.as_ref().err());
        looked == Ok(true)
    }

    /// Gives `POLLPRI` when the source changes. With `None`, it must be read at the frame rate.
    pub fn change_signal(&self) -> Option<std::os::fd::BorrowedFd<'_>> {
        None
    }

    /// `None` until there has been a frame to show.
    pub fn pipeline(&mut self) -> Option<&mut Pipeline> {
        self.has_had_frame.then_some(&mut self.pipeline)
    }

    /// Once for each kind of trouble as it begins, and once when it is over.
    fn log(&mut self, trouble: Option<&SourceError>) {
        let name = self.source.name();
        let Some(trouble) = trouble else {
            self.episode = None;
            if std::mem::take(&mut self.is_logged) {
                log::info!("the source {name} can be read now");
            }
            return;
        };
        let same = self.episode.take().filter(|(known, _)| discriminant(known) == discriminant(trouble));
        let looks = same.map_or(1, |(_, looks)| looks.saturating_add(1));
        self.episode = Some((trouble.clone(), looks));
        if looks == if matches!(trouble, SourceError::Short { .. }) { LOOKS_BEFORE_SHORT_IS_NEWS } else { 1 }
        {
            log::warn!("the source {name} {trouble}");
            self.is_logged = true;
        }
    }
}

/// Gives the shared buffer its size and its first picture.
pub fn draw_start_picture(folder: &RuntimeDir, settings: &Settings, layout: &Layout) -> anyhow::Result<()> {
    folder
        .fill_buffer(layout.frame_bytes(), |out| drawing::write_start_picture(settings.module(), layout, out))
}
