//! Any bytes as an XBM: no panic, and either a refusal or a black or white level for every pixel.

#![no_main]

use fbglass::source::picture_file::decode_xbm;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(picture) = decode_xbm(bytes) else { return };
    assert_eq!(picture.levels().len(), picture.layout().size().area());
    assert!(picture.levels().iter().all(|level| matches!(level, 0 | 255)));
});
