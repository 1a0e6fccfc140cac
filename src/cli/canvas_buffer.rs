//! A buffer of the panel's size on the glass, for the commands that draw their own pictures.

use anyhow::Context;

use crate::client::{Attachment, BufferMode, DoubleBuffer, ProgramInfo};
use crate::drawing::Canvas;
use crate::message::Key;
use crate::panel::Module;
use crate::settings::{Origin, Settings};

pub(super) struct CanvasBuffer {
    pub attachment: Attachment,
    /// The running daemon's module, which need not be the one in our settings.
    pub module: &'static Module,
    buffer: DoubleBuffer,
}

impl CanvasBuffer {
    /// Attaches as the temporary program `name`. `fixed` are picture settings that the command insists on.
    pub(super) fn open(
        settings: &Settings,
        name: &str,
        fixed: &[(Key, &str)],
        first: impl FnOnce(&Module) -> Canvas,
    ) -> anyhow::Result<Self> {
        let turned = Attachment::panel_size(settings)?;
        // These pictures are all wider than high.
        let lying = (turned.height > turned.width).then_some(&(Key::Rotate, "0"));
        let mut raw = settings.raw.clone();
        for &(key, value) in fixed.iter().chain(lying) {
            raw.add(key, value, Origin::Flag);
        }
        let program =
            ProgramInfo { is_temporary: true, is_read_on_request: true, ..ProgramInfo::named(name) };
        let attachment = Attachment::open(&Settings::new(raw)?, program)?;
        let module = Module::named(&attachment.at_start.panel)
            .context("the daemon's panel is unknown to this fbglass")?;
        let mut buffer =
            Self { attachment, module, buffer: DoubleBuffer::new(BufferMode::gray8(module.size))? };
        buffer.draw(&first(module))?;
        buffer.attachment.flush();
        Ok(buffer)
    }

    pub(super) fn draw(&mut self, canvas: &Canvas) -> anyhow::Result<()> {
        self.buffer.fill(canvas.levels()).context("cannot draw into the shared buffer")?;
        self.buffer.present(&self.attachment)
    }
}
