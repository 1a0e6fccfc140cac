//! Picture files through `render`, `show` and `SOURCE`, run as a user would.

#[path = "../common/mod.rs"]
mod common;

mod bad_input;
mod bitmaps;
mod formats;
mod samples;
mod show;
mod source;
mod transparency;
