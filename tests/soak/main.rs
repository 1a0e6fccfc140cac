//! Long runs with faults thrown in, which must end exact and leave nothing piled up.
//!
//! It has a process to itself, since it counts allocations and descriptors.

mod allocation;
#[path = "../common/mod.rs"]
mod common;
mod daemon;
mod frames;

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::fs;
use std::sync::Mutex;
use std::sync::atomic::{AtomicIsize, AtomicU64, Ordering::Relaxed};

static BYTES_IN_USE: AtomicIsize = AtomicIsize::new(0);
static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);
static ONE_TEST_AT_A_TIME: Mutex<()> = Mutex::new(());

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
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

/// Bytes on the heap, open descriptors, and maps.
fn resources_in_use() -> (isize, usize, usize) {
    let maps = fs::read_to_string("/proc/self/maps").unwrap().lines().count();
    let descriptors = fs::read_dir("/proc/self/fd").unwrap().count();
    (BYTES_IN_USE.load(Relaxed), descriptors, maps)
}
