use rastrum::Shading;

use crate::support::*;

pub const TEXT: &str = "ply
format ascii 1.0
comment saved in C:\\models\\
element vertex 4
property float x
property float y
property float z
property uchar red
property uchar green
property uchar blue
element face 1
property list uchar int vertex_indices
end_header
0 0 0 255 128 0
2 0 0 255 128 0
2 2 0 255 128 0
0 2 0 255 128 0
4 0 1 2 3
";

/// The square's vertices, and after them other elements and their rows.
fn square_with(elements: &str, rows: &str) -> String {
    let vertex = "element vertex 4\nproperty float x\nproperty float y\nproperty float z";
    format!(
        "ply\nformat ascii 1.0\n{vertex}\n{elements}\nend_header\n0 0 0\n2 0 0\n2 2 0\n0 2 0\n{rows}\n"
    )
}

const FACES: &str = "element face 2\nproperty list uchar int vertex_indices";

/// A green square with its face first, odd types in an odd order, and properties to skip.
pub fn binary(is_big_endian: bool) -> Vec<u8> {
    let order = if is_big_endian { "big" } else { "little" };
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement face 1\nproperty list uint16 int8 notes\n\
         property list int32 ushort vertex_index\nelement vertex 4\nproperty uint16 g\n\
         property float64 y\nproperty short x\nproperty uint16 r\nproperty uint16 b\n\
         property float z\nend_header\n"
    );
    let mut file = header.into_bytes();
    let mut put = |bytes: &[u8]| match is_big_endian {
        true => file.extend(bytes.iter().rev()),
        false => file.extend(bytes),
    };
    [&1_u16.to_le_bytes()[..], &[10], &4_i32.to_le_bytes()].into_iter().for_each(&mut put);
    (0..4_u16).for_each(|index| put(&index.to_le_bytes()));
    for (x, y) in [(0_i16, 0.0_f64), (2, 0.0), (2, 2.0), (0, 2.0)] {
        let values = [&[255; 2][..], &y.to_le_bytes(), &x.to_le_bytes(), &[0; 2], &[0; 2], &[0; 4]];
        values.into_iter().for_each(&mut put);
    }
    file
}

#[test]
fn both_byte_orders_are_read_with_any_types_in_any_order() {
    assert_shows(&clean(binary(false)), "00ff00");
    assert_shows(&clean(binary(true)), "00ff00");
}

#[test]
fn strips_edges_and_bare_vertices_are_read() {
    let strips = "element tristrips 1\nproperty list int int vertex_indices";
    let mesh = clean(square_with(strips, "9\n3 0 2 1 -1\n0 0 1 1"));
    assert_eq!(mesh.triangle_count(), 2);
    assert_shows(&mesh, GREY);
    let edges = "element edge 2\nproperty int vertex1\nproperty int vertex2";
    assert_eq!(clean(square_with(edges, "0 1\n1 2")).line_count(), 2);
    assert_eq!(clean(square_with("element face 0", "")).point_count(), 4);
}

#[test]
fn faces_may_carry_colours() {
    let faces = format!("{FACES}\nproperty uchar red\nproperty uchar green\nproperty uchar blue");
    let mesh = clean(square_with(&faces, "3 0 1 3 255 0 0\n3 1 2 3 0 0 255"));
    assert_shows(&mesh, "drawn 0000ff ff0000 drawn");
}

#[test]
fn faces_may_carry_uvs_into_a_texture_file() {
    let faces =
        format!("comment TextureFile tiles.png\n{FACES}\nproperty list uchar float texcoord");
    let text = square_with(&faces, "3 0 1 2 6 0 0 1 0 1 1\n3 0 2 3 6 0 0 1 1 0 1");
    assert_shows(&Folder::new().with("model.ply", text).clean("model.ply"), TILES);
}

#[test]
fn a_bad_face_is_dropped_with_its_line() {
    for bad in ["3 0 1 4", "3 0 1 -1", "2 0 1"] {
        let model = read(square_with(FACES, &format!("4 0 1 2 3\n{bad}")));
        assert_warns(&model, "model:15: ");
        assert_eq!(model.mesh().triangle_count(), 2);
    }
}

#[test]
fn undeclared_values_do_not_shift_the_rows() {
    let model = read(TEXT.replace("128 0\n", "128 0 255\n"));
    assert_warns(&model, "model:14: values that the header does not declare");
    assert_shows(model.mesh(), "ff8000");
}

#[test]
fn what_cannot_be_read_is_refused_with_the_cause() {
    assert_refused(TEXT.replace("vertex 4", "vertex 4000000000"), "model:4: the header claims");
    assert_refused(TEXT.replace("float y", "real y"), "model:6: `real` is not a PLY type");
    assert_refused(TEXT.replace("float y", "float w"), "model:4: `vertex` lacks x, y or z");
    assert_refused(TEXT.replace("2 2 0", "2 two 0"), "model:16: `two` is not a number");
    assert_refused(TEXT.replace("face 1", "face 2"), "ends after 1 of 2 `face` rows");
    assert_refused(&TEXT[..50], "ends before `end_header`");
}

/// A triangle that fills the square, whose vertices have these further properties and values.
fn triangle_with(properties: &str, values: &str) -> String {
    let properties: String =
        properties.split(',').map(|each| format!("property {each}\n")).collect();
    format!(
        "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
         {properties}element face 1\nproperty list uchar int vertex_indices\nend_header\n\
         0 0 0 {values}\n4 0 0 {values}\n0 4 0 {values}\n3 0 1 2\n"
    )
}

#[test]
fn a_gaussian_splat_has_the_colour_of_its_constant_term() {
    let properties =
        "float nx,float ny,float nz,float f_dc_0,float f_dc_1,float f_dc_2,float opacity";
    let model = read(triangle_with(properties, "0 0 0 9 0 -1.2164 -3"));
    assert_shows(model.mesh(), "ff8028");
    assert!(model.warnings().is_empty() && model.notes()[0].cause().contains("Gaussian splats"));
    assert_refused(triangle_with("uint packed_position", "0"), "packed Gaussian splat");
}

#[test]
fn sixteen_bit_properties_may_hold_eight_bit_colours() {
    let wide = "ushort red,ushort green,ushort blue,ushort alpha";
    for values in ["200 80 40 255", "51400 20560 10280 65535", "200 80 40 65535"] {
        assert_shows(&clean(triangle_with(wide, values)), "c85028");
    }
    let face = "element face 1\nproperty list uchar int vertex_indices\nproperty ushort red\n\
                property ushort green\nproperty ushort blue";
    assert_shows(&clean(square_with(face, "4 0 1 2 3 200 80 40")), "c85028");
}

#[test]
fn edges_may_carry_colours() {
    let edges = "element edge 2\nproperty int vertex1\nproperty int vertex2\nproperty uchar red\n\
                 property uchar green\nproperty uchar blue";
    let mesh = clean(square_with(edges, "0 2 200 80 40\n3 1 0 0 255"));
    assert_quarters(&draw_wide(&mesh, Shading::Unlit), "0000ff c85028 c85028 0000ff");
}

#[test]
fn small_integers_in_a_binary_file_are_not_utf16() {
    let header = "ply\nformat binary_little_endian 1.0\nelement vertex 900\nproperty short x\n\
                  property short y\nproperty short z\nend_header\n";
    for padding in ["", "comment\r\n"] {
        let header = header.replacen("element", &format!("{padding}element"), 1);
        let file = [header.as_bytes(), &[40, 0, 50, 0, 60, 0].repeat(900)].concat();
        assert_eq!(clean(file).point_count(), 900);
    }
}

/// A strip of `count` vertices with normals and colours. It has a quadrilateral among its triangles,
/// a position and a normal that are NaN, and a dangling index.
fn scan(count: u32, is_big_endian: bool, is_double: bool) -> Vec<u8> {
    let (order, kind) = (
        ["little", "big"][usize::from(is_big_endian)],
        ["float", "double"][usize::from(is_double)],
    );
    let numbers = ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property {kind} {name}\n"));
    let levels = ["blue", "green", "red", "alpha"].map(|name| format!("property uchar {name}\n"));
    let mut file = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex {count}\nproperty uchar flags\n{}{}\
         element face {}\nproperty list uchar int vertex_indices\nend_header\n",
        numbers.concat(),
        levels.concat(),
        count - 3,
    )
    .into_bytes();
    let mut put = |bytes: &[u8]| match is_big_endian {
        true => file.extend(bytes.iter().rev()),
        false => file.extend(bytes),
    };
    for k in 0..count {
        let unless = |bad: u32, number: f64| if k == bad { f64::NAN } else { number };
        put(&[9]);
        for number in [
            6e6 + f64::from(k / 2) * 0.51,
            f64::from(k % 2),
            unless(20, 0.1),
            unless(7, 1.0),
            0.0,
            2.0,
        ] {
            if is_double { put(&number.to_le_bytes()) } else { put(&(number as f32).to_le_bytes()) }
        }
        [k, k / 3, k / 7, k / 11].into_iter().for_each(|level| put(&[level as u8]));
    }
    for k in 0..count.cast_signed() - 3 {
        let corners =
            &[if k == 30 { -1 } else { k }, k + 1, k + 2, k + 3][..if k == 10 { 4 } else { 3 }];
        put(&[corners.len() as u8]);
        corners.iter().for_each(|index| put(&index.to_le_bytes()));
    }
    file
}

/// Only a little-endian file takes the short cuts.
#[test]
fn a_large_scan_is_the_same_in_both_byte_orders() {
    for is_double in [false, true] {
        let [little, big] = [false, true].map(|order| read(scan(70_000, order, is_double)));
        assert_eq!((little.warnings().len(), little.warnings()), (3, big.warnings()));
        let [little, big] = [little.mesh(), big.mesh()];
        assert!(little.positions().eq(big.positions()) && little.triangles().eq(big.triangles()));
        assert!(little.triangle_normals().eq(big.triangle_normals()));
        assert!(little.colors().unwrap().eq(big.colors().unwrap()));
    }
    assert_refused(&scan(1000, false, false)[..20_000], "of 1000 `vertex` rows");
}
