//! Writing OBJ and MTL.

use std::io;
use std::path::Path;

use rastrum::glam::DVec3;

/// The text of a model. It has no normals: smoothing groups say where it is round.
#[derive(Default)]
pub struct Obj {
    body: String,
    library: String,
    vertex_count: usize,
    uv_count: usize,
}

impl Obj {
    /// Defines a material by its MTL statements, and uses it from here on.
    pub fn material(&mut self, name: &str, statements: &str) {
        self.library += &format!("newmtl {name}\n{statements}\n\n");
        self.body += &format!("usemtl {name}\n");
    }

    /// Faces from here on share their normals with those of the same group. Group 0 is flat.
    pub fn smoothing(&mut self, group: usize) {
        self.body += &format!("s {group}\n");
    }

    /// Returns the vertex's number.
    pub fn vertex(&mut self, at: DVec3) -> usize {
        let [x, y, z] = at.to_array().map(short);
        self.body += &format!("v {x} {y} {z}\n");
        self.vertex_count += 1;
        self.vertex_count
    }

    /// A polygon, counter-clockwise from outside.
    pub fn face(&mut self, corners: impl IntoIterator<Item = usize>) {
        let corners: Vec<String> = corners.into_iter().map(|corner| corner.to_string()).collect();
        self.body += &format!("f {}\n", corners.join(" "));
    }

    /// A polygon of vertices of its own, each with texture coordinates.
    pub fn textured_face(&mut self, corners: &[(DVec3, [f64; 2])]) {
        let mut face = String::from("f");
        for &(at, [u, v]) in corners {
            let vertex = self.vertex(at);
            self.body += &format!("vt {} {}\n", short(u), short(v));
            self.uv_count += 1;
            face += &format!(" {vertex}/{}", self.uv_count);
        }
        self.body += &(face + "\n");
    }

    pub fn save(&self, folder: &Path, name: &str) -> io::Result<()> {
        let header = "# Written by examples/make_assets.";
        std::fs::write(
            folder.join(format!("{name}.mtl")),
            format!("{header}\n{}\n", self.library.trim_end()),
        )?;
        std::fs::write(
            folder.join(format!("{name}.obj")),
            format!("{header}\nmtllib {name}.mtl\n{}", self.body),
        )
    }
}

/// Three decimals, and no negative zero.
fn short(value: f64) -> f64 {
    (value * 1e3).round() / 1e3 + 0.0
}
