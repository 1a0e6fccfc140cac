//! The daemon's own source: checked at the start, and then followed as it comes and goes.

use std::mem::discriminant;
use std::os::fd::BorrowedFd;
use std::time::Instant;

use anyhow::Context;

use super::capture::SourceConfig;
use super::runtime_dir::RuntimeDir;
use super::shared_buffer;
use super::stats::SharedStats;
use crate::message::Key;
use crate::picture::{Layout, Pipeline};
use crate::settings::{RawSettings, Settings};
use crate::source::console::{Console, ConsoleError, Resizer};
use crate::source::stats::StatusPage;
use crate::source::{Name, Source, SourceError};

/// `cat frame > fb` leaves the file short for a moment, which is not worth a line in the log.
const SHORT_READS_BEFORE_WARNING: u32 = 3;
/// The file in the runtime folder that keeps the consoles' own sizes across a crash.
const CONSOLE_SIZES: &str = "console-sizes";

/// A source that this user may not read. At boot, udev may yet allow it.
#[derive(Debug, thiserror::Error)]
#[error("the source {name} {error}")]
pub struct UnusableSource {
    name: Name,
    error: SourceError,
}

/// What `SOURCE` names, or else the shared buffer, with the pipeline that dithers it.
pub(super) struct OwnSource {
    name: Name,
    input: SourceKind,
    pipeline: Pipeline,
    has_had_frame: bool,
    log: ErrorLog,
}

enum SourceKind {
    Pixels(Box<Source>),
    Console(Box<Console>),
    Stats(Box<StatusPage>),
}

impl OwnSource {
    /// A source that is missing or short is waited for, but one that is plainly wrong is refused.
    pub(super) fn open(
        settings: &Settings,
        folder: &RuntimeDir,
        stats: &SharedStats,
    ) -> anyhow::Result<Self> {
        let (panel, layout) = (settings.module().size, settings.raw_layout()?);
        let input = match &settings.source {
            Some(Name::Console(id)) => {
                SourceKind::Console(Console::new(*id, settings.console_font()?, panel).into())
            }
            Some(Name::Stats) => SourceKind::Stats(StatusPage::new(panel).into()),
            Some(name) => SourceKind::Pixels(Source::new(name.clone()).into()),
            None => {
                settings.check_crop(layout.size())?;
                shared_buffer::create(folder, settings.module(), &layout)?;
                SourceKind::Pixels(Source::shared_buffer(folder.buffer_path()).into())
            }
        };
        let (name, pipeline) = (folder.source(settings), Pipeline::new(panel, &settings.picture));
        let mut own = Self { name, input, pipeline, has_had_frame: false, log: ErrorLog::default() };
        let read = own.read(&SourceConfig::new(settings, layout.clone()), stats);
        if let SourceKind::Pixels(source) = &own.input {
            check_pixels(source, settings, &layout)?;
        }
        match read {
            Err(error @ SourceError::NotAFile(_)) => {
                return Err(settings.raw.wrong(Key::Source, &format!("it {error}")).into());
            }
            Err(
                error @ (SourceError::Denied(_)
                | SourceError::Console(ConsoleError::Denied | ConsoleError::Barred)),
            ) => {
                return Err(UnusableSource { name: own.name, error }.into());
            }
            _ => {}
        }
        own.take_over_console_sizes(settings, folder)?;
        Ok(own)
    }

    /// Sets up the resizing of consoles, or undoes what a crashed daemon has resized. The resizing waits for
    /// the next frame: it cuts off text, and the panel may yet fail to start.
    fn take_over_console_sizes(&mut self, settings: &Settings, folder: &RuntimeDir) -> anyhow::Result<()> {
        match &mut self.input {
            SourceKind::Console(console) if settings.console.resize => console.resize_with(resizer(folder)?),
            // Making and dropping a resizer restores the sizes that a crashed daemon recorded.
            _ if folder.has_file(CONSOLE_SIZES) => drop(resizer(folder)?),
            _ => {}
        }
        Ok(())
    }

    /// Reads a frame, and tells whether the picture changed. An error is logged, and counts as no change.
    pub(super) fn read_frame(&mut self, config: &SourceConfig, stats: &SharedStats) -> bool {
        let read = self.read(config, stats);
        self.log.update(&self.name, read.as_ref().err());
        read == Ok(true)
    }

    fn read(&mut self, config: &SourceConfig, stats: &SharedStats) -> Result<bool, SourceError> {
        let SourceConfig { layout, options, .. } = config;
        let (read, size) = match &mut self.input {
            SourceKind::Pixels(source) => {
                self.pipeline.set_options(options);
                (source.read_frame(layout, &mut self.pipeline), source.own_size())
            }
            SourceKind::Console(console) => {
                (console.read_frame(options, &mut self.pipeline).map_err(Into::into), console.size())
            }
            SourceKind::Stats(page) => {
                (Ok(page.read_frame(&config.stats, options, &mut self.pipeline)), None)
            }
        };
        self.has_had_frame |= read.is_ok();
        let mut stats = stats.lock();
        (stats.source_error, stats.device_size) = (read.clone().err(), size);
        read
    }

    /// A descriptor that gives `POLLPRI` when the source changes. With `None`, the source must be read at the
    /// frame rate.
    pub(super) fn change_signal(&self) -> Option<BorrowedFd<'_>> {
        match &self.input {
            SourceKind::Pixels(_) | SourceKind::Stats(_) => None,
            SourceKind::Console(console) => console.change_signal(),
        }
    }

    /// A time before which the source is known not to change.
    pub(super) fn still_until(&self) -> Option<Instant> {
        match &self.input {
            SourceKind::Pixels(_) | SourceKind::Console(_) => None,
            SourceKind::Stats(page) => Some(page.next_renewal()),
        }
    }

    /// `None` until there has been a frame to show.
    pub(super) fn pipeline(&mut self) -> Option<&mut Pipeline> {
        self.has_had_frame.then_some(&mut self.pipeline)
    }
}

fn resizer(folder: &RuntimeDir) -> anyhow::Result<Resizer> {
    let record = folder.open_file(CONSOLE_SIZES);
    record.map(Resizer::new).with_context(|| format!("cannot open {CONSOLE_SIZES} in the runtime folder"))
}

/// Undoes what an earlier daemon has left resized, and tells whether all of that worked.
pub fn restore_consoles(raw: &RawSettings) -> anyhow::Result<bool> {
    let folder = RuntimeDir::claim(raw)?;
    Ok(!folder.has_file(CONSOLE_SIZES) || resizer(&folder)?.restore())
}

/// Compares the settings with what the first read found.
fn check_pixels(source: &Source, settings: &Settings, layout: &Layout) -> anyhow::Result<()> {
    if let Some(size) = source.own_size().or(source.is_raw().then_some(layout.size())) {
        settings.check_crop(size)?;
    }
    // The shared buffer never shrinks, so it may well be longer than a frame.
    let len = source.file_len().filter(|_| settings.source.is_some());
    if let Some(len) = len.filter(|&len| len > layout.frame_bytes() as u64) {
        log::warn!(
            "{} holds {len} bytes, and only the first {} are shown; check FBGLASS_SIZE and FBGLASS_FORMAT",
            source.name(),
            layout.frame_bytes()
        );
    }
    Ok(())
}

/// Logs each kind of error once as it begins, and one line when the source can be read again.
#[derive(Default)]
struct ErrorLog {
    /// The present error, and for how many reads it has lasted.
    current: Option<(SourceError, u32)>,
    has_warned: bool,
}

impl ErrorLog {
    fn update(&mut self, name: &Name, error: Option<&SourceError>) {
        let Some(error) = error else {
            self.current = None;
            if std::mem::take(&mut self.has_warned) {
                log::info!("the source {name} can be read now");
            }
            return;
        };
        let kind = |error: &SourceError| (discriminant(error), error.state());
        let same = self.current.take().filter(|(known, _)| kind(known) == kind(error));
        let reads = same.map_or(1, |(_, reads)| reads.saturating_add(1));
        self.current = Some((error.clone(), reads));
        if reads == if error.state() == "short" { SHORT_READS_BEFORE_WARNING } else { 1 } {
            log::warn!("the source {name} {error}");
            self.has_warned = true;
        }
    }
}
