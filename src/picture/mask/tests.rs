//! The operations on columns, against the same done dot by dot.

use std::collections::BTreeSet;

use super::{Classes, Mask, Pairs};
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::Dot;
use crate::random::Random;

const SIZES: [Size; 8] = [
    Size::new(1, 1),
    Size::new(7, 64),
    Size::new(85, 37),
    Size::new(256, 3),
    Size::new(256, 64),
    Size::new(3, 65),
    Size::new(85, 101),
    Size::new(128, 128),
];

fn all_dots(size: Size) -> impl Iterator<Item = Dot> {
    (0..size.width).flat_map(move |x| (0..size.height).map(move |y| (x, y)))
}

fn dots(mask: &Mask) -> BTreeSet<Dot> {
    let mut dots = BTreeSet::new();
    mask.for_each(|dot| assert!(dots.insert(dot)));
    dots
}

/// Levels below `limit`.
fn noise(size: Size, limit: usize) -> Grey {
    let (mut picture, mut random) = (Grey::black(size), Random::new(1));
    all_dots(size).for_each(|dot| picture.levels[dot] = random.below(limit) as u8);
    picture
}

#[test]
fn growing_and_shrinking_go_by_the_square_around_each_dot() {
    for (size, reach) in SIZES.into_iter().flat_map(|size| [(size, 1), (size, 2)]) {
        let sparse = noise(size, 30).equal_to(0);
        let square = |mask: Mask, (x, y): Dot| {
            all_dots(Size::new(2 * reach + 1, 2 * reach + 1)).map(move |(dx, dy)| {
                let (x, y) = ((x + dx).wrapping_sub(reach), (y + dy).wrapping_sub(reach));
                x < size.width && y < size.height && mask.contains((x, y))
            })
        };
        let grown = all_dots(size).filter(|&dot| square(sparse, dot).any(|is_in| is_in));
        let shrunk = all_dots(size).filter(|&dot| square(!sparse, dot).all(|is_in| is_in));
        assert_eq!(dots(&sparse.grown(reach)), grown.collect(), "{size}");
        assert_eq!(dots(&(!sparse).shrunk(reach)), shrunk.collect(), "{size}");
    }
}

#[test]
fn a_flood_finds_its_way_through_a_maze() {
    for size in SIZES {
        let (mut open, seed) = (noise(size, 3).at_least(1), (size.width / 2, size.height / 2));
        open.insert(seed);
        let (mut unvisited, mut expected, mut waiting) = (dots(&open), BTreeSet::new(), vec![seed]);
        while let Some(dot @ (x, y)) = waiting.pop() {
            if unvisited.remove(&dot) {
                expected.insert(dot);
                waiting.extend([(x + 1, y), (x, y + 1), (x.wrapping_sub(1), y), (x, y.wrapping_sub(1))]);
            }
        }
        assert_eq!(dots(&Pairs::within(&open).flood_from(seed)), expected, "{size}");
    }
}

#[test]
fn pairs_are_classified_by_their_difference() {
    let ranges = [0..=0, 0..=9, 24..=255];
    let methods: [fn(&Grey, &Classes, [&mut Pairs; 3]); 2] =
        [Pairs::classify_by_comparing, Pairs::classify_by_table];
    let pictures = SIZES.into_iter().flat_map(|size| [(size, 40), (size, 256)]);
    for ((size, limit), classify) in pictures.flat_map(|picture| methods.map(|method| (picture, method))) {
        let (picture, mut sets) = (noise(size, limit), [Pairs::empty(size); 3]);
        classify(&picture, &Classes::new(ranges.clone()), sets.each_mut());
        for (set, range) in sets.iter().zip(&ranges) {
            for (mask, dx, dy) in [(set.across, 1, 0), (set.down, 0, 1)] {
                let difference =
                    |(x, y): Dot| picture.levels[(x, y)].abs_diff(picture.levels[(x + dx, y + dy)]);
                let pairs = all_dots(Size::new(size.width - dx, size.height - dy));
                assert_eq!(
                    dots(&mask),
                    pairs.filter(|&dot| range.contains(&difference(dot))).collect(),
                    "{size}"
                );
            }
        }
    }
}

#[test]
fn thick_parts_and_runs_are_those_that_a_rectangle_fits_into() {
    for size in SIZES {
        let set = noise(size, 12).at_least(1);
        let covered_by = |shape: Size| -> BTreeSet<Dot> {
            let at = |(x, y): Dot| all_dots(shape).map(move |(dx, dy)| (x + dx, y + dy));
            let is_in = |(x, y): Dot| x < size.width && y < size.height && set.contains((x, y));
            all_dots(size).filter(|&corner| at(corner).all(is_in)).flat_map(at).collect()
        };
        let pairs = Pairs::within(&set);
        assert_eq!(dots(&set.thick(5)), covered_by(Size::new(5, 5)), "{size}");
        assert_eq!(dots(&pairs.blocks()), covered_by(Size::new(2, 2)), "{size}");
        assert_eq!(dots(&pairs.runs_across(11)), covered_by(Size::new(11, 1)), "{size}");
        assert_eq!(dots(&pairs.runs_down(11)), covered_by(Size::new(1, 11)), "{size}");
    }
}
