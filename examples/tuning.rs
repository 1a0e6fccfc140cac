//! Remakes the picture in `docs/tuning.md`, and prints its table.

#[path = "../tests/picture_quality/measure.rs"]
mod measure;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/picture_quality/scenes.rs"]
mod scenes;

use embedded_graphics::mono_font::ascii::FONT_6X10;
use fbglass::picture::{Bitmap, Dither, Options, Size};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use measure::Method;
use scenes::{PANEL, Screen};

/// The name, `DITHER` and `DETAIL` of each mode.
const MODES: [(&str, Dither, u8); 5] = [
    ("auto", Dither::Auto, 100),
    ("DETAIL=0", Dither::Auto, 0),
    ("threshold", Dither::Threshold, 0),
    ("ordered", Dither::Ordered, 0),
    ("diffusion", Dither::Diffusion, 0),
];

fn main() -> anyhow::Result<()> {
    print_table();
    let scenes =
        [scenes::plain(0).with_log(&scenes::CONSOLE), scenes::dashboard(60), scenes::photo(0.0, 0.0)];
    let modes = MODES.map(|(name, dither, detail)| {
        (name, scenes.iter().map(|scene| dots_of(scene, dither, detail)).collect())
    });
    save(&sheet(&scenes, &modes), "tuning.png")
}

fn print_table() {
    let modes = MODES.map(|(_, dither, detail)| {
        move |film: &[Screen]| measure::show(Options { dither, detail, ..Options::default() }, film)
    });
    let mut methods: Vec<Method> = modes.iter().map(|mode| mode as Method).collect();
    methods.push(&measure::floyd_steinberg);
    let row = |name: &str, cell: &dyn Fn(Method) -> String| {
        let cells: Vec<_> = methods.iter().map(|&method| cell(method)).collect();
        println!("| {name} | {} |", cells.join(" | "));
    };
    println!("| | {} | plain Floyd-Steinberg |", MODES.map(|(name, ..)| format!("`{name}`")).join(" | "));
    println!("|---|{}", "--:|".repeat(methods.len()));
    row("text dots right", &|method| format!("{:.1}%", measure::text_right(method)));
    let photo = scenes::photo(0.0, 0.0);
    for (name, photo) in
        [("a photo", &photo), ("a dull photo of 60 levels", &measure::squeezed(&photo, 100.0, 160.0))]
    {
        row(&format!("{name}: detail, shape"), &|method| {
            let clarity = measure::clarity(photo, &method(std::slice::from_ref(photo))[0]);
            format!("{:.2}, {:.3}", clarity.detail, clarity.shape)
        });
    }
    row("still photo", &|method| format!("{:.1} dB", measure::score(method, &vec![photo.clone(); 2]).tone));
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

fn dots_of(scene: &Screen, dither: Dither, detail: u8) -> Bitmap {
    measure::show(Options { dither, detail, ..Options::default() }, std::slice::from_ref(scene)).remove(0)
}

/// A column for each scene: the source, then each of the named `rows` of dots.
fn sheet(scenes: &[Screen], rows: &[(&str, Vec<Bitmap>)]) -> Screen {
    let corner = |column, row| (62 + column * (PANEL.width + 4), 4 + row * (PANEL.height + 4));
    let (width, height) = corner(scenes.len(), 1 + rows.len());
    let mut sheet = Screen::from_fn(Size::new(width, height), |_, _| 0xffffff);
    for (row, name) in ["source"].into_iter().chain(rows.iter().map(|&(name, _)| name)).enumerate() {
        sheet.write((4, corner(0, row).1 + 27), &FONT_6X10, 0x000000, name);
    }
    for (column, scene) in scenes.iter().enumerate() {
        sheet.paste(corner(column, 0), scene);
        for (row, (_, dots)) in (1..).zip(rows) {
            let colour = |x, y| if dots[column].is_light(x, y) { 0xdce4d8 } else { 0x182028 };
            sheet.paste(corner(column, row), &Screen::from_fn(PANEL, colour));
        }
    }
    sheet
}

/// Saves a picture in `docs`, at twice its size.
fn save(screen: &Screen, name: &str) -> anyhow::Result<()> {
    let picture =
        image::RgbImage::from_fn(2 * screen.size.width as u32, 2 * screen.size.height as u32, |x, y| {
            let [_, red, green, blue] = screen.at(x as usize / 2, y as usize / 2).to_be_bytes();
            image::Rgb([red, green, blue])
        });
    let file = std::fs::File::create(format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR")))?;
    let encoder = PngEncoder::new_with_quality(file, CompressionType::Best, FilterType::NoFilter);
    Ok(picture.write_with_encoder(encoder)?)
}
