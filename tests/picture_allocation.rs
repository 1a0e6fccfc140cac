//! After the first frame the picture path leaves the heap alone.

#![allow(unsafe_code)]

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "picture_quality/scenes.rs"]
mod scenes;

#[path = "common/random.rs"]
mod random;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fbglass::picture::{
    Dither, Format, Layout as PixelLayout, Options, Pipeline, Rotation, Scale, Size, Threshold,
};
use scenes::{CONSOLE, PANEL, Screen};

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn only_the_first_frame_allocates_with_any_dither() {
    let tiles = Screen::from_fn(PANEL, |x, y| scenes::grey((x / 8 * 40 + y / 6 * 90) as f32 % 255.0));
    let text = scenes::plain(0).with_log(&CONSOLE);
    let mut meter = text.clone();
    (0..5).for_each(|bar| meter.fill((9 * bar, 40), (7, 20), if bar < 2 { 0xffffff } else { 0x303030 }));
    let film = [
        scenes::plain(0),
        scenes::photo(0.0, 0.0),
        scenes::photo(1.0, 0.0),
        scenes::photo(1.0, 0.0),
        scenes::dashboard(40),
        text,
        tiles,
        meter,
    ];
    let turned =
        Options { rotate: Rotation::Quarter, gamma: 2.0, threshold: Threshold::Auto, ..Options::default() };
    let fast = Options { scale: Scale::Fast, ..Options::default() };
    let grey = Options { has_greys: true, ..Options::default() };
    for dither in [Dither::Auto, Dither::Threshold, Dither::Ordered, Dither::Diffusion] {
        for (zoom, options) in
            [(1, Options::default()), (2, Options::default()), (3, turned), (3, fast), (2, grey)]
        {
            let size = Size::new(zoom * PANEL.width, zoom * PANEL.height);
            let mut pipeline = Pipeline::new(PANEL, &Options { dither, ..options });
            for (number, frame) in film.iter().enumerate() {
                let frame = Screen::from_fn(size, |x, y| frame.at(x / zoom, y / zoom));
                let (layout, bytes, before) = (frame.layout(), frame.bytes(), ALLOCATIONS.get());
                pipeline.read_frame(&layout, &mut bytes.as_slice()).unwrap();
                pipeline.dither();
                pipeline.histogram();
                assert_eq!(
                    ALLOCATIONS.get() > before,
                    number == 0,
                    "frame {number}, {dither:?}, {options:?}"
                );
            }
        }
    }
}

#[test]
fn only_the_first_frame_allocates_in_any_format() {
    let mut random = random::Random::new(1);
    for &(name, format) in Format::NAMES {
        for size in [Size::new(50, 20), PANEL, Size::new(150, 100), Size::new(700, 700)] {
            let layout = PixelLayout::new(size, format.encoding(), None).unwrap();
            let mut bytes: Vec<u8> = (0..layout.frame_bytes()).map(|_| random.byte()).collect();
            let (options, len) = (Options::default(), bytes.len());
            let mut pipeline = Pipeline::new(PANEL, &options);
            pipeline.read_frame(&layout, &mut bytes.as_slice()).unwrap();
            pipeline.dither();
            let before = ALLOCATIONS.get();
            // No change, a change in a few rows, a change in all, and a short frame.
            for (changed, available) in [(0, len), (len / 8, len), (len, len), (len, len / 2)] {
                bytes[..changed].iter_mut().for_each(|byte| *byte = !*byte);
                pipeline.set_options(&options);
                let has_changed = pipeline.read_frame(&layout, &mut &bytes[..available]);
                assert_eq!(has_changed.ok(), (available == len).then_some(changed > 0));
                pipeline.dither();
            }
            assert_eq!(ALLOCATIONS.get(), before, "{name}, {size}");
        }
    }
}
