//! The hash of a batch's settings, by which a record tells whether its model must be drawn again.
//!
//! Its form is stated in `docs/batch.md`, and may never change: XXH3-64 of a `key=value` line for
//! each setting that is given, sorted and joined by line feeds.

use glam::DVec4;
use xxhash_rust::xxh3::xxh3_64;

use crate::Color;

/// The hashes of one set of settings.
pub struct Digest {
    current: String,
    /// What release 0.1 wrote for the same settings, if it had them all.
    legacy: Option<String>,
}

impl Digest {
    /// From each setting's key and its value in canonical spelling.
    pub fn new(given: &[(&str, String)]) -> Self {
        let given = || given.iter();
        let current = given().map(|(key, value)| format!("{key}={value}")).collect();
        let legacy = given().map(|(key, value)| legacy_line(key, value)).collect::<Option<_>>();
        Self { current: hash(current), legacy: legacy.map(hash) }
    }

    /// The hash for new records.
    pub fn as_str(&self) -> &str {
        &self.current
    }

    pub fn matches(&self, recorded: &str) -> bool {
        recorded == self.current || Some(recorded) == self.legacy.as_deref()
    }
}

/// A hash as text, since many readers of JSON round large numbers.
pub fn hex(hash: u64) -> String {
    format!("{hash:016x}")
}

fn hash(mut lines: Vec<String>) -> String {
    lines.sort();
    hex(xxh3_64(lines.join("\n").as_bytes()))
}

/// The line that release 0.1 hashed, which was the `Debug` output of its types. This list is closed.
fn legacy_line(key: &str, value: &str) -> Option<String> {
    let numbers =
        |list: &str| list.split(',').map(|n| n.parse().ok()).collect::<Option<Vec<f64>>>();
    let variant = |name: &str| name[..1].to_uppercase() + &name[1..];
    let light = |light: &str| {
        let [x, y, z, w, intensity] = numbers(light)?[..] else { return None };
        let place = DVec4::new(x, y, z, w);
        let DVec4 { x, y, z, w } =
            if w == 0.0 { place.truncate().normalize().extend(0.0) } else { place / w };
        let intensity = intensity as f32;
        Some(format!(
            "Light {{ place: DVec4({x:?}, {y:?}, {z:?}, {w:?}), intensity: {intensity:?} }}"
        ))
    };
    let value = match key {
        "aa" | "turntable" | "animate" | "cameras" | "edges" | "wireframe" | "shadows"
        | "occlusion" | "ground" | "strict" => value.to_owned(),
        "size" | "viewport" => format!("[{}]", value.replace(',', ", ")),
        "format" | "depth" | "ids" | "normals" | "mask" | "asset-root" => format!("{value:?}"),
        "fps" | "azimuth" | "elevation" | "zoom" | "fov" | "near" | "far" | "ambient"
        | "line-width" | "point-size" => format!("{:?}", numbers(value)?[0]),
        "translate" | "rotate" | "scale" | "matrix" | "up" | "eye" | "target" | "window"
        | "intrinsics" | "oblique" | "depth-range" => format!("{:?}", numbers(value)?),
        "background" | "color" | "edge-color" => {
            format!("Color({:?})", value.parse::<Color>().ok()?.to_linear())
        }
        "projection" | "convention" | "cull" | "shading" | "obj-reader" => variant(value),
        "view" => {
            format!("Views([{}])", value.split(',').map(variant).collect::<Vec<_>>().join(", "))
        }
        "light" => {
            format!("[{}]", value.split(';').map(light).collect::<Option<Vec<_>>>()?.join(", "))
        }
        _ => return None,
    };
    Some(format!("{}={value}", key.replace('-', "_")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_is_that_of_the_sorted_lines() {
        let digest = Digest::new(&[("size", "256,256".into()), ("fit", "all".into())]);
        assert_eq!(digest.as_str(), hex(xxh3_64(b"fit=all\nsize=256,256")));
        assert_eq!(digest.legacy, None);
    }
}
