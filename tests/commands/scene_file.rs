//! Scene files.

use crate::support::{BLUE, RED, Sandbox};

/// Two squares side by side, each 8 pixels wide, in the upper half of the picture.
const SCENE: &str = r#"version = 1
size = 16
shading = "unlit"
background = "000000"
eye = [0, 0, 5]
target = [0, 0, 0]
projection = "orthographic"
window = [-2, 2, -2, 2]

[[object]]
model = "../square.obj"
translate = [-1, 1, 0]
color = "ff0000"

[[object]]
model = "../square.obj"
translate = [1, 1, 0]
color = "0000ff"
"#;

/// The middle of each quarter of the picture, row by row.
fn quarters(scene: &str, flags: &str) -> [[u8; 4]; 4] {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.toml", scene).run(0, &format!("render in/a.toml {flags}"));
    let image = sandbox.image("a-render.png");
    [(4, 4), (12, 4), (4, 12), (12, 12)].map(|at| image[at].0)
}

const BLACK: [u8; 4] = [0, 0, 0, 255];

#[test]
fn places_objects_and_lets_flags_override() {
    assert_eq!(quarters(SCENE, ""), [RED, BLUE, BLACK, BLACK]);
    assert_eq!(quarters(SCENE, "--background ff0000 --eye 0,0,-5"), [BLUE, RED, RED, RED]);
    assert_eq!(quarters(&format!("\u{feff}{}", SCENE.replace('\n', "\r\n")), "")[1], BLUE);
}

#[test]
fn views_share_the_image() {
    let view = |top, z| {
        format!(
            "[[view]]\nviewport = [0, {top}, 16, 8]\nwindow = [-2, 2, 0, 2]\neye = [0, 0, {z}]\n"
        )
    };
    assert_eq!(
        quarters(&(SCENE.to_owned() + &view(0, 5) + &view(8, -5)), ""),
        [RED, BLUE, BLUE, RED]
    );
}

#[test]
fn lights_replace_the_studio_and_add_up() {
    let red = |lights: &str| {
        let keys = format!("ambient = 0\nlight = {lights}");
        quarters(&SCENE.replace("shading = \"unlit\"", &keys), "")[0][0]
    };
    assert_eq!(red("[0, 0, -1, 0]"), 0);
    assert!(red("[0, 0, 1, 0, 0.2]") < red("[0, 0, 1, 0, 0.4]"));
    assert_eq!(red("[[0, 0, 1, 0, 0.2], [0, 0, 1, 0, 0.2]]"), red("[0, 0, 1, 0, 0.4]"));
}

#[test]
fn a_fault_is_told_with_its_line() {
    let sandbox = Sandbox::new();
    for (from, to, cause) in [
        (
            "translate = [1",
            "translat = [1",
            "17: unknown key `translat`; the nearest known key here is `translate`",
        ),
        ("version = 1", "version = 2", "1: this rastrum reads `version = 1`, not 2"),
        ("version = 1", "", "1: the file must start with `version = 1`"),
        ("\"unlit\"", "\"shiny\"", "3: `shading`: it takes one of smooth"),
        ("[0, 0, 5]", "[0, 5]", "5: `eye`: it takes 3 numbers"),
        ("size = 16", "size = ", "2: "),
        ("../square.obj", "", "11: `model`: it may not be empty"),
    ] {
        sandbox.write("in/a.toml", SCENE.replace(from, to));
        sandbox.refuses("render in/a.toml", &format!("a.toml:{cause}"));
    }
}
