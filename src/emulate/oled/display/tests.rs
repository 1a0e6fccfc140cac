use proptest::prelude::*;

use super::*;
use crate::picture::{Bitmap, Size};
use crate::random::Random;

const FULL: Size = Size::new(128, 64);

/// A display that has had a start sequence, with a clock of its own.
struct Bench {
    display: Display,
    now: Instant,
    /// Every picture that has been taken.
    shown: Vec<Bitmap>,
}

impl Bench {
    fn new(kind: Option<ChipKind>, commands: &[u8]) -> Self {
        let now = Instant::now();
        let mut bench = Self { display: Display::new(kind, now), now, shown: Vec::new() };
        bench.commands(&[&[0xAE, 0x8D, 0x14, 0xA1, 0xC8], commands, &[0xAF]].concat());
        bench
    }

    fn write(&mut self, bytes: &[u8]) {
        self.display.start();
        self.display.write(bytes, self.now);
        self.wait(bytes.len() as u64 / 44);
    }

    fn commands(&mut self, commands: &[u8]) {
        self.write(&[&[0x00], commands].concat());
    }

    /// In pieces of 32 bytes, as SMBus has it.
    fn data(&mut self, data: &[u8]) {
        data.chunks(32).for_each(|piece| self.write(&[&[0x40], piece].concat()));
    }

    fn page(&mut self, picture: &Bitmap, page: usize, column: u8) {
        self.commands(&[0xB0 + page as u8, column & 15, 0x10 | column >> 4]);
        self.data(&Vec::from_iter((0..picture.size().width).map(|x| byte(picture, x, page))));
    }

    fn pages(&mut self, picture: &Bitmap, column: u8) {
        (0..picture.size().height / 8).for_each(|page| self.page(picture, page, column));
    }

    fn wait(&mut self, millis: u64) {
        for _ in 0..=millis {
            self.now += Duration::from_millis(1);
            if self.display.deadline().is_some_and(|deadline| deadline <= self.now)
                && let Some(image) = self.display.take_picture(self.now)
            {
                self.shown.push(Bitmap::from_fn(image.size(), image.dots()));
            }
        }
    }

    fn glass(&mut self) -> Bitmap {
        self.wait(320);
        self.shown.last().unwrap().clone()
    }
}

fn noise(size: Size, seed: u64) -> Bitmap {
    let mut random = Random::new(seed);
    Bitmap::from_fn(size, |_, _| random.bit())
}

fn byte(picture: &Bitmap, x: usize, page: usize) -> u8 {
    (0..8).map(|bit| u8::from(picture.is_light(x, page * 8 + bit)) << bit).sum()
}

fn showing_noise() -> (Bench, Bitmap) {
    let (mut bench, picture) = (Bench::new(None, &[]), noise(FULL, 1));
    bench.pages(&picture, 0);
    (bench, picture)
}

/// The picture whose dot at each place is `picture`'s at `from` of that place.
fn moved(picture: &Bitmap, from: impl Fn(usize, usize) -> (usize, usize)) -> Bitmap {
    Bitmap::from_fn(FULL, |x, y| picture.is_light(from(x, y).0 % 128, from(x, y).1 % 64))
}

#[test]
fn a_window_fills_along_its_pages_or_down_its_columns_and_wraps() {
    let picture = noise(Size::new(3, 16), 1);
    let expected = Bitmap::from_fn(FULL, |x, y| {
        (10..13).contains(&x) && (8..24).contains(&y) && picture.is_light(x - 10, y - 8)
    });
    let along = [0, 1, 2, 3, 4, 5].map(|index| byte(&picture, index % 3, index / 3));
    let down = [0, 1, 2, 3, 4, 5].map(|index| byte(&picture, index / 2, index % 2));
    for (mode, data) in [(0, along), (1, down)] {
        let mut bench = Bench::new(None, &[0x20, mode, 0x21, 10, 12, 0x22, 1, 2]);
        bench.data(&[[0xFF; 6], data].concat());
        assert_eq!(bench.glass(), expected, "mode {mode}");
    }
}

#[test]
fn in_page_mode_the_column_wraps_and_the_page_stays() {
    let mut bench = Bench::new(None, &[0xB1, 0x0F, 0x17]);
    bench.data(&[1, 1]);
    assert_eq!(bench.glass(), Bitmap::from_fn(FULL, |x, y| y == 8 && x % 127 == 0));
}

#[test]
fn the_registers_move_mirror_and_light_the_picture() {
    let picture = showing_noise().1;
    for (commands, expected) in [
        (&[0x45][..], moved(&picture, |x, y| (x, y + 5))),
        (&[0xD3, 9, 0x41], moved(&picture, |x, y| (x, y + 10))),
        (&[0xC0], moved(&picture, |x, y| (x, 63 - y))),
        (&[0xA7], Bitmap::from_fn(FULL, |x, y| !picture.is_light(x, y))),
        (&[0xA5], Bitmap::from_fn(FULL, |_, _| true)),
        (&[0xA7, 0xAE], Bitmap::dark(FULL)),
        (&[0xAE, 0xA5, 0xA4, 0xAF], picture.clone()),
        // Unknown commands, arguments that look like commands, and too few rows.
        (&[0xFF, 0xE3, 0x9C, 0x81, 0xAE, 0xDB, 0x45, 0xA8, 3], picture.clone()),
    ] {
        let mut bench = showing_noise().0;
        bench.commands(commands);
        assert_eq!(bench.glass(), expected, "{commands:02X?}");
    }
}

#[test]
fn mirrored_columns_act_at_once_only_on_an_sh1106() {
    let (mut bench, picture) = showing_noise();
    let mirrored = moved(&picture, |x, y| (127 - x, y));
    bench.commands(&[0xA0]);
    assert_eq!(bench.glass(), picture);
    bench.pages(&picture, 0);
    assert_eq!(bench.glass(), mirrored);

    let mut bench = Bench::new(None, &[]);
    bench.pages(&picture, 2);
    bench.commands(&[0xA0]);
    assert_eq!(bench.glass(), mirrored);
}

#[test]
fn a_command_may_be_cut_between_transfers_and_mixed_with_data() {
    let mut bench = Bench::new(None, &[]);
    bench.write(&[0x80, 0xD3]);
    bench.write(&[]);
    bench.write(&[0x80, 63, 0xC0, 1, 0x80, 0x05, 0x40, 1, 1]);
    assert_eq!(bench.glass(), Bitmap::from_fn(FULL, |x, y| y == 1 && [0, 5, 6].contains(&x)));
}

#[test]
fn the_glass_is_the_one_that_the_program_was_written_for() {
    for (width, height, column, commands) in [
        (128, 32, 0, &[0xA8, 31][..]),
        (64, 48, 32, &[0xA8, 47]),
        (64, 32, 32, &[0xA8, 31]),
        (72, 40, 28, &[0xA8, 39]),
        (96, 16, 0, &[0xA8, 15]),
        (128, 48, 0, &[0xA8, 47]),
        (128, 64, 2, &[0x20, 0x10]),
        (128, 32, 2, &[0xA8, 32, 0xD3, 15]),
    ] {
        let (mut bench, picture) = (Bench::new(None, commands), noise(Size::new(width, height), 1));
        bench.wait(20);
        bench.shown.clear();
        bench.pages(&picture, column);
        bench.wait(20);
        assert_eq!(bench.shown, [picture], "{width}x{height} at {column}");
    }
}

/// u8g2 sends a transfer for each byte of a command, and addresses pages in horizontal mode.
#[test]
fn the_glasses_of_u8g2_are_known_by_their_rows_and_columns() {
    for (width, height, column, commands) in [
        (128, 64, 0, &[0xA8, 63][..]),
        (128, 64, 2, &[0xA8, 63]),
        (128, 32, 0, &[0xA8, 31]),
        (96, 16, 0, &[0xA8, 15]),
        (72, 40, 28, &[0xA8, 39, 0xAD, 0x30]),
        (72, 40, 30, &[0xA8, 39, 0xD3, 12, 0xAD, 0x8B, 0x33]),
        (64, 48, 32, &[0xA8, 47]),
        (64, 32, 32, &[0xA8, 47]),
        (64, 32, 32, &[0xA8, 31, 0xAD, 0x8B, 0x33]),
    ] {
        let (mut bench, size) = (Bench::new(None, &[]), Size::new(width, height));
        [&[0xAE], commands, &[0x20, 0, 0xAF]].concat().chunks(1).for_each(|byte| bench.commands(byte));
        bench.wait(20);
        bench.shown.clear();
        let pictures = [1, 2, 3].map(|seed| noise(size, seed));
        for (picture, page) in pictures.iter().flat_map(|it| (0..height / 8).map(move |page| (it, page))) {
            let address = [0x10 | column >> 4, column & 15, 0xB0 + page as u8];
            address.chunks(1).for_each(|byte| bench.commands(byte));
            let data = Vec::from_iter((0..width).map(|x| byte(picture, x, page)));
            data.chunks(24).for_each(|piece| bench.data(piece));
        }
        bench.wait(320);
        assert_eq!(bench.shown, pictures, "{width}x{height} at {column}");
    }
}

#[test]
fn the_middle_of_the_lower_half_is_a_glass_only_while_nothing_else_is_drawn() {
    let picture = noise(Size::new(64, 32), 1);
    let mut bench = Bench::new(None, &[0x20, 0, 0x21, 32, 95, 0x22, 4, 7]);
    bench.data(&Vec::from_iter((0..256).map(|index| byte(&picture, index % 64, index / 64))));
    assert_eq!(bench.glass(), picture);
    bench.commands(&[0xC0]);
    assert_eq!(bench.glass(), Bitmap::from_fn(picture.size(), |x, y| picture.is_light(x, 31 - y)));
    bench.commands(&[0xC8, 0x22, 3, 3]);
    bench.data(&[0]);
    let in_place = |x: usize, y: usize| (32..96).contains(&x) && y >= 32 && picture.is_light(x - 32, y - 32);
    assert_eq!(bench.glass(), Bitmap::from_fn(FULL, in_place));
}

#[test]
fn the_offset_moves_a_short_glass_on_an_ssd1306() {
    let (mut bench, picture) = (Bench::new(None, &[0xA8, 31, 0xAD, 0x30, 0xD3, 8]), noise(FULL, 1));
    bench.pages(&picture, 0);
    assert_eq!(
        bench.glass(),
        Bitmap::from_fn(Size::new(128, 32), |x, y| y < 24 && picture.is_light(x, y + 8))
    );
}

#[test]
fn a_few_bytes_at_column_2_make_an_sh1106_only_if_the_user_says_so() {
    for (kind, left) in [(None, 2), (Some(ChipKind::Sh1106), 0)] {
        let mut bench = Bench::new(kind, &[0x02, 0x10]);
        bench.data(&[1; 126]);
        assert_eq!(bench.glass(), Bitmap::from_fn(FULL, |x, y| y == 0 && (left..left + 126).contains(&x)));
    }
}

#[test]
fn it_scrolls_by_itself_and_stays_where_it_is_stopped() {
    // A step every 256 frames takes 2.4 s.
    for (commands, [right, up]) in
        [(&[0x26, 0, 0, 3, 3, 0, 0xFF][..], [2, 0]), (&[0x2A, 0, 0, 3, 3, 5], [126, 10])]
    {
        let (mut bench, picture) = showing_noise();
        let sideways = |x: usize, y: usize| if y % 64 < 32 { x + 128 - right } else { x };
        bench.commands(&[commands, &[0x2F]].concat());
        bench.wait(5000);
        assert_eq!(bench.glass(), moved(&picture, |x, y| (sideways(x, y + up), y + up)));
        bench.commands(&[0x2E]);
        assert_eq!(bench.glass(), moved(&picture, |x, y| (sideways(x, y), y)));
        assert_eq!(bench.display.deadline(), None);
    }
}

#[test]
fn a_busy_loop_is_never_torn_in_either_order_or_by_a_short_stall() {
    let pictures = [noise(FULL, 1), noise(FULL, 2)];
    for (order, stall) in [([0, 1, 2, 3, 4, 5, 6, 7], 200), ([7, 6, 5, 4, 3, 2, 1, 0], 0)] {
        let mut bench = Bench::new(None, &[]);
        bench.wait(20);
        bench.shown.clear();
        for picture in pictures.iter().cycle().take(10) {
            for page in order {
                bench.page(picture, page, 0);
                bench.wait(if page == 3 { stall } else { 0 });
            }
        }
        assert_eq!(bench.shown, Vec::from_iter(pictures.iter().cycle().take(10).cloned()));
    }
}

#[test]
fn after_a_long_stall_the_frames_are_whole_again() {
    let (mut bench, first) = showing_noise();
    let second = noise(FULL, 2);
    bench.page(&second, 0, 0);
    bench.wait(1000);
    (1..8).for_each(|page| bench.page(&second, page, 0));
    bench.shown.clear();
    bench.pages(&first, 0);
    bench.pages(&second, 0);
    assert_eq!(bench.shown, [second.clone(), first, second]);
}

#[test]
fn a_part_shows_soon_after_it_stops_or_when_it_is_drawn_again() {
    let mut bench = Bench::new(None, &[0x20, 0, 0x21, 64, 127, 0x22, 2, 5]);
    let part = |is_lit: bool| Bitmap::from_fn(FULL, |x, y| is_lit && x >= 64 && (16..48).contains(&y));
    bench.wait(20);
    bench.shown.clear();
    for value in [0xFF, 0, 0xFF] {
        bench.data(&[value; 256]);
        bench.wait(10);
    }
    assert_eq!(bench.shown, [part(true), part(false)]);
    bench.wait(50);
    assert_eq!(bench.shown[2..], [part(true)]);
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn no_bytes_upset_it_and_a_start_sequence_always_brings_it_back(
        kind in prop::sample::select(&[None, Some(ChipKind::Ssd1306), Some(ChipKind::Sh1106)][..]),
        transfers in prop::collection::vec((prop::sample::select(&[0_u8, 0, 0x40, 0x80][..]), prop::collection::vec(any::<u8>(), 0..150)), 0..12),
    ) {
        let (mut bench, picture) = (Bench::new(kind, &[]), noise(FULL, 1));
        transfers.iter().for_each(|(control, bytes)| bench.write(&[&[*control], &bytes[..]].concat()));
        bench.commands(&[0xE3; 6]);
        bench.commands(&[0xAE, 0x2E, 0xA8, 63, 0xD3, 0, 0x40, 0x20, 2, 0xA1, 0xC8, 0xA4, 0xA6, 0xAF]);
        bench.pages(&picture, if kind == Some(ChipKind::Sh1106) { 2 } else { 0 });
        prop_assert_eq!(bench.glass(), picture);
    }
}
