//! A buffer of the panel's size on the glass, for the commands that draw their own pictures.

use std::fs::File;
use std::os::fd::AsFd;
use std::os::unix::fs::FileExt;

use anyhow::Context;

use crate::daemon::client::Client;
use crate::daemon::protocol::Status;
use crate::daemon::{Screen, Viewer};
use crate::drawing::Canvas;
use crate::panel::{Module, OnExit};
use crate::picture::Format;
use crate::settings::{Origin, Setting, Settings};
use crate::source::create_sealed;

pub struct Easel {
    pub viewer: Viewer,
    /// The running daemon's module, which need not be the one in our settings.
    pub module: &'static Module,
    pub at_start: Status,
    buffer: File,
}

impl Easel {
    /// `fixed` are picture settings that the command insists on.
    pub fn open(
        settings: &Settings,
        fixed: &[(&str, &str)],
        first: impl FnOnce(&Module) -> Canvas,
    ) -> anyhow::Result<Self> {
        let turned = Viewer::panel_size(settings)?;
        // These pictures are all wider than high.
        let lying = (turned.height > turned.width).then_some(&("ROTATE", "0"));
        let mut given = settings.given.clone();
        for (name, value) in fixed.iter().chain(lying) {
            given.add(Setting::named(name)?, value, Origin::Flag);
        }
        let viewer = Viewer::open_with(&Settings::new(given)?, OnExit::Clear)?;
        let at_start = Client::connect(&settings.given)?.status()?;
        let module =
            Module::named(&at_start.panel).context("the daemon's panel is unknown to this fbglass")?;
        let easel = Self { viewer, module, at_start, buffer: create_sealed(module.size.area())? };
        easel.draw(&first(module))?;
        let screen = Screen { size: module.size, format: Format::Gray8, stride: module.size.width };
        easel.viewer.show(easel.buffer.as_fd(), screen)?;
        easel.viewer.flush();
        Ok(easel)
    }

    pub fn draw(&self, canvas: &Canvas) -> anyhow::Result<()> {
        self.buffer.write_all_at(canvas.levels(), 0).context("cannot draw into the shared buffer")
    }
}
