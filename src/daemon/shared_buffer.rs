//! The start picture in the shared buffer, which is drawn anew for each layout.

use std::sync::{Arc, OnceLock};

use super::runtime_dir::RuntimeDir;
use crate::drawing::write_start_picture;
use crate::panel::Module;
use crate::picture::Layout;

/// Gives the shared buffer its size and its first picture.
pub(super) fn create(folder: &RuntimeDir, module: &Module, layout: &Layout) -> anyhow::Result<()> {
    folder.reserve_buffer(layout.frame_bytes())?;
    folder.write_buffer(|out| write_start_picture(module, layout, out))
}

/// A new start picture for which room has been reserved. Drawing it may take seconds, so the control thread
/// leaves that to the capture thread.
pub(super) struct Redraw {
    folder: Arc<RuntimeDir>,
    module: &'static Module,
    layout: Layout,
    /// How many bytes the former layout showed.
    former_len: usize,
    overwritten: OnceLock<Vec<u8>>,
}

impl Redraw {
    /// If there is no room, the buffer stays as it is.
    pub(super) fn reserve(
        folder: &Arc<RuntimeDir>,
        module: &'static Module,
        former: &Layout,
        layout: &Layout,
    ) -> anyhow::Result<Self> {
        folder.reserve_buffer(layout.frame_bytes())?;
        Ok(Self {
            folder: folder.clone(),
            module,
            layout: layout.clone(),
            former_len: former.frame_bytes(),
            overwritten: OnceLock::new(),
        })
    }

    pub(super) fn draw(&self) {
        let len = self.former_len.min(self.layout.frame_bytes());
        self.overwritten.get_or_init(|| self.folder.read_buffer(len).unwrap_or_default());
        let drawn = self.folder.write_buffer(|out| write_start_picture(self.module, &self.layout, out));
        drawn.unwrap_or_else(|error| log::error!("{error:#}"));
    }

    pub(super) fn undo(&self) {
        let Some(bytes) = self.overwritten.get() else { return };
        let restored = self.folder.write_buffer(|out| out.write_all(bytes));
        restored.unwrap_or_else(|error| log::error!("{error:#}"));
    }
}
