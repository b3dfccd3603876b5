//! Small meshes and textures.

use std::f32::consts::{PI, TAU};
use std::path::Path;

use rastrum::image::RgbaImage;
use rastrum::{Color, Loader, Material, Mesh, MeshBuilder, Texture};

pub const RED: [f32; 3] = [1.0, 0.0, 0.0];
pub const GREEN: [f32; 3] = [0.0, 1.0, 0.0];
pub const BLUE: [f32; 3] = [0.0, 0.0, 1.0];
pub const BLACK: [f32; 3] = [0.0; 3];

pub fn paint([red, green, blue]: [f32; 3], alpha: f32) -> Material {
    Material::matte(Color::linear(red, green, blue).with_alpha(alpha))
}

/// A quadrilateral whose corners have the uvs of a whole texture, from its bottom left.
pub fn quad(corners: [[f32; 3]; 4]) -> MeshBuilder {
    let uvs = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    Mesh::builder(&corners).triangles(&[[0, 1, 2], [0, 2, 3]]).uvs(&uvs)
}

/// The square from -1 to 1, with these values of z at its left and its right.
pub fn pane([left, right]: [f32; 2]) -> MeshBuilder {
    quad([[-1.0, -1.0, left], [1.0, -1.0, right], [1.0, 1.0, right], [-1.0, 1.0, left]])
}

pub fn painted_pane(z: f32, color: [f32; 3], alpha: f32) -> Mesh {
    pane([z; 2]).material(paint(color, alpha)).build().unwrap()
}

/// A unit sphere.
pub fn ball() -> MeshBuilder {
    const AROUND: u32 = 32;
    const DOWN: u32 = 16;
    let grid = || (0..=DOWN).flat_map(|row| (0..=AROUND).map(move |column| (column, row)));
    let uvs: Vec<[f32; 2]> = grid()
        .map(|(column, row)| [column as f32 / AROUND as f32, row as f32 / DOWN as f32])
        .collect();
    let point = |&[u, v]: &[f32; 2]| {
        let ((sin_u, cos_u), (sin_v, cos_v)) = (libm::sincosf(u * TAU), libm::sincosf(v * PI));
        [sin_u * sin_v, -cos_v, cos_u * sin_v]
    };
    let points: Vec<[f32; 3]> = uvs.iter().map(point).collect();
    let cells = grid()
        .filter(|&(column, row)| column < AROUND && row < DOWN)
        .map(|(column, row)| row * (AROUND + 1) + column);
    let triangles: Vec<[u32; 3]> = cells
        .flat_map(|k| [[k, k + 1, k + AROUND + 2], [k, k + AROUND + 2, k + AROUND + 1]])
        .collect();
    Mesh::builder(&points).normals(&points).uvs(&uvs).triangles(&triangles)
}

pub fn texture(width: u32, height: u32, texel: impl Fn(u32, u32) -> [u8; 3]) -> Texture {
    let opaque = |x, y| {
        let [red, green, blue] = texel(x, y);
        [red, green, blue, 255].into()
    };
    Texture::from_image(&RgbaImage::from_fn(width, height, opaque)).unwrap()
}

pub fn checkers(width: u32, height: u32, side: u32) -> Material {
    let texel =
        |x: u32, y: u32| if (x / side + y / side).is_multiple_of(2) { [255; 3] } else { [0; 3] };
    Material::matte(Color::WHITE).with_texture(texture(width, height, texel))
}

pub fn asset(name: &str) -> Mesh {
    rastrum::load(Path::new(env!("CARGO_MANIFEST_DIR")).join("assets").join(name)).unwrap()
}

/// The square from -1 to 1 as an OBJ file with these MTL statements, which may name `map.png`.
pub fn mapped_pane(statements: &str, map: impl Fn(u32, u32) -> [u8; 4]) -> Mesh {
    let folder = tempfile::tempdir().unwrap();
    let obj = "mtllib m.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    std::fs::write(folder.path().join("m.obj"), obj).unwrap();
    std::fs::write(folder.path().join("m.mtl"), format!("newmtl m\n{statements}\n")).unwrap();
    RgbaImage::from_fn(32, 32, |x, y| map(x, y).into())
        .save(folder.path().join("map.png"))
        .unwrap();
    Loader::new().strict(true).load(folder.path().join("m.obj")).unwrap().into_mesh()
}
