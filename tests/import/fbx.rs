use base64::Engine;
use rastrum::glam::DVec3;
use rastrum::{Axis, Format};

use crate::support::*;

/// The square as geometry 1 of model 2, with the red material 3 and +z up.
pub fn square(objects: &str, connections: &str) -> String {
    format!(
        r#"; FBX 7.4.0 project file
FBXHeaderExtension: {{
FBXVersion: 7400
}}
GlobalSettings: {{ Properties70: {{
P: "UpAxis", "int", "Integer", "",2
P: "FrontAxis", "int", "Integer", "",1
P: "FrontAxisSign", "int", "Integer", "",-1
}} }}
Objects: {{
Geometry: 1, "Geometry::", "Mesh" {{
Vertices: *12 {{ a: 0,0,0,2,0,0,2,2,0,0,2,0 }}
PolygonVertexIndex: *4 {{ a: 0,1,2,-4 }}
LayerElementUV: 0 {{
MappingInformationType: "ByPolygonVertex"
ReferenceInformationType: "Direct"
UV: *8 {{ a: 0,0,1,0,1,1,0,1 }}
}}
}}
Model: 2, "Model::square", "Mesh" {{ }}
Material: 3, "Material::red", "" {{ Properties70: {{ P: "DiffuseColor", "Color", "", "A",1,0,0 }} }}
{objects}
}}
Connections: {{
C: "OO",2,0
C: "OO",1,2
C: "OO",3,2
{connections}
}}
"#
    )
}

#[test]
fn a_mesh_has_its_material_and_the_up_axis_moves_nothing() {
    let model = read(square("", ""));
    assert_eq!((model.format(), model.mesh().up()), (Format::Fbx, Axis::Z));
    assert_eq!(model.mesh().materials()[0].name(), "red");
    assert_shows(model.mesh(), "ff0000");
}

#[test]
fn an_instance_has_its_own_material_pivot_and_geometric_transform() {
    // Halved, turned a quarter about (1, 0) and lifted, it covers the lower left quarter.
    let objects = r#"Model: 4, "Model::copy", "Mesh" { Properties70: {
P: "GeometricScaling", "Vector3D", "Vector", "",0.5,0.5,1
P: "RotationPivot", "Vector3D", "Vector", "",1,0,0
P: "Lcl Rotation", "Lcl Rotation", "", "A",0,0,90
P: "Lcl Translation", "Lcl Translation", "", "A",0,1,0.5
} }
Material: 5, "Material::blue", "" { Properties70: { P: "DiffuseColor", "Color", "", "A",0,0,1 } }"#;
    let mesh = clean(square(objects, "C: \"OO\",4,0\nC: \"OO\",1,4\nC: \"OO\",5,4"));
    assert_shows(&mesh, "ff0000 ff0000 0000ff ff0000");
    assert!(mesh.bounds()[1].abs_diff_eq(DVec3::new(2.0, 2.0, 0.5), 1e-6));
}

#[test]
fn a_texture_is_embedded_or_in_a_folder_of_textures() {
    let name = r#"RelativeFilename: "D:\art\wall.png""#;
    let texture = format!("Texture: 4, \"Texture::wall\", \"\" {{ {name} }}\n");
    let link = "C: \"OP\",4,3, \"DiffuseColor\"\n";
    let folder = Folder::new().with("source/a.fbx", square(&texture, link));
    assert_warns(&folder.load("source/a.fbx"), "wall.png");
    assert_shows(&folder.with("textures/wall.png", TILES_PNG).clean("source/a.fbx"), TILES);

    let content = base64::prelude::BASE64_STANDARD.encode(TILES_PNG);
    let video =
        format!("Video: 5, \"Video::wall\", \"Clip\" {{\n{name}\nContent: , \"{content}\"\n}}");
    assert_shows(&clean(square(&(texture + &video), &format!("{link}C: \"OO\",5,4"))), TILES);
}

#[test]
fn an_animation_gets_a_note() {
    let model = read(square("AnimationCurve: 4, \"AnimCurve::\", \"\" { }", ""));
    assert!(model.warnings().is_empty() && model.notes()[0].cause().contains("animation"));
}

#[test]
fn damage_is_refused() {
    assert_refused(b"Kaydara FBX Binary  \0\x1a\0\xe8\x1c\0\0\xff", "bad FBX");
    assert_refused(square("", "").replace("0,1,2,-4", "0,1,{"), "bad FBX");
}
