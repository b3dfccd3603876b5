#![no_main]

use rastrum_fuzz::{load, write};

// The input is a model part and a slicer's three files, with a NUL after each.
libfuzzer_sys::fuzz_target!(|content: &[u8]| {
    let mut files = content.split(|&byte| byte == 0);
    let model = write("part.model", files.next().unwrap_or_default());
    for name in ["model_settings.config", "project_settings.config", "Slic3r_PE.config"] {
        write(name, files.next().unwrap_or_default());
    }
    load(&model);
});
