//! `fbglass run`, with nothing but a shell and a C compiler. Real programs are in `../programs`.

#[path = "../common/mod.rs"]
mod common;
mod glass_terminal;
mod habits;
mod harness;
mod hints;
mod kernel;
mod oled;
mod process;
mod screen;
mod terminal;
mod whole_frames;
