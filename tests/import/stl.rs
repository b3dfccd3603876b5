use rastrum::{Axis, Format};

use crate::support::*;

pub const TEXT: &str = "solid vertex test
facet normal 0 0 0
outer loop
vertex 0 0 0
vertex 2 0 0
vertex 2 2 0
endloop
endfacet
endsolid vertex test
solid
facet normal nan nan nan
outer loop
vertex 0 0 0
vertex 2 2 0
vertex 0 2 0
endloop
endfacet
endsolid
";

/// The square, with `spare` in the last two bytes of each facet.
pub fn binary(header: &str, count: u32, spare: u16) -> Vec<u8> {
    let mut file = format!("{header:80}").into_bytes();
    file.extend(count.to_le_bytes());
    for corners in [[0, 0, 0, 2, 0, 0, 2, 2, 0], [0, 0, 0, 2, 2, 0, 0, 2, 0_u8]] {
        file.extend([0; 3].into_iter().chain(corners).flat_map(|c| f32::from(c).to_le_bytes()));
        file.extend(spare.to_le_bytes());
    }
    file
}

#[test]
fn several_solids_make_one_flat_mesh_with_z_up() {
    let model = read(TEXT);
    assert_eq!((model.format(), model.mesh().up()), (Format::Stl, Axis::Z));
    assert_normals(model.mesh(), "8080ff");
}

#[test]
fn line_ends_are_not_needed() {
    assert_eq!(clean(TEXT.replace('\n', " ")).triangle_count(), 2);
}

#[test]
fn a_broken_facet_is_dropped() {
    for (text, warning) in [
        (TEXT.replace("vertex 2 0 0\n", ""), "model:6: a face has fewer"),
        (TEXT.replace("2 0 0", "2 1.#IND 0"), "model:5: a position"),
        (TEXT[..TEXT.find("vertex 0 2").unwrap()].to_owned(), "ends inside a facet"),
    ] {
        let model = read(text);
        assert_warns(&model, warning);
        assert_eq!(model.mesh().triangle_count(), 1);
    }
    assert_refused(TEXT.replace("2 0 0", "2 zero 0"), "model:5: `zero`");
}

#[test]
fn a_binary_file_may_start_with_anything() {
    for header in ["solid part", "", "ply", "v 1 2 3", "{"] {
        assert_shows(&clean(binary(header, 2, 0)), GREY);
    }
}

#[test]
fn a_long_binary_stream_needs_no_length() {
    let file = [binary("solid part", 202, 0), binary("", 0, 0)[84..].repeat(100)].concat();
    assert_eq!(clean(&file).triangle_count(), 202);
    assert_refused(&file[..file.len() - 1], "claims 202 triangles, but the file holds 201");
}

#[test]
fn the_count_is_checked_against_the_length() {
    assert_refused(binary("solid", u32::MAX, 0), "claims 4294967295 triangles");
    let blank = Folder::new().with("a.stl", [&binary("", u32::MAX, 0)[..84], &[0; 50]].concat());
    assert!(rastrum::load(blank.path("a.stl")).unwrap_err().cause().contains("claims"));
    assert_warns(&read(binary("part", 0, 0)), "counts no triangles");
    assert_warns(&read(binary("part", 1, 0)), "follows triangle 1");
}

#[test]
fn facet_colours_are_read_in_both_conventions() {
    assert_shows(&clean(binary("VisCAM", 2, 0x801f)), "0000ff");
    assert_shows(&clean(binary("COLOR=....", 2, 0x001f)), "ff0000");
    assert_shows(&clean(binary("spaces", 2, 0x2020)), GREY);
}

#[test]
fn the_headers_colour_is_for_facets_without_their_own() {
    for (spare, color) in
        [(0x8000, "7a5028"), (0xffff, "7a5028"), (0, "7a5028"), (0x03e0, "00ff00")]
    {
        assert_shows(&clean(binary("COLOR=zP(~,MATERIAL=", 2, spare)), color);
    }
    assert_shows(&clean(binary("COLOR=\0\0\0\0", 2, 0x8000)), GREY);
}

#[test]
fn meshlab_flags_its_colours_the_other_way_round() {
    let header = "COLOR=\x7f\x7f\x7f MATERIAL=\x7f\x7f\x7f \x7f\x7f\x7f \x7f\x7f\x7f";
    assert_shows(&clean(binary(header, 2, 0x801f)), "ff0000");
    assert_shows(&clean(binary(header, 2, 0)), GREY);
}

#[test]
fn equal_corners_are_welded_and_every_triangle_stays_as_it_was() {
    let corner = |k: u32| [(k / 2) as f32, (k % 2) as f32, 0.0];
    let triangles: Vec<_> = (0..70_000).map(|k| [k, k + 1, k + 2].map(corner)).collect();
    let mut file = [[0; 80].as_slice(), &70_000_u32.to_le_bytes()].concat();
    for corners in &triangles {
        file.extend([0.0; 3].iter().chain(corners.as_flattened()).flat_map(|c| c.to_le_bytes()));
        file.extend([0, 0]);
    }
    let mesh = clean(file);
    let positions: Vec<_> =
        mesh.positions().map(|position| position.as_vec3().to_array()).collect();
    assert!(positions.len() < 75_000, "{}", positions.len());
    assert!(mesh.triangles().map(|corners| corners.map(|k| positions[k as usize])).eq(triangles));
}
