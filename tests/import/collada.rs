//! What the files in `cases/` leave out: other primitives, opacity, skins, losses and limits.

use rastrum::glam::DVec3;
use rastrum::{Axis, ErrorKind, Format};

use crate::support::*;

const RED: &str = "<diffuse><color>1 0 0 1</color></diffuse>";
const INPUT: &str = r##"<input semantic="VERTEX" source="#corners" offset="0"/>"##;
const QUAD: &str = "<vcount>4</vcount><p>0 1 2 3</p>";
const INSTANCE: &str = r##"<instance_geometry url="#square"/>"##;

/// The square's corners with one primitive and one material, and a scene of one node.
fn document(shader: &str, [kind, lists]: [&str; 2], node: &str, more: &str) -> String {
    format!(
        r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
<library_effects><effect id="fx"><profile_COMMON><technique><phong>{shader}</phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="paint" name="red"><instance_effect url="#fx"/></material></library_materials>
<library_geometries><geometry id="square"><mesh>
<source id="points"><float_array>0 0 0 2.0 0 0 2 2 0 0 2 0</float_array></source>
<source id="uvs"><float_array>0 0 1 0 1 1 0 1</float_array></source>
<vertices id="corners"><input semantic="POSITION" source="#points"/><input semantic="TEXCOORD" source="#uvs"/></vertices>
<{kind} material="paint">{INPUT}{lists}</{kind}>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene><node id="top">{node}</node></visual_scene></library_visual_scenes>
{more}</COLLADA>
"##
    )
}

fn square(shader: &str, node: &str, more: &str) -> String {
    document(shader, ["polylist", QUAD], node, more)
}

pub fn painted_square() -> String {
    square(RED, INSTANCE, "")
}

#[test]
fn every_kind_of_primitive_is_read() {
    for primitive in [
        ["triangles", "<p>0 1 2 0 2 3</p>"],
        ["polygons", "<p>0 1 2</p><p>0 2 3</p>"],
        ["trifans", "<p>0 1 2 3</p>"],
        ["tristrips", "<p>0 1 3 2</p>"],
    ] {
        let mesh = clean(document(RED, primitive, INSTANCE, ""));
        assert_shows(&mesh, "ff0000");
        assert_normals(&mesh, "8080ff");
    }
    let lines = |kind| clean(document(RED, [kind, "<p>0 1 2 3</p>"], INSTANCE, "")).line_count();
    assert_eq!(["lines", "linestrips"].map(lines), [2, 3]);
}

#[test]
fn the_up_axis_is_told_and_moves_nothing() {
    for (name, axis) in [("X_UP", Axis::X), ("Y_UP", Axis::Y), ("Z_UP", Axis::Z)] {
        let model =
            read(square(RED, INSTANCE, &format!("<asset><up_axis>{name}</up_axis></asset>")));
        assert_eq!((model.format(), model.mesh().up()), (Format::Collada, axis));
        assert_shows(model.mesh(), "ff0000");
    }
}

#[test]
fn opacity_follows_its_mode() {
    for (mode, opacity) in
        [("A_ONE", 0.4), ("A_ZERO", 0.6), ("RGB_ZERO", 0.875), ("RGB_ONE", 0.125)]
    {
        let shader = format!(
            r#"<transparent opaque="{mode}"><color>0.25 0.25 0.25 0.8</color></transparent><transparency><float>0.5</float></transparency>"#
        );
        let alpha = clean(square(&shader, INSTANCE, "")).materials()[0].color().alpha();
        assert!((alpha - opacity).abs() < 1e-4, "{mode}: {alpha}");
    }
}

#[test]
fn a_texture_is_found_where_gazebo_keeps_it() {
    let image = r#"<library_images><image id="map"><init_from>file:///home/a/wall.png</init_from></image></library_images>"#;
    let text = square(r#"<diffuse><texture texture="map"/></diffuse>"#, INSTANCE, image);
    let folder =
        Folder::new().with("meshes/a.dae", text).with("materials/textures/wall.png", TILES_PNG);
    assert_shows(&folder.clean("meshes/a.dae"), TILES);
}

#[test]
fn a_texture_has_its_bound_set_and_its_placement() {
    let image = r#"<library_images><image id="map"><init_from>tiles.png</init_from></image></library_images>"#;
    let shows = |extra: &str, set: u32, colors| {
        let shader =
            format!(r#"<diffuse><texture texture="map" texcoord="uv">{extra}</texture></diffuse>"#);
        let instance = format!(
            r##"<instance_geometry url="#square"><bind_material><technique_common><instance_material symbol="paint" target="#paint">
<bind_vertex_input semantic="uv" input_set="{set}"/></instance_material></technique_common></bind_material></instance_geometry>"##
        );
        // Set 1 has u and v the other way round.
        let source =
            r#"<source id="turned"><float_array>0 0 0 1 1 1 1 0</float_array></source><vertices"#;
        let lists = format!(r##"<input semantic="TEXCOORD" source="#turned" set="1"/>{QUAD}"##);
        let text =
            document(&shader, ["polylist", &lists], &instance, image).replace("<vertices", source);
        assert_shows(&Folder::new().with("a.dae", text).clean("a.dae"), colors);
    };
    shows("", 0, TILES);
    shows("", 1, "ffff00 00ff00 0000ff ff0000");
    shows(
        "<extra><repeatU>0.5</repeatU><offsetU>0.5</offsetU></extra>",
        0,
        "00ff00 00ff00 ffff00 ffff00",
    );
}

#[test]
fn a_skin_is_in_its_bind_pose_and_an_animation_gets_a_note() {
    let more = r##"<library_animations><animation/></library_animations><library_controllers><controller id="rig">
<skin source="#square"><bind_shape_matrix>1 0 0 5 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix></skin></controller></library_controllers>"##;
    let model = read(square(RED, r##"<instance_controller url="#rig"/>"##, more));
    assert_eq!(model.mesh().bounds(), [DVec3::new(5.0, 0.0, 0.0), DVec3::new(7.0, 2.0, 0.0)]);
    assert!(model.warnings().is_empty() && model.notes()[0].cause().contains("animation"));
}

#[test]
fn what_is_missing_costs_a_warning() {
    let lost = format!(r##"{INSTANCE}<instance_node url="other.dae#arm"/>"##);
    assert_warns(&read(square(RED, &lost, "")), "`other.dae#arm` is not in the file");
    assert_warns(&read(painted_square().replace("#fx", "#gone")), "the effect of the material");
    assert_warns(
        &read(painted_square().replace("<vcount>4", "<vcount>3 3")),
        "ends before its faces",
    );
}

#[test]
fn faults_have_their_line() {
    let good = painted_square();
    assert_refused(good.replace("2.0", "two"), "model:5: `two` is not a number");
    assert_refused(good.replace("0 1 2 3", "0 1 x 3"), "model:8: `x` is not an index");
    assert_refused(good.replace("</mesh>", "</mess>"), "model:9: bad XML");
    assert_refused(&good[..good.find("<library_visual").unwrap()], "truncated");
    assert_refused(format!("<!DOCTYPE COLLADA [<!ENTITY a \"b\">]>{good}"), "DTD");
    assert_refused(
        square(RED, r##"<instance_node url="#top"/>"##, ""),
        "`top` is its own ancestor",
    );
}

#[test]
fn nesting_and_instances_have_limits() {
    let chain = |levels: u32, each: usize| {
        let next = |id: u32| format!(r##"<instance_node url="#n{id}"/>"##);
        let node = |id: u32| format!(r#"<node id="n{id}">{}</node>"#, next(id + 1).repeat(each));
        let nodes: String = (1..levels).map(node).collect();
        let library = format!(
            r#"<library_nodes>{nodes}<node id="n{levels}">{INSTANCE}</node></library_nodes>"#
        );
        square(RED, &next(1), &library)
    };
    assert_eq!(clean(chain(4, 10)).triangle_count(), 2000);
    let deep = "<node>".repeat(100_000) + &"</node>".repeat(100_000);
    for (text, cause) in [
        (chain(40, 10), "triangles"),
        (chain(5000, 1), "levels of nodes"),
        (square(RED, &deep, ""), "levels of nested XML"),
    ] {
        assert_eq!(assert_refused(text, cause).kind(), ErrorKind::Limit);
    }
}
