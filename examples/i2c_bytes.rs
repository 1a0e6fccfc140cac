//! Counts what fbglass and luma.oled put on an I2C bus for the same frames, and prints a table.
//!
//!     pip install luma.oled luma.lcd
//!     cargo run --example i2c_bytes
//!
//! Bytes include addresses and control bytes. The frame rates are what the bus's clock allows, with no
//! pause between messages.

#[path = "../tests/driver/luma.rs"]
mod luma;
#[path = "../tests/driver/workloads.rs"]
#[allow(dead_code)]
mod workloads;

use fbglass::bus::Pins;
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
    let sim = Sim::new(settings.simulated_part(), settings.wiring());
    let mut driver = Driver::new(sim, settings.setup(), settings.appearance());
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

fn luma_traffic(device: &str, frames: &[Bitmap]) -> Traffic {
    // The first two parts are the start and the first frame.
    let messages = luma::record(device, frames)[2..].concat();
    let bytes = messages.iter().map(|message| 1 + message.len()).sum::<usize>() as f64;
    Traffic { bytes, clocks: 9.0 * bytes + 2.0 * messages.len() as f64 }
}

fn main() -> anyhow::Result<()> {
    println!(
        "| panel | work | bytes a frame | luma | frames a second at 100 kHz | luma |\n|---|---|---|---|---|---|"
    );
    for (panel, device) in [("ssd1306", "ssd1306"), ("ssd1306-128x32", "ssd1306"), ("sh1106", "sh1106")] {
        let settings = Settings::parse(&format!("PANEL={panel}"))?;
        for (name, workload) in workloads::WORKLOADS {
            let frames = workload(settings.module().size);
            let both = [fbglass_traffic(&settings, &frames)?, luma_traffic(device, &frames)];
            let count = frames.len() as f64 - 1.0;
            let [bytes, luma_bytes] = both.each_ref().map(|traffic| traffic.bytes / count);
            let [rate, luma_rate] = both.each_ref().map(|traffic| REPORTED_HZ * count / traffic.clocks);
            println!("| `{panel}` | {name} | {bytes:.0} | {luma_bytes:.0} | {rate:.1} | {luma_rate:.1} |");
        }
    }
    Ok(())
}
