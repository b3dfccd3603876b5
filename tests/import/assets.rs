use rastrum::Loader;

use crate::support::*;

#[test]
fn a_texture_is_found_however_its_path_was_written() {
    for name in [
        r"Maps\Old Wall.png",
        r#""Maps/Old Wall.png""#,
        r".\\MAPS\\old wall.PNG",
        "/home/someone/work/tiles.png",
        r"D:tiles.png",
        r"\\server\share\TILES.png",
        "../../elsewhere/tiles.png",
    ] {
        let folder =
            Folder::painted(&format!("map_Kd {name}")).with("Maps/Old Wall.png", TILES_PNG);
        let model = folder.load("model.obj");
        assert_eq!((model.textures()[0].name(), model.warnings()), (name, &[][..]));
        assert_shows(model.mesh(), TILES);
    }
}

#[test]
fn the_files_that_were_read_and_missed_are_listed() {
    let folder = Folder::painted("map_Kd tiles.png\nmap_Ks ./tiles.png\nbump lost.png");
    let model = folder.load("model.obj");
    assert_eq!(
        model.files(),
        ["model.obj", "paint.mtl", "tiles.png"].map(|name| folder.path(name))
    );
    assert_eq!(model.missing_files(), [folder.path("lost.png")]);
    let textures: Vec<_> = model.textures().iter().map(|it| (it.found(), it.path())).collect();
    assert_eq!(textures, [(true, Some(&*folder.path("tiles.png"))), (false, None)]);
}

fn two_levels_down(texture: &str) -> Folder {
    let library = format!("newmtl paint\nmap_Kd {texture}");
    Folder::new().with("a/b/model.obj", PAINTED).with("a/b/paint.mtl", library)
}

#[test]
fn the_asset_root_decides_what_may_be_read() {
    let folder = two_levels_down("../../tiles.png");
    assert_shows(&folder.clean("a/b/model.obj"), TILES);
    let model = Loader::new().load(folder.path("a/b/model.obj")).unwrap();
    assert_warns(&model, "--asset-root");
    assert_eq!(model.files().len(), 2);
}

#[test]
fn a_warning_does_not_tell_whether_a_file_outside_the_root_exists() {
    let folder = two_levels_down("../../absent.png");
    assert_warns(&Loader::new().load(folder.path("a/b/model.obj")).unwrap(), "--asset-root");
}

#[test]
fn an_address_is_not_fetched() {
    assert_warns(
        &Folder::painted("map_Kd https://host.invalid/a.png").load("model.obj"),
        "network",
    );
}

#[cfg(target_os = "linux")]
mod linux {
    use std::process::Command;

    use super::*;

    fn make_pipe(path: &std::path::Path) {
        assert!(Command::new("mkfifo").arg(path).status().unwrap().success());
    }

    #[test]
    fn a_link_cannot_lead_out_of_the_root() {
        let folder = two_levels_down("link.png");
        std::os::unix::fs::symlink(folder.path("tiles.png"), folder.path("a/b/link.png")).unwrap();
        assert_warns(&Loader::new().load(folder.path("a/b/model.obj")).unwrap(), "--asset-root");
    }

    #[test]
    fn names_that_differ_only_in_case_are_not_guessed_between() {
        let folder = Folder::painted("map_Kd TILES.png").with("Tiles.png", TILES_PNG);
        assert_warns(&folder.load("model.obj"), "letter case");
    }

    #[test]
    fn a_pipe_is_skipped_as_a_library_but_read_as_a_model() {
        let folder = Folder::new().with("model.obj", PAINTED);
        make_pipe(&folder.path("paint.mtl"));
        assert_warns(&folder.load("model.obj"), "not a regular file");

        make_pipe(&folder.path("pipe"));
        std::thread::scope(|scope| {
            scope.spawn(|| {
                std::fs::write(folder.path("pipe"), format!("{SQUARE}f 1 2 3 4")).unwrap()
            });
            assert_eq!(folder.clean("pipe").triangle_count(), 2);
        });
    }
}

fn in_memory(loader: Loader, texture: &str) -> rastrum::Result<rastrum::Model> {
    let library = format!("newmtl paint\nmap_Kd {texture}\n");
    let files = [
        ("kit/house/model.obj", PAINTED.as_bytes()),
        ("kit/house/paint.mtl", library.as_bytes()),
        ("kit/Maps/Tiles.PNG", TILES_PNG),
    ];
    loader.load_from_memory("kit/house/model.obj", files)
}

#[test]
fn files_in_memory_are_searched_like_a_folder() {
    let model = in_memory(Loader::new().strict(true), "..\\maps\\tiles.png").unwrap();
    assert_shows(model.mesh(), TILES);
    assert_eq!(model.files().len(), 3);

    let confined = in_memory(Loader::new().asset_root("kit/house"), "../Maps/Tiles.PNG");
    assert_warns(&confined.unwrap(), "outside the asset root");
}

#[test]
fn a_model_in_memory_reads_nothing_from_the_disk() {
    let folder = Folder::new();
    let model = in_memory(Loader::new(), folder.path("tiles.png").to_str().unwrap());
    assert_warns(&model.unwrap(), "was not found");

    let absent = Loader::new().load_from_memory("assets/house.obj", [("a.obj", PAINTED)]);
    assert_eq!(absent.unwrap_err().kind(), rastrum::ErrorKind::Io);
}

#[test]
fn a_detour_does_not_tell_whether_a_folder_outside_the_root_exists() {
    for outside in ["there", "absent"] {
        let folder = two_levels_down(&format!("../../{outside}/../a/maps/tiles.png"))
            .with("a/maps/tiles.png", TILES_PNG)
            .with("there/file", "");
        assert_warns(&Loader::new().load(folder.path("a/b/model.obj")).unwrap(), "--asset-root");
    }
    let folder = two_levels_down("../../a/maps/tiles.png").with("a/maps/tiles.png", TILES_PNG);
    assert_shows(Loader::new().load(folder.path("a/b/model.obj")).unwrap().mesh(), TILES);
}
