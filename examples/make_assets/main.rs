//! Writes the models in `assets/`: `cargo run --example make_assets [FOLDER]`.

mod chess;
mod glb;
mod obj;
mod shapes;
mod still_life;
mod wood;

use std::error::Error;
use std::path::PathBuf;

use rastrum::glam::DVec3;

use crate::obj::Obj;

fn main() -> Result<(), Box<dyn Error>> {
    let folder = std::env::args_os().nth(1).map_or_else(|| "assets".into(), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    chess::set().save(&folder, "chess")?;
    rastrum::export::save(&wood::board(), folder.join("chess-board.jpg"))?;
    house().save(&folder, "house")?;
    glasses().save(&folder, "glasses")?;
    std::fs::write(folder.join("still-life.glb"), still_life::glb())?;
    Ok(())
}

/// No two sides are alike, so every view and every mirror image can be told from the others.
fn house() -> Obj {
    let mut obj = Obj::default();
    let corner = DVec3::new;
    obj.material("wall", "Kd 0.82 0.74 0.58");
    let gable = [[-1.0, 0.0], [1.0, 0.0], [1.0, 1.2], [0.0, 2.0], [-1.0, 1.2]];
    shapes::prism(&mut obj, &gable, [-1.2, 1.2]);
    obj.material("roof", "Kd 0.5 0.09 0.05");
    let roof = [[-1.15, 1.08], [0.0, 2.0], [1.15, 1.08], [1.15, 1.2], [0.0, 2.12], [-1.15, 1.2]];
    shapes::prism(&mut obj, &roof, [-1.35, 1.35]);
    obj.material("chimney", "Kd 0.25 0.25 0.27");
    shapes::cuboid(&mut obj, corner(0.4, 1.4, -0.8), corner(0.75, 2.35, -0.45));
    obj.material("door", "Kd 0.04 0.25 0.1");
    shapes::cuboid(&mut obj, corner(-0.7, 0.0, 1.2), corner(-0.2, 0.95, 1.25));
    obj.material("window", "Kd 0.08 0.25 0.55\nKs 0.5 0.5 0.5\nNs 80");
    shapes::cuboid(&mut obj, corner(0.2, 0.45, 1.2), corner(0.7, 0.95, 1.24));
    shapes::cuboid(&mut obj, corner(1.0, 0.45, -0.8), corner(1.04, 0.95, -0.2));
    shapes::cuboid(&mut obj, corner(1.0, 0.45, 0.2), corner(1.04, 0.95, 0.8));
    obj
}

/// Three transparent goblets, one in front of another.
fn glasses() -> Obj {
    let goblet = [
        [0.0, 0.0],
        [0.42, 0.0],
        [0.42, 0.03],
        [0.12, 0.08],
        [0.05, 0.2],
        [0.05, 0.7],
        [0.12, 0.82],
        [0.33, 0.98],
        [0.46, 1.2],
        [0.5, 1.45],
        [0.47, 1.72],
        [0.4, 1.95],
    ];
    let mut obj = Obj::default();
    let glasses = [
        ("ruby", "0.8 0.03 0.05", -0.6, 0.1),
        ("amber", "0.9 0.5 0.02", 0.25, 0.55),
        ("cobalt", "0.03 0.15 0.8", 0.35, -0.5),
    ];
    for (name, color, x, z) in glasses {
        obj.material(name, &format!("Kd {color}\nKs 1 1 1\nNs 120\nd 0.45"));
        shapes::lathe(&mut obj, &goblet, 32, DVec3::new(x, 0.0, z));
    }
    obj
}
