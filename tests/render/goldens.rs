//! One small picture for each behaviour. Each is the same to the bit at every vector level and
//! thread count. `RASTRUM_UPDATE=1 cargo test` accepts new ones: look at them first.

use std::path::Path;

use rastrum::geometry::{Convention, ModelTransform, Viewport};
use rastrum::golden::{Tolerance, assert_matches_within};
use rastrum::{Cull, Edges, Light, Look};

use super::shapes::*;
use super::*;

#[track_caller]
fn check(name: &str, scene: impl Into<Scene>, settings: Settings) {
    let (scene, settings) = (scene.into(), settings.size(160, 120));
    let first = draw(scene.clone(), &settings);
    for threads in [1, 2, 7] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        for &level in crate::common::simd_levels() {
            let frame =
                pool.install(|| Renderer::with_simd(level).render(&scene, &settings)).unwrap();
            assert!(*frame.image() == first, "{name} differs at {level} on {threads} threads");
        }
    }
    let golden =
        Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/render/golden/{name}.png"));
    assert_matches_within(&first, golden, Tolerance::EXACT);
}

macro_rules! goldens {
    ($($name:ident: $scene:expr, $settings:expr;)+) => {$(
        #[test]
        fn $name() {
            check(&stringify!($name).replace('_', "-"), $scene, $settings);
        }
    )+};
}

fn plain() -> Settings {
    Settings::new()
}

fn through(camera: Camera) -> Settings {
    plain().camera(camera)
}

fn house() -> Mesh {
    asset("house.obj")
}

fn placed(mesh: Mesh, rows: [[f64; 4]; 4]) -> Scene {
    Scene::new().add(&mesh, ModelTransform::from_rows(rows).unwrap()).clone()
}

fn reshaped(mesh: Mesh, [x, y]: [[f64; 4]; 2]) -> Scene {
    placed(mesh, [x, y, [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]])
}

fn ball_of(material: Material) -> Mesh {
    ball().material(material).build().unwrap()
}

fn floor() -> Mesh {
    let corners = [[-60.0, 0.0, 60.0], [60.0, 0.0, 60.0], [60.0, 0.0, -60.0], [-60.0, 0.0, -60.0]];
    let uvs = [[0.0, 0.0], [25.0, 0.0], [25.0, 25.0], [0.0, 25.0]];
    quad(corners).uvs(&uvs).material(checkers(90, 60, 15)).build().unwrap()
}

fn spiral() -> Mesh {
    let at = |k: u32| {
        let (sin, cos) = libm::sincosf(k as f32 * 0.4);
        [sin, k as f32 * 0.04 - 1.0, cos].map(|part| part * 1.3)
    };
    let points: Vec<[f32; 3]> = (0..50).map(at).collect();
    let colors: Vec<Color> = (0..50).map(|k| Color::srgb(k * 5, 60, 250 - k * 5)).collect();
    let lines: Vec<[u32; 2]> = (0..49).map(|k| [k, k + 1]).collect();
    Mesh::builder(&points)
        .colors(&colors)
        .lines(&lines)
        .points(&[0, 10, 20, 30, 40, 49])
        .build()
        .unwrap()
}

fn two_viewports() -> Settings {
    let behind = Viewport::new(0, 0, 121, 120).unwrap().with_depth_range(0.5, 1.0).unwrap();
    let before = Viewport::new(63, 41, 97, 79).unwrap().with_depth_range(0.0, 0.5).unwrap();
    plain().views([
        (Camera::new().view(NamedView::Front).zoom(1.3), before),
        (Camera::new().zoom(1.4), behind),
    ])
}

fn bumps(x: u32, y: u32) -> [u8; 4] {
    let [across, down] = [x, y].map(|at| (at % 16 * 10 + 53) as u8);
    [across, 255 - down, 225, 255]
}

fn spots(x: u32, y: u32) -> [u8; 4] {
    let [across, down] = [x, y].map(|at| (at % 8).abs_diff(4).pow(2));
    if across + down < 7 { [0; 4] } else { [255; 4] }
}

fn cloud() -> Mesh {
    let at = |k: u32| {
        let [x, z] = [k % 150, k / 150].map(|step| step as f32 / 15.0);
        [x, libm::sinf(x) * libm::cosf(z), z]
    };
    let (positions, all): (Vec<_>, Vec<_>) = (0..22_500).map(|k| (at(k), k)).unzip();
    Mesh::builder(&positions).points(&all).build().unwrap()
}

#[cfg(feature = "gltf")]
goldens! {
    extensions_in_the_studio: asset("still-life.glb"), plain();
    extensions_photo: asset("still-life.glb"), plain().look(Look::Photo);
    extensions_on_transparent: asset("still-life.glb"), plain().look(Look::Photo).background(Color::TRANSPARENT);
    model_lights: asset("still-life.glb").posed(0, 0.7).unwrap(), plain().model_lights(true).shadows(true).background(Color::BLACK);
}

#[test]
fn named_views() {
    for &view in NamedView::ALL {
        check(&format!("view-{view}"), house(), through(Camera::new().view(view)));
    }
}

goldens! {
    default_look: house(), plain();
    default_surface: ball().build().unwrap(), plain();
    jpeg_texture: asset("chess.obj"), plain();
    one_sample: house(), plain().samples(1);
    eight_samples: house(), plain().samples(8);
    transparent_background: house(), plain().background(Color::TRANSPARENT);
    d3d: house(), through(Camera::new().convention(Convention::D3d)).cull(Cull::Back);
    off_centre_window: house(), through(Camera::new().eye([0.0, 1.0, 6.0]).window(Window::new(-0.1, 0.5, -0.2, 0.25).unwrap()));
    near_plane_cut: house(), through(Camera::new().eye([3.0, 3.0, 4.0]).near(4.6));
    minified_floor: floor(), through(Camera::new().eye([0.0, 1.0, 5.0]).target([0.5, 0.3, 0.0]));
    overlapping_viewports: house(), two_viewports();
    reflected_and_culled: reshaped(house(), [[-1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0]]), plain().cull(Cull::Back);
    sheared: reshaped(ball().build().unwrap(), [[1.0, 0.9, 0.0, 0.0], [0.0, 0.5, 0.0, 0.0]]), plain();
    flattened: reshaped(ball().build().unwrap(), [[1.0, 0.0, 0.0, 0.0], [0.0; 4]]), plain();
    projective: placed(house(), [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.3, 0.0, 1.0]]), plain();
    front_faces_culled: house(), plain().cull(Cull::Front);
    flat_shading: ball().build().unwrap(), plain().shading(Shading::Flat);
    normal_shading: ball().build().unwrap(), plain().shading(Shading::Normals);
    point_light: ball_of(Material::glossy(Color::srgb(200, 60, 40), Color::WHITE, 30.0)), plain().light(Light::point([0.0, 2.0, 2.0], 0.9).unwrap());
    metal: ball_of(Material::metallic_roughness(Color::srgb(255, 215, 130), 1.0, 0.25)), plain();
    plastic: ball_of(Material::metallic_roughness(Color::srgb(30, 90, 200), 0.0, 0.35)), plain();
    recolored: asset("chess.obj").with_color(Color::srgb(220, 120, 60)), plain();
    normal_map: mapped_pane("Kd 0.6 0.6 0.6\nnorm map.png", bumps), plain();
    specular_map: mapped_pane("Kd 0.1 0.1 0.3\nKs 1 1 1\nNs 2\nmap_Ks map.png", spots), plain().light(Light::directional([0.0, 0.0, 1.0], 0.6).unwrap());
    emission_map: mapped_pane("Kd 0.05 0.05 0.05\nKe 1 0.4 0\nmap_Ke map.png", spots), plain();
    cut_out: together([mapped_pane("Kd 0.1 0.4 0.1\nmap_d map.png", spots), painted_pane(-0.6, RED, 1.0)]), plain().shadows(true);
    glass: asset("glasses.obj"), plain();
    crossing_glass: together([(RED, [-1.0, 1.0]), (BLUE, [1.0, -1.0])].map(|(color, z)| pane(z).material(paint(color, 0.5)).build().unwrap())), through(Camera::new().azimuth(15.0));
    lines_and_points: together([ball().build().unwrap(), spiral()]), plain().line_width(2.0).point_size(6.0);
    edges: house(), plain().edges(Edges::Overlay);
    wireframe: house(), plain().edges(Edges::Wireframe).background(Color::BLACK);
    shadows: house(), through(Camera::new().zoom(0.8)).shadows(true).ground(true);
    occlusion: house(), through(Camera::new().zoom(0.8)).occlusion(true).ground(true);
    ground_on_transparent: ball().build().unwrap(), through(Camera::new().zoom(0.7)).shadows(true).occlusion(true).ground(true).background(Color::TRANSPARENT);
    lamp_among_the_pieces: asset("chess.obj"), plain().light(Light::point([0.0, 1.5, 1.0], 1.5).unwrap()).shadows(true);
    photo_default_surface: ball().build().unwrap(), plain().look(Look::Photo).shadows(true).ground(true);
    photo_floor: floor(), through(Camera::new().eye([0.0, 1.0, 5.0]).target([0.5, 0.3, 0.0])).look(Look::Photo);
    photo_cut_out: mapped_pane("Kd 0.1 0.4 0.1\nmap_d -s 9 9 map.png", spots), plain().look(Look::Photo);
    relief: cloud(), plain().relief(true);
    custom_shader: ball().build().unwrap(), plain().shader(|point| Color::linear(point.uv.x, point.uv.y, (point.triangle % 2) as f32));
}
