//! The four stages in a row, forwards and backwards.

use glam::{DMat4, DVec2};

use super::{
    ClipPoint, Convention, ModelPoint, ModelTransform, NdcPoint, Projection, ProjectionKind,
    ViewPoint, ViewTransform, Viewport, ViewportTransform, Window, WindowPoint, WorldPoint,
};
use crate::error::{Result, ensure};

/// Every stage from model to window. The renderer draws with the same ones.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pipeline {
    model: ModelTransform,
    view: ViewTransform,
    projection: Projection,
    viewport: ViewportTransform,
}

/// One point in all six spaces.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Trace {
    /// As given.
    pub model: ModelPoint,
    /// After the model transform.
    pub world: WorldPoint,
    /// After the view transform.
    pub view: ViewPoint,
    /// After the projection.
    pub clip: ClipPoint,
    /// After the divide. `None` if clip w is 0.
    pub ndc: Option<NdcPoint>,
    /// After the viewport. `None` if clip w is 0.
    pub window: Option<WindowPoint>,
    /// From the image's top left, whose own centre is (0.5, 0.5). `None` if clip w is 0.
    pub pixel: Option<DVec2>,
    /// Whether the point lies in the view volume.
    pub inside: bool,
    /// If not, where it is instead, such as "behind the eye".
    pub outside: Option<&'static str>,
}

impl Pipeline {
    /// A pipeline whose model transform is the identity. The stages must share one convention.
    pub fn new(
        view: ViewTransform,
        projection: Projection,
        viewport: ViewportTransform,
    ) -> Result<Self> {
        let agree = [projection.convention(), viewport.convention()] == [view.convention(); 2];
        ensure!(agree, "the view, the projection and the viewport must use one convention");
        Ok(Self { model: ModelTransform::IDENTITY, view, projection, viewport })
    }

    /// The same camera with another model transform.
    #[must_use]
    pub fn with_model(self, model: ModelTransform) -> Self {
        Self { model, ..self }
    }

    /// The camera whose whole image, of `size`, shows what lies between two corners of this one's
    /// viewport, which are in pixels from its top left.
    pub(crate) fn cropped(
        &self,
        [top_left, bottom_right]: [DVec2; 2],
        size: [u32; 2],
    ) -> Result<Self> {
        let window = self.projection.window();
        let per_pixel =
            window.size() / (2.0 * self.viewport.viewport().half_size()) * DVec2::new(1.0, -1.0);
        let [from, to] =
            [top_left, bottom_right].map(|at| window.min.with_y(window.max.y) + at * per_pixel);
        let projection = self.projection.through(Window::new(from.x, to.x, to.y, from.y)?)?;
        let viewport = ViewportTransform::new(
            Viewport::new(0, 0, size[0], size[1])?,
            size[1],
            self.convention(),
        );
        Ok(Self { projection, viewport, ..*self })
    }

    /// `[a, b]` such that, at the stored depth `d`, a step as deep as a pixel is wide changes it by
    /// `a·d + b`.
    pub(crate) fn depth_of_a_pixel(&self) -> [f32; 2] {
        let ([_, _, bottom, top], near, far) =
            (self.projection.window().edges(), self.projection.near(), self.projection.far());
        let per_unit = f64::from(self.viewport.viewport().size()[1]) / (top - bottom);
        match self.projection.kind() {
            ProjectionKind::Perspective => {
                [1.0, near / (far - near)].map(|term| term / (per_unit * near))
            }
            ProjectionKind::Orthographic => [0.0, 1.0 / (per_unit * (far - near))],
        }
        .map(|term| term as f32)
    }

    /// The first stage.
    pub fn model(&self) -> &ModelTransform {
        &self.model
    }

    /// The second stage.
    pub fn view(&self) -> &ViewTransform {
        &self.view
    }

    /// The third stage.
    pub fn projection(&self) -> &Projection {
        &self.projection
    }

    /// The last stage.
    pub fn viewport(&self) -> &ViewportTransform {
        &self.viewport
    }

    /// The convention of all stages.
    pub fn convention(&self) -> Convention {
        self.view.convention()
    }

    /// P·V·M.
    pub fn model_to_clip(&self) -> DMat4 {
        self.projection.matrix() * (self.view.matrix() * self.model.matrix())
    }

    /// The four matrices with their names, each as the rows that the convention writes.
    pub fn matrices(&self) -> [(&'static str, [[f64; 4]; 4]); 4] {
        // Adding 0 turns -0 into 0.
        let written = |matrix: DMat4| self.convention().notation(matrix + DMat4::ZERO);
        [
            ("model", written(self.model.matrix())),
            ("view", written(self.view.matrix())),
            ("projection", written(self.projection.matrix())),
            ("viewport", written(self.viewport.matrix())),
        ]
    }

    /// Takes a point through every stage.
    pub fn trace(&self, model: ModelPoint) -> Trace {
        let world = self.model.apply(model);
        let view = self.view.apply(world);
        let clip = self.projection.apply(view);
        let ndc = clip.divide();
        let window = ndc.map(|ndc| self.viewport.apply(ndc));
        let pixel = window.map(|window| self.viewport.to_pixel(window));
        // All four coordinates negated are the same point, which must not count as behind the eye.
        let upright = if world.0.w < 0.0 { ClipPoint(-clip.0) } else { clip };
        let inside = upright.is_inside(self.convention());
        let outside = (!inside).then(|| match ndc.map(NdcPoint::xyz) {
            _ if world.0.w == 0.0 => "at infinity",
            None => "level with the eye",
            _ if upright.0.w < 0.0 => "behind the eye",
            Some(ndc) if ndc.z < self.convention().near_depth() => "before the near plane",
            Some(ndc) if ndc.z > 1.0 => "past the far plane",
            _ => "beside the picture",
        });
        Trace { model, world, view, clip, ndc, window, pixel, inside, outside }
    }

    /// Window to world.
    pub fn to_world(&self, window: WindowPoint) -> WorldPoint {
        let clip = self.viewport.undo(window).undivide();
        let world = self.view.undo(self.projection.undo(clip));
        world.xyz().map_or(world, |xyz| WorldPoint(xyz.extend(1.0)))
    }

    /// Window to model, or an error if the model transform flattens.
    pub fn to_model(&self, window: WindowPoint) -> Result<ModelPoint> {
        let model = self.model.undo(self.to_world(window))?;
        Ok(model.xyz().map_or(model, |xyz| ModelPoint(xyz.extend(1.0))))
    }
}
