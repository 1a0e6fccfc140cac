//! How `show`, `text` and `clear` put frames on the glass, and how long those stay.

use std::io::{self, Read};
use std::os::fd::AsFd;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use crossbeam_channel::{Receiver, Sender};

use super::flags::seconds;
use super::preview::Preview;
use super::signals::{Signals, Wake};
use crate::client::{Attachment, BufferMode, Client, DoubleBuffer, ProgramInfo};
use crate::os::thread::spawn;
use crate::protocol::Status;
use crate::settings::Settings;

#[derive(clap::Args, Default)]
pub(crate) struct ScreenArgs {
    /// Stay in front this long, then give the glass back
    #[arg(long = "for", value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time: Option<Duration>,
    /// Also draw the glass in the terminal
    #[arg(long)]
    pub preview: bool,
}

/// What a command draws on. Nothing is attached, and no daemon is started, until it presents a frame, so bad
/// input leaves the glass alone.
pub(super) struct Screen {
    buffer: DoubleBuffer,
    attachment: Option<Arc<Attachment>>,
    progress: Sender<Progress>,
    opened: Receiver<Arc<Attachment>>,
    /// Whether a frame may have yet to reach the glass.
    is_ahead: bool,
}

/// What the drawing thread tells the main thread, in this order.
enum Progress {
    /// There is a first frame, so the attachment is needed.
    HasFrame {
        is_the_only_one: bool,
    },
    IsOnGlass,
}

impl Screen {
    /// Copies the next frame from `input`, and tells how many bytes there were.
    pub(super) fn fill(&mut self, input: impl Read) -> io::Result<usize> {
        self.buffer.fill(input)
    }

    /// Shows the frame that was filled. The first is waited for; of the others the newest wins. If the first
    /// `is_last` too, it is a still picture, which goes behind any program that is running.
    pub(super) fn present(&mut self, is_last: bool) -> anyhow::Result<()> {
        if let Some(attachment) = &self.attachment {
            self.is_ahead = true;
            return self.buffer.present(attachment);
        }
        self.progress.send(Progress::HasFrame { is_the_only_one: is_last })?;
        let attachment = self.attachment.insert(self.opened.recv()?);
        self.buffer.present(attachment)?;
        attachment.sync()?;
        Ok(self.progress.send(Progress::IsOnGlass)?)
    }

    fn finish(self) -> anyhow::Result<()> {
        self.attachment.filter(|_| self.is_ahead).map_or(Ok(()), |attachment| attachment.sync())
    }
}

/// Runs `draw` on a thread of its own, until it returns, a signal comes or `--for` is over.
pub(super) fn show(
    settings: &Settings,
    program: ProgramInfo,
    args: &ScreenArgs,
    mode: BufferMode,
    draw: impl FnOnce(&mut Screen) -> anyhow::Result<()> + Send + 'static,
) -> anyhow::Result<()> {
    if !program.is_dot_for_dot {
        settings.check_own_crop(mode.size)?;
    }
    let ((progress, progressed), (open, opened)) =
        (crossbeam_channel::bounded(2), crossbeam_channel::bounded(1));
    let mut screen =
        Screen { buffer: DoubleBuffer::new(mode)?, attachment: None, progress, opened, is_ahead: false };
    let (drawing_ended, open_while_drawing) = io::pipe()?;
    let drawing = spawn("drawing", move || {
        let _open_while_drawing = open_while_drawing;
        draw(&mut screen).and_then(|()| screen.finish())
    })?;
    let join = || drawing.join().unwrap_or_else(|_| Err(anyhow!("the drawing thread panicked")));
    let Ok(Progress::HasFrame { is_the_only_one }) = progressed.recv() else { return join() };

    let signals = Signals::catch()?;
    let is_temporary = args.time.is_some();
    let stays_behind = is_the_only_one && !is_temporary;
    let program = ProgramInfo { is_temporary, is_read_on_request: true, stays_behind, ..program };
    let attachment = Arc::new(Attachment::open(settings, program)?);
    let preview = args.preview.then(|| Preview::start(settings)).transpose()?;
    open.send(attachment.clone())?;
    // A daemon that does not answer ends this wait within seconds.
    let is_on_glass = matches!(progressed.recv(), Ok(Progress::IsOnGlass));
    let deadline = args.time.filter(|_| is_on_glass).map(|time| Instant::now() + time);
    // After a signal the drawing thread may be waiting for input, and is left to end with the process.
    let mut outcome = Ok(());
    let ends = [drawing_ended.as_fd(), attachment.ended()].map(Some);
    if signals.wait_for_either(ends, deadline)? == (Wake::Ended { is_first: true }) {
        outcome = join();
        if outcome.is_ok() && deadline.is_some() {
            signals.wait(Some(attachment.ended()), deadline)?;
        }
    }
    drop(preview);
    // If the daemon has failed, its error is the cause of any other.
    attachment.finish().and(outcome)
}

/// What hides the picture that a command has just left, if anything does.
pub(super) fn what_hides_the_picture(settings: &Settings) -> Option<String> {
    let Status { programs, program_names, source, source_size, .. } = Client::running_status(&settings.raw)?;
    match program_names.first() {
        Some(name) => Some(format!("\"{name}\" is in front")),
        None if programs > 0 => Some("a program is in front".into()),
        // A file of that name has a size.
        None => (source.as_deref() == Some("stats") && source_size.is_none())
            .then(|| "the status page comes back when it next changes".into()),
    }
}

/// Names `--for` if the picture that a command has left without it cannot be seen.
pub(super) fn suggest_for(settings: &Settings, args: &ScreenArgs) {
    if let Some(cause) = args.time.is_none().then(|| what_hides_the_picture(settings)).flatten() {
        log::warn!("{cause}, and hides this picture; `--for SECONDS` shows it for that long");
    }
}
