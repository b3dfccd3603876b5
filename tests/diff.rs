//! Comparing shapes whose differences are known.

use rastrum::diff::{Differ, ShapeDiff};
use rastrum::glam::{DMat4, DVec3, Vec3};
use rastrum::image::RgbaImage;
use rastrum::{Camera, Color, Material, Mesh, NamedView, Scene, Settings};

type Triangles = Vec<[Vec3; 3]>;

/// A box's faces, facing out.
fn cuboid(min: [f32; 3], max: [f32; 3]) -> Triangles {
    let corner = |k: usize| Vec3::from([0, 1, 2].map(|axis| [min, max][k >> axis & 1][axis]));
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    faces
        .iter()
        .flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]])
        .map(|face| face.map(corner))
        .collect()
}

fn cube() -> Triangles {
    cuboid([0.0; 3], [10.0; 3])
}

fn inside_out(triangles: &[[Vec3; 3]]) -> Triangles {
    triangles.iter().rev().map(|&[a, b, c]| [a, c, b]).collect()
}

fn subdivided(triangles: &[[Vec3; 3]]) -> Triangles {
    let four = |&[a, b, c]: &[Vec3; 3]| {
        let [d, e, f] = [a.midpoint(b), b.midpoint(c), c.midpoint(a)];
        [[a, d, f], [d, b, e], [f, e, c], [d, e, f]]
    };
    triangles.iter().flat_map(four).collect()
}

fn scene(triangles: &[[Vec3; 3]]) -> Scene {
    let positions: Vec<[f32; 3]> =
        triangles.as_flattened().iter().map(|&corner| corner.into()).collect();
    let indices: Vec<u32> = (0..positions.len() as u32).collect();
    Mesh::builder(&positions).triangles(indices.as_chunks().0).build().unwrap().into()
}

fn moved(scene: &Scene, matrix: DMat4) -> Scene {
    let mut moved = Scene::new();
    scene.meshes().for_each(|(mesh, own)| _ = moved.add(mesh, matrix * own));
    moved
}

fn compare(old: &Scene, new: &Scene) -> ShapeDiff {
    Differ::new().compare(old, new).unwrap()
}

/// The removed and the added pixels of a view.
fn seen_from(diff: &ShapeDiff, name: &str) -> [u64; 2] {
    let view = diff.views().iter().find(|view| view.name() == name).unwrap();
    [view.removed_pixels(), view.added_pixels()]
}

/// The red, the green and the blue pixels in each of the three panels, below the title bar.
fn colored(picture: &RgbaImage) -> [[usize; 3]; 3] {
    [0, 1, 2].map(|panel| {
        let pixels = || {
            picture
                .enumerate_pixels()
                .filter(move |(x, y, _)| x * 3 / picture.width() == panel && *y > 30)
        };
        [0, 1, 2].map(|k| {
            pixels()
                .filter(|(.., p)| {
                    (0..3).all(|other| other == k || p[k].saturating_sub(p[other]) > 40)
                })
                .count()
        })
    })
}

fn picture(diff: &ShapeDiff) -> RgbaImage {
    diff.picture(&Settings::new().size(300, 240), ["old", "new"]).unwrap()
}

#[test]
fn triangulation_order_winding_and_materials_do_not_count() {
    // Walls that are nearly edge-on in the axis views, and thin spikes, are where depths disagree.
    let spikes = (0..40)
        .map(|k| k as f32 / 4.0)
        .map(|x| [[x, 10.0, 3.0], [x + 0.004, 10.0, 4.0], [x, 14.0, 5.0]].map(Vec3::from));
    let shape: Triangles = cube().into_iter().chain(spikes).collect();
    let tilt = DMat4::from_rotation_z(0.002) * DMat4::from_rotation_x(0.003);
    let other = scene(&inside_out(&subdivided(&subdivided(&shape))));
    let glass = Scene::from(other.meshes().next().unwrap().0.with_color(Color::TRANSPARENT));
    for threshold in [0.0, 0.02] {
        let diff = Differ::new()
            .threshold(threshold)
            .compare(&moved(&scene(&shape), tilt), &moved(&glass, tilt))
            .unwrap();
        assert!(diff.is_same(), "{diff}");
        assert_eq!(colored(&picture(&diff)), [[0; 3]; 3]);
    }
}

#[test]
fn one_solid_of_several_may_be_turned_inside_out_or_mirrored() {
    let small = cuboid([12.0; 3], [14.0; 3]);
    let old = scene(&[cube(), small.clone()].concat());
    assert!(compare(&old, &scene(&[cube(), inside_out(&small)].concat())).is_same());

    let mut mirrored = scene(&cube());
    let mirror =
        DMat4::from_translation(DVec3::X * 26.0) * DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    mirrored.add(scene(&small).meshes().next().unwrap().0, mirror);
    let diff = compare(&old, &mirrored);
    assert_eq!((diff.is_same(), diff.measures()[1].volume().map(f64::round)), (true, Some(1008.0)));
}

#[test]
fn a_stud_is_added_and_its_loss_is_removed() {
    let with_stud = scene(&[cube(), cuboid([4.0, 10.0, 4.0], [5.0, 10.5, 5.0])].concat());
    let (added, removed) =
        (compare(&scene(&cube()), &with_stud), compare(&with_stud, &scene(&cube())));
    // The diagonal has 768 pixels.
    let pixels = 768.0 * 768.0 / (200.0 + 10.5 * 10.5);
    let [none, count] = seen_from(&added, "top");
    assert!(
        none == 0 && (count as f64 / pixels - 1.0).abs() < 0.04,
        "{count} pixels, not {pixels}"
    );
    assert_eq!((seen_from(&removed, "top"), seen_from(&added, "bottom")), ([count, 0], [0, 0]));

    let [old, new, [red, green, ring]] = colored(&picture(&added));
    assert!(old[..2] == [0, 0] && new[..2] == [0, 0] && red == 0 && green > 500 && ring > new[2]);
    let [red, green, _] = colored(&picture(&removed))[2];
    assert!(red > 500 && green == 0);
}

#[test]
fn the_picture_turns_to_the_change_unless_the_camera_is_aimed() {
    let diff = compare(
        &scene(&cube()),
        &scene(&[cube(), cuboid([3.0, 3.0, -0.1], [7.0, 7.0, 0.0])].concat()),
    );
    assert!(diff.to_string().contains("added, best seen from the top-back-right"), "{diff}");
    let facing = Settings::new().size(300, 240).camera(Camera::new().view(NamedView::Back));
    let green = [picture(&diff), diff.picture(&facing, ["", ""]).unwrap()]
        .map(|image| colored(&image)[2][1]);
    // The cube fills nine tenths of the 210 rows below the bar.
    assert!(green[0] > 1000 && green[1].abs_diff(76 * 76) < 250, "{green:?}");
}

#[test]
fn the_label_tells_of_a_change_that_the_picture_misses() {
    let label_length = |more: Triangles| {
        let above = cuboid([3.0, 10.0, 3.0], [7.0, 12.0, 7.0]);
        let diff = compare(&scene(&cube()), &scene(&[cube(), above, more].concat()));
        let image = diff.picture(&Settings::new().size(640, 200), ["", ""]).unwrap();
        let is_written = |x: &u32| (0..25).any(|y| image[(*x, y)] != image[(1919, 0)]);
        (1280..1920).rfind(is_written).unwrap() - 1280
    };
    let (alone, below) = (vec![], cuboid([4.0, -0.5, 4.0], [5.0, 0.0, 5.0]));
    // The letters are nine pixels wide.
    assert_eq!(
        (label_length(below) - label_length(alone)) / 9,
        "; more from the bottom".len() as u32
    );
}

#[test]
fn a_change_of_volume_within_the_threshold_is_pointed_out() {
    let plate = |thickness| scene(&cuboid([0.0; 3], [200.0, 100.0, thickness]));
    let verdict = |new| compare(&plate(2.0), &new).to_string().lines().next().unwrap().to_owned();
    assert_eq!(verdict(plate(2.0)), "the same shape, to within 0.224");
    assert!(
        verdict(plate(2.2))
            .ends_with("a smaller threshold may find what changed its area and volume")
    );
}

#[test]
fn a_move_counts_from_the_threshold_on() {
    let cube = scene(&cube());
    let shifted = |distance| moved(&cube, DMat4::from_translation(DVec3::X * distance));
    assert!(compare(&cube, &shifted(0.016)).is_same());
    let diff = compare(&cube, &shifted(0.019));
    assert!(matches!(
        (seen_from(&diff, "left"), seen_from(&diff, "right")),
        ([(170_000..), 0], [0, (170_000..)])
    ));
    assert!(Differ::new().threshold(0.02).compare(&cube, &shifted(0.019)).unwrap().is_same());
    assert!(!Differ::new().threshold(1e-4).compare(&cube, &shifted(2e-4)).unwrap().is_same());

    let far = DMat4::from_translation(DVec3::splat(4e6));
    assert!(compare(&moved(&cube, far), &moved(&shifted(0.016), far)).is_same());
    assert!(!compare(&moved(&cube, far), &moved(&shifted(0.019), far)).is_same());
}

#[test]
fn a_cavity_is_found_by_area_and_volume() {
    let hollow =
        |x: f32| scene(&[cube(), inside_out(&cuboid([x, 4.0, 4.0], [x + 1.0, 5.0, 6.0]))].concat());
    let diff = compare(&scene(&cube()), &hollow(2.0));
    let [old, new] =
        diff.measures().each_ref().map(|one| (one.area(), one.volume().map(f64::round)));
    assert_eq!([old, new], [(600.0, Some(1000.0)), (610.0, Some(998.0))]);
    assert!(
        diff.is_hidden() && diff.to_string().contains("only evidence is the area and the volume"),
        "{diff}"
    );
    assert!(matches!(colored(&picture(&diff))[2], [(50..), 0, _]));
    let filled = compare(&hollow(2.0), &scene(&cube()));
    assert!(matches!(colored(&picture(&filled))[2], [0, (50..), _]));
    assert!(compare(&hollow(2.0), &hollow(6.0)).is_hidden());
}

#[test]
fn an_open_mesh_has_no_volume() {
    let diff = compare(&scene(&cube()), &scene(&cube()[2..]));
    assert_eq!(diff.measures().each_ref().map(|one| one.volume().is_some()), [true, false]);
    assert!(matches!(seen_from(&diff, "back"), [(170_000..), 0]));
}

#[test]
fn lines_and_points_are_compared_too() {
    let grid: Vec<[f32; 3]> =
        (0..27_000).map(|k| [k % 30, k / 30 % 30, k / 900].map(|at| at as f32)).collect();
    let cloud = |positions: &[[f32; 3]]| -> Scene {
        let builder =
            Mesh::builder(positions).points(&(0..positions.len() as u32).rev().collect::<Vec<_>>());
        builder.material(Material::unlit(Color::WHITE)).build().unwrap().into()
    };
    assert!(
        compare(&cloud(&grid), &moved(&cloud(&grid), DMat4::from_translation(DVec3::splat(0.02))))
            .is_same()
    );
    let mut fewer = grid.clone();
    fewer.swap_remove(15 * 931);
    let diff = compare(&cloud(&grid), &cloud(&fewer));
    assert!(!diff.is_same() && diff.measures()[0].volume().is_none());

    let ends = [[0.0, 0.0, 0.0], [1.0, 0.5, 0.25], [2.0, 1.0, 0.5], [2.0, 0.0, 1.0]];
    let wire = |lines: &[[u32; 2]]| Scene::from(Mesh::builder(&ends).lines(lines).build().unwrap());
    assert!(compare(&wire(&[[0, 2], [2, 3]]), &wire(&[[3, 2], [0, 1], [2, 1]])).is_same());
    assert!(matches!(
        seen_from(&compare(&wire(&[[0, 2], [2, 3]]), &wire(&[[0, 2]])), "front"),
        [(100..), 0]
    ));
}

#[test]
fn a_far_stray_does_not_hide_a_change() {
    let stray = [[1e5, 0.0, 0.0], [1e5, 1.0, 0.0], [1e5, 0.0, 1.0]].map(Vec3::from);
    let with_stray =
        |more: Triangles| scene(&[subdivided(&subdivided(&cube())), vec![stray], more].concat());
    assert!(
        !compare(&with_stray(vec![]), &with_stray(cuboid([4.0; 3], [5.0, 10.2, 5.0]))).is_same()
    );
}

#[test]
fn one_side_may_be_empty_and_any_size_is_drawn() {
    let diff = compare(&Scene::new(), &scene(&cube()));
    assert_eq!((diff.is_same(), diff.measures()[0].bounds()), (false, None));
    assert!(matches!(colored(&picture(&diff))[2], [0, (10_000..), 0]));
    assert!(Differ::new().compare(&Scene::new(), &Scene::new()).is_err());
    assert!(Differ::new().threshold(f64::NAN).compare(&scene(&cube()), &scene(&cube())).is_err());

    let stud =
        compare(&scene(&cube()), &scene(&[cube(), cuboid([4.0; 3], [4.1, 10.1, 4.1])].concat()));
    for [width, height] in [[1, 1], [96, 96], [2100, 97], [97, 700], [700, 20]] {
        let image = stud
            .picture(&Settings::new().size(width, height), ["模型\n", &"x".repeat(999)])
            .unwrap();
        assert_eq!(image.dimensions(), (3 * width, height));
    }
}
