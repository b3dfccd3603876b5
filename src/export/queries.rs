//! The answers of `trace` and `pick` as JSON, the same for every front end.

use serde_json::{Value, json};

use crate::geometry::{Pipeline, Trace};
use crate::render::Hit;
use crate::scene::Scene;

impl Trace {
    /// What `rastrum trace --json` prints, given the pipeline that made this trace.
    pub fn to_json(&self, pipeline: &Pipeline) -> Value {
        let (model, parts) = (pipeline.model(), pipeline.model().decompose());
        json!({
            "convention": pipeline.convention().name(),
            "model": self.model.xyzw().to_array(),
            "world": self.world.xyzw().to_array(),
            "view": self.view.xyzw().to_array(),
            "clip": self.clip.xyzw().to_array(),
            "ndc": self.ndc.map(|ndc| ndc.xyz().to_array()),
            "window": self.window.map(|window| window.xyz().to_array()),
            "pixel": self.pixel.map(|pixel| pixel.to_array()),
            "inside": self.inside,
            "outside": self.outside,
            "matrices": matrices(pipeline),
            "transform": {
                "kind": model.kind().to_string(),
                "determinant": model.determinant(),
                "translation": parts.map(|parts| parts.translation.to_array()),
                "rotation": parts.map(|parts| parts.rotation.to_array()),
                "scale": parts.map(|parts| parts.scale.to_array()),
            },
        })
    }
}

impl Hit {
    /// What `rastrum pick --json` prints, given the scene that was hit.
    pub fn to_json(&self, scene: &Scene) -> Value {
        let object = scene.objects().get(self.object);
        let material = object.and_then(|object| object.mesh.materials().get(self.material));
        json!({
            "hit": true,
            "triangle": self.triangle,
            "material": material.map(|material| material.name()),
            "object": self.object,
            "view": self.view,
            "world": self.world.to_array(),
            "model": self.model.to_array(),
            "normal": self.normal.to_array(),
            "depth": self.depth,
        })
    }
}

pub(super) fn matrices(pipeline: &Pipeline) -> Value {
    pipeline.matrices().into_iter().map(|(name, rows)| (name, json!(rows))).collect()
}
