//! After the first frame the picture path leaves the heap alone.

#![allow(unsafe_code)]

#[allow(dead_code, reason = "other tests use the rest")]
#[path = "picture_quality/scenes.rs"]
mod scenes;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fbglass::picture::{Dither, Options, Pipeline, Rotation, Scale, Size, Threshold};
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
fn only_the_first_frame_allocates() {
    let tiles = Screen::from_fn(PANEL, |x, y| scenes::grey((x / 8 * 40 + y / 6 * 90) as f32 % 255.0));
    let text = scenes::plain(0).with_log(&CONSOLE);
    let film = [
        scenes::plain(0),
        scenes::photo(0.0, 0.0),
        scenes::photo(1.0, 0.0),
        scenes::dashboard(40),
        text,
        tiles,
    ];
    let turned =
        Options { rotate: Rotation::Quarter, gamma: 2.0, threshold: Threshold::Auto, ..Options::default() };
    let fast = Options { scale: Scale::Fast, ..Options::default() };
    for dither in [Dither::Auto, Dither::Threshold, Dither::Ordered, Dither::Diffusion] {
        for (zoom, options) in [(1, Options::default()), (3, turned), (3, fast)] {
            let size = Size::new(zoom * PANEL.width, zoom * PANEL.height);
            let mut pipeline = Pipeline::new(PANEL, &Options { dither, ..options });
            for (number, frame) in film.iter().enumerate() {
                let frame = Screen::from_fn(size, |x, y| frame.at(x / zoom, y / zoom));
                let (layout, bytes, before) = (frame.layout(), frame.bytes(), ALLOCATIONS.get());
                pipeline.read_frame(&layout, &mut bytes.as_slice()).unwrap();
                pipeline.dither();
                assert_eq!(
                    ALLOCATIONS.get() > before,
                    number == 0,
                    "frame {number}, {dither:?}, {options:?}"
                );
            }
        }
    }
}
