//! Scratch folders, small models, and a look at what they draw.

use std::fs;
use std::path::PathBuf;

use image::RgbaImage;
use rastrum::geometry::{ProjectionKind, Window};
use rastrum::glam::DVec3;
use rastrum::{Camera, Color, Error, Loader, Mesh, Model, Renderer, Settings, Shading};

/// The square's corners, with a uv at each.
pub const SQUARE: &str = "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

/// The square with the material `paint` of `paint.mtl`.
pub const PAINTED: &str = include_str!("cases/clean/model.obj");

/// A texture of four flat quarters, and their colours.
pub const TILES_PNG: &[u8] = include_bytes!("cases/clean/tiles.png");
pub const TILES: &str = "ff0000 00ff00 0000ff ffff00";

/// What a surface without a material looks like unlit.
pub const GREY: &str = "e7e7e7";

/// A scratch folder that is its own asset root.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder with `tiles.png` in it.
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap()).with("tiles.png", TILES_PNG)
    }

    /// The same with [`PAINTED`] as `model.obj`, and these statements as its material.
    pub fn painted(statements: &str) -> Self {
        Self::new()
            .with("model.obj", PAINTED)
            .with("paint.mtl", format!("newmtl paint\n{statements}\n"))
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn loader(&self) -> Loader {
        Loader::new().asset_root(self.0.path())
    }

    #[track_caller]
    pub fn load(&self, name: &str) -> Model {
        self.loader().load(self.path(name)).unwrap()
    }

    /// A model that must load without a warning.
    #[track_caller]
    pub fn clean(&self, name: &str) -> Mesh {
        self.loader().strict(true).load(self.path(name)).unwrap().into_mesh()
    }
}

#[track_caller]
pub fn read(content: impl AsRef<[u8]>) -> Model {
    Loader::new().read(content.as_ref(), "model").unwrap()
}

/// A model that must load without a warning.
#[track_caller]
pub fn clean(content: impl AsRef<[u8]>) -> Mesh {
    Loader::new().strict(true).read(content.as_ref(), "model").unwrap().into_mesh()
}

/// The error for a model, whose message must hold `part`.
#[track_caller]
pub fn assert_refused(content: impl AsRef<[u8]>, part: &str) -> Error {
    let error = Loader::new().read(content.as_ref(), "model").unwrap_err();
    assert!(error.to_string().contains(part), "`{part}` is not in `{error}`");
    error
}

/// The model must have one warning, whose message holds `part`.
#[track_caller]
pub fn assert_warns(model: &Model, part: &str) {
    let warnings: Vec<_> = model.warnings().iter().map(ToString::to_string).collect();
    assert!(matches!(&warnings[..], [only] if only.contains(part)), "`{part}` in {warnings:?}");
}

/// `colors` are those of the top left, top right, bottom left and bottom right quarters. One
/// stands for all four, and `drawn` for anything but the black background.
#[track_caller]
pub fn assert_shows(mesh: &Mesh, colors: &str) {
    assert_quarters(&draw(mesh, Shading::Unlit, DVec3::new(1.0, 1.0, 0.0), 1.0), colors);
}

/// The same for the normals, each component from -1 to 1 shown as 00 to ff.
#[track_caller]
pub fn assert_normals(mesh: &Mesh, colors: &str) {
    assert_quarters(&draw(mesh, Shading::Normals, DVec3::new(1.0, 1.0, 0.0), 1.0), colors);
}

#[track_caller]
pub fn assert_quarters(image: &RgbaImage, colors: &str) {
    let seen = [(8, 8), (24, 8), (8, 24), (24, 24)].map(|(x, y)| image[(x, y)].0);
    let fits = |(seen, color): (&[u8; 4], &str)| match u32::from_str_radix(color, 16) {
        Ok(rgb) => rgb.to_be_bytes()[1..].iter().zip(seen).all(|(a, b)| a.abs_diff(*b) <= 3),
        Err(_) => color == "drawn" && seen[..3].iter().any(|&c| c > 8),
    };
    assert!(seen.iter().zip(colors.split(' ').cycle()).all(fits), "{seen:02x?} is not {colors}");
}

/// 32 by 32 pixels of what lies within `reach` of `centre`, seen from +z against black.
pub fn draw(mesh: &Mesh, shading: Shading, centre: DVec3, reach: f64) -> RgbaImage {
    draw_with(mesh, Settings::new().shading(shading).background(Color::BLACK), centre, reach)
}

/// The square, with lines and points that are several pixels wide.
pub fn draw_wide(mesh: &Mesh, shading: Shading) -> RgbaImage {
    let settings = Settings::new().shading(shading).line_width(5.0).point_size(20.0);
    draw_with(mesh, settings.background(Color::BLACK), DVec3::new(1.0, 1.0, 0.0), 1.0)
}

pub fn draw_with(mesh: &Mesh, settings: Settings, centre: DVec3, reach: f64) -> RgbaImage {
    let camera = Camera::new().eye(centre + 5.0 * DVec3::Z).target(centre).up(DVec3::Y);
    let window = Window::new(-reach, reach, -reach, reach).unwrap();
    let camera = camera.projection(ProjectionKind::Orthographic).window(window).near(1.0).far(10.0);
    let settings = settings.size(32, 32).samples(1).camera(camera);
    Renderer::new().render(&mesh.clone().into(), &settings).unwrap().into_image()
}
