use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::picture::Format;
use crate::seeded;

fn encodings() -> impl Strategy<Value = Encoding> {
    let [blue, green, red] = [(11, 5), (5, 6), (0, 5)].map(|(offset, length)| Field { offset, length });
    let whole_bytes = Just([0, 8, 16, 24]).prop_shuffle().prop_map(|offsets| {
        let [red, green, blue, _] = offsets.map(|offset| Field { offset, length: 8 });
        Encoding::Packed { bytes: 4, red, green, blue }
    });
    prop_oneof![
        prop::sample::select(Format::NAMES)
            .prop_map(|(_, format)| format.encoding())
            .prop_filter("pages are unpacked first", |encoding| *encoding != Encoding::MonoPages),
        whole_bytes,
        Just(Encoding::Packed { bytes: 2, red, green, blue }),
    ]
}

/// Mostly the extremes, where a lane would overflow.
fn frames() -> impl Strategy<Value = Vec<u8>> {
    let byte = |roll: u32| [255, 255, 0, roll as u8][(roll >> 8) as usize % 4];
    Just(()).prop_perturb(move |(), mut rng| (0..3200).map(|_| byte(rng.next_u32())).collect())
}

#[test]
fn the_little_endian_colour_formats_and_grey_have_vector_code() {
    for (name, format) in Format::NAMES {
        assert_eq!(
            Packing::of(&format.encoding()).is_some(),
            !name.starts_with("mono") && *name != "rgb565be",
            "{name}"
        );
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn arm64_uses_neon() {
    assert!(Luma::new(&Format::Rgb565.encoding()).reads_in_bulk());
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn every_path_adds_what_the_tables_add(
        encoding in encodings(),
        frame in frames(),
        start in prop_oneof![Just(0), 0..32usize],
        count in 1..=MOST_ROWS,
        sums in vec(0..1u32 << 28, 0..90),
        weight in prop_oneof![Just(256), 1..=256u16],
    ) {
        let len = (sums.len() * encoding.bits_per_pixel()).div_ceil(8);
        let rows: Vec<_> = frame.chunks(400).take(count).map(|row| &row[start..][..len]).collect();
        let [mut by_tables, mut by_plain, mut by_vector] = [(); 3].map(|()| sums.clone());
        let (tables, luma) = (Plain::new(&encoding, None), Luma::new(&encoding));
        rows.iter().for_each(|row| tables.add_row(row, weight, &mut by_tables));
        luma.add_rows(&rows, weight, &mut by_vector);
        Luma { vector: None, ..luma }.add_rows(&rows, weight, &mut by_plain);
        prop_assert_eq!(&by_plain, &by_tables);
        prop_assert_eq!(&by_vector, &by_tables);
    }
}
