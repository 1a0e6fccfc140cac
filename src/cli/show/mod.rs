//! `fbglass show`: puts a picture, an animation or a stream of raw frames on the glass.
//!
//! Nothing is attached or hosted until there is a first frame, so bad input leaves the glass alone.

mod pages;
mod player;

use std::io::{self, IsTerminal};
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::process::ExitCode;
use std::thread::JoinHandle;

use anyhow::{Context, anyhow, ensure};
use crossbeam_channel::{Receiver, select_biased};

use self::pages::{PageReader, PageWriter};
use super::picture_file::is_standard_stream;
use super::preview::Preview;
use super::render::input::{InputFile, check_frame};
use super::signals::Signals;
use crate::daemon::{Attachment, BufferMode, spawn};
use crate::os::memfd::create_sealed;
use crate::picture::{Format, Layout};
use crate::settings::Settings;
use crate::source::picture_file::{self, Animation, Picture, PictureFormat};

#[derive(clap::Args)]
pub(super) struct Args {
    /// PNG, JPEG, GIF, BMP, PNM or raw frames; - is standard input
    file: PathBuf,
    /// Also draw the glass in the terminal
    #[arg(long)]
    preview: bool,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    ensure!(
        !(is_standard_stream(&args.file) && io::stdin().is_terminal()),
        "standard input is a terminal\n  pipe a picture or raw frames into `fbglass show -`, or name a file"
    );
    let raw = settings.layout(settings.size.map_or_else(|| Attachment::panel_size(&settings), Ok)?)?;
    let InputFile { name, mut input, format } = InputFile::open(&args.file, &raw)?;
    let show = Show { settings: &settings, has_preview: args.preview };
    match format {
        Some(PictureFormat::Gif) => {
            let animation = Animation::new(input).map_err(|error| name.refuse(error))?;
            show.moving(&animation.layout().clone(), Format::Gray8, move |pages| {
                player::play_animation(animation, pages, &name)
            })
        }
        Some(format) => {
            show.still(picture_file::decode(&mut input, format).map_err(|error| name.refuse(error))?)
        }
        None => {
            let (format, frame_bytes) = (settings.format, raw.frame_bytes() as u64);
            // A file that is no whole number of frames is hardly raw at all.
            if let Some(len) = input.file_len().filter(|len| len % frame_bytes > 0) {
                check_frame(len / frame_bytes + 1, (len % frame_bytes) as usize, &raw, format)
                    .with_context(|| name.cannot_read())?;
            }
            show.moving(&raw.clone(), format, move |pages| {
                player::play_raw(input.into_stream(), &raw, format, pages).with_context(|| name.cannot_read())
            })
        }
    }?;
    Ok(ExitCode::SUCCESS)
}

struct Show<'a> {
    settings: &'a Settings,
    has_preview: bool,
}

impl Show<'_> {
    fn still(&self, picture: Picture) -> anyhow::Result<()> {
        let mode = self.checked_mode(picture.layout(), Format::Gray8)?;
        let buffer =
            create_sealed("fbglass", picture.levels().len()).context("cannot create a shared buffer")?;
        buffer.write_all_at(picture.levels(), 0).context("cannot write to the shared buffer")?;
        drop(picture);
        self.attached(buffer, mode, |_, _| Ok(()))
    }

    /// Runs `play` in a thread, and shows the newest frame that it has written whenever the glass is ready.
    fn moving(
        &self,
        layout: &Layout,
        format: Format,
        play: impl FnOnce(PageWriter) -> anyhow::Result<()> + Send + 'static,
    ) -> anyhow::Result<()> {
        let mode = self.checked_mode(layout, format)?;
        let (buffer, writer, pages) = pages::create(layout).context("cannot create a shared buffer")?;
        let player = spawn("player", move || play(writer))?;
        if pages.written().recv().is_err() {
            return join(player);
        }
        self.attached(buffer, mode, |attachment, signals| {
            let stop = stop_channel(signals, attachment)?;
            // After a signal the player may be waiting for input, and is left to end with the process.
            if show_pages(attachment, pages, &stop) { attachment.sync().and(join(player)) } else { Ok(()) }
        })
    }

    fn checked_mode(&self, layout: &Layout, format: Format) -> anyhow::Result<BufferMode> {
        // A crop in the settings file is for the daemon's own source.
        if self.settings.raw.is_for_this_command("CROP") {
            self.settings.check_crop(layout.size())?;
        }
        Ok(BufferMode { size: layout.size(), format, stride: layout.stride() })
    }

    /// Puts `buffer` on the glass, runs `then`, and leaves the last picture there.
    fn attached(
        &self,
        buffer: impl AsFd,
        mode: BufferMode,
        then: impl FnOnce(&Attachment, Signals) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        let signals = Signals::catch()?;
        let attachment = Attachment::open(self.settings)?;
        let preview = self.has_preview.then(|| Preview::start(self.settings)).transpose()?;
        let shown = attachment.show(buffer.as_fd(), mode).and_then(|()| attachment.sync());
        let outcome = shown.and_then(|()| then(&attachment, signals));
        drop(preview);
        // If a hosted daemon has failed, its error is the cause of any other.
        attachment.finish().and(outcome)
    }
}

/// Shows pages until the writer has gone, which it tells by true, or until `stop` hangs up.
fn show_pages(attachment: &Attachment, mut pages: PageReader, stop: &Receiver<()>) -> bool {
    pages.let_writer_go_on();
    loop {
        let page = select_biased! {
            recv(stop) -> _ => return false,
            recv(pages.written()) -> page => page,
        };
        let Ok(page) = page else { return true };
        attachment.set_view(pages.view_of(page));
        // A bus that fails for a moment must not end a long stream. The daemon logs it.
        attachment.sync().unwrap_or_else(|error| log::debug!("{error:#}"));
        pages.mark_shown(page);
    }
}

/// A channel that hangs up on a signal, or when a hosted daemon ends.
fn stop_channel(signals: Signals, attachment: &Attachment) -> anyhow::Result<Receiver<()>> {
    let (sender, receiver) = crossbeam_channel::bounded(0);
    let ended = attachment.ended().try_clone_to_owned()?;
    spawn("signals", move || {
        let _sender = sender;
        signals.wait(Some(ended.as_fd()), None)
    })?;
    Ok(receiver)
}

fn join(player: JoinHandle<anyhow::Result<()>>) -> anyhow::Result<()> {
    player.join().unwrap_or_else(|_| Err(anyhow!("the player thread panicked")))
}
