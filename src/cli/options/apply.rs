//! From options to the library's types.

use rastrum::geometry::{Intrinsics, ModelTransform, Viewport, Window};
use rastrum::golden::Tolerance;
use rastrum::{Camera, Edges, Loader, NamedView, Settings};

use super::values::PixelCount;
use super::{
    CameraOptions, ImageOptions, Options, ReadOptions, ToleranceOptions, TransformOptions,
};
use crate::cli::console::{Result, fail};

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
    /// Everything but the views.
    pub fn settings(&self) -> Settings {
        let (image, look, [width, height]) = (&self.image, &self.look, self.image.size());
        let edges = match (look.wireframe, look.edges) {
            (Some(true), _) => Edges::Wireframe,
            (_, Some(true)) => Edges::Overlay,
            _ => Edges::Off,
        };
        let narrow = |value: Option<f64>| value.map(|value| value as f32);
        (look.light.iter())
            .flat_map(|&[x, y, z, w, intensity]| rastrum::Light::new([x, y, z, w], intensity))
            .fold(Settings::new(), Settings::light)
            .maybe(image.fit, Settings::fit)
            .size(width, height)
            .maybe(image.background, Settings::background)
            .maybe(image.aa, Settings::samples)
            .maybe(look.cull, Settings::cull)
            .maybe(look.shading, Settings::shading)
            .maybe(narrow(look.ambient), Settings::ambient)
            .edges(edges)
            .maybe(look.edge_color, Settings::edge_color)
            .maybe(narrow(look.line_width), Settings::line_width)
            .maybe(narrow(look.point_size), Settings::point_size)
            .maybe(look.shadows, Settings::shadows)
            .maybe(look.occlusion, Settings::occlusion)
            .maybe(look.ground, Settings::ground)
    }
}

impl ImageOptions {
    pub fn size(&self) -> [u32; 2] {
        self.size.unwrap_or(Settings::DEFAULT_SIZE)
    }
}

impl TransformOptions {
    pub fn transform(&self) -> Result<ModelTransform> {
        let [translate, rotate] = [self.translate, self.rotate].map(Option::unwrap_or_default);
        let placed = ModelTransform::new(translate, rotate, self.scale.unwrap_or([1.0; 3]))?;
        let Some(matrix) = self.matrix else { return Ok(placed) };
        let rows = std::array::from_fn(|row| matrix.as_chunks().0[row]);
        Ok(ModelTransform::from_rows(rows)?.then(placed)?)
    }
}

impl CameraOptions {
    /// The named views, which may be none.
    pub fn views(&self) -> &[NamedView] {
        self.view.as_ref().map_or(&[], |views| &views.0)
    }

    /// The camera, with `chosen` out of several named views.
    pub fn camera(&self, chosen: Option<NamedView>) -> Result<Camera> {
        let view = match (self.views(), chosen) {
            ([], _) => None,
            (&[only], _) => Some(only),
            (_, Some(chosen)) => Some(chosen),
            (_, None) => fail!("only one named view can be used here"),
        };
        let window = self.window.map(|[l, r, b, t]| Window::new(l, r, b, t)).transpose()?;
        let intrinsics = self.intrinsics.map(|[fx, fy, cx, cy]| Intrinsics::new(fx, fy, cx, cy));
        Ok(Camera::new()
            .maybe(self.convention, Camera::convention)
            .maybe(self.up, Camera::up)
            .maybe(view, Camera::view)
            .maybe(self.azimuth, Camera::azimuth)
            .maybe(self.elevation, Camera::elevation)
            .maybe(self.zoom, Camera::zoom)
            .maybe(self.eye, Camera::eye)
            .maybe(self.target, Camera::target)
            .maybe(self.projection, Camera::projection)
            .maybe(self.fov, Camera::fov)
            .maybe(window, Camera::window)
            .maybe(intrinsics, Camera::intrinsics)
            .maybe(self.oblique, |camera, [angle, scale]| camera.oblique(angle, scale))
            .maybe(self.near, Camera::near)
            .maybe(self.far, Camera::far))
    }

    pub fn viewport(&self, [width, height]: [u32; 2]) -> Result<Viewport> {
        let [x, y, width, height] = self.viewport.unwrap_or([0, 0, width, height]);
        let [min, max] = self.depth_range.unwrap_or([0.0, 1.0]);
        Ok(Viewport::new(x, y, width, height)?.with_depth_range(min, max)?)
    }
}

impl ReadOptions {
    pub fn loader(&self) -> Loader {
        Loader::new()
            .maybe(self.strict, Loader::strict)
            .maybe(self.asset_root.as_ref(), Loader::asset_root)
            .maybe(self.obj_reader, Loader::obj_reader)
    }
}

impl ToleranceOptions {
    pub fn tolerance(&self) -> Tolerance {
        let tolerance = Tolerance::default().maybe(self.tolerance, Tolerance::with_levels);
        tolerance.maybe(self.max_pixels, |tolerance, count| match count {
            PixelCount::Exactly(count) => tolerance.with_max_pixels(count),
            PixelCount::Percent(share) => tolerance.with_max_percent(share),
        })
    }
}
