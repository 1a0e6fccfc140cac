//! A daemon, and a picture in the file formats that the programs read.

use std::fs::{self, File};
use std::ops::Deref;
use std::process::Command;

use fbglass::picture::{Bitmap, Size};

use crate::common::{Home, Running, pixels, wrapped};
use crate::harness::Terminal;

/// How `run` puts its devices at their paths.
#[derive(Clone, Copy, PartialEq)]
pub enum Design {
    Namespace,
    Fallback,
}

/// A running daemon, and `picture` as picture.raw, picture.ppm and picture.png.
pub struct Fixture {
    pub picture: Bitmap,
    design: Design,
    _daemon: Running,
    home: Home,
}

impl Fixture {
    pub fn new(design: Design) -> Self {
        let home = Home::new();
        let picture = home.raw_picture("picture.raw", 1, 4);
        fs::write(home.path("picture.ppm"), [b"P6\n128 64\n255\n".into(), pixels(&picture, 3)].concat())
            .unwrap();
        let fixture = Self { picture, design, _daemon: home.mirror(""), home };
        fixture.write_png("picture.png", &fixture.picture);

        let said = fixture.command("", "true").output().unwrap().stderr;
        let said = String::from_utf8_lossy(&said);
        assert_eq!(said.contains("falling back"), design == Design::Fallback, "{said}");
        fixture
    }

    pub fn write_png(&self, name: &str, picture: &Bitmap) {
        let Size { width, height } = picture.size();
        let mut encoder =
            png::Encoder::new(File::create(self.path(name)).unwrap(), width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.write_header().unwrap().write_image_data(&pixels(picture, 3)).unwrap();
    }

    pub fn command(&self, flags: &str, script: &str) -> Command {
        let mut command = self.script(flags, script);
        command.env("XDG_RUNTIME_DIR", self.folder()).env("TERM", "xterm").env_remove("DISPLAY");
        if self.design == Design::Fallback { self.refusing("unshare", &command) } else { command }
    }

    /// The standard output of a script that must succeed.
    pub fn run(&self, flags: &str, script: &str) -> String {
        self.output_of(&mut self.command(flags, &format!("set -e; {script}")))
    }

    /// As a service would start it.
    pub fn unattended(&self, flags: &str, script: &str) -> Running {
        self.spawn(&mut wrapped(&["setsid"], &self.command(flags, script)))
    }

    pub fn on_terminal(&self, flags: &str, script: &str) -> (Terminal, Running) {
        let terminal = Terminal::new();
        terminal.stty("rows 24 cols 80");
        let run = terminal.start(self, &self.command(flags, script));
        (terminal, run)
    }
}

impl Deref for Fixture {
    type Target = Home;

    fn deref(&self) -> &Home {
        &self.home
    }
}
