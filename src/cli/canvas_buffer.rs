//! A buffer of the panel's size on the glass, for the commands that draw their own pictures.

use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;

use anyhow::Context;

use crate::daemon::client::Client;
use crate::daemon::protocol::Status;
use crate::daemon::{Attachment, BufferMode};
use crate::drawing::Canvas;
use crate::os::memfd::create_sealed;
use crate::panel::Module;
use crate::picture::Format;
use crate::settings::{Origin, Setting, Settings};

pub(super) struct CanvasBuffer {
    pub attachment: Attachment,
    /// The running daemon's module, which need not be the one in our settings.
    pub module: &'static Module,
    pub at_start: Status,
    buffer: File,
}

impl CanvasBuffer {
    /// `fixed` are picture settings that the command insists on.
    pub(super) fn open(
        settings: &Settings,
        fixed: &[(&str, &str)],
        first: impl FnOnce(&Module) -> Canvas,
    ) -> anyhow::Result<Self> {
        let turned = Attachment::panel_size(settings)?;
        // These pictures are all wider than high.
        let lying = (turned.height > turned.width).then_some(&("ROTATE", "0"));
        let mut raw = settings.raw.clone();
        for (name, value) in fixed.iter().chain(lying) {
            raw.add(Setting::named(name)?, value, Origin::Flag);
        }
        let attachment = Attachment::open_temporary(&Settings::new(raw)?)?;
        let at_start = Client::connect(&settings.raw)?.status()?;
        let module =
            Module::named(&at_start.panel).context("the daemon's panel is unknown to this fbglass")?;
        let buffer = Self {
            attachment,
            module,
            at_start,
            buffer: create_sealed("fbglass", module.size.area()).context("cannot create a shared buffer")?,
        };
        buffer.draw(&first(module))?;
        let screen = BufferMode { size: module.size, format: Format::Gray8, stride: module.size.width };
        buffer.attachment.show(buffer.buffer.as_fd(), screen)?;
        buffer.attachment.flush();
        Ok(buffer)
    }

    pub(super) fn draw(&self, canvas: &Canvas) -> anyhow::Result<()> {
        self.buffer.write_all_at(canvas.levels(), 0).context("cannot draw into the shared buffer")
    }
}
