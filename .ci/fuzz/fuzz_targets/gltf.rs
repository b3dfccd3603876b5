#![no_main]

use rastrum_fuzz::{load, write};

// Formats are told by content, so a corpus of `.drc` files makes this the target for Draco.
libfuzzer_sys::fuzz_target!(|content: &[u8]| load(&write("model.gltf", content)));
