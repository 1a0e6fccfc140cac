//! The pictures that fbglass makes itself. Pure.

mod show;
mod start;
mod test_card;

pub use show::show;
pub use start::write_start_picture;
pub use test_card::test_card;

pub use crate::text::Canvas;
