//! Sutherland-Hodgman clipping that keeps both sides. The renderer's own drops what it cuts off, and
//! hardly cuts at the sides at all.

use rastrum::geometry::Pipeline;
use rastrum::glam::DVec4;

use super::sketch::{Primitive, Vertex};

/// Six planes in the model's coordinates, which are positive inside.
pub struct Volume([DVec4; 6]);

impl Volume {
    /// The view volume, widened on each side by a margin in NDC.
    pub fn new(pipeline: &Pipeline, margin: f64) -> Self {
        let [x, y, z, w] = [0, 1, 2, 3].map(|row| pipeline.model_to_clip().row(row));
        let near = pipeline.convention().near_depth();
        let (side, depth) = (w * (1.0 + margin), margin * (1.0 - near) / 2.0);
        Self([
            side + x,
            side - x,
            side + y,
            side - y,
            z - w * (near - depth),
            w * (1.0 + depth) - z,
        ])
    }

    /// The pieces inside it, and those outside.
    pub fn split(&self, primitives: &[Primitive]) -> [Vec<Primitive>; 2] {
        let (mut inside, mut outside) = (Vec::with_capacity(primitives.len()), Vec::new());
        for primitive in primitives {
            let corners = primitive.corners();
            let beyond =
                self.0.map(|plane| corners.iter().filter(|v| distance(plane, v) < 0.0).count());
            if beyond == [0; 6] {
                inside.push(*primitive);
            } else if beyond.contains(&corners.len()) {
                outside.push(*primitive);
            } else {
                let mut rest = corners.to_vec();
                for plane in self.0 {
                    add_pieces(&mut outside, &in_front_of(-plane, &rest), primitive);
                    rest = in_front_of(plane, &rest);
                }
                add_pieces(&mut inside, &rest, primitive);
            }
        }
        [inside, outside]
    }
}

fn distance(plane: DVec4, vertex: &Vertex) -> f64 {
    plane.dot(vertex.position.extend(1.0))
}

/// The part of a line or a convex polygon on the positive side of a plane.
fn in_front_of(plane: DVec4, corners: &[Vertex]) -> Vec<Vertex> {
    let mut kept = Vec::new();
    for (k, from) in corners.iter().enumerate() {
        let to = &corners[(k + 1) % corners.len()];
        let (here, there) = (distance(plane, from), distance(plane, to));
        if here >= 0.0 {
            kept.push(*from);
        }
        // A line has no edge that leads back.
        if here * there < 0.0 && (corners.len(), k) != (2, 1) {
            kept.push(from.lerp(to, here / (here - there)));
        }
    }
    kept
}

/// Adds what is left of `whole`, as primitives of its kind.
fn add_pieces(pieces: &mut Vec<Primitive>, corners: &[Vertex], whole: &Primitive) {
    let piece = |corners: &[Vertex]| Primitive::new(corners, whole.material);
    match (whole.corners().len(), corners) {
        (2, [_, _]) => pieces.push(piece(corners)),
        (3, [first, rest @ ..]) => {
            pieces.extend(rest.windows(2).map(|edge| piece(&[*first, edge[0], edge[1]])))
        }
        _ => {}
    }
}
