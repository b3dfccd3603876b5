//! Each short cut for large input gives the picture that the long way does.

use rastrum::image::{Rgba, RgbaImage};
use rastrum::{AlphaMode, Filter, Material, Texture, TextureMap};

use super::shapes::*;
use super::*;

fn noise(k: u32) -> u32 {
    let mixed = k.wrapping_mul(0x9e37_79b9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b) >> 8
}

/// A file's texture defers its finest levels, and builds them after some frames. One from Rust has
/// them from the start.
#[test]
fn deferred_mip_levels_give_the_pixels_of_built_ones() {
    let [width, height] = [2053, 2050];
    let texel = |x: u32, y: u32| noise(x / 3 + y / 2 * 1000).to_le_bytes().map(|c| c | 1);
    let image = RgbaImage::from_fn(width, height, |x, y| {
        let [red, green, blue, _] = texel(x, y);
        Rgba([red, green, blue, 255])
    });
    let built = Material::matte(Color::WHITE).with_texture(Texture::from_image(&image).unwrap());
    let built = pane([0.0; 2]).material(built).build().unwrap();

    let mut png = Vec::new();
    rastrum::export::write_image(&mut png, &image, rastrum::export::ImageFormat::Png).unwrap();
    let obj = "mtllib m.mtl\nusemtl m\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\n\
               vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    let files = [
        ("m.obj", obj.into()),
        ("m.mtl", "newmtl m\nKd 1 1 1\nmap_Kd m.png".into()),
        ("m.png", png),
    ];
    let deferred = rastrum::Loader::new().load_from_memory("m.obj", files).unwrap().into_mesh();

    // Strips along the edge where the texture wraps, from level 2 down to magnification.
    for side in [500, 800, 1500, 4000, 4000, 4000, 1500] {
        let window = Window::new(-1.0, 1.0, 1.0 - 32.0 / f64::from(side), 1.0).unwrap();
        let camera = Camera::new().view(NamedView::Front).eye([0.0, 0.0, 5.0]).target([0.0; 3]);
        let settings = unlit().size(side, 16).camera(camera.window(window));
        assert!(draw(deferred.clone(), &settings) == draw(built.clone(), &settings), "{side}");
    }
}

/// A line with uvs is always two triangles, and one of no length is a point.
#[test]
fn parallelograms_cover_what_two_triangles_do() {
    let at = |k: u32| [0, 1, 2].map(|axis| (noise(3 * k + axis) % 2400) as f32 / 1000.0 - 1.2);
    let near = |k: u32| [0, 1, 2].map(|axis| at(k / 2)[axis] + at(k + 999)[axis] * 0.15);
    let positions: Vec<[f32; 3]> = (0..120).map(near).collect();
    let lines: Vec<[u32; 2]> = (0..60).map(|k| [2 * k, 2 * k + 1]).collect();
    let (points, dots): (Vec<u32>, Vec<[u32; 2]>) =
        (0..120).step_by(3).map(|k| (k, [k; 2])).unzip();
    let mesh = || Mesh::builder(&positions).material(paint(GREEN, 1.0));
    let uvs = vec![[0.0; 2]; positions.len()];
    for (samples, width) in [(1, 1.0), (4, 0.4), (4, 3.0), (8, 1.5), (8, 11.0)] {
        let settings = unlit().size(96, 80).samples(samples).line_width(width).point_size(width);
        for (joined, halved) in [(mesh().lines(&lines), &lines), (mesh().points(&points), &dots)] {
            let halved = draw(mesh().lines(halved).uvs(&uvs).build().unwrap(), &settings);
            assert!(halved.pixels().any(|pixel| pixel[1] > 0));
            assert!(draw(joined.build().unwrap(), &settings) == halved, "{samples}, {width}");
        }
    }
}

/// The alpha tests of a tile wait in a queue, with the opaque surfaces between them.
#[test]
fn stacked_cut_outs_show_the_nearest_solid_texel_in_any_order() {
    let holed = |z: f32, color, period: u32| {
        let alphas =
            RgbaImage::from_fn(32, 32, |x, y| Rgba([u8::from((x + y) % period == 0) * 255; 4]));
        let map = TextureMap::new(Texture::from_linear_image(&alphas).unwrap());
        let material = paint(color, 1.0).with_opacity_map(map.mag_filter(Filter::Nearest));
        pane([z; 2]).material(material.with_alpha_mode(AlphaMode::Cutout(0.5))).build().unwrap()
    };
    let panes = [
        holed(1.0, RED, 3),
        holed(0.5, GREEN, 2),
        painted_pane(0.0, BLUE, 1.0),
        holed(-1.0, RED, 1),
    ];
    for order in [[0, 1, 2, 3], [3, 2, 1, 0], [1, 3, 0, 2]] {
        let image = draw(together(order.map(|k| panes[k].clone())), &unlit().samples(1));
        for (x, y, _) in image.enumerate_pixels() {
            let expected =
                [(3, RED), (2, GREEN)].into_iter().find(|(period, _)| (x + y) % period == 0);
            assert_linear(&image, (x, y), expected.map_or(BLUE, |(_, color)| color));
        }
    }
}

#[test]
fn occlusion_and_roughness_in_one_texture_look_as_they_do_in_two() {
    let image = RgbaImage::from_fn(16, 16, |x, y| Rgba(noise(x + 16 * y).to_le_bytes()));
    let [first, second] = [(); 2].map(|()| Texture::from_linear_image(&image).unwrap());
    let [one, two] = [first.clone(), second].map(|occlusion| {
        let material = Material::metallic_roughness(Color::WHITE, 0.7, 0.6)
            .with_specular_map(TextureMap::new(first.clone()))
            .with_occlusion_map(TextureMap::new(occlusion), 0.8);
        draw(pane([0.0; 2]).material(material).build().unwrap(), &head_on())
    });
    assert!(one == two && one[(3, 3)] != one[(20, 9)]);
}
