//! Long runs with faults thrown in, which must end exact and leave nothing piled up.
//!
//! It has a process to itself, since it counts allocations and descriptors.

mod allocation;
#[path = "../common/mod.rs"]
mod common;
mod daemon;
mod frames;
mod on_demand;

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::fs;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicIsize, AtomicU64, Ordering::Relaxed};

static BYTES_IN_USE: AtomicIsize = AtomicIsize::new(0);
static IS_FRAME_LOOP_WATCHED: AtomicBool = AtomicBool::new(false);
static FRAME_LOOP_ALLOCATIONS: AtomicU64 = AtomicU64::new(0);
static ONE_TEST_AT_A_TIME: Mutex<()> = Mutex::new(());

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        if IS_FRAME_LOOP_WATCHED.load(Relaxed) && is_in_frame_loop() {
            FRAME_LOOP_ALLOCATIONS.fetch_add(1, Relaxed);
        }
        BYTES_IN_USE.fetch_add(block.size() as isize, Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, address: *mut u8, block: Block) {
        BYTES_IN_USE.fetch_sub(block.size() as isize, Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(address, block) }
    }
}

/// Whether this is the capture or the output thread. It must not allocate, as the standard library would.
#[allow(unsafe_code)]
fn is_in_frame_loop() -> bool {
    let mut name = [0u8; 16];
    // SAFETY: the kernel writes at most 16 bytes.
    unsafe { libc::prctl(libc::PR_GET_NAME, name.as_mut_ptr()) };
    name.starts_with(b"capture\0") || name.starts_with(b"output\0")
}

/// Bytes on the heap, open descriptors, and maps.
fn resources_in_use() -> (isize, usize, usize) {
    let maps = fs::read_to_string("/proc/self/maps").unwrap().lines().count();
    let descriptors = fs::read_dir("/proc/self/fd").unwrap().count();
    (BYTES_IN_USE.load(Relaxed), descriptors, maps)
}
