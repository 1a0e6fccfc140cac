//! Lays the fields out on a glass of any size.

use super::field::{Field, Figure};
use crate::picture::Size;
use crate::text::font::{BuiltIn, FONT_4X6, FONT_5X8, FONT_6X10, FONT_8X13};
use crate::text::{Align, Canvas, WHITE};

/// The largest first. The last is only for a name or an address that would otherwise be broken.
static FONTS: [&BuiltIn; 4] = [&FONT_8X13, &FONT_6X10, &FONT_5X8, &FONT_4X6];
/// Dark columns at each side, into which `SHIFT` moves the page.
const MARGIN: usize = 1;
/// A bar and the dark row beneath it.
const BAR_HEIGHT: usize = 4;

/// One way to lay out the page. The fonts are places in `FONTS`.
#[derive(Clone, Copy)]
struct Plan {
    font: usize,
    address_font: usize,
    has_bars: bool,
}

/// What stays together on one screen.
enum Row<'a> {
    Centred { font: &'static BuiltIn, lines: Vec<&'a str> },
    Figures { font: &'static BuiltIn, figures: Vec<&'a Figure>, has_bars: bool },
}

/// Draws one of the screens that `fields` need. `turn` counts through them, round and round.
pub(super) fn draw(canvas: &mut Canvas, fields: &[Field], turn: usize) {
    let screens = screens(fields, canvas.size());
    let Some(rows) = turn.checked_rem(screens.len()).map(|screen| &screens[screen]) else { return };
    let spare = canvas.size().height.saturating_sub(rows.iter().map(Row::height).sum());
    let mut filled = 0;
    for (place, row) in rows.iter().enumerate() {
        row.draw(canvas, (filled + spare * (place + 1) / (rows.len() + 1)) as i32);
        filled += row.height();
    }
}

/// As few screens as can be. Within that, large letters come first, then a large address, then bars.
fn screens(fields: &[Field], glass: Size) -> Vec<Vec<Row<'_>>> {
    let fonts = (0..FONTS.len() - 1).flat_map(|font| (0..=font).map(move |address| (font, address)));
    let plans = fonts
        .flat_map(|(font, address_font)| [true, false].map(|has_bars| Plan { font, address_font, has_bars }));
    let width = glass.width.saturating_sub(2 * MARGIN);
    let layouts = plans.map(|plan| split_by_height(rows(fields, plan, width), glass.height));
    layouts.min_by_key(Vec::len).unwrap_or_default()
}

fn rows(fields: &[Field], plan: Plan, width: usize) -> Vec<Row<'_>> {
    let (font, mut rows) = (FONTS[plan.font], Vec::new());
    let columns = width / font.size().width;
    for field in fields {
        match field {
            Field::Host(name) => rows.push(Row::centred(&[name], &FONTS[plan.font..], width)),
            Field::Address(address) => {
                rows.push(Row::centred(&[address], &FONTS[plan.address_font..], width))
            }
            Field::Figure(figure) if figure.cells > columns => {
                rows.push(Row::centred(&[figure.label, &figure.value], &FONTS[plan.font..], width));
            }
            Field::Figure(figure) => {
                let has_bar = plan.has_bars && figure.percent.is_some();
                match rows.last_mut() {
                    Some(Row::Figures { figures, has_bars, .. })
                        if figures.iter().map(|other| other.cells + 1).sum::<usize>() + figure.cells
                            <= columns =>
                    {
                        figures.push(figure);
                        *has_bars |= has_bar;
                    }
                    _ => rows.push(Row::Figures { font, figures: vec![figure], has_bars: has_bar }),
                }
            }
        }
    }
    rows
}

fn split_by_height(rows: Vec<Row>, height: usize) -> Vec<Vec<Row>> {
    let mut screens: Vec<Vec<Row>> = Vec::new();
    for row in rows {
        match screens.last_mut() {
            Some(screen) if screen.iter().chain([&row]).map(Row::height).sum::<usize>() <= height => {
                screen.push(row)
            }
            _ => screens.push(vec![row]),
        }
    }
    screens
}

/// Breaks a name or an address after its punctuation, where it can.
fn break_name(mut name: &str, columns: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    while let Some((limit, _)) = name.char_indices().nth(columns.max(1)) {
        let (line, rest) =
            name.split_at(name[..limit].rfind(['.', ':', '-', ' ']).map_or(limit, |at| at + 1));
        lines.push(line);
        name = rest;
    }
    lines.extend(Some(name).filter(|name| !name.is_empty()));
    lines
}

impl<'a> Row<'a> {
    /// In the first of `fonts` that breaks `texts` least.
    fn centred(texts: &[&'a str], fonts: &[&'static BuiltIn], width: usize) -> Self {
        let in_font = |font: &'static BuiltIn| {
            (font, Vec::from_iter(texts.iter().flat_map(|text| break_name(text, width / font.size().width))))
        };
        let best = fonts.iter().copied().map(in_font).min_by_key(|(_, lines)| lines.len());
        let (font, lines) = best.expect("each plan has a font");
        Self::Centred { font, lines }
    }

    fn height(&self) -> usize {
        match self {
            Self::Centred { font, lines } => lines.len() * font.size().height,
            Self::Figures { font, has_bars, .. } => font.size().height + usize::from(*has_bars) * BAR_HEIGHT,
        }
    }

    fn draw(&self, canvas: &mut Canvas, top: i32) {
        match self {
            Self::Centred { font, lines } => {
                for (line, top) in lines.iter().zip((top..).step_by(font.size().height)) {
                    canvas.centred_text(line, (canvas.width() / 2, top), font, WHITE);
                }
            }
            Self::Figures { font, figures, has_bars } => draw_figures(canvas, top, font, figures, *has_bars),
        }
    }
}

fn draw_figures(canvas: &mut Canvas, top: i32, font: &BuiltIn, figures: &[&Figure], has_bars: bool) {
    // Each figure takes its cells, and one more as a gap. The last gap lies beyond the glass.
    let cell = font.size().width;
    let room = canvas.size().width - 2 * MARGIN + cell;
    // Equal columns line up from row to row, so they are used wherever each figure fits in one.
    let are_equal = figures.iter().all(|figure| (figure.cells + 1) * cell <= room / figures.len());
    let weight = |figure: &&Figure| if are_equal { 1 } else { figure.cells + 1 };
    let total: usize = figures.iter().map(weight).sum();
    let edge =
        |place: usize| (MARGIN + room * figures[..place].iter().map(weight).sum::<usize>() / total) as i32;
    for (place, figure) in figures.iter().enumerate() {
        let (left, width) = (edge(place), edge(place + 1) - edge(place) - cell as i32);
        let mut write = |text: &str, align: Align| {
            canvas.text(text, (left + align.left(font.width_of(text), width), top), font, WHITE);
        };
        match figure.percent.filter(|_| has_bars) {
            Some(percent) => {
                write(figure.label, Align::Left);
                write(&figure.value, Align::Right);
                draw_bar(canvas, (left, top + font.size().height as i32), width, percent);
            }
            None if place == 0 && figures.len() > 1 => write(&figure.text(), Align::Left),
            None if place > 0 && place == figures.len() - 1 => write(&figure.text(), Align::Right),
            None => write(&figure.text(), Align::Center),
        }
    }
}

/// Solid as far as it is full, and then a dotted line.
fn draw_bar(canvas: &mut Canvas, (left, top): (i32, i32), width: i32, percent: u8) {
    let full = (width * i32::from(percent) + 50) / 100;
    let area = [left, top, width, BAR_HEIGHT as i32 - 1];
    canvas.paint(area, |x, y| (x < full || y == 1 && x % 2 == 0).then_some(WHITE));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panel::MODULES;

    fn fields(host: &str, address: &str, percent: u64, uptime: u64) -> Vec<Field> {
        vec![
            Field::Host(host.into()),
            Field::address(address.parse().ok()),
            Field::percent("CPU", percent),
            Field::temperature(1000 * percent as i64),
            Field::percent("MEM", percent),
            Field::percent("DISK", percent),
            Field::uptime(uptime),
        ]
    }

    fn glasses() -> impl Iterator<Item = Size> {
        MODULES.iter().flat_map(|module| [module.size, Size::new(module.size.height, module.size.width)])
    }

    #[test]
    fn the_defaults_take_one_screen_of_128_dots_across_whatever_the_address() {
        for address in ["", "192.168.100.200", "2001:db8:1111:2222:3333:4444:5555:6666"] {
            let fields = fields("a-host-with-a-rather-long-name", address, 100, 86_399);
            assert_eq!(screens(&fields, Size::new(128, 64)).len(), 1, "{address}");
        }
        assert_eq!(screens(&fields("raspberrypi", "192.168.100.200", 100, 0), Size::new(128, 32)).len(), 1);
    }

    #[test]
    fn on_every_glass_each_field_is_whole_and_clear_of_the_sides() {
        let fields = fields("raspberrypi", "192.168.100.200", 100, 86_399);
        for glass in glasses() {
            let (screens, mut words) = (screens(&fields, glass), String::new());
            for (turn, rows) in screens.iter().enumerate() {
                assert!(rows.iter().map(Row::height).sum::<usize>() <= glass.height, "{glass}");
                words.extend(rows.iter().map(|row| match row {
                    Row::Centred { lines, .. } => lines.concat(),
                    Row::Figures { figures, .. } => figures.iter().map(|figure| figure.text()).collect(),
                }));
                let mut canvas = Canvas::black(glass);
                draw(&mut canvas, &fields, turn + screens.len());
                assert_ne!(canvas, Canvas::black(glass));
                assert!(
                    canvas.rows().iter().all(|row| row.starts_with('.') && row.ends_with('.')),
                    "{canvas:?}"
                );
            }
            let expected = "raspberrypi192.168.100.200CPU100%100°CMEM100%DISK100%UP23h59m";
            assert_eq!(words.replace(' ', ""), expected, "{glass}");
        }
    }

    #[test]
    fn a_new_value_moves_no_row() {
        for glass in glasses().filter(|glass| glass.width >= 64) {
            let heights = |percent, uptime| {
                let fields = fields("pi", "10.0.0.2", percent, uptime);
                Vec::from_iter(screens(&fields, glass).iter().flatten().map(Row::height))
            };
            assert_eq!(heights(0, 0), heights(100, 86_399), "{glass}");
        }
    }

    #[test]
    fn a_bar_is_as_full_as_its_figure() {
        let mut canvas = Canvas::black(Size::new(12, 3));
        draw_bar(&mut canvas, (0, 0), 12, 25);
        assert_eq!(canvas.rows(), ["###.........", "###.#.#.#.#.", "###........."]);
    }

    #[test]
    fn with_nothing_to_tell_the_page_is_black() {
        let mut canvas = Canvas::black(Size::new(64, 32));
        draw(&mut canvas, &[], 3);
        assert_eq!(canvas, Canvas::black(Size::new(64, 32)));
    }
}
