use proptest::prelude::*;

use super::*;
use crate::panel::modules;
use crate::seeded;

fn error_of(words: &str) -> String {
    Settings::parse(words).unwrap_err().0
}

fn values(bytes: &[u8]) -> Vec<(&'static str, String)> {
    let parsed = file::parse("f", bytes);
    assert_eq!(parsed.error, None, "{:?}", String::from_utf8_lossy(bytes));
    parsed.assignments.into_iter().map(|line| (line.setting.key.name(), line.value)).collect()
}

#[test]
fn a_wrong_setting_is_named_with_its_value_and_the_fix() {
    for (words, expected) in [
        ("FPS=0", "FBGLASS_FPS=\"0\" (flag): use a whole number from 1 to 120"),
        ("GAMMA=NaN", "use a number from 0.1 to 10"),
        ("DITHER=best", "use auto, threshold, ordered or diffusion"),
        ("SIZE=8193x1", "past the limit of 8192x8192"),
        ("SIZE=99999999999999999x99999999999999999", "past the limit of 8192x8192"),
        ("PANEL=g123a BUS=8080", "the g123a has no such bus: use 6800"),
        ("OUTPUT=gpio", "set FBGLASS_PANEL to g1206t2,"),
        ("PIN_A0=17", "FBGLASS_PIN_A0=\"17\" (flag): GPIO 17 is named twice, here and in FBGLASS_PIN_E"),
        ("PIN_DATA=1,2,3,7,8,9,10,1", "GPIO 1 is named twice"),
        ("PANEL=g1203e0 PIN_A0=10", "GPIO 10 is named twice, here and in FBGLASS_SPI"),
        ("PIN_DATA=1,2,3", "takes 8 pins"),
        ("PIN_E=none", "it is the write strobe"),
        ("PANEL=pg12232 PIN_CLOCK=7", "has no hardware PWM"),
        ("READ=on PIN_RW=none", "FBGLASS_READ=on needs it"),
        ("PANEL=g1203e0 READ=on", "cannot be read over SPI"),
        ("PANEL=pg12232 COLUMN_OFFSET=20", "has 19 columns to spare"),
        ("THRESHHOLD=1", "the nearest is FBGLASS_THRESHOLD"),
    ] {
        assert!(error_of(words).contains(expected), "{words}: {}", error_of(words));
    }
}

#[test]
fn every_key_has_one_row() {
    let mut keys: Vec<_> = Setting::all().map(|setting| setting.key).collect();
    keys.sort();
    assert_eq!(keys, Key::ALL);
}

#[test]
fn values_are_taken_in_any_case_and_empty_means_the_default() {
    let settings = Settings::parse("panel=PG12232lrs-AGB-B Invert=YES fps= size=64X32").unwrap();
    assert_eq!((settings.module().name, settings.picture.invert, settings.fps), ("pg12232", true, 20));
    assert_eq!(settings.screen_size(), Size::new(64, 32));
}

#[test]
fn what_is_shown_can_be_given_back() {
    for module in modules::MODULES {
        for bus in module.buses {
            let settings =
                Settings::parse(&format!("PANEL={} BUS={} REVERSE_COLUMNS=on", module.name, bus.name()))
                    .unwrap();
            let shown: Vec<_> =
                Setting::all().map(|it| format!("{}={}", it.key.name(), (it.show)(&settings))).collect();
            let again = Settings::parse(&shown.join(" ")).unwrap();
            assert_eq!(
                (again.setup(), again.picture, again.warnings()),
                (settings.setup(), settings.picture, vec![])
            );
        }
    }
}

#[test]
fn an_ambiguous_line_is_refused_with_its_place() {
    for (line, expected) in [
        (&b"FBGLASS_FPS 30"[..], "write FBGLASS_SETTING=value"),
        (b"FBGLASS_SOURCE=\"/tmp/a", "the quote is not closed"),
        (b"FBGLASS_SOURCE=\"/tmp/a\"b", "text after the closing quote"),
        (b"FBGLASS_FPS=30 FBGLASS_HEAL=1", "a line of its own"),
        (b"FBGLASS_PIN_DATA=1,2,\\", "write it on one"),
        (b"FBGLASS_SOURCE=/tmp/caf\xe9", "save the file as UTF-8"),
    ] {
        let error = file::parse("f", &[b"# first\r\n", line].concat()).error.unwrap().0;
        assert!(error.starts_with("f:2: ") && error.contains(expected), "{error}");
    }
}

#[test]
fn nothing_in_the_file_is_expanded() {
    let line = b"FBGLASS_SOURCE=\"$(reboot) `id` ~ #1\" # why";
    assert_eq!(values(line), [("SOURCE", "$(reboot) `id` ~ #1".into())]);
    assert!(file::parse("f", line).warnings[0].contains("nothing in this file is expanded"));
}

#[test]
fn the_packaged_file_sets_nothing_and_each_of_its_lines_is_sound() {
    let text = reference::commented_file();
    assert_eq!(values(text.as_bytes()), []);
    let lines = values(text.replace("#FBGLASS_", "FBGLASS_").as_bytes());
    assert_eq!(lines.len(), Setting::all().count() - file::PICK_THE_FILE.len());
    let words: Vec<_> = lines.iter().map(|(name, value)| format!("{name}={value}")).collect();
    assert_eq!(Settings::parse(&words.join(" ")).unwrap().setup(), Settings::default().setup());
}

/// One of the ways in which people write a line.
fn written(name: &'static str, value: &'static str) -> impl Strategy<Value = String> {
    let start = prop::sample::select(vec!["", "  ", "\t", "export ", "EXPORT\t"]);
    let quotes = prop::sample::select(vec![("", ""), ("\"", "\""), ("'", "'"), ("“", "”")]);
    let end = prop::sample::select(vec!["", " ", " # it's \"so\"", "\t#é"]);
    (start, any::<bool>(), "[ \t]{0,2}=[ \t]{0,2}", quotes, end).prop_map(
        move |(start, lower, equals, (open, close), end)| {
            let name = if lower { name.to_lowercase() } else { name.into() };
            format!("{start}{name}{equals}{open}{value}{close}{end}")
        },
    )
}

fn encoded(text: &str, encoding: usize) -> Vec<u8> {
    let marked = format!("\u{feff}{text}");
    match encoding {
        0 => text.into(),
        1 => marked.into(),
        2 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        3 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        4 => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => [b"# caf\xe9 \x93Latin\x94\n", text.as_bytes()].concat(),
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_file_reads_the_same_however_it_was_saved(
        panel in written("FBGLASS_PANEL", "g123a"),
        source in written("FBGLASS_SOURCE", "/dev/shm/a b#é"),
        newline in prop::sample::select(vec!["\n", "\r\n", "\r", "\n\n# note\n"]),
        has_last_newline: bool,
        encoding in 0..6usize,
    ) {
        let text = format!("{panel}{newline}{source}{}", if has_last_newline { newline } else { "" });
        prop_assert_eq!(values(&encoded(&text, encoding)), [("PANEL", "g123a".into()), ("SOURCE", "/dev/shm/a b#é".into())]);
    }

    #[test]
    fn any_value_is_taken_or_refused_in_printable_words(
        setting in prop::sample::select(Setting::all().collect::<Vec<_>>()),
        value in "(?s)[0-9x+,.-]{0,12}|(none|auto|on|,|[0-9]{1,2}){1,9}|.{0,12}",
    ) {
        let mut raw = RawSettings::default();
        raw.add(setting.key, &value, Origin::Flag);
        match Settings::new(raw) {
            Ok(settings) => {
                let shown = (setting.show)(&settings);
                let is_ignored = settings.warnings().iter().any(|warning| warning.contains("ignored"));
                prop_assert!(setting.accepts(&shown) || value.trim().is_empty() || shown.is_empty() && is_ignored);
            }
            Err(error) => {
                prop_assert!(error.0.contains("FBGLASS_") && !error.0.contains(|c: char| c.is_control() && c != '\n'));
            }
        }
    }
}

#[test]
fn an_oled_whose_unplugging_goes_unnoticed_heals_within_two_seconds() {
    let heal = |words| Settings::parse(words).unwrap().panel.heal().as_secs_f32();
    let setups = ["PANEL=sh1106 BUS=spi", "PANEL=sh1106 BUS=spi HEAL=4", "PANEL=sh1106", "PANEL=g1203e0"];
    assert_eq!(setups.map(heal), [1.5, 4.0, 10.0, 10.0]);
}
