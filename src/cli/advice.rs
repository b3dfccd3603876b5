//! Options that have no effect in the company they are in. Each gets a warning, so that nobody
//! wonders why the picture did not change.

use std::path::Path;

use rastrum::geometry::ProjectionKind::Orthographic;
use rastrum::{Format, Frame, Mesh, Model, NamedView, Shading};

use super::options::{CameraOptions, Options};

/// Collects a message for each option that is given while a reason holds.
#[derive(Default)]
pub struct Idle(Vec<String>);

impl Idle {
    /// `reason` completes "has no effect".
    pub fn when<const N: usize>(&mut self, holds: bool, given: [(&str, bool); N], reason: &str) {
        for (flag, _) in given.into_iter().filter(|&(_, given)| holds && given) {
            let message = format!("--{flag} has no effect {reason}");
            if !self.0.contains(&message) {
                self.0.push(message);
            }
        }
    }
}

impl IntoIterator for Idle {
    type Item = String;
    type IntoIter = std::vec::IntoIter<String>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

fn on(switch: Option<bool>) -> bool {
    switch == Some(true)
}

/// What can be told from the options alone.
pub fn for_options(options: &Options, views: &[CameraOptions]) -> Idle {
    let mut idle = Idle::default();
    views.iter().for_each(|view| check_camera(&mut idle, view));

    let look = &options.look;
    let lights = [("light", !look.light.is_empty()), ("ambient", look.ambient.is_some())];
    let effects = [("shadows", on(look.shadows)), ("occlusion", on(look.occlusion))];
    let ground = [("ground", on(look.ground))];
    if on(look.wireframe) {
        let surface = [
            ("edges", on(look.edges)),
            ("cull", look.cull.is_some()),
            ("shading", look.shading.is_some()),
        ];
        idle.when(true, surface, "with --wireframe");
        idle.when(true, lights, "with --wireframe");
        idle.when(true, effects, "with --wireframe");
        idle.when(true, ground, "with --wireframe");
        idle.when(
            look.edge_color.is_some(),
            [("color", look.color.is_some())],
            "beside --edge-color",
        );
        return idle;
    }
    let catches = on(look.shadows) || on(look.occlusion);
    idle.when(!catches, ground, "without --shadows or --occlusion");
    idle.when(
        catches && views.iter().all(misses_the_floor),
        ground,
        "unless it is seen from above",
    );
    let unlit = matches!(look.shading, Some(Shading::Unlit | Shading::Normals))
        && !(catches && on(look.ground));
    idle.when(unlit, lights, "with this --shading, which uses no light");
    idle.when(unlit, effects, "with this --shading, which uses no light");
    let opaque = look.color.is_some_and(|color| color.alpha() == 1.0);
    idle.when(
        look.shading == Some(Shading::Normals),
        [("color", opaque)],
        "with --shading normals",
    );
    idle.when(
        look.ambient == Some(0.0) && lights[0].1,
        [effects[1]],
        "with --light and --ambient 0",
    );
    idle.when(
        !on(look.edges),
        [("edge-color", look.edge_color.is_some())],
        "without --edges or --wireframe",
    );
    idle
}

/// Whether the camera is sure to see the ground edge-on or from below.
fn misses_the_floor(camera: &CameraOptions) -> bool {
    use NamedView::{Back, Bottom, Front, Left, Right};
    let views = camera.views();
    let is_low = |view: &NamedView| matches!(view, Front | Back | Left | Right | Bottom);
    let is_parallel = camera.projection.map_or(!views.is_empty(), |kind| kind == Orthographic);
    let is_low =
        camera.elevation.map_or(!views.is_empty() && views.iter().all(is_low), |e| e <= 0.0);
    is_parallel && is_low && camera.eye.is_none() && camera.oblique.is_none()
}

fn check_camera(idle: &mut Idle, camera: &CameraOptions) {
    let orbit = [("azimuth", camera.azimuth.is_some()), ("elevation", camera.elevation.is_some())];
    idle.when(camera.eye.is_some(), orbit, "with --eye");
    let view = [("view", camera.view.is_some())];
    idle.when(camera.eye.is_some(), view, "on the direction with --eye");
    let (fov, window) = (("fov", camera.fov.is_some()), ("window", camera.window.is_some()));
    idle.when(camera.intrinsics.is_some(), [fov, window], "with --intrinsics");
    idle.when(camera.intrinsics.is_none() && window.1, [fov], "with --window");
}

/// Why a picture of `input` shows nothing, if it does not.
pub fn for_frame(input: &Path, frame: &Frame) -> Option<String> {
    Some(format!("{}: the picture is empty: {}", input.display(), frame.why_empty()?))
}

/// The notes on a picture of `input`.
pub fn notes(input: &Path, frame: &Frame) -> Vec<String> {
    frame.notes().iter().map(|note| format!("{}: {note}", input.display())).collect()
}

/// What depends on the models.
pub fn for_models(options: &Options, models: &[Model]) -> Idle {
    let (mut idle, look) = (Idle::default(), &options.look);
    let none_has = |count: fn(&Mesh) -> usize| models.iter().all(|model| count(model.mesh()) == 0);
    let has_edges = on(look.edges) || on(look.wireframe);
    let width = [("line-width", look.line_width.is_some())];
    idle.when(
        none_has(Mesh::line_count) && !has_edges,
        width,
        "without lines, --edges or --wireframe",
    );
    idle.when(
        none_has(Mesh::point_count),
        [("point-size", look.point_size.is_some())],
        "without points",
    );
    let of_faces = [
        ("edges", on(look.edges)),
        ("wireframe", on(look.wireframe)),
        ("cull", look.cull.is_some()),
        ("shadows", on(look.shadows)),
        ("occlusion", on(look.occlusion)),
    ];
    idle.when(none_has(Mesh::triangle_count), of_faces, "without faces");
    let mut materials = models.iter().flat_map(|model| model.mesh().materials());
    let is_glass = materials.all(|material| material.color().alpha() < 0.5);
    idle.when(is_glass, [of_faces[3], of_faces[4]], "on surfaces that are under half opaque");
    let no_obj = models.iter().all(|model| model.format() != Format::Obj);
    idle.when(
        no_obj,
        [("obj-reader", options.reading.obj_reader.is_some())],
        "on other formats than OBJ",
    );
    idle
}
