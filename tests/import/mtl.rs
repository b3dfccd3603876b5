use rastrum::Color;

use crate::support::*;

fn color_of(statements: &str) -> [f32; 4] {
    Folder::painted(statements).clean("model.obj").materials()[0].color().to_linear()
}

#[test]
fn colours_and_opacity_follow_the_habits_of_exporters() {
    for (statements, color) in [
        ("Ka 1 1 1", [0.8, 0.8, 0.8, 1.0]),
        ("KD 0.5\nillum 2.0\nfresnel 7", [0.5, 0.5, 0.5, 1.0]),
        ("Kd 0 0 0", [0.0, 0.0, 0.0, 1.0]),
        ("Kd 0 0 0\nmap_Kd", [0.0, 0.0, 0.0, 1.0]),
        ("map_Kd tiles.png", [1.0; 4]),
        ("Kd 0.5 1 1\nmap_Kd tiles.png", [0.5, 1.0, 1.0, 1.0]),
        ("Kd 1\nTr 0.25", [1.0, 1.0, 1.0, 0.75]),
        ("Kd 1\nTr 1", [1.0; 4]),
        ("Kd 1\nd -halo 0.5\nTr 0.25", [1.0, 1.0, 1.0, 0.5]),
    ] {
        assert_eq!(color_of(statements), color, "{statements}");
    }
}

#[test]
fn a_bad_statement_costs_only_itself() {
    let model = Folder::painted("Ns high\nKd 1 0 0").load("model.obj");
    assert_warns(&model, "paint.mtl:2: ");
    assert_shows(model.mesh(), "ff0000");
}

#[test]
fn a_model_that_would_be_invisible_is_drawn_solid() {
    let model = Folder::painted("Kd 1 0 0\nd 0").load("model.obj");
    assert_warns(&model, "fully transparent");
    assert_shows(model.mesh(), "ff0000");
}

#[test]
fn black_beside_a_lost_map_is_not_drawn_black() {
    let model = Folder::painted("Kd 0 0 0\nmap_Kd lost.png").load("model.obj");
    assert_warns(&model, "paint.mtl:3: the texture `lost.png` was not found");
    assert_shows(model.mesh(), GREY);
}

#[test]
fn texture_options_apply_on_either_side_of_the_name() {
    for (map, colors) in [
        ("-blendu on -mm 0 1 -imfchan l tiles.png -type sphere", TILES),
        ("tiles.png #the wall", TILES),
        ("tiles.png -o 0 0.5", "0000ff ffff00 ff0000 00ff00"),
        ("-s 0.4 0.4 1 tiles.png", "0000ff"),
        ("-o 1 -clamp on tiles.png", "00ff00 00ff00 ffff00 ffff00"),
    ] {
        assert_shows(&Folder::painted(&format!("map_Kd {map}")).clean("model.obj"), colors);
    }
}

#[test]
fn several_libraries_are_searched_in_order() {
    for statement in ["a.mtl b c.mtl", "\"a.mtl\" \"b c.mtl\"", "a.mtl\nmtllib b c.mtl #two"] {
        let folder = Folder::new()
            .with("a.mtl", "newmtl twice\nKd 1 0 0")
            .with("b c.mtl", "newmtl twice\nKd 0 1 0\nnewmtl once\nKd 0 0 1")
            .with(
                "m.obj",
                format!("mtllib {statement}\n{SQUARE}usemtl twice\nf 1 2 3\nusemtl once\nf 1 3 4"),
            );
        let colors: Vec<_> = folder.clean("m.obj").materials().iter().map(|m| m.color()).collect();
        assert_eq!(colors, [Color::linear(1.0, 0.0, 0.0), Color::linear(0.0, 0.0, 1.0)]);
    }
}

#[test]
fn names_may_hold_spaces_and_number_signs() {
    let library =
        "newmtl Material #1\nKd 1 0 0\nnewmtl Material #2\nKd 0 1 0\nnewmtl Blue\nKd 0 0 1";
    let load = |name: &str| {
        let model = PAINTED.replace("usemtl paint", &format!("usemtl {name}"));
        Folder::new().with("paint.mtl", library).with("model.obj", model).load("model.obj")
    };
    assert_eq!(load("Material #2  # green").mesh().materials()[0].name(), "Material #2");
    assert_eq!(load("BLUE #note").mesh().materials()[0].name(), "Blue");
    assert_warns(&load("Material #3"), "model.obj:2: the material `Material #3` is not defined");
}

#[test]
fn the_library_named_like_the_model_stands_in_for_a_lost_one() {
    for model in [PAINTED, PAINTED.strip_prefix("mtllib paint.mtl").unwrap()] {
        let folder =
            Folder::new().with("chair.obj", model).with("chair.mtl", "newmtl paint\nKd 1 0 0");
        assert_shows(&folder.clean("chair.obj"), "ff0000");
        let notes = format!("{:?}", folder.load("chair.obj").notes());
        assert_eq!(notes.contains("`paint.mtl` was not found"), model == PAINTED, "{notes}");
    }
}

#[test]
fn very_many_materials_are_all_kept() {
    let library: String = (0..5000).map(|k| format!("newmtl m{k}\nmap_Kd tiles.png\n")).collect();
    let faces: String = (0..5000).map(|k| format!("usemtl m{k}\nf 1/1 2/2 3/3\n")).collect();
    let folder = Folder::new()
        .with("m.mtl", library)
        .with("m.obj", format!("mtllib m.mtl\n{SQUARE}{faces}"));
    let model = folder.load("m.obj");
    assert_eq!((model.mesh().materials().len(), model.textures().len()), (5000, 1));
}

#[test]
fn a_line_adds_its_emission() {
    let lines = format!("mtllib paint.mtl\nusemtl paint\n{SQUARE}l 1 3\nl 2 4\n");
    let mesh = Folder::painted("Kd 1 0 0\nKe 0 1 0").with("model.obj", lines).clean("model.obj");
    assert_quarters(&draw_wide(&mesh, rastrum::Shading::Smooth), "ffff00");
    assert_quarters(&draw_wide(&mesh, rastrum::Shading::Unlit), "ff0000");
}

#[test]
fn imfchan_chooses_the_channel_of_an_opacity_map() {
    for (channel, colors) in [
        ("r", "ffffff 000000 000000 ffffff"),
        ("G", "000000 ffffff 000000 ffffff"),
        ("b", "000000 000000 ffffff 000000"),
    ] {
        let folder = Folder::painted(&format!("Kd 1 1 1\nmap_d -imfchan {channel} tiles.png"));
        assert_shows(&folder.clean("model.obj"), colors);
    }
}
