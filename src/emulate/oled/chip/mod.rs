//! An SSD1306 or an SH1106, as forgiving as the real ones. Pure.

mod image;
mod pointer;
mod scroll;

use std::time::Instant;

pub use self::image::{Image, Place};
use self::pointer::Pointer;
use self::scroll::Scroll;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChipKind {
    Ssd1306,
    /// It has 132 columns, of which the glass shows those from 2, and only page addressing.
    Sh1106,
}

impl ChipKind {
    fn columns(self) -> u8 {
        match self {
            Self::Ssd1306 => 128,
            Self::Sh1106 => 132,
        }
    }
}

pub struct Chip {
    pub image: Image,
    /// The user's choice. With none, the chip takes an SSD1306's commands, and its kind follows the data.
    fixed_kind: Option<ChipKind>,
    pointer: Pointer,
    scroll: Scroll,
    /// A command that waits for more arguments, which may come in later transfers.
    command: Vec<u8>,
}

impl Chip {
    pub fn new(fixed_kind: Option<ChipKind>) -> Self {
        Self {
            image: Image::new(fixed_kind.unwrap_or(ChipKind::Ssd1306)),
            fixed_kind,
            pointer: Pointer::new(),
            scroll: Scroll::new(),
            command: Vec::new(),
        }
    }

    /// What a read gives. Some libraries tell the chips apart by it.
    pub fn status(&self) -> u8 {
        if self.fixed_kind == Some(ChipKind::Sh1106) { 0x08 } else { 0x06 }
    }

    pub fn write_command(&mut self, byte: u8, now: Instant) {
        self.command.push(byte);
        let arguments = match self.command[0] {
            0x81 | 0xA8 | 0xAD | 0xD3 | 0xD5 | 0xD9 | 0xDA | 0xDB => 1,
            _ if self.fixed_kind == Some(ChipKind::Sh1106) => 0,
            0x20 | 0x23 | 0x8D | 0xD6 => 1,
            0x21 | 0x22 | 0xA3 => 2,
            0x29 | 0x2A => 5,
            0x26 | 0x27 | 0x2C | 0x2D => 6,
            _ => 0,
        };
        if self.command.len() > arguments {
            let command = std::mem::take(&mut self.command);
            self.execute(&command, now);
            self.command = command;
            self.command.clear();
        }
    }

    fn execute(&mut self, command: &[u8], now: Instant) {
        let Self { image, pointer, scroll, .. } = self;
        pointer.wrap(image.kind);
        match *command {
            [low @ 0x00..=0x0F] => pointer.set_column(pointer.column & 0xF0 | low),
            [high @ 0x10..=0x1F] => {
                pointer.set_column((high << 4 | pointer.column & 0x0F) & image.column_mask())
            }
            [0x20, mode] => pointer.set_mode(mode),
            [0x21, first, last] => pointer.set_columns(first & 0x7F, last & 0x7F),
            [0x22, first, last] => pointer.set_pages(first & 7, last & 7),
            [direction @ (0x26 | 0x27), _, first, speed, last, _, _] => {
                scroll.set_up(direction == 0x26, [first, last], speed, 0)
            }
            [direction @ (0x29 | 0x2A), _, first, speed, last, rows] => {
                scroll.set_up(direction == 0x29, [first, last], speed, rows)
            }
            [direction @ (0x2C | 0x2D), _, first, _, last, _, _] => {
                image.rotate_pages(first & 7..=last & 7, direction == 0x2C, 1)
            }
            [0x2E] => scroll.stop(image),
            [0x2F] => scroll.start(image, now),
            [line @ 0x40..=0x7F] => image.start_line = line & 0x3F,
            [0x81, contrast] => image.contrast = Some(contrast),
            [order @ (0xA0 | 0xA1)] => image.set_column_order(order == 0xA1),
            [0xA3, top, rows] => image.scroll_area = top & 0x3F..((top & 0x3F) + (rows & 0x7F)).min(64),
            [lit @ (0xA4 | 0xA5)] => image.is_all_lit = lit == 0xA5,
            [inverse @ (0xA6 | 0xA7)] => image.is_inverse = inverse == 0xA7,
            [0xA8, last_row] => {
                image.set_rows((last_row & 0x3F) + 1);
                // This is a start sequence, perhaps of another program that the first has started.
                if !image.is_on {
                    image.guess_afresh(self.fixed_kind.unwrap_or(ChipKind::Ssd1306));
                }
            }
            [0xAD, converter] => image.has_converter = converter & 0xFE == 0x8A,
            [power @ (0xAE | 0xAF)] => image.is_on = power == 0xAF,
            [page @ 0xB0..=0xB7] => pointer.page = page & 7,
            [order @ 0xC0..=0xCF] => image.rows_are_upright = order & 8 != 0,
            [0xD3, offset] => image.offset = offset & 0x3F,
            [0xD5, clock] => scroll.divider = (clock & 0x0F) + 1,
            [0xD9, phases] => scroll.precharge_clocks = (phases >> 4) + (phases & 0x0F),
            // The rest set voltages, or are no commands at all.
            _ => {}
        }
    }

    /// Where the next byte of data goes.
    pub fn next_place(&mut self) -> Place {
        if self.fixed_kind.is_none() {
            // The start sequences are alike, but only an SH1106 is written past column 127.
            match self.pointer.run_start {
                None => self.image.kind = ChipKind::Ssd1306,
                Some(start) if self.pointer.column == 128 && (start == 2 || self.image.has_converter) => {
                    self.image.kind = ChipKind::Sh1106
                }
                Some(_) => {}
            }
        }
        self.pointer.wrap(self.image.kind);
        let place = Place { column: self.pointer.column, page: self.pointer.page };
        self.image.note_use(place);
        place
    }

    /// Stores a byte at the place that [`Self::next_place`] has just given.
    pub fn write_data(&mut self, place: Place, byte: u8) {
        self.image.store(place, byte);
        self.pointer.advance(self.image.kind);
    }

    /// When the picture next moves by itself.
    pub fn next_scroll(&self) -> Option<Instant> {
        self.scroll.next_step().filter(|_| self.image.is_on)
    }

    pub fn scroll_until(&mut self, now: Instant) {
        self.scroll.advance(&mut self.image, now);
    }
}
