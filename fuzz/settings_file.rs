//! Any bytes as the settings file: no panic, no control character in a message, and values that
//! mean the same when they are read back as `config` shows them.

#![no_main]

use fbglass::settings::{Origin, RawSettings, Setting, Settings, file};

fn check_printable(message: &str) {
    assert!(!message.contains(|c: char| c.is_control() && c != '\n'), "{message:?}");
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let parsed = file::parse("file", bytes);
    parsed
        .warnings
        .iter()
        .chain(parsed.error.iter().map(|error| &error.0))
        .for_each(|it| check_printable(it));
    let mut raw = RawSettings::default();
    for assignment in parsed.assignments {
        raw.add(
            assignment.setting.key,
            &assignment.value,
            Origin::File { path: "file".into(), line: assignment.line },
        );
    }
    let settings = match Settings::new(raw) {
        Ok(settings) => settings,
        Err(error) => return check_printable(&error.0),
    };
    settings.warnings().iter().for_each(|warning| check_printable(warning));
    let _ = settings.raw_layout().and_then(|layout| settings.check_crop(layout.size()));
    let mut shown = RawSettings::default();
    Setting::all().for_each(|setting| shown.add(setting.key, &(setting.show)(&settings), Origin::Flag));
    let again = Settings::new(shown).expect("what is shown can be given");
    assert_eq!((again.setup(), again.picture), (settings.setup(), settings.picture));
});
