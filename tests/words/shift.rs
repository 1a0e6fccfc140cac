//! `SHIFT`.

use std::collections::BTreeSet;

use fbglass::picture::Bitmap;

use crate::common::{Home, PANEL, eventually};

/// How far `glass` is from `picture`, if it is that picture, moved and cut.
fn offset(picture: &Bitmap, glass: &Bitmap) -> Option<(isize, isize)> {
    let moved = |&(right, down): &(isize, isize)| {
        Bitmap::from_fn(PANEL, |x, y| {
            let from = x.checked_add_signed(-right).zip(y.checked_add_signed(-down));
            from.is_some_and(|(x, y)| x < PANEL.width && y < PANEL.height && picture.is_light(x, y))
        })
    };
    (-2..=2).flat_map(|right| (-2..=2).map(move |down| (right, down))).find(|offset| moved(offset) == *glass)
}

#[test]
fn a_still_picture_moves_and_goes_back_when_shift_ends() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let picture = home.draw(PANEL, 1);
    home.expect_glass(&picture);
    home.succeed("set shift=1");
    let mut places = BTreeSet::new();
    eventually("it has been in three places", || {
        places.insert(offset(&picture, &home.glass()).expect("the picture is whole, and near its place"));
        places.len() == 3
    });
    home.succeed("set shift=0");
    assert_eq!(home.glass(), picture);
}

#[test]
fn kept_words_move_too_and_a_move_keeps_no_panel_awake() {
    let home = Home::new();
    let _daemon = home.mirror("--shift 1 --source missing");
    home.succeed("text kept");
    let first = home.glass();
    eventually("the words move", || offset(&first, &home.glass()).is_some_and(|offset| offset != (0, 0)));
    home.succeed("set idle=3");
    eventually("the panel sleeps", || home.status()["panel_state"] == "idle");
}

#[test]
fn only_the_status_page_on_an_oled_moves_by_default() {
    let shift = |flags: &str| {
        let listing = Home::new().succeed(&format!("config {flags}"));
        let line = listing.lines().find_map(|line| line.split_once("FBGLASS_SHIFT=")).unwrap().1;
        line.split(' ').next().unwrap().to_owned()
    };
    let flags = ["--panel sh1106 --source stats", "--panel st7567 --source stats", "--panel sh1106"];
    assert_eq!(flags.map(shift), ["60", "0", "0"]);
}
