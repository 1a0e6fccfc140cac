//! The board's status page: its name, its address, and how busy and full it is.
//!
//! ```text
//! /proc, /sys --sensors, address--> fields --layout--> screens, shown in turn
//! ```

mod address;
mod field;
mod files;
mod layout;
mod sensors;

use std::time::{Duration, Instant};

use self::field::Field;
use self::sensors::Sensors;
use crate::message::Key;
use crate::picture::{Options, Pipeline, Size};
use crate::text::{Canvas, dot_for_dot};

const RENEWAL: Duration = Duration::from_secs(1);
/// How long each screen stays, on a glass that needs several.
const SECONDS_A_SCREEN: u64 = 5;

/// One thing that the page can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Host,
    Address,
    Cpu,
    Temperature,
    Memory,
    Disk,
    Uptime,
    Time,
}

impl Item {
    pub const NAMES: &[(&str, Self)] = &[
        ("host", Self::Host),
        ("ip", Self::Address),
        ("cpu", Self::Cpu),
        ("temp", Self::Temperature),
        ("mem", Self::Memory),
        ("disk", Self::Disk),
        ("uptime", Self::Uptime),
        ("time", Self::Time),
    ];

    pub const DEFAULT: &[Self] =
        &[Self::Host, Self::Address, Self::Cpu, Self::Temperature, Self::Memory, Self::Disk, Self::Uptime];
}

pub struct StatusPage {
    /// The size of the glass, before any rotation.
    panel: Size,
    sensors: Sensors,
    started: Instant,
    next_renewal: Instant,
    /// What `fields` were read for.
    items: Vec<Item>,
    fields: Vec<Field>,
    /// The turn of the screens and the options with which these fields were last drawn.
    drawn: Option<(usize, Options)>,
    canvas: Canvas,
}

impl StatusPage {
    pub fn new(panel: Size) -> Self {
        let now = Instant::now();
        Self {
            panel,
            sensors: Sensors::new("/"),
            started: now,
            next_renewal: now,
            items: Vec::new(),
            fields: Vec::new(),
            drawn: None,
            canvas: Canvas::black(panel),
        }
    }

    /// Until then, only new settings change the page.
    pub fn next_renewal(&self) -> Instant {
        self.next_renewal
    }

    /// Draws the page into `pipeline`, and tells whether the picture changed.
    pub fn read_frame(&mut self, items: &[Item], options: &Options, pipeline: &mut Pipeline) -> bool {
        let now = Instant::now();
        let seconds = (now - self.started).as_secs();
        if now >= self.next_renewal || items != self.items {
            self.next_renewal = self.started + Duration::from_secs(seconds) + RENEWAL;
            let fields: Vec<_> = items.iter().filter_map(|&item| self.sensors.read(item)).collect();
            if fields.is_empty() && items != self.items {
                log::warn!("the status page is empty, since this board has none of {}", Key::Stats);
            }
            items.clone_into(&mut self.items);
            if fields != self.fields {
                (self.fields, self.drawn) = (fields, None);
            }
        }
        let (turn, options) = ((seconds / SECONDS_A_SCREEN) as usize, dot_for_dot(options));
        if self.drawn.replace((turn, options)) == Some((turn, options)) {
            return false;
        }
        self.canvas.clear(options.rotate.turn(self.panel));
        layout::draw(&mut self.canvas, &self.fields, turn);
        pipeline.set_options(&options);
        self.canvas.send_to(pipeline)
    }
}
