//! A turned chess set, a few moves into a game. A square is one unit wide.

use std::f64::consts::TAU;

use rastrum::glam::{DVec2, DVec3};

use crate::obj::Obj;
use crate::shapes::{ball, cuboid, lathe, loft};
use crate::wood::HALF_BOARD;

/// The eighth rank first. White's pieces are capitals.
const POSITION: [&str; 8] = [
    "r.bqk..r", "pppp.ppp", "..n..n..", "..b.p...", "..B.P...", "..P..N..", "PP.P.PPP", "RNBQK..R",
];

const SIDES: usize = 24;

pub fn set() -> Obj {
    let mut obj = Obj::default();
    board(&mut obj);
    let armies = [
        ("boxwood", "Kd 0.86 0.68 0.4\nKs 0.45 0.45 0.45\nNs 70", true),
        ("rosewood", "Kd 0.075 0.022 0.014\nKs 0.55 0.5 0.48\nNs 70", false),
    ];
    for (name, statements, is_white) in armies {
        obj.material(name, statements);
        for (row, rank) in POSITION.iter().enumerate() {
            for (file, letter) in rank.char_indices().filter(|(_, letter)| *letter != '.') {
                if letter.is_uppercase() == is_white {
                    let square = DVec3::new(file as f64 - 3.5, 0.0, row as f64 - 3.5);
                    piece(&mut obj, letter.to_ascii_lowercase(), square, is_white);
                }
            }
        }
    }
    obj
}

/// A slab with a bevelled rim. Its sides take their wood from the texture's border.
fn board(obj: &mut Obj) {
    obj.material("board", "Kd 1 1 1\nKs 0.15 0.15 0.15\nNs 60\nmap_Kd chess-board.jpg");
    // Half the side, the height, and half the side in the texture.
    let rims =
        [(4.55, 0.0, 4.55), (HALF_BOARD, -0.12, HALF_BOARD - 0.02), (HALF_BOARD, -0.42, 4.3)];
    let [top, shoulder, bottom] = rims.map(|(half, y, in_texture): (f64, f64, f64)| {
        [[-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]].map(|[x, z]| {
            let uv = [x, -z].map(|sign| 0.5 + sign * in_texture / (2.0 * HALF_BOARD));
            (DVec3::new(x * half, y, z * half), uv)
        })
    });
    obj.textured_face(&top);
    for (upper, lower) in [(top, shoulder), (shoulder, bottom)] {
        for k in 0..4 {
            obj.textured_face(&[lower[k], lower[(k + 1) % 4], upper[(k + 1) % 4], upper[k]]);
        }
    }
    obj.textured_face(&[bottom[3], bottom[2], bottom[1], bottom[0]]);
}

fn piece(obj: &mut Obj, letter: char, square: DVec3, is_white: bool) {
    let profile = match letter {
        'p' => [foot(0.29), stem(0.29, 0.08, 0.56), ball(0.15, 0.76, -55.0)].concat(),
        'r' => {
            let tower = vec![
                [0.22, 0.33],
                [0.19, 0.55],
                [0.185, 0.76],
                [0.25, 0.84],
                [0.25, 1.0],
                [0.0, 1.0],
            ];
            [foot(0.34), tower].concat()
        }
        'n' => [foot(0.34), vec![[0.25, 0.3], [0.0, 0.3]]].concat(),
        'b' => {
            let mitre = vec![[0.14, 0.92], [0.17, 1.02], [0.155, 1.12], [0.1, 1.23], [0.035, 1.31]];
            [foot(0.33), stem(0.33, 0.085, 0.76), mitre, ball(0.052, 1.35, -45.0)].concat()
        }
        'q' => {
            let crown = vec![
                [0.125, 1.22],
                [0.16, 1.35],
                [0.23, 1.47],
                [0.15, 1.46],
                [0.11, 1.52],
                [0.04, 1.56],
            ];
            [foot(0.37), stem(0.37, 0.1, 1.02), crown, ball(0.06, 1.61, -45.0)].concat()
        }
        _ => {
            cuboid(
                obj,
                square + DVec3::new(-0.04, 1.6, -0.035),
                square + DVec3::new(0.04, 1.93, 0.035),
            );
            cuboid(
                obj,
                square + DVec3::new(-0.12, 1.76, -0.034),
                square + DVec3::new(0.12, 1.84, 0.034),
            );
            let crown = vec![[0.135, 1.3], [0.17, 1.44], [0.215, 1.56], [0.14, 1.61], [0.0, 1.64]];
            [foot(0.38), stem(0.38, 0.11, 1.1), crown].concat()
        }
    };
    lathe(obj, &profile, SIDES, square);
    match letter {
        'r' => battlements(obj, square),
        'n' => horse(obj, square, is_white),
        _ => {}
    }
}

fn foot(radius: f64) -> Vec<[f64; 2]> {
    let profile = [
        [0.0, 0.0],
        [1.0, 0.0],
        [1.0, 0.06],
        [0.93, 0.075],
        [0.96, 0.12],
        [0.88, 0.18],
        [0.68, 0.23],
        [0.72, 0.26],
    ];
    profile.map(|[share, height]| [share * radius, height]).to_vec()
}

/// A waist that narrows up to a collar at `height`.
fn stem(foot: f64, neck: f64, height: f64) -> Vec<[f64; 2]> {
    let waist = (0..4).map(|step| {
        let left = 1.0 - f64::from(step) / 3.0;
        [neck + (0.56 * foot - neck) * left * left, height + (0.29 - height) * left]
    });
    let collar = [[2.0, 0.02], [2.15, 0.04], [2.0, 0.06], [1.05, 0.08]];
    waist.chain(collar.map(|[share, rise]| [neck * share, height + rise])).collect()
}

fn battlements(obj: &mut Obj, square: DVec3) {
    for merlon in 0..6 {
        let at = |height: f64| {
            let plan = [(0.0, 0.25), (0.5, 0.25), (1.0, 0.25), (1.0, 0.16), (0.0, 0.16)];
            let corner = |(along, radius): (f64, f64)| {
                let (sin, cos) = libm::sincos(TAU * (f64::from(merlon) + along * 0.62) / 6.0);
                square + DVec3::new(radius * sin, height, radius * cos)
            };
            plan.map(corner).to_vec()
        };
        loft(obj, &[at(1.0), at(1.11)], false);
    }
}

/// A horse's head, sawn from a board and rounded at the edges.
fn horse(obj: &mut Obj, square: DVec3, is_white: bool) {
    const OUTLINE: [[f64; 2]; 19] = [
        [-0.21, 0.28],
        [0.21, 0.28],
        [0.22, 0.42],
        [0.15, 0.58],
        [0.06, 0.72],
        [0.05, 0.8],
        [0.14, 0.79],
        [0.26, 0.71],
        [0.34, 0.73],
        [0.37, 0.83],
        [0.24, 0.98],
        [0.13, 1.11],
        [0.04, 1.15],
        [0.0, 1.27],
        [-0.08, 1.15],
        [-0.19, 1.06],
        [-0.27, 0.88],
        [-0.29, 0.66],
        [-0.25, 0.45],
    ];
    let nose = DVec3::new(0.8, 0.0, -0.6) * if is_white { 1.0 } else { -1.0 };
    let slice = |(side, inset): (f64, f64)| {
        let corner = |k: usize| {
            let [before, here, after] =
                [k + OUTLINE.len() - 1, k, k + 1].map(|k| DVec2::from(OUTLINE[k % OUTLINE.len()]));
            let at = here + (after - before).normalize().perp() * inset;
            square + nose * at.x + DVec3::Y * at.y + nose.cross(DVec3::Y) * side
        };
        (0..OUTLINE.len()).map(corner).collect()
    };
    let slices =
        [(-0.115, 0.05), (-0.1, 0.022), (-0.05, 0.0), (0.05, 0.0), (0.1, 0.022), (0.115, 0.05)];
    loft(obj, &slices.map(slice), true);
}
