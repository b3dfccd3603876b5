use rastrum::{ErrorKind, Format};

use crate::support::*;

const CORNERS: &str = "0 0 0\n2 0 0\n2 2 0\n0 2 0\n";
pub const TEXT: &str = "OFF\n4 1 0\n0 0 0\n2 0 0\n2 2 0\n0 2 0\n4 0 1 2 3 255 128 0\n";

#[test]
fn counts_may_follow_or_touch_the_keyword() {
    for header in ["OFF\n4 1 0", "OFF 4 1 0", "OFF4 1 0", "# made by hand\nOFF\n\n4 1"] {
        let model = read(format!("{header}\n{CORNERS}4 0 1 2 3\n"));
        assert_eq!((model.format(), model.triangle_count()), (Format::Off, 2));
        assert_shows(model.mesh(), GREY);
    }
}

#[test]
fn integers_are_out_of_255_and_floats_out_of_1() {
    for (color, shown) in [("0 128 255", "0080ff"), ("0.0 0.5 1.0", "0080ff"), ("1 0 0", "ff0000")]
    {
        assert_shows(&clean(format!("OFF\n4 1 0\n{CORNERS}4 0 1 2 3 {color}\n")), shown);
        let corners = CORNERS.replace('\n', &format!(" {color} 1\n"));
        assert_shows(&clean(format!("COFF\n4 1 0\n{corners}4 0 1 2 3\n")), shown);
    }
}

#[test]
fn stored_normals_are_used() {
    let corners = CORNERS.replace('\n', " 0.6 0 0.8\n");
    assert_normals(&clean(format!("NOFF\n4 1 0\n{corners}4 0 1 2 3\n")), "cc80e6");
}

#[test]
fn short_faces_are_lines_and_points_and_none_is_a_cloud() {
    let mesh = clean(format!("OFF\n4 2 0\n{CORNERS}2 0 1\n1 3\n"));
    assert_eq!((mesh.line_count(), mesh.point_count()), (1, 1));
    assert_eq!(clean(format!("OFF\n4 0 0\n{CORNERS}")).point_count(), 4);
}

#[test]
fn a_lost_face_costs_a_warning() {
    assert_warns(&read(format!("OFF\n4 2 0\n{CORNERS}3 0 1 9\n3 0 1 2\n")), "model:7: ");
    assert_warns(&read(format!("OFF\n4 2 0\n{CORNERS}3 0 1 2\n")), "before its 2 faces");
    assert_warns(
        &read(format!("OFF\n4 1 0\n{CORNERS}3 0 1 2\n3 0 2 3\n")),
        "model:8: what follows",
    );
}

#[test]
fn what_cannot_be_read_is_named() {
    assert_refused(format!("OFF\n9 1 0\n{CORNERS}"), "before its 9 vertices");
    assert_refused("OFF\n4 1 0\n0 zero 0\n", "model:3: ");
    assert_refused("OFF BINARY\n", "binary OFF");
    assert_refused("4OFF\n1 0 0\n0 0 0 1\n", "four coordinates");
    assert_eq!(assert_refused("OFF\n4000000000 1 0\n", "limit").kind(), ErrorKind::Limit);
}
