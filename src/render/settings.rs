//! Everything about a picture except what is in it.

use std::sync::Arc;

use crate::error::{Error, Result, ensure};
use crate::geometry::{Camera, Pipeline, Viewport};
use crate::raster::Cull;
use crate::scene::{Color, Environment, Light};
use crate::shade::{CustomShader, SurfacePoint, ToneMap};

/// The longest side of an image, in pixels.
const MAX_IMAGE_SIDE: u32 = 16_384;

/// The widest line or point, in pixels. The guard band leaves room for it.
const MAX_WIDTH: f32 = 256.0;

/// The defaults for light, tone and filtering. A setting that is given wins over its look.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Look {
    /// Three lamps and a sky. It stays the same from release to release.
    #[default]
    Classic,
    /// The best picture of anything: the [studio environment](Environment::studio), neutral tone
    /// mapping, anisotropic filtering, relief on clouds, and cut-outs that keep their coverage and
    /// their colour when they are small.
    Photo,
}

/// How to draw a scene. `Settings::new()` gives a well-framed, well-lit picture of anything.
///
/// The values are checked when a picture is drawn.
#[derive(Debug, Clone)]
#[must_use]
pub struct Settings {
    pub(crate) size: [u32; 2],
    pub(crate) background: Color,
    pub(crate) samples: u32,
    /// Without a viewport, a view fills the image.
    pub(crate) views: Vec<(Camera, Option<Viewport>)>,
    /// Stages that take the place of the fitted ones, so that several scenes can share them.
    pub(super) pinned: Option<Pipeline>,
    pub(super) fit: Fit,
    pub(super) cull: Option<Cull>,
    pub(super) shading: Shading,
    pub(super) shader: Option<CustomShader>,
    pub(super) lights: Vec<Light>,
    pub(super) ambient: Option<f32>,
    pub(super) model_lights: bool,
    pub(super) environment: Option<Environment>,
    pub(super) environment_angle: f64,
    pub(super) exposure: f32,
    pub(super) look: Look,
    /// These three follow the look unless they are set.
    pub(super) tone_map: Option<ToneMap>,
    pub(super) anisotropy: Option<u32>,
    pub(super) relief: Option<bool>,
    pub(super) edges: Edges,
    pub(super) edge_color: Option<Color>,
    pub(super) line_width: f32,
    pub(super) point_size: f32,
    pub(super) shadows: bool,
    pub(super) occlusion: bool,
    pub(super) ground: bool,
}

/// What a fitted camera frames.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fit {
    /// Everything, unless a few strays or something invisible would shrink the rest to a speck.
    /// Those are then left out, and the frame has a [note](crate::Frame::notes).
    #[default]
    Auto,
    /// Every vertex.
    All,
}

/// What gives surfaces their colour.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shading {
    /// Light, on the mesh's normals.
    #[default]
    Smooth,
    /// Light, on each triangle's own normal.
    Flat,
    /// The base colour as it is.
    Unlit,
    /// The normal in the world, with -1 to 1 as the levels 0 to 255.
    Normals,
}

/// Whether the edges of the file's polygons are drawn. Diagonals that only divide a polygon never are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edges {
    /// Only the surface.
    #[default]
    Off,
    /// Over the surface, which hides those behind it.
    Overlay,
    /// All of them, without the surface.
    Wireframe,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            size: Self::DEFAULT_SIZE,
            background: Color::srgb(0xf8, 0xf8, 0xf8),
            samples: 4,
            views: vec![(Camera::new(), None)],
            pinned: None,
            fit: Fit::default(),
            cull: None,
            shading: Shading::default(),
            shader: None,
            lights: Vec::new(),
            ambient: None,
            model_lights: false,
            environment: None,
            environment_angle: 0.0,
            exposure: 1.0,
            look: Look::default(),
            tone_map: None,
            anisotropy: None,
            relief: None,
            edges: Edges::default(),
            edge_color: None,
            line_width: 1.0,
            point_size: 3.0,
            shadows: false,
            occlusion: false,
            ground: false,
        }
    }
}

impl Settings {
    /// The image's width and height unless [`size`](Self::size) is called.
    pub const DEFAULT_SIZE: [u32; 2] = [1024, 768];

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The image's size, up to 16,384 a side.
    pub fn size(self, width: u32, height: u32) -> Self {
        Self { size: [width, height], ..self }
    }

    /// The default is the light grey `f8f8f8`.
    pub fn background(self, background: Color) -> Self {
        Self { background, ..self }
    }

    /// Samples per pixel: 1, 4 or 8. The default is 4.
    pub fn samples(self, samples: u32) -> Self {
        Self { samples, ..self }
    }

    /// One view that fills the image.
    pub fn camera(self, camera: Camera) -> Self {
        Self { views: vec![(camera, None)], ..self }
    }

    /// Several views that share the image and its depth buffer.
    pub fn views(self, views: impl IntoIterator<Item = (Camera, Viewport)>) -> Self {
        let views = views.into_iter().map(|(camera, viewport)| (camera, Some(viewport))).collect();
        Self { views, ..self }
    }

    /// What the cameras frame, unless they are placed by hand.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// The faces to leave out. By default none are, but for the backs of one-sided glTF materials.
    pub fn cull(self, cull: Cull) -> Self {
        Self { cull: Some(cull), ..self }
    }

    /// The default is smooth.
    pub fn shading(self, shading: Shading) -> Self {
        Self { shading, ..self }
    }

    /// Colours every visible surface point with a function, in place of the lights.
    ///
    /// It is called from many threads, in no order, and perhaps twice for a point. The alpha that
    /// it returns counts only on materials that are transparent already.
    ///
    /// ```
    /// use rastrum::{Color, Settings};
    ///
    /// let contour_lines = Settings::new().shader(|point| {
    ///     if point.position.y.rem_euclid(0.1) < 0.01 { Color::BLACK } else { point.color }
    /// });
    /// ```
    pub fn shader(self, shader: impl Fn(&SurfacePoint) -> Color + Send + Sync + 'static) -> Self {
        Self { shader: Some(CustomShader(Arc::new(shader))), ..self }
    }

    /// Adds a light. The first one replaces the default studio lights.
    pub fn light(mut self, light: Light) -> Self {
        self.lights.push(light);
        self
    }

    /// Uniform ambient light. The default is the studio's sky and floor, 0.15 beside the caller's
    /// lights, and none beside an environment or the models' lights.
    pub fn ambient(self, ambient: f32) -> Self {
        Self { ambient: Some(ambient), ..self }
    }

    /// Lets the lights in the models' files shine. If there are any, they replace the studio's.
    pub fn model_lights(self, model_lights: bool) -> Self {
        Self { model_lights, ..self }
    }

    /// Lights the scene from all around, in place of the studio. It is not drawn itself.
    pub fn environment(self, environment: Environment) -> Self {
        Self { environment: Some(environment), ..self }
    }

    /// Turns the environment about the up axis, counter-clockwise seen from above.
    pub fn environment_angle(self, degrees: f64) -> Self {
        Self { environment_angle: degrees, ..self }
    }

    /// A linear factor for the surfaces' colours. It leaves the background alone.
    pub fn exposure(self, exposure: f32) -> Self {
        Self { exposure, ..self }
    }

    /// The curve that follows the exposure.
    pub fn tone_map(self, tone_map: ToneMap) -> Self {
        Self { tone_map: Some(tone_map), ..self }
    }

    /// Keeps textures sharp at a slant, with up to so many taps: from 1 to 16.
    pub fn anisotropy(self, taps: u32) -> Self {
        Self { anisotropy: Some(taps), ..self }
    }

    /// Eye-dome lighting, which shows the shape of a cloud that has no normals.
    pub fn relief(self, relief: bool) -> Self {
        Self { relief: Some(relief), ..self }
    }

    /// The default is classic.
    pub fn look(self, look: Look) -> Self {
        Self { look, ..self }
    }

    /// Draws the polygons' edges.
    pub fn edges(self, edges: Edges) -> Self {
        Self { edges, ..self }
    }

    /// The default is a dark grey, or a light one for a wireframe on a dark background.
    pub fn edge_color(self, color: Color) -> Self {
        Self { edge_color: Some(color), ..self }
    }

    /// The width of lines and edges in pixels, up to 256. The default is 1.
    pub fn line_width(self, line_width: f32) -> Self {
        Self { line_width, ..self }
    }

    /// The side of a point's square in pixels, up to 256. The default is 3.
    pub fn point_size(self, point_size: f32) -> Self {
        Self { point_size, ..self }
    }

    /// Soft shadows, from each light that is given, and from the key light of the studio or of an
    /// environment.
    pub fn shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    /// Ambient occlusion: creases and hollows get less of the ambient light.
    pub fn occlusion(self, occlusion: bool) -> Self {
        Self { occlusion, ..self }
    }

    /// An invisible floor under the scene, which catches shadows and occlusion.
    pub fn ground(self, ground: bool) -> Self {
        Self { ground, ..self }
    }

    /// Draws through these stages, at their viewport's size.
    pub(crate) fn pinned_to(self, pipeline: Pipeline) -> Self {
        Self {
            pinned: Some(pipeline),
            size: pipeline.viewport().viewport().size(),
            fit: Fit::All,
            ..self
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let [width, height] = self.size;
        ensure!(width > 0 && height > 0, "the size must be at least 1x1, not {width}x{height}");
        if width.max(height) > MAX_IMAGE_SIDE {
            let cause =
                format!("the size is {width}x{height}; the limit is {MAX_IMAGE_SIDE} a side");
            return Err(Error::limit(cause));
        }
        let samples = self.samples;
        ensure!(matches!(samples, 1 | 4 | 8), "samples per pixel must be 1, 4 or 8, not {samples}");
        ensure!(!self.views.is_empty(), "a picture needs a view");
        for viewport in self.views.iter().filter_map(|(_, viewport)| *viewport) {
            let ([x, y], [w, h]) = (viewport.corner(), viewport.size());
            let fits = x.saturating_add(w) <= width && y.saturating_add(h) <= height;
            ensure!(
                fits,
                "the viewport {x},{y},{w},{h} reaches outside the {width}x{height} image"
            );
        }
        for (name, value) in [("line width", self.line_width), ("point size", self.point_size)] {
            let usable = value > 0.0 && value <= MAX_WIDTH;
            ensure!(usable, "the {name} must be above 0 and at most {MAX_WIDTH}, not {value}");
        }
        let usable = self.ambient.is_none_or(|ambient| (0.0..=1e4).contains(&ambient));
        ensure!(usable, "ambient must be from 0 to 10000");
        ensure!((1e-9..=1e6).contains(&self.exposure), "the exposure must be from 1e-9 to 1e6");
        ensure!(self.environment_angle.is_finite(), "the environment's angle must be finite");
        let taps = self.anisotropy.unwrap_or(1);
        ensure!((1..=16).contains(&taps), "anisotropy must be from 1 to 16, not {taps}");
        Ok(())
    }

    /// Whether the lights give surfaces their colour.
    pub(super) fn is_lit(&self) -> bool {
        matches!(self.shading, Shading::Smooth | Shading::Flat) && self.shader.is_none()
    }
}
