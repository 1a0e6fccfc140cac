//! The measures of a picture's quality, and the films that they are taken on.

#[path = "../common/random.rs"]
mod random;

use fbglass::picture::{Bitmap, Options, Pipeline, Size, level_of};

use super::scenes::{self, CONSOLE, PANEL, Screen, grey};

/// Backgrounds with their inks: the console, dark themes, a blue one, mid-tones and a light page.
pub const PAGES: [(u32, &[u32]); 7] = [
    (0x000000, &CONSOLE),
    (0x181818, &[0x606060, 0xc0c0c0]),
    (0x002b36, &[0x839496, 0x268bd2, 0xdc322f]),
    (0x0000aa, &[0xffffff, 0x00aaaa]),
    (0x00aa00, &[0x000000]),
    (0xa0a0a0, &[0xffffff]),
    (0xf4f0e8, &[0x000000, 0x0000ee, 0xb0b0b0]),
];

/// Frames to dots.
pub type Method<'a> = &'a dyn Fn(&[Screen]) -> Vec<Bitmap>;

pub fn show(options: Options, film: &[Screen]) -> Vec<Bitmap> {
    show_on(PANEL, options, film)
}

pub fn show_on(panel: Size, options: Options, film: &[Screen]) -> Vec<Bitmap> {
    let mut pipeline = Pipeline::new(panel, &options);
    let dots = film.iter().map(|frame| {
        pipeline.read_frame(&frame.layout(), &mut frame.bytes().as_slice()).unwrap();
        pipeline.dither().clone()
    });
    dots.collect()
}

/// The peer: the textbook's error diffusion, anew for each frame.
pub fn floyd_steinberg(film: &[Screen]) -> Vec<Bitmap> {
    let diffuse = |frame: &Screen| {
        let mut errors = vec![vec![0.0; PANEL.width + 2]; PANEL.height + 1];
        Bitmap::from_fn(PANEL, |x, y| {
            let due = level(frame.at(x, y)) + errors[y][x + 1];
            let error = if due >= 127.5 { due - 255.0 } else { due };
            for (right, down, share) in [(2, 0, 7.0), (0, 1, 3.0), (1, 1, 5.0), (2, 1, 1.0)] {
                errors[y + down][x + right] += error * share / 16.0;
            }
            due >= 127.5
        })
    };
    film.iter().map(diffuse).collect()
}

pub fn level(colour: u32) -> f32 {
    let [_, red, green, blue] = colour.to_be_bytes();
    level_of([red, green, blue]).into()
}

/// PSNR in dB of the dots from `corner` on against `photo`, both blurred by a Gaussian of 1.5 dots.
pub fn tone(photo: &Screen, dots: &Bitmap, (left, top): (usize, usize)) -> f32 {
    let (width, height) = (photo.size.width, photo.size.height);
    let error = |at: usize| {
        f32::from(dots.is_light(left + at % width, top + at / width)) - level(photo.pixels[at]) / 255.0
    };
    let errors: Vec<f32> = (0..width * height).map(error).collect();
    -10.0 * mean(blur(&errors, width, 1.5).iter().map(|error| error * error)).log10()
}

/// How well the dots follow a photo, as correlations from -1 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Clarity {
    /// In the band that carries features: between Gaussians of 0.7 and 2 dots.
    pub detail: f32,
    /// In all that is coarser. It falls when detail is overdone.
    pub shape: f32,
}

pub fn clarity(photo: &Screen, dots: &Bitmap) -> Clarity {
    let bands = |levels: Vec<f32>| {
        let (fine, coarse) = (blur(&levels, PANEL.width, 0.7), blur(&levels, PANEL.width, 2.0));
        (fine.iter().zip(&coarse).map(|(fine, coarse)| fine - coarse).collect::<Vec<_>>(), coarse)
    };
    let source = bands(photo.pixels.iter().map(|&colour| level(colour)).collect());
    let shown =
        bands((0..PANEL.area()).map(|at| dots.is_light(at % PANEL.width, at / PANEL.width).into()).collect());
    Clarity { detail: correlation(&source.0, &shown.0), shape: correlation(&source.1, &shown.1) }
}

fn correlation(one: &[f32], other: &[f32]) -> f32 {
    let covariance = |one: &[f32], other: &[f32]| {
        let (one_mean, other_mean) = (mean(one.iter().copied()), mean(other.iter().copied()));
        mean(one.iter().zip(other).map(|(one, other)| (one - one_mean) * (other - other_mean)))
    };
    covariance(one, other) / (covariance(one, one) * covariance(other, other)).sqrt()
}

/// A Gaussian blur of rows that are `width` long.
fn blur(values: &[f32], width: usize, sigma: f32) -> Vec<f32> {
    blur_and_transpose(&blur_and_transpose(values, width, sigma), values.len() / width, sigma)
}

/// Rows are mirrored at their ends.
fn blur_and_transpose(values: &[f32], width: usize, sigma: f32) -> Vec<f32> {
    let reach = (3.0 * sigma).ceil() as isize;
    let taps: Vec<_> =
        (-reach..=reach).map(|away| (away, (-0.5 * (away as f32 / sigma).powi(2)).exp())).collect();
    let total: f32 = taps.iter().map(|(_, tap)| tap).sum();
    let mirrored = |x: isize| x.max(-1 - x).min(2 * width as isize - 1 - x) as usize;
    let blur =
        |row: &[f32], x| taps.iter().map(|(away, tap)| tap * row[mirrored(x + away)]).sum::<f32>() / total;
    (0..width as isize).flat_map(|x| values.chunks(width).map(move |row| blur(row, x))).collect()
}

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f32 {
    let count = values.len();
    values.sum::<f32>() / count as f32
}

pub fn percent_different(one: &Bitmap, other: &Bitmap) -> f32 {
    let dots: u32 = one.columns().iter().zip(other.columns()).map(|(a, b)| (a ^ b).count_ones()).sum();
    100.0 * dots as f32 / PANEL.area() as f32
}

/// What a method makes of a film, on average over the frames after the first.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    pub tone: f32,
    /// The percentage of dots that flip from one frame to the next.
    pub flips: f32,
}

pub fn score(method: Method, film: &[Screen]) -> Score {
    let dots = method(film);
    Score {
        tone: mean(film.iter().zip(&dots).skip(1).map(|(frame, dots)| tone(frame, dots, (0, 0)))),
        flips: mean(dots.windows(2).map(|pair| percent_different(&pair[0], &pair[1]))),
    }
}

/// The ideal dots for text on one paper: ink is light if it is lighter than the paper.
pub fn crisp(page: &Screen, paper: u32, ink: u32) -> Bitmap {
    Bitmap::from_fn(PANEL, |x, y| (page.at(x, y) != paper) == (level(ink) > level(paper)))
}

/// The percentage of dots that are right, on the worst of the pages.
pub fn text_right(method: Method) -> f32 {
    let right = PAGES.map(|(paper, inks)| {
        let page = scenes::plain(paper).with_log(inks);
        100.0 - percent_different(&crisp(&page, paper, inks[0]), &method(&[page])[0])
    });
    right.into_iter().fold(100.0, f32::min)
}

/// Up to 2 levels either way, and other ones for each `frame`.
pub fn with_noise(screen: &Screen, frame: u64) -> Screen {
    let mut random = random::Random::new(frame);
    Screen::from_fn(screen.size, |x, y| grey(level(screen.at(x, y)) + random.below(5) as f32 - 2.0))
}

/// A photo with its levels squeezed between `low` and `high`.
pub fn squeezed(photo: &Screen, low: f32, high: f32) -> Screen {
    Screen::from_fn(photo.size, |x, y| grey(low + level(photo.at(x, y)) * (high - low) / 255.0))
}

pub fn noisy() -> Vec<Screen> {
    let photo = scenes::photo(0.0, 0.0);
    (0..30).map(|frame| with_noise(&photo, frame)).collect()
}

/// A white square of 8 dots crosses the photo and is gone.
pub fn sprite() -> Vec<Screen> {
    let mut film = vec![scenes::photo(0.0, 0.0); 102];
    (1..=100).for_each(|x| film[x].fill((x, 20), (8, 8), 0xffffff));
    film
}

/// Half of the way to black, in three seconds at 20 frames a second.
pub fn fade() -> Vec<Screen> {
    let photo = scenes::photo(0.0, 0.0);
    let faded =
        |frame| Screen::from_fn(PANEL, |x, y| grey(level(photo.at(x, y)) * (1.0 - frame as f32 / 120.0)));
    (0..60).map(faded).collect()
}

/// The steps are in dots a frame.
pub fn moving(right: f32, down: f32) -> Vec<Screen> {
    (0..40).map(|frame| scenes::photo(frame as f32 * right, frame as f32 * down)).collect()
}
