use proptest::collection::{btree_map, vec};
use proptest::option::of;
use proptest::prelude::*;

use super::*;
use crate::seeded;

fn requests() -> impl Strategy<Value = Request> {
    let assignments = || btree_map("(?s).{0,8}", "(?s).{0,8}", 0..3);
    prop_oneof![
        prop::sample::select(vec![
            Request::Status,
            Request::Snapshot,
            Request::Levels,
            Request::Present,
            Request::Detach { temporary: true },
            Request::Yield,
            Request::Sync
        ]),
        assignments().prop_map(|settings| Request::Set { settings }),
        (any::<(usize, usize, Option<usize>)>(), ".{0,8}", assignments(), any::<bool>()).prop_map(
            |((width, height, stride), format, settings, temporary)| Request::Attach(Attach {
                width,
                height,
                format,
                stride,
                settings,
                temporary,
                since: stride.map(|stride| stride as u64),
                ..Attach::default()
            })
        ),
        (any::<(u32, u32, bool, Option<u8>)>(), of(vec(any::<[u8; 3]>(), 256)))
            .prop_map(|((x, y, blank, contrast), palette)| Request::View { x, y, blank, palette, contrast }),
    ]
}

#[test]
fn a_field_from_a_later_release_is_ignored_and_another_version_is_not() {
    assert_eq!(Request::parse(br#"{"version":1,"command":"status","later":[1]}"#), Ok(Request::Status));
    for line in [r#"{"version":2,"command":"status"}"#, r#"{"command":"status"}"#, "[1]", "null"] {
        assert!(Request::parse(line.as_bytes()).unwrap_err().error.contains("version 1"), "{line}");
    }
}

#[test]
fn deep_nesting_is_refused() {
    assert!(Request::parse(&[b'['; MAX_MESSAGE]).unwrap_err().error.contains("recursion limit"));
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_request_is_one_line_that_reads_back_the_same(request in requests()) {
        let line = request.to_line();
        prop_assert_eq!(line.iter().position(|&byte| byte == b'\n'), Some(line.len() - 1));
        prop_assert_eq!(Request::parse(&line), Ok(request));
    }

    #[test]
    fn a_damaged_request_is_refused_in_printable_words(request in requests(), damage in vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        let mut line = request.to_line();
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut line) = *byte);
        if let Err(refusal) = Request::parse(&line) {
            prop_assert!(!refusal.error.contains(char::is_control), "{refusal:?}");
            let answer = answer_line(Err::<Done, _>(refusal.clone()));
            prop_assert_eq!(parse_answer::<Done>(&answer).unwrap().unwrap_err(), refusal);
        }
    }

    #[test]
    fn a_snapshot_holds_every_dot(columns in vec(any::<u64>(), 1..=128), height in 1..=64usize) {
        let glass = Bitmap::from_columns(Size::new(columns.len(), height), |x| columns[x]);
        prop_assert_eq!(Snapshot::new("", 0, &glass).glass().unwrap(), glass);
    }
}

#[test]
fn a_snapshot_has_greys_only_if_the_glass_has() {
    let glass = Bitmap::from_greys(Size::new(4, 1), |x, _| [0, 7, 8, 15][x]);
    let snapshot = Snapshot::new("ssd1327", 0, &glass);
    let json = serde_json::to_value(&snapshot).unwrap();
    assert_eq!((&json["rows"][0], &json["greys"][0]), (&"30".into(), &"078f".into()));
    assert_eq!(snapshot.glass().unwrap(), glass);
    let plain = serde_json::to_value(Snapshot::new("ssd1306", 0, &Bitmap::dark(glass.size()))).unwrap();
    assert_eq!(plain.get("greys"), None);
}
