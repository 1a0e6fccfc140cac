//! Any bytes as a request: no panic, and either a refusal that fits one safe line or a request that
//! reads back the same.

#![no_main]

use fbglass::protocol::{Done, MAX_MESSAGE, Request, answer_line};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match Request::parse(bytes) {
    Ok(request) => assert_eq!(Request::parse(&request.to_line()), Ok(request)),
    Err(refusal) => {
        assert!(!refusal.error.contains(char::is_control), "{refusal:?}");
        let line = answer_line(Err::<Done, _>(refusal));
        assert!(line.len() <= MAX_MESSAGE && line.iter().filter(|&&byte| byte == b'\n').count() == 1);
    }
});
