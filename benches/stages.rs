//! The stages of a frame. Each benchmark picks a scene and settings under which one stage is nearly
//! all of the work.

use std::f32::consts::{PI, TAU};
use std::hint::black_box;

use criterion::{Criterion, criterion_main};
use rastrum::export::{ImageFormat, write_image};
use rastrum::image::RgbaImage;
use rastrum::{Camera, Color, Cull, Material, Mesh, Renderer, Scene, Settings, Shading, Texture};

/// A sphere of 4·`rings`² triangles.
fn sphere(rings: u32, material: Material) -> Scene {
    let (columns, stride) = (2 * rings, 2 * rings + 1);
    let uv = |k: u32| [(k % stride) as f32 / columns as f32, (k / stride) as f32 / rings as f32];
    let uvs: Vec<[f32; 2]> = (0..stride * (rings + 1)).map(uv).collect();
    let point = |&[u, v]: &[f32; 2]| {
        let ((sin_u, cos_u), (sin_v, cos_v)) = (libm::sincosf(u * TAU), libm::sincosf(v * PI));
        [sin_u * sin_v, -cos_v, cos_u * sin_v]
    };
    let points: Vec<[f32; 3]> = uvs.iter().map(point).collect();
    let cells = (0..stride * rings).filter(|k| k % stride < columns);
    let triangles: Vec<[u32; 3]> =
        cells.flat_map(|k| [[k, k + 1, k + stride + 1], [k, k + stride + 1, k + stride]]).collect();
    let mesh = Mesh::builder(&points).normals(&points).uvs(&uvs).triangles(&triangles);
    mesh.material(material).build().expect("the sphere is a valid mesh").into()
}

fn stages(criterion: &mut Criterion) {
    let clay = Color::srgb(200, 120, 80);
    let noise = RgbaImage::from_fn(2048, 2048, |x, y| {
        ((x * 2654 + y * y * 977) | 0xff00_0000).to_le_bytes().into()
    });
    let texture = Texture::from_image(&noise).expect("the image is within the limits");
    let (dense, coarse) = (sphere(500, Material::matte(clay)), sphere(8, Material::matte(clay)));

    // With near and far given, nothing is left to fit.
    let camera = Camera::new().eye([0.0, 0.0, 3.0]).near(1.0).far(5.0);
    let lit = Settings::new().size(1920, 1080).camera(camera).cull(Cull::Back).samples(1);
    let unlit = lit.clone().shading(Shading::Unlit);
    let of = |material: Material| sphere(8, material);
    let frames = [
        ("background", &coarse, unlit.clone().camera(camera.target([0.0, 0.0, 9.0]))),
        ("transform and cull", &dense, unlit.clone().size(4, 4)),
        ("rasterize small triangles", &dense, unlit.clone()),
        ("rasterize large triangles", &coarse, unlit.clone()),
        ("four samples", &coarse, unlit.clone().samples(4)),
        ("eight samples", &coarse, unlit.clone().samples(8)),
        ("texture", &of(Material::matte(clay).with_texture(texture)), unlit.clone()),
        ("transparency", &of(Material::matte(clay.with_alpha(0.5))), unlit.cull(Cull::None)),
        ("light, MTL", &of(Material::glossy(clay, Color::WHITE, 40.0)), lit.clone()),
        ("light, glTF", &of(Material::metallic_roughness(clay, 0.0, 0.4)), lit.clone()),
        ("shadows", &coarse, lit.clone().shadows(true)),
        ("occlusion", &coarse, lit.clone().occlusion(true)),
    ];

    let mut renderer = Renderer::new();
    for (name, scene, settings) in frames {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| {
                let frame = renderer.render(scene, &settings).expect("the settings are valid");
                renderer.recycle(black_box(frame));
            });
        });
    }
    criterion.bench_function("fit the camera", |bencher| {
        bencher.iter(|| Settings::new().pipelines(&dense))
    });
    let frame = renderer.render(&coarse, &lit).expect("the settings are valid");
    criterion.bench_function("encode a PNG", |bencher| {
        bencher.iter(|| write_image(std::io::sink(), frame.image(), ImageFormat::Png));
    });
}

fn benches() {
    stages(&mut Criterion::default().configure_from_args());
}

criterion_main!(benches);
