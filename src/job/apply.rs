//! From options to the renderer's, the loader's and the comparison's own types.

use glam::DMat4;

use super::options::Options;
use super::parse::{PixelCount, WhoseLights};
use crate::compare::Tolerance;
use crate::error::{Result, bail};
use crate::geometry::{Intrinsics, ModelTransform, Viewport, Window};
use crate::{Camera, Edges, Loader, NamedView, Scene, Settings, names};

/// Calls a builder's method if there is a value for it.
trait Maybe: Sized {
    fn maybe<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<T> Maybe for T {}

impl Options {
    /// The settings of the one picture that these options describe. It reads the environment. What
    /// belongs to the scene is not in them: the model transform, `color`, `time` and `camera`.
    pub fn settings(&self) -> Result<Settings> {
        let view = (self.camera(None)?, self.viewport_in(self.image_size())?);
        Ok(self
            .settings_without_views()
            .views([view])
            .maybe(self.prepare_environment()?, Settings::environment))
    }

    /// The model transform.
    pub fn transform(&self) -> Result<ModelTransform> {
        let [translate, rotate] = [self.translate, self.rotate].map(Option::unwrap_or_default);
        let scale = self.scale.map_or([1.0; 3], |scale| scale.0);
        let placed = ModelTransform::new(translate, rotate, scale)?;
        let Some(matrix) = self.matrix else { return Ok(placed) };
        ModelTransform::from_matrix(row_by_row(matrix))?.then(placed)
    }

    /// A loader with the reading options.
    pub fn loader(&self) -> Loader {
        Loader::new()
            .maybe(self.strict, Loader::strict)
            .maybe(self.asset_root.as_ref(), Loader::asset_root)
            .maybe(self.obj_reader, Loader::obj_reader)
            .maybe(self.variant.as_ref(), Loader::variant)
            .maybe(self.entry.as_ref(), Loader::entry)
            .maybe(self.plate, Loader::plates)
    }

    /// How much two images may differ.
    pub fn tolerance(&self) -> Tolerance {
        Tolerance::default()
            .maybe(self.tolerance.map(|levels| levels.0 as u8), Tolerance::with_levels)
            .maybe(self.max_pixels, |tolerance, count| match count {
                PixelCount::Exactly(count) => tolerance.with_max_pixels(count),
                PixelCount::Percent(share) => tolerance.with_max_percent(share),
            })
    }

    pub(crate) fn settings_without_views(&self) -> Settings {
        let [width, height] = self.image_size();
        let edges = match (self.wireframe, self.edges) {
            (Some(true), _) => Edges::Wireframe,
            (_, Some(true)) => Edges::Overlay,
            _ => Edges::Off,
        };
        let narrow = |value: Option<f64>| value.map(|value| value as f32);
        let lights = self.light.iter().flat_map(|lights| &lights.0).map(|&(light, _)| light);
        (lights.fold(Settings::new(), Settings::light))
            .size(width, height)
            .maybe(self.background, Settings::background)
            .maybe(self.aa.map(|samples| samples.0), Settings::samples)
            .maybe(self.fit, Settings::fit)
            .maybe(self.cull, Settings::cull)
            .maybe(self.shading, Settings::shading)
            .maybe(narrow(self.ambient), Settings::ambient)
            .maybe(self.look, Settings::look)
            .model_lights(self.lights == Some(WhoseLights::File))
            .maybe(self.environment_angle, Settings::environment_angle)
            .maybe(narrow(self.exposure), Settings::exposure)
            .maybe(self.tone_map, Settings::tone_map)
            .maybe(self.anisotropy, Settings::anisotropy)
            .maybe(self.relief, Settings::relief)
            .edges(edges)
            .maybe(self.edge_color, Settings::edge_color)
            .maybe(narrow(self.line_width), Settings::line_width)
            .maybe(narrow(self.point_size), Settings::point_size)
            .maybe(self.shadows, Settings::shadows)
            .maybe(self.occlusion, Settings::occlusion)
            .maybe(self.ground, Settings::ground)
    }

    pub(crate) fn image_size(&self) -> [u32; 2] {
        self.size.map_or(Settings::DEFAULT_SIZE, |size| size.0)
    }

    /// The named views, which may be none.
    pub(crate) fn views(&self) -> &[NamedView] {
        self.view.as_ref().map_or(&[], |views| &views.0)
    }

    /// The camera, with `chosen` out of several named views.
    pub(crate) fn camera(&self, chosen: Option<NamedView>) -> Result<Camera> {
        self.camera_in(None, chosen)
    }

    /// The same in a scene, whose own cameras it may then start from.
    pub(crate) fn camera_in(
        &self,
        scene: Option<(&Scene, Viewport)>,
        chosen: Option<NamedView>,
    ) -> Result<Camera> {
        let view = match (self.views(), chosen) {
            ([], _) => None,
            (&[only], _) => Some(only),
            (_, Some(chosen)) => Some(chosen),
            (_, None) => bail!("only one named view can be used here"),
        };
        let window = self.window.map(|[l, r, b, t]| Window::new(l, r, b, t)).transpose()?;
        let intrinsics = self.intrinsics.map(|[fx, fy, cx, cy]| Intrinsics::new(fx, fy, cx, cy));
        let mut camera = Camera::new()
            .maybe(self.convention, Camera::convention)
            .maybe(self.projection, Camera::projection);
        if let Some((word, (scene, viewport))) = self.camera.as_ref().zip(scene) {
            let all = scene
                .meshes()
                .flat_map(|(mesh, model)| mesh.cameras().iter().map(move |own| (own, model)));
            let (cameras, names): (Vec<_>, Vec<_>) =
                all.map(|placed| (placed, placed.0.name())).unzip();
            let ((own, model), [width, height]) =
                (cameras[names::choose(&names, word, "camera")?], viewport.size());
            camera = camera.through(own, model, f64::from(width) / f64::from(height))?;
        }
        Ok(camera
            .maybe(self.up.map(|up| up.0), Camera::up)
            .maybe(view, Camera::view)
            .maybe(self.azimuth, Camera::azimuth)
            .maybe(self.elevation, Camera::elevation)
            .maybe(self.zoom, Camera::zoom)
            .maybe(self.eye, Camera::eye)
            .maybe(self.target, Camera::target)
            .maybe(self.pose.map(row_by_row), Camera::pose)
            .maybe(self.fov, Camera::fov)
            .maybe(window, Camera::window)
            .maybe(intrinsics, Camera::intrinsics)
            .maybe(self.oblique, |camera, [angle, scale]| camera.oblique(angle, scale))
            .maybe(self.near, Camera::near)
            .maybe(self.far, Camera::far))
    }

    /// The viewport in an image of this size.
    pub(crate) fn viewport_in(&self, [width, height]: [u32; 2]) -> Result<Viewport> {
        let [x, y, width, height] = self.viewport.unwrap_or([0, 0, width, height]);
        let [min, max] = self.depth_range.unwrap_or([0.0, 1.0]);
        Viewport::new(x, y, width, height)?.with_depth_range(min, max)
    }
}

fn row_by_row(numbers: [f64; 16]) -> DMat4 {
    DMat4::from_cols_array(&numbers).transpose()
}
