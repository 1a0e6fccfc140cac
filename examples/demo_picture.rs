//! Records the demo on the simulated glass as an animated PNG, for the README.
//!
//! `cargo run --example demo_picture > docs/demo.png`

use std::io;
use std::time::Duration;

use fbglass::drawing::show;
use fbglass::panel::Driver;
use fbglass::picture::{Bitmap, Pipeline, Size};
use fbglass::settings::Settings;
use fbglass::sim::Sim;

const FPS: u16 = 8;
const SECONDS: u16 = 10;
/// The pixels from one dot to the next, of which the last is the gap between them.
const PITCH: usize = 5;

fn main() -> anyhow::Result<()> {
    let settings = Settings::parse("FORMAT=gray8 DITHER=diffusion")?;
    let (module, layout) = (settings.module(), settings.raw_layout()?);
    let mut pipeline = Pipeline::new(module.size, &settings.picture);
    let sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
    let mut driver = Driver::new(sim, settings.setup(), settings.panel.appearance());
    driver.start()?;

    let [dark, light] = module.colours;
    let gap = [0, 1, 2].map(|channel| dark[channel] + (light[channel] - dark[channel]) / 6);
    let size = Size::new(module.size.width * PITCH, module.size.height * PITCH);
    let mut encoder = png::Encoder::new(io::stdout().lock(), size.width as u32, size.height as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette([dark, light, gap].concat());
    encoder.set_compression(png::Compression::High);
    encoder.set_animated((FPS * SECONDS).into(), 0)?;
    encoder.set_frame_delay(1, FPS)?;
    let mut writer = encoder.write_header()?;
    for frame in 0..FPS * SECONDS {
        let canvas = show(module.size, Duration::from_secs(frame.into()) / FPS.into());
        pipeline.read_frame(&layout, &mut canvas.levels())?;
        driver.show(pipeline.dither())?;
        writer.write_image_data(&magnify(&driver.pins().glass(), size))?;
    }
    Ok(writer.finish()?)
}

fn magnify(glass: &Bitmap, size: Size) -> Vec<u8> {
    let index = |x: usize, y: usize| match glass.is_light(x / PITCH, y / PITCH) {
        true => 1,
        false if x % PITCH == PITCH - 1 || y % PITCH == PITCH - 1 => 2,
        false => 0,
    };
    (0..size.area()).map(|at| index(at % size.width, at / size.width)).collect()
}
