//! What the packages in `cases/` leave out: layers, plates, losses and limits.

use rastrum::{Axis, ErrorKind, Format, Loader, Plates};

use crate::packing::zip;
use crate::support::*;

const ITEM: &str = r#"<item objectid="1"/>"#;

/// Group 5 multiplies yellow by `tiles.png`.
pub const LAYERED: &str = r##"<colorgroup id="2"><color color="#FFFF00"/></colorgroup>
<texture2d id="3" path="/tiles.png" tilestyleu="clamp"/>
<texture2dgroup id="4" texid="3"><tex2coord u="0.25" v="0.75"/><tex2coord u="0.25" v="0.25"/></texture2dgroup>
<multiproperties id="5" pids="2 4" blendmethods="multiply"><multi pindices="0 0"/><multi pindices="0 1"/></multiproperties>
"##;

pub fn model(resources: &str, items: &str) -> String {
    let space = "http://schemas.microsoft.com/3dmanufacturing/core/2015/02";
    format!(
        "<model xmlns=\"{space}\">\n<resources>\n{resources}</resources>\n<build>{items}</build>\n</model>\n"
    )
}

/// The square as an object, with these attributes on both triangles.
pub fn square(id: u32, attributes: &str) -> String {
    format!(
        r#"<object id="{id}"><mesh><vertices>
<vertex x="0" y="0" z="0"/><vertex x="2.0" y="0" z="0"/><vertex x="2" y="2" z="0"/><vertex x="0" y="2" z="0"/>
</vertices><triangles>
<triangle v1="0" v2="1" v3="2" {attributes}/><triangle v1="0" v2="2" v3="3" {attributes}/>
</triangles></mesh></object>
"#
    )
}

pub fn painted_square() -> String {
    let red =
        r##"<basematerials id="2"><base name="red" displaycolor="#FF000080"/></basematerials>"##;
    model(&(red.to_owned() + &square(1, r#"pid="2" p1="0""#)), ITEM)
}

fn package(root: &str, others: &[(&str, &[u8])]) -> Vec<u8> {
    zip(&[&[("3D/3dmodel.model", root.as_bytes())], others].concat())
}

#[test]
fn z_is_up_and_a_base_material_is_named_and_solid() {
    let model = read(package(&painted_square(), &[]));
    assert_eq!((model.format(), model.mesh().up()), (Format::ThreeMf, Axis::Z));
    assert_eq!(model.mesh().materials()[0].name(), "red");
    assert_shows(model.mesh(), "ff0000");
}

#[test]
fn a_package_may_be_in_an_archive() {
    assert_shows(&clean(zip(&[("files/a.3mf", &package(&painted_square(), &[]))])), "ff0000");
}

#[test]
fn layers_multiply_or_mix_by_their_alpha() {
    let shows = |resources: &str, properties: &str, color: &str| {
        let root = model(&(resources.to_owned() + &square(1, properties)), ITEM);
        assert_shows(&clean(package(&root, &[("tiles.png", TILES_PNG)])), color);
    };
    shows(LAYERED, r#"pid="5" p1="0""#, "ff0000");
    shows(LAYERED, r#"pid="5" p1="1""#, "000000");
    // Half of each in linear light is bc in sRGB.
    let red_and_blue = r##"<basematerials id="2"><base displaycolor="#FF0000"/><base displaycolor="#0000FF80"/></basematerials>"##;
    for group in [
        r#"<multiproperties id="3" pids="2 2"><multi pindices="0 1"/></multiproperties>"#,
        r#"<compositematerials id="3" matid="2" matindices="0 1"><composite values="3 3"/></compositematerials>"#,
        r#"<compositematerials id="3" matid="2" matindices="0 1"><composite values="0"/></compositematerials>"#,
    ] {
        shows(&format!("{red_and_blue}{group}"), r#"pid="3" p1="0""#, "bc00bc");
    }
}

#[test]
fn what_is_missing_costs_a_warning() {
    let warns = |properties: &str, item: &str, cause: &str| {
        let model = read(package(&model(&square(1, properties), &format!("{ITEM}{item}")), &[]));
        assert_warns(&model, cause);
        assert_shows(model.mesh(), GREY);
    };
    warns("", r#"<item objectid="7"/>"#, "object 7 does not exist");
    warns("", r#"<item objectid="1" path="/3D/gone.model"/>"#, "`/3D/gone.model` was not found");
    warns(r#"pid="9" p1="0""#, "", "property that does not exist");
    warns(r#"paint_color="1""#, "", "paint cannot be read");
    let lattice = r#"<model requiredextensions="b" xmlns:b="http://example.com/beams" "#;
    assert_warns(
        &read(package(&painted_square().replace("<model ", lattice), &[])),
        "example.com/beams adds",
    );
}

/// Plate 1 is empty, plate 2 has the first of three items, and plate 3 the others.
fn project() -> Vec<u8> {
    let key = |key, value| format!(r#"<metadata key="{key}" value="{value}"/>"#);
    let instance = |number: u32| {
        format!(
            "<model_instance>{}{}</model_instance>",
            key("object_id", 1),
            key("instance_id", number)
        )
    };
    let (first, others) = (instance(0), instance(1) + &instance(2));
    let settings =
        format!("<config><plate/><plate>{first}</plate><plate>{others}</plate></config>");
    let files = [
        ("Metadata/model_settings.config", settings.as_bytes()),
        ("Metadata/project_settings.config", br##"{"filament_colour": ["#FF0000", "#00FF00"]}"##),
    ];
    package(&model(&square(1, r#"paint_color="481""#), &ITEM.repeat(3)), &files)
}

#[test]
fn the_first_plate_with_anything_on_it_is_drawn_unless_another_is_chosen() {
    let load = |plates| Loader::new().strict(true).plates(plates).read(&project()[..], "model");
    let first = load(Plates::First).unwrap();
    assert!(first.notes()[0].cause().contains("plate 2 is drawn; --plate"), "{:?}", first.notes());
    let plates: Vec<_> =
        first.plates().iter().map(|one| (one.number(), one.object_count())).collect();
    assert_eq!(plates, [(1, 0), (2, 1), (3, 2)]);
    // Paint cuts each of the file's triangles in two.
    assert_eq!((first.triangle_count(), first.mesh().triangle_count()), (2, 4));

    let counts =
        [Plates::Number(3), Plates::All].map(|plates| load(plates).unwrap().triangle_count());
    assert_eq!(counts, [4, 6]);
    assert!(load(Plates::Number(1)).unwrap_err().to_string().contains("in use are 2, 3"));
}

#[test]
fn a_damaged_config_costs_a_warning() {
    let root = model(&square(1, ""), ITEM);
    let model = read(package(&root, &[("Metadata/project_settings.config", b"{")]));
    assert_warns(&model, "project_settings.config is skipped");
    assert_shows(model.mesh(), GREY);
}

#[test]
fn faults_have_their_line() {
    let good = painted_square();
    assert_refused(
        package(&good.replace("2.0", "two"), &[]),
        "model/3D/3dmodel.model:4: `two` is not a number",
    );
    assert_refused(package(&good.replace(ITEM, ""), &[]), "the build has no items");
    assert_refused(package(&good[..good.find("<build>").unwrap()], &[]), "truncated");
    let short = good.replace(ITEM, r#"<item objectid="1" transform="1 0 0"/>"#);
    assert_refused(package(&short, &[]), "3 numbers, and not 12");
}

#[test]
fn nesting_and_instances_have_limits() {
    let chain = |levels: u32, each: usize| {
        let object = |id: u32| {
            let components = format!(r#"<component objectid="{}"/>"#, id + 1).repeat(each);
            format!(r#"<object id="{id}"><components>{components}</components></object>"#)
        };
        model(&((1..levels).map(object).collect::<String>() + &square(levels, "")), ITEM)
    };
    assert_eq!(clean(chain(4, 10)).triangle_count(), 2000);
    for (root, cause) in [
        (chain(40, 10), "triangles"),
        (chain(5000, 1), "levels of nodes"),
        (
            model(&square(1, &format!(r#"paint_color="{}""#, "3".repeat(12_000_001))), ITEM),
            "from paint",
        ),
        (model(&"<a>".repeat(100_000), ""), "levels of nested XML"),
    ] {
        assert_eq!(assert_refused(package(&root, &[]), cause).kind(), ErrorKind::Limit);
    }
}
