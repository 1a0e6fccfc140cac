//! The time of day.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;
use std::ptr;

/// The hour and the minute, in the board's time zone.
pub(crate) fn local_time() -> Option<(u8, u8)> {
    unsafe extern "C" {
        /// Notices a new `/etc/localtime`, which `localtime_r` need not.
        safe fn tzset();
    }
    tzset();
    let mut parts = MaybeUninit::uninit();
    // SAFETY: `time` takes a null pointer. `localtime_r` returns null, or `parts` once it has filled them in.
    let parts = unsafe { libc::localtime_r(&libc::time(ptr::null_mut()), parts.as_mut_ptr()).as_ref()? };
    Some((parts.tm_hour as u8, parts.tm_min as u8))
}
