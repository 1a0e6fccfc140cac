//! The test card on modules that are not what the settings say. These are the pictures of
//! `docs/troubleshooting.md`, and `UPDATE_DOCS=1 cargo test --test driver look_alikes` draws them again.

use std::path::Path;

use fbglass::drawing::test_card;
use fbglass::picture::Bitmap;
use fbglass::settings::Settings;
use fbglass::sim::Sim;
use image::{Rgb, RgbImage};

use crate::fixture::Fixture;

/// A picture's name, the settings that the user has, and those that describe the module.
const LOOK_ALIKES: [(&str, &str, &str); 8] = [
    ("right", "PANEL=ssd1306", "PANEL=ssd1306"),
    ("sh1106-as-ssd1306", "PANEL=ssd1306", "PANEL=sh1106"),
    ("32-rows-as-64", "PANEL=ssd1306", "PANEL=ssd1306-128x32"),
    ("64-rows-as-32", "PANEL=ssd1306-128x32", "PANEL=ssd1306"),
    ("column-offset", "PANEL=st7567", "PANEL=st7567 COLUMN_OFFSET=4"),
    ("mirrored-columns", "PANEL=ssd1306", "PANEL=ssd1306 REVERSE_COLUMNS=on"),
    ("mirrored-rows", "PANEL=ssd1306", "PANEL=ssd1306 REVERSE_ROWS=on"),
    ("swapped-chips", "PANEL=ks0108-192x64 CS_LEVELS=ll,lh,hl", "PANEL=ks0108-192x64 CS_LEVELS=ll,hl,lh"),
];

/// Pixels for each dot.
const ZOOM: u32 = 3;

/// The card for `settings`, and what the module that `hardware` describes makes of it.
fn card_and_glass(settings: &str, hardware: &Settings) -> (Bitmap, Bitmap) {
    let mut rig = Fixture::on(Sim::new(hardware.panel.simulated_part(), hardware.wiring()), settings);
    let (canvas, size) = (test_card(rig.module), rig.size);
    let card = Bitmap::from_fn(size, |x, y| canvas.levels()[y * size.width + x] > 127);
    rig.show(&card);
    (card, rig.sim().glass())
}

/// With a grey border, so that a missing edge of the frame shows.
fn draw(glass: &Bitmap, [dark, light]: [[u8; 3]; 2]) -> RgbImage {
    const BORDER: u32 = 2;
    let size = glass.size();
    let side = |dots: usize| (dots as u32 + 2 * BORDER) * ZOOM;
    RgbImage::from_fn(side(size.width), side(size.height), |x, y| {
        let [column, row] = [x, y].map(|pixel| (pixel / ZOOM).wrapping_sub(BORDER) as usize);
        let is_on_glass = column < size.width && row < size.height;
        Rgb(if !is_on_glass {
            [96; 3]
        } else if glass.is_light(column, row) {
            light
        } else {
            dark
        })
    })
}

#[test]
fn each_look_alike_spoils_the_card_as_the_docs_show_and_its_setting_mends_it() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let page = std::fs::read_to_string(docs.join("troubleshooting.md")).unwrap();
    for (name, wrong, right) in LOOK_ALIKES {
        let hardware = Settings::parse(right).unwrap();
        let (card, mended) = card_and_glass(right, &hardware);
        assert_eq!(mended, card, "{name}");
        let (_, spoiled) = card_and_glass(wrong, &hardware);
        let wrong_dots: u32 =
            card.columns().iter().zip(spoiled.columns()).map(|(a, b)| (a ^ b).count_ones()).sum();
        assert_eq!(wrong_dots > 500, wrong != right, "{name}: {wrong_dots} dots differ");

        let (file, picture) =
            (format!("troubleshooting/{name}.png"), draw(&spoiled, hardware.module().colours));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            picture.save(docs.join(&file)).unwrap();
        }
        assert!(image::open(docs.join(&file)).unwrap().to_rgb8() == picture, "{file} is out of date");
        assert!(page.contains(&file), "the page does not show {file}");
    }
}
