//! Once a driver is made, nothing that it does allocates.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use fbglass::panel::Appearance;
use fbglass::picture::Bitmap;

use crate::common::noise;
use crate::fixture::{Fixture, every_pair};

thread_local! {
    /// Counted for each thread, as other tests run alongside.
    static ALLOCATIONS: Cell<u64> = const { Cell::new(0) };
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, address: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(address, layout) }
    }
}

#[test]
fn frames_healing_sleep_and_a_restart_allocate_nothing() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&pair);
        let before = ALLOCATIONS.get();
        for seed in 0..4 {
            let picture = noise(rig.size, seed);
            rig.show(&picture);
            rig.show(&Bitmap::from_fn(rig.size, |x, y| picture.is_light(x, (y + 3) % rig.size.height)));
            rig.driver
                .set_appearance(Appearance {
                    contrast: seed as u8,
                    backlight: 50,
                    is_asleep: seed == 1,
                    is_off: seed == 2,
                })
                .unwrap();
            rig.heal_a_round();
        }
        rig.driver.start().unwrap();
        rig.driver.restart().unwrap();
        assert_eq!(ALLOCATIONS.get(), before, "{pair}");
    }
}
