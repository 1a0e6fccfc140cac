//! Reads a console's cells from `/dev/vcsaN` and `/dev/vcsuN`.
//!
//! `vcsa` has four bytes (rows, columns, and the cursor's column and row) and then 16 bits a cell.
//! `vcsu` has a 32-bit code point for each cell.

use std::fs::File;
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::fs::FileExt;

use super::cell;
use super::tty::{FrontConsole, Tty};
use super::{ConsoleError, ConsoleId};
use crate::picture::{Rect, Size};
use crate::text::{Cell, Position};

const HEADER_BYTES: usize = 4;
/// The header gives this for any count from here up.
const CLAMPED: u8 = u8::MAX;

/// The state of a console, apart from its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ConsoleHeader {
    pub number: u8,
    /// In columns and rows.
    pub size: Size,
    pub cursor: Position,
}

enum Number {
    Fixed(u8),
    Front(FrontConsole),
}

pub(super) struct ConsoleReader {
    number: Number,
    /// `vcsa`, for the header and the change signal. Any read clears that signal, so the cells come
    /// through another descriptor. A change between the two reads would otherwise be lost.
    header: File,
    vcsa: File,
    /// Kernels before 4.19 have none.
    vcsu: Option<File>,
    words: Vec<u8>,
    code_points: Vec<u8>,
    cells: Vec<Cell>,
}

impl ConsoleReader {
    pub(super) fn open(id: ConsoleId) -> Result<Self, ConsoleError> {
        let number = match id {
            ConsoleId::Front => Number::Front(FrontConsole::open()?),
            ConsoleId::Number(number) => Number::Fixed(number),
        };
        let open_vcsa = || File::open(id.device("vcsa"));
        let (header, vcsa) = (open_vcsa()?, open_vcsa()?);
        let vcsu = match File::open(id.device("vcsu")) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            opened => Some(opened?),
        };
        Ok(Self::new(number, header, vcsa, vcsu))
    }

    fn new(number: Number, header: File, vcsa: File, vcsu: Option<File>) -> Self {
        Self { number, header, vcsa, vcsu, words: Vec::new(), code_points: Vec::new(), cells: Vec::new() }
    }

    /// It also clears the change signal, so it comes first in a frame: any later change raises that again.
    pub(super) fn read_header(&self) -> Result<ConsoleHeader, ConsoleError> {
        let mut bytes = [0; HEADER_BYTES];
        self.header.read_exact_at(&mut bytes, 0)?;
        let [rows, columns, column, row] = bytes;
        let number = match &self.number {
            Number::Fixed(number) => *number,
            Number::Front(front) => front.number()?,
        };
        let size = match (columns, rows) {
            (0, _) | (_, 0) => return Err(ConsoleError::Unused),
            (CLAMPED, CLAMPED) => {
                Tty::open(number).and_then(|tty| tty.size()).or(Err(ConsoleError::UnknownSize))?
            }
            (CLAMPED, rows) => Size::new(self.cell_count()? / usize::from(rows), rows.into()),
            (columns, CLAMPED) => Size::new(columns.into(), self.cell_count()? / usize::from(columns)),
            (columns, rows) => Size::new(columns.into(), rows.into()),
        };
        Ok(ConsoleHeader { number, size, cursor: Position { column: column.into(), row: row.into() } })
    }

    fn cell_count(&self) -> io::Result<usize> {
        let len = (&self.vcsa).seek(SeekFrom::End(0))?;
        Ok((len as usize).saturating_sub(HEADER_BYTES) / 2)
    }

    /// The cells in `part` of a console of `size`, row by row. `None` if it has fewer by now.
    pub(super) fn read_cells(
        &mut self,
        size: Size,
        part: Rect,
        high_glyph_bit: u16,
    ) -> Result<Option<&[Cell]>, ConsoleError> {
        let has_code_points = match self.read_rows(part.y * size.width, part.size.height * size.width) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
            read => read?,
        };
        let (words, code_points) = (self.words.as_chunks().0, self.code_points.as_chunks().0);
        let places = (0..part.size.height)
            .flat_map(|row| (0..part.size.width).map(move |column| row * size.width + part.x + column));
        self.cells.clear();
        self.cells.extend(places.map(|place| {
            let code_point = has_code_points.then(|| u32::from_ne_bytes(code_points[place]));
            cell::decode(u16::from_ne_bytes(words[place]), code_point, high_glyph_bit)
        }));
        Ok(Some(&self.cells))
    }

    /// Reads `count` cells from the `first`, and tells whether their code points came too.
    fn read_rows(&mut self, first: usize, count: usize) -> io::Result<bool> {
        self.words.resize(2 * count, 0);
        self.vcsa.read_exact_at(&mut self.words, (HEADER_BYTES + 2 * first) as u64)?;
        let Some(vcsu) = &self.vcsu else { return Ok(false) };
        self.code_points.resize(4 * count, 0);
        match vcsu.read_exact_at(&mut self.code_points, 4 * first as u64) {
            // The console is not in UTF-8 mode.
            Err(error) if error.raw_os_error() == Some(libc::ENODATA) => Ok(false),
            read => read.map(|()| true),
        }
    }
}

impl AsFd for ConsoleReader {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.header.as_fd()
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Plain files in place of the devices. Each cell's glyph is `a`, and its code point is 0x100 plus its place.
    fn reader(header: [u8; 4], cells: u32, has_vcsu: bool) -> ConsoleReader {
        let file = |bytes: Vec<u8>| {
            let mut file = tempfile::tempfile().unwrap();
            file.write_all(&bytes).unwrap();
            file
        };
        let vcsa = [0; 4].into_iter().chain((0..cells).flat_map(|_| 0x0761_u16.to_ne_bytes())).collect();
        let vcsu = (0..cells).flat_map(|place| (0x100 + place).to_ne_bytes()).collect();
        ConsoleReader::new(Number::Fixed(1), file(header.into()), file(vcsa), has_vcsu.then(|| file(vcsu)))
    }

    fn characters(reader: &mut ConsoleReader, size: Size, part: Rect) -> Option<Vec<u32>> {
        Some(reader.read_cells(size, part, 0).unwrap()?.iter().map(|cell| cell.character.into()).collect())
    }

    const PART: Rect = Rect { x: 3, y: 1, size: Size::new(2, 2) };

    #[test]
    fn a_count_past_255_is_found_from_the_length() {
        let size = |header, cells| reader(header, cells, true).read_header().unwrap().size;
        assert_eq!(size([135, 255, 0, 0], 480 * 135), Size::new(480, 135));
        assert_eq!(size([255, 80, 0, 0], 80 * 300), Size::new(80, 300));
    }

    #[test]
    fn only_the_part_is_read() {
        let read = characters(&mut reader([4, 10, 0, 0], 40, true), Size::new(10, 4), PART);
        assert_eq!(read.unwrap(), [13, 14, 23, 24].map(|place| 0x100 + place));
    }

    #[test]
    fn an_old_kernel_still_gives_the_glyphs() {
        assert_eq!(
            characters(&mut reader([4, 10, 0, 0], 40, false), Size::new(10, 4), PART).unwrap(),
            [0x61; 4]
        );
    }

    #[test]
    fn a_console_that_shrinks_during_a_frame_gives_none() {
        assert_eq!(characters(&mut reader([4, 10, 0, 0], 20, true), Size::new(10, 4), PART), None);
    }
}
