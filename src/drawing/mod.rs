//! The pictures that fbglass makes itself. Pure.

mod canvas;
mod show;
mod start;
mod test_card;

pub use canvas::Canvas;
pub use show::show;
pub use start::write_start_picture;
pub use test_card::test_card;
