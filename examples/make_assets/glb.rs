//! Writing binary glTF.

use std::f32::consts::TAU;

use rastrum::glam::Vec2;
use serde_json::{Value, json};

const FLOAT: u32 = 5126;
const UNSIGNED_SHORT: u32 = 5123;

/// The segments of a turned solid.
const SIDES: u16 = 48;

pub type Mapping = fn([f32; 3], [f32; 2]) -> [f32; 2];

/// The arrays of a file, and what describes them.
#[derive(Default)]
pub struct Glb {
    buffer: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Glb {
    /// Returns the view's number.
    pub fn view(&mut self, bytes: &[u8]) -> usize {
        self.views
            .push(json!({"buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len()}));
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.views.len() - 1
    }

    /// Returns the accessor's number.
    pub fn floats<const N: usize>(&mut self, items: &[[f32; N]]) -> usize {
        let bytes: Vec<u8> =
            items.as_flattened().iter().flat_map(|number| number.to_le_bytes()).collect();
        let [min, max] = [f32::min, f32::max].map(|pick| -> Vec<_> {
            (0..N).map(|k| items.iter().map(|item| item[k]).reduce(pick)).collect()
        });
        let (view, shape) =
            (self.view(&bytes), if N == 1 { "SCALAR".into() } else { format!("VEC{N}") });
        self.accessor(json!({"bufferView": view, "componentType": FLOAT, "type": shape, "count": items.len(), "min": min, "max": max}))
    }

    /// The primitive that a profile of (radius, height) points, bottom first, makes when it is spun
    /// round the y axis. Its corners are first cut so many times (Chaikin's algorithm). `uv` is given
    /// each position, and the shares of the way round and of the way down.
    pub fn lathe(
        &mut self,
        profile: &[[f32; 2]],
        cuts: usize,
        material: usize,
        uv: Mapping,
    ) -> Value {
        let mut profile: Vec<Vec2> = profile.iter().map(|&point| point.into()).collect();
        for _ in 0..cuts {
            let inner =
                profile.windows(2).flat_map(|ends| [0.25, 0.75].map(|t| ends[0].lerp(ends[1], t)));
            profile =
                [profile[0]].into_iter().chain(inner).chain(profile.last().copied()).collect();
        }
        let (mut positions, mut normals, mut uvs) = (Vec::new(), Vec::new(), Vec::new());
        for (k, point) in profile.iter().enumerate() {
            // Weighted by length, so that a flat stretch stays flat.
            let along = profile[(k + 1).min(profile.len() - 1)] - profile[k.saturating_sub(1)];
            let normal = -along.normalize().perp();
            for around in (0..=SIDES).map(|side| f32::from(side) / f32::from(SIDES)) {
                let (sin, cos) = libm::sincosf(around * TAU);
                let position = [point.x * sin, point.y, point.x * cos];
                positions.push(position);
                normals.push([normal.x * sin, normal.y, normal.x * cos]);
                uvs.push(uv(position, [around, 1.0 - k as f32 / (profile.len() - 1) as f32]));
            }
        }
        let corners = (0..profile.len() as u16 - 1)
            .flat_map(|ring| (0..SIDES).map(move |side| ring * (SIDES + 1) + side));
        let corners =
            corners.flat_map(|k| [k, k + 1, k + SIDES + 2, k, k + SIDES + 2, k + SIDES + 1]);
        let bytes: Vec<u8> = corners.flat_map(u16::to_le_bytes).collect();
        let view = self.view(&bytes);
        json!({
            "attributes": {"POSITION": self.floats(&positions), "NORMAL": self.floats(&normals), "TEXCOORD_0": self.floats(&uvs)},
            "indices": self.accessor(json!({"bufferView": view, "componentType": UNSIGNED_SHORT, "type": "SCALAR", "count": bytes.len() / 2})),
            "material": material,
        })
    }

    fn accessor(&mut self, accessor: Value) -> usize {
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    /// The file, given the rest of its JSON.
    pub fn finish(self, mut root: Value) -> Vec<u8> {
        root["asset"] = json!({"version": "2.0", "generator": "rastrum's examples/make_assets"});
        root["buffers"] = json!([{"byteLength": self.buffer.len()}]);
        (root["bufferViews"], root["accessors"]) = (self.views.into(), self.accessors.into());
        let mut text = root.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |number: usize| (number as u32).to_le_bytes();
        let header = [
            *b"glTF",
            word(2),
            word(28 + text.len() + self.buffer.len()),
            word(text.len()),
            *b"JSON",
        ];
        [header.as_flattened(), &text, &word(self.buffer.len()), b"BIN\0", &self.buffer].concat()
    }
}
