#![no_main]

use rastrum_fuzz::{load, write};

libfuzzer_sys::fuzz_target!(|content: &[u8]| load(&write("model.zip", content)));
