//! Plays the workloads whose instructions `scripts/instructions/count.py` counts under QEMU.
//!
//! The work to be counted lies between the lines `begin WORKLOAD PART FRAMES` and `end` on standard error. Standard
//! output gets a checksum of each workload's dots, which must be the same on every processor.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/picture_quality/scenes.rs"]
mod scenes;

use std::hint::black_box;
use std::io::{self, Write};

use embedded_graphics::mono_font::ascii::FONT_5X8;
use fbglass::panel::Driver;
use fbglass::picture::{Bitmap, Format, Layout, Options, Pipeline, Size};
use fbglass::settings::Settings;
use fbglass::sim::Sim;
use scenes::{PANEL, Screen};

/// Frames that are played before the counting starts, so that start-up is left out.
const WARM_UP: usize = 4;
const COUNTED: usize = 16;
const VGA: Size = Size::new(640, 480);

/// Gives the bytes of the frame with some number.
type Frames = fn(usize) -> Vec<u8>;

const WORKLOADS: [(&str, Size, Format, Frames); 5] = [
    ("unchanged", PANEL, Format::Xrgb8888, |_| scenes::photo(0.0, 0.0).bytes()),
    ("digits", PANEL, Format::Xrgb8888, digits),
    ("log", PANEL, Format::Xrgb8888, log),
    ("photo", PANEL, Format::Xrgb8888, |number| scenes::photo(number as f32, 0.0).bytes()),
    ("640x480", VGA, Format::Rgb565, large_photo),
];

/// The size of an SSD1322, on which the photo is also played in 16 greys.
const GREY_PANEL: Size = Size::new(256, 64);

/// Modules of the pictures' size: two chips on a parallel bus, and a single chip on I2C.
const MODULES: [&str; 2] = ["ks0108", "ssd1306"];

fn main() {
    for (name, size, format, frame) in WORKLOADS {
        let layout = Layout::new(size, format.encoding(), None).unwrap();
        let frames: Vec<_> = (0..WARM_UP + COUNTED).map(frame).collect();
        let (mut pipeline, mut pictures) = (Pipeline::new(PANEL, &Options::default()), Vec::new());
        pictures.reserve(frames.len());
        count(&format!("{name} picture"), &frames, |frame| {
            pipeline.read_frame(&layout, &mut frame.as_slice()).unwrap();
            pictures.push(pipeline.dither().clone());
        });
        println!("{name} {:016x}", checksum(&pictures));

        // The daemon plans nothing for a picture that is on the glass already.
        if pictures.windows(2).any(|pair| pair[0] != pair[1]) {
            MODULES.iter().for_each(|module| count_planner(name, module, &pictures));
        }
    }
    count_greys();
}

fn count_greys() {
    let photo = |number| {
        Screen::from_fn(GREY_PANEL, |x, y| scenes::grey(scenes::landscape((x + number) as f32, y as f32)))
    };
    let (layout, frames) =
        (photo(0).layout(), Vec::from_iter((0..WARM_UP + COUNTED).map(|number| photo(number).bytes())));
    let mut pipeline = Pipeline::new(GREY_PANEL, &Options { has_greys: true, ..Options::default() });
    let mut pictures = Vec::with_capacity(frames.len());
    count("greys picture", &frames, |frame| {
        pipeline.read_frame(&layout, &mut frame.as_slice()).unwrap();
        pictures.push(pipeline.dither().clone());
    });
    count_planner("greys", "ssd1322", &pictures);
    println!("greys {:?}", pipeline.dither().grey_row(GREY_PANEL.height / 2));
}

fn count_planner(workload: &str, module: &str, pictures: &[Bitmap]) {
    let settings = Settings::parse(&format!("PANEL={module}")).unwrap();
    let sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
    let mut driver = Driver::new(sim, settings.setup(), settings.panel.appearance());
    count(&format!("{workload} {module}"), pictures, |picture| _ = black_box(driver.planner().plan(picture)));
}

fn count<T>(name: &str, frames: &[T], mut play: impl FnMut(&T)) {
    // One write for each line, so that the plugin's lines do not land inside it.
    let mark = |line: &str| io::stderr().write_all(line.as_bytes()).unwrap();
    let (warm_up, counted) = frames.split_at(WARM_UP);
    warm_up.iter().for_each(&mut play);
    mark(&format!("begin {name} {COUNTED}\n"));
    counted.iter().for_each(play);
    mark("end\n");
}

fn checksum(pictures: &[Bitmap]) -> u64 {
    let columns = pictures.iter().flat_map(Bitmap::columns);
    columns.fold(0, |sum, column| (sum.rotate_left(5) ^ column).wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

/// A still dashboard with a photo, on which only the seconds change.
fn digits(second: usize) -> Vec<u8> {
    let mut screen = scenes::dashboard(40);
    screen.write((48, 52), &FONT_5X8, 0xffffff, &format!(":{second:02}"));
    screen.bytes()
}

/// Grey text that scrolls by a line each frame.
fn log(top: usize) -> Vec<u8> {
    let words = ["link is up", "mounted /boot", "lease renewed", "42 files synced", "ok"];
    let mut screen = scenes::plain(0);
    for (row, number) in (top..top + 8).enumerate() {
        let line = format!("[{:05}] {}", number * 1237, words[number * 3 % words.len()]);
        screen.write((1, 8 * row), &FONT_5X8, 0xaaaaaa, &line);
    }
    screen.bytes()
}

/// The photo at five times its width, panning by five pixels each frame.
fn large_photo(number: usize) -> Vec<u8> {
    let photo = scenes::photo(number as f32, 0.0);
    let pixel = |at: usize| {
        let (x, y) = (at % VGA.width * PANEL.width / VGA.width, at / VGA.width * PANEL.height / VGA.height);
        let level = u16::from(photo.at(x, y) as u8);
        (level >> 3 << 11 | level >> 2 << 5 | level >> 3).to_le_bytes()
    };
    (0..VGA.area()).flat_map(pixel).collect()
}
