#![no_main]

use rastrum_fuzz::{load, write};

libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    write("paint.mtl", content);
    load(&write("model.obj", include_bytes!("../../tests/import/cases/clean/model.obj")));
});
