#![no_main]

use rastrum_fuzz::{load, write};

// A model part is read without its package too, and so without a checksum in the way.
libfuzzer_sys::fuzz_target!(|content: &[u8]| load(&write("part.model", content)));
