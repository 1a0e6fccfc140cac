//! Counts what fbglass and luma put on an I2C or SPI bus for the same frames, and prints a table.
//!
//!     pip install luma.oled luma.lcd
//!     cargo run --example i2c_bytes
//!
//! On I2C, bytes include addresses and control bytes, and the frame rates are what the bus's clock allows with no
//! pause between messages.

#[path = "../tests/driver/luma.rs"]
mod luma;
#[path = "../tests/driver/workloads.rs"]
#[allow(dead_code)]
mod workloads;

use fbglass::bus::{Protocol, Timer};
use fbglass::panel::Driver;
use fbglass::picture::Bitmap;
use fbglass::settings::Settings;
use fbglass::sim::Sim;

/// The speed of the simulator's bus.
const SIMULATED_HZ: f64 = 400_000.0;
/// A Raspberry Pi's default.
const REPORTED_HZ: f64 = 100_000.0;

/// The traffic for every frame but the first.
struct Traffic {
    bytes: f64,
    clocks: f64,
}

fn fbglass_traffic(settings: &Settings, frames: &[Bitmap]) -> anyhow::Result<Traffic> {
    let sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
    let mut driver = Driver::new(sim, settings.setup(), settings.panel.appearance());
    driver.start()?;
    driver.show(&frames[0])?;
    let (bytes, time) = (driver.pins().wire_bytes, driver.pins().settle());
    frames[1..].iter().try_for_each(|frame| driver.show(frame))?;
    let sim = driver.pins();
    Ok(Traffic {
        bytes: (sim.wire_bytes - bytes) as f64,
        clocks: (sim.settle() - time).as_secs_f64() * SIMULATED_HZ,
    })
}

fn luma_traffic(device: &str, is_i2c: bool, frames: &[Bitmap]) -> Traffic {
    // The first two parts are the start and the first frame.
    let messages = luma::record(device, frames)[2..].concat();
    // They are recorded with a control byte. I2C adds an address, and SPI has neither.
    let bytes =
        messages.iter().map(|it| if is_i2c { it.len() + 1 } else { it.len() - 1 }).sum::<usize>() as f64;
    Traffic { bytes, clocks: 9.0 * bytes + 2.0 * messages.len() as f64 }
}

fn main() -> anyhow::Result<()> {
    println!(
        "| panel | work | bytes a frame | luma | frames a second at 100 kHz | luma |\n|---|---|---|---|---|---|"
    );
    for panel in ["ssd1306", "ssd1306-128x32", "sh1106", "sh1107", "ssd1322", "ssd1327", "pcd8544", "st7920"]
    {
        let settings = Settings::parse(&format!("PANEL={panel}"))?;
        let (module, is_i2c) = (settings.module(), settings.panel.protocol() == Protocol::I2c);
        let device = module.controller.name().to_lowercase();
        for (name, workload) in workloads::WORKLOADS {
            let frames = workload(module.size);
            let ours = Some(fbglass_traffic(&settings, &frames)?);
            let lumas = (panel != "st7920").then(|| luma_traffic(&device, is_i2c, &frames));
            let count = frames.len() as f64 - 1.0;
            let [bytes, luma_bytes] = [&ours, &lumas]
                .map(|it| it.as_ref().map_or(String::new(), |it| format!("{:.0}", it.bytes / count)));
            let [rate, luma_rate] = [ours, lumas].map(|it| {
                it.filter(|_| is_i2c)
                    .map_or(String::new(), |it| format!("{:.1}", REPORTED_HZ * count / it.clocks))
            });
            println!("| `{panel}` | {name} | {bytes} | {luma_bytes} | {rate} | {luma_rate} |");
        }
    }
    Ok(())
}
