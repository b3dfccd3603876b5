//! What the fuzz targets share. `docs/formats.md` says how to run them.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rastrum::{ErrorKind, Loader};

/// The only folder in which a fuzzed model can name files. It holds one texture, `tiles.png`.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    // On one thread, coverage depends on the input alone.
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let folder = std::env::temp_dir().join(format!("rastrum-fuzz-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let tiles = include_bytes!("../../../tests/import/cases/clean/tiles.png");
    std::fs::write(folder.join("tiles.png"), tiles).unwrap();
    folder
});

/// Writes a file into that folder.
pub fn write(name: &str, content: &[u8]) -> PathBuf {
    let path = FOLDER.join(name);
    std::fs::write(&path, content).unwrap();
    path
}

/// Loads a model, which must give a mesh or blame the file. An `Invalid` error means that a
/// reader let something through that only the mesh's own check caught.
pub fn load(model: &Path) {
    match Loader::new().asset_root(&*FOLDER).load(model) {
        Ok(model) => assert!(model.mesh().bounds().iter().all(|corner| corner.is_finite())),
        Err(error) => assert_ne!(error.kind(), ErrorKind::Invalid, "{error}"),
    }
}
