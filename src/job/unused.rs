//! Options that have no effect beside the others. Each gets a warning, so that nobody wonders why
//! the picture did not change.

use super::key::KeyTable;
use super::options::Options;
use super::parse::WhoseLights;
use crate::geometry::ProjectionKind::Orthographic;
use crate::{Format, Mesh, Model, NamedView, Shading};

const LIGHTS: &[&str] = &["light", "lights", "environment", "ambient"];
const EFFECTS: &[&str] = &["shadows", "occlusion"];

/// Collects the options that are given while a reason holds.
pub struct Unused {
    /// The keys that are set, and not to `false`.
    given: Vec<&'static str>,
    /// A key, and what completes "has no effect".
    found: Vec<(&'static str, &'static str)>,
}

impl Unused {
    pub fn among(options: &Options) -> Self {
        let given = options.given().into_iter().filter(|(_, value)| value != "false");
        Self { given: given.map(|(key, _)| key.name()).collect(), found: Vec::new() }
    }

    pub fn add(&mut self, key: &'static str, reason: &'static str) {
        if !self.found.contains(&(key, reason)) {
            self.found.push((key, reason));
        }
    }

    /// Adds those of the `keys` that are given, if the reason `holds`.
    pub fn when(&mut self, holds: bool, keys: &[&'static str], reason: &'static str) {
        for &key in keys {
            if holds && self.has(key) {
                self.add(key, reason);
            }
        }
    }

    /// Each key with its message.
    pub fn messages(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.found.iter().map(|&(key, reason)| (key, format!("--{key} has no effect {reason}")))
    }

    pub fn into_messages(self) -> Vec<String> {
        self.messages().map(|(_, message)| message).collect()
    }

    fn has(&self, key: &str) -> bool {
        self.given.contains(&key)
    }
}

/// What can be told from the options alone.
pub fn for_options(options: &Options, views: &[Options]) -> Unused {
    let mut unused = Unused::among(options);
    for (key, reason) in views.iter().flat_map(|view| for_camera(view).found) {
        unused.add(key, reason);
    }
    if unused.has("wireframe") {
        for keys in [&["edges", "cull", "shading"][..], LIGHTS, EFFECTS, &["ground"]] {
            unused.when(true, keys, "with --wireframe");
        }
        unused.when(unused.has("edge-color"), &["color"], "beside --edge-color");
        return unused;
    }
    let catches = EFFECTS.iter().any(|key| unused.has(key));
    unused.when(!catches, &["ground"], "without --shadows or --occlusion");
    unused.when(
        catches && views.iter().all(misses_the_floor),
        &["ground"],
        "unless it is seen from above",
    );
    let is_unlit = matches!(options.shading, Some(Shading::Unlit | Shading::Normals))
        && !(catches && unused.has("ground"));
    unused.when(is_unlit, &[LIGHTS, EFFECTS].concat(), "with this --shading, which uses no light");
    let is_opaque = options.color.is_some_and(|color| color.alpha() == 1.0);
    unused.when(
        is_opaque && options.shading == Some(Shading::Normals),
        &["color"],
        "with --shading normals",
    );
    let has_environment = options.environment_name().is_some();
    unused.when(!has_environment, &["environment-angle"], "without an environment");
    let has_no_ambient = options.ambient == Some(0.0) && unused.has("light") && !has_environment;
    unused.when(has_no_ambient, &["occlusion"], "with --light and --ambient 0");
    unused.when(!unused.has("edges"), &["edge-color"], "without --edges or --wireframe");
    unused
}

/// Whether the camera is sure to see the ground edge-on or from below.
fn misses_the_floor(camera: &Options) -> bool {
    use NamedView::{Back, Bottom, Front, Left, Right};
    let views = camera.views();
    let is_low = |view: &NamedView| matches!(view, Front | Back | Left | Right | Bottom);
    let is_parallel = camera.projection.map_or(!views.is_empty(), |kind| kind == Orthographic);
    let is_low =
        camera.elevation.map_or(!views.is_empty() && views.iter().all(is_low), |e| e <= 0.0);
    is_parallel
        && is_low
        && camera.eye.is_none()
        && camera.pose.is_none()
        && camera.camera.is_none()
        && camera.oblique.is_none()
}

fn for_camera(camera: &Options) -> Unused {
    let mut unused = Unused::among(camera);
    let (has_pose, has_camera) = (unused.has("pose"), unused.has("camera"));
    let has_eye = unused.has("eye") && !has_pose && !has_camera;
    unused.when(has_camera, &["azimuth", "elevation", "eye", "target", "view"], "with --camera");
    unused.when(has_pose, &["azimuth", "elevation", "eye", "target"], "with --pose");
    unused.when(has_pose, &["view"], "on the direction with --pose");
    unused.when(has_eye, &["azimuth", "elevation"], "with --eye");
    unused.when(has_eye, &["view"], "on the direction with --eye");
    unused.when(unused.has("intrinsics"), &["fov", "window"], "with --intrinsics");
    unused.when(!unused.has("intrinsics") && unused.has("window"), &["fov"], "with --window");
    unused
}

/// What depends on the models. The `meshes` are theirs, and any that came from no file.
pub fn for_models(options: &Options, models: &[Model], meshes: &[&Mesh]) -> Unused {
    let mut unused = Unused::among(options);
    let none_has = |count: fn(&Mesh) -> usize| meshes.iter().all(|mesh| count(mesh) == 0);
    let has_lines = !none_has(Mesh::line_count) || unused.has("edges") || unused.has("wireframe");
    unused.when(!has_lines, &["line-width"], "without lines, --edges or --wireframe");
    unused.when(none_has(Mesh::point_count), &["point-size"], "without points");
    let meshes = || meshes.iter().copied();
    unused.when(
        !meshes().any(Mesh::has_bare_points),
        &["relief"],
        "without points that lack normals",
    );
    let is_still = meshes().all(|mesh| mesh.animations().is_empty());
    unused.when(is_still, &["time", "play"], "on a model without animations");
    let lacks_lights =
        options.lights == Some(WhoseLights::File) && meshes().all(|mesh| mesh.lights().is_empty());
    unused.when(lacks_lights, &["lights"], "on a model without lights");
    let of_faces = ["edges", "wireframe", "cull", "shadows", "occlusion"];
    unused.when(none_has(Mesh::triangle_count), &of_faces, "without faces");
    let mut materials = meshes().flat_map(Mesh::materials);
    let is_glass = materials.all(|material| material.color().alpha() < 0.5);
    unused.when(is_glass, EFFECTS, "on surfaces that are under half opaque");
    unused.when(
        models.iter().all(|model| model.plates().is_empty()),
        &["plate"],
        "on a model without plates",
    );
    let has_obj = models.iter().any(|model| model.format() == Format::Obj);
    unused.when(!has_obj, &["obj-reader"], "on other formats than OBJ");
    unused
}
