//! Remakes the picture in `docs/tuning.md`, and prints its table.

#[path = "../tests/picture_quality/measure.rs"]
mod measure;
#[path = "../tests/picture_quality/scenes.rs"]
mod scenes;

use std::fs::File;

use embedded_graphics::mono_font::ascii::FONT_6X10;
use fbglass::picture::{Dither, Options, Size};
use measure::Method;
use scenes::{PANEL, Screen};

const MODES: [(&str, Dither); 4] = [
    ("auto", Dither::Auto),
    ("threshold", Dither::Threshold),
    ("ordered", Dither::Ordered),
    ("diffusion", Dither::Diffusion),
];

fn main() -> anyhow::Result<()> {
    print_table();
    save(&sheet(), concat!(env!("CARGO_MANIFEST_DIR"), "/docs/tuning.png"))
}

fn print_table() {
    let modes = MODES.map(|(_, dither)| {
        move |film: &[Screen]| measure::show(Options { dither, ..Options::default() }, film)
    });
    let mut methods: Vec<Method> = modes.iter().map(|mode| mode as Method).collect();
    methods.push(&measure::floyd_steinberg);
    let row = |name: &str, cell: &dyn Fn(Method) -> String| {
        println!(
            "| {name} | {} |",
            methods.iter().map(|&method| cell(method)).collect::<Vec<_>>().join(" | ")
        );
    };
    println!("| | {} | plain Floyd-Steinberg |", MODES.map(|(name, _)| format!("`{name}`")).join(" | "));
    println!("|---|{}", "--:|".repeat(methods.len()));
    row("text dots right", &|method| format!("{:.1}%", measure::text_right(method)));
    row("still photo", &|method| {
        format!("{:.1} dB", measure::score(method, &vec![scenes::photo(0.0, 0.0); 2]).tone)
    });
    for (name, film) in [
        ("noise of 2 levels", measure::noisy()),
        ("a sprite crosses", measure::sprite()),
        ("slow fade", measure::fade()),
        ("pan, ¼ dot a frame", measure::moving(0.25, 0.0)),
        ("scroll, 1 dot a frame", measure::moving(0.0, 1.0)),
    ] {
        row(name, &|method| {
            let score = measure::score(method, &film);
            format!("{:.1} dB, {:.2}%", score.tone, score.flips)
        });
    }
}

/// A column for each scene: the source, then a row for each mode.
fn sheet() -> Screen {
    let scenes =
        [scenes::plain(0).with_log(&scenes::CONSOLE), scenes::dashboard(60), scenes::photo(0.0, 0.0)];
    let corner = |column, row| (62 + column * (PANEL.width + 4), 4 + row * (PANEL.height + 4));
    let (width, height) = corner(scenes.len(), 1 + MODES.len());
    let mut sheet = Screen::from_fn(Size::new(width, height), |_, _| 0xffffff);
    for (row, name) in ["source"].into_iter().chain(MODES.map(|(name, _)| name)).enumerate() {
        sheet.write((4, corner(0, row).1 + 27), &FONT_6X10, 0x000000, name);
    }
    for (column, scene) in scenes.iter().enumerate() {
        sheet.paste(corner(column, 0), scene);
        for (row, (_, dither)) in (1..).zip(MODES) {
            let dots =
                &measure::show(Options { dither, ..Options::default() }, std::slice::from_ref(scene))[0];
            let glass = Screen::from_fn(PANEL, |x, y| if dots.is_light(x, y) { 0xdce4d8 } else { 0x182028 });
            sheet.paste(corner(column, row), &glass);
        }
    }
    Screen::from_fn(Size::new(2 * width, 2 * height), |x, y| sheet.at(x / 2, y / 2))
}

fn save(screen: &Screen, path: &str) -> anyhow::Result<()> {
    let mut encoder =
        png::Encoder::new(File::create(path)?, screen.size.width as u32, screen.size.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::High);
    let bytes: Vec<u8> =
        screen.pixels.iter().flat_map(|pixel| pixel.to_be_bytes().into_iter().skip(1)).collect();
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&bytes)?;
    Ok(writer.finish()?)
}
