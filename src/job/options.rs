//! Every option, in one table. A line here is a flag, a key of scene and suite files, and a setting
//! of the library. `apply` turns them into the renderer's own types.

use std::fmt;
use std::path::PathBuf;

use serde::de::{self, Deserialize, Deserializer, MapAccess, Visitor};

use super::key::{Key, KeyTable, options, unknown_key};
use super::parse::{
    Direction, EnvironmentName, FrameCount, FrameRate, Levels, Lights, PixelCount, Samples, Scale,
    Size, Views, WhoseLights,
};
use super::value::Value;
use crate::error::Result;
use crate::export::ImageFormat;
use crate::geometry::{Convention, ProjectionKind};
use crate::{Color, Cull, Fit, Look, ObjReader, Plates, Shading, ToneMap};

options! {
    /// All that decides a picture and the files made of it, under the names of `render`'s flags.
    ///
    /// Any option may be absent, so that one set can lie [`over`](Self::over) another. Fill it with
    /// [`set`](Self::set), or with serde from a map:
    ///
    /// ```
    /// use rastrum::job::Options;
    ///
    /// let read: Options = serde_json::from_str(r#"{"size": "64x48", "eye": [0, 1, 5]}"#)?;
    /// assert_eq!(&read, Options::new().set("size", [64, 48])?.set("eye", "0,1,5")?);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub struct Options {
        Output {
            /// A .png, .jpg, .webp or .gif file; - for standard output [default: STEM-render.png]
            output: PathBuf = "FILE",
            /// The picture's format, whatever its name [default: by its ending]
            format: ImageFormat = "FORMAT",
            /// N frames around the up axis. {frame} in a file name numbers them from 0000; without it,
            /// the picture is one animated PNG or GIF
            turntable: FrameCount = "N",
            /// The model's whole animation at --fps, with one framing. It is written like a turntable
            play: bool,
            /// Frames per second of an animation [default: 25]
            fps: FrameRate = "N",
            /// The distance along the view axis, 0 where empty: .npy float32 (H, W), or .png to look at
            depth: PathBuf = "FILE",
            /// The triangle's number in file order, -1 where empty: .npy int32 (H, W), or .png
            ids: PathBuf = "FILE",
            /// The number of the scene's object, -1 where empty: .npy int32 (H, W), or .png
            object_ids: PathBuf = "FILE",
            /// Unit normals in the world, 0 where empty: .npy float32 (H, W, 3), or .png
            normals: PathBuf = "FILE",
            /// The coverage: a grey .png, or .npy float32 (H, W)
            mask: PathBuf = "FILE",
            /// Every frame's matrices and intrinsics, as JSON
            cameras: PathBuf = "FILE",
        }
        Reference {
            /// Compare the picture with this image; exit 1 if they differ
            reference: PathBuf = "FILE",
            /// Write expected, difference and actual side by side
            diff: PathBuf = "FILE",
        }
        Tolerance {
            /// Levels by which a channel may differ, alpha included [default: 2]
            tolerance: Levels = "N",
            /// Pixels that may differ by more, as a number or a percentage [default: 0]
            max_pixels: PixelCount = "N|N%",
        }
        Image {
            /// Width and height in pixels, or one number for a square [default: 1024x768]
            size: Size = "WxH",
            /// RRGGBB, RRGGBBAA or `transparent` [default: f8f8f8]
            background: Color = "COLOUR",
            /// Samples per pixel [default: 4]
            aa: Samples = "N",
            /// `auto` leaves strays and invisible faces out of the framing [default: auto]
            fit: Fit = "WHAT",
        }
        Transform {
            /// Move the model
            translate: [f64; 3] = "X,Y,Z",
            /// Turn it, in degrees about x, then y, then z
            rotate: [f64; 3] = "X,Y,Z",
            /// Resize it, by one factor or one for each axis
            scale: Scale = "S|X,Y,Z",
            /// Any matrix, row by row, for column vectors. It acts before the other three
            matrix: [f64; 16] = "16 NUMBERS",
        }
        Content {
            /// Show the model at this time of its animation [default: at rest]
            time: f64 = "SECONDS",
            /// The animation that --time and --play show. Alone, it shows its start [default: the first]
            animation: String = "NAME|INDEX",
            /// One of the model's material variants
            variant: String = "NAME",
        }
        Camera {
            /// The world's up, such as z or -y [default: the file's or its format's]
            up: Direction = "AXIS|X,Y,Z",
            /// front, back, left, right, top, bottom, iso, dimetric, trimetric, cavalier or cabinet: a
            /// parallel view. Where frames are drawn, several with commas between give one each
            view: Views = "NAME",
            /// Orbit from the front towards the right [default: 35]
            azimuth: f64 = "DEGREES",
            /// Orbit above the horizon [default: 22]
            elevation: f64 = "DEGREES",
            /// Magnify the picture [default: 1]
            zoom: f64 = "FACTOR",
            /// Place the camera by hand
            eye: [f64; 3] = "X,Y,Z",
            /// The point to look at [default: the model's middle]
            target: [f64; 3] = "X,Y,Z",
            /// Place it by its camera-to-world matrix, row by row, with x right, y down and z forward
            pose: [f64; 16] = "16 NUMBERS",
            /// Look through one of the model's own cameras
            camera: String = "NAME|INDEX",
            /// [default: perspective; orthographic with --view or --oblique]
            projection: ProjectionKind = "KIND",
            /// The vertical field of view [default: 30; 45 with --eye or --pose]
            fov: f64 = "DEGREES",
            /// The view volume's cross-section on the near plane; at distance 1 without --near
            window: [f64; 4] = "L,R,B,T",
            /// The same in the viewport's pixels; the top-left pixel's centre is 0.5,0.5
            intrinsics: [f64; 4] = "FX,FY,CX,CY",
            /// An oblique projection: depth is drawn at this angle and scale
            oblique: [f64; 2] = "ANGLE,SCALE",
            /// The near plane's distance from the eye
            near: f64 = "DISTANCE",
            /// The far plane's distance from the eye
            far: f64 = "DISTANCE",
            /// The part of the image to fill, in pixels from its top left [default: all]
            viewport: [u32; 4] = "X,Y,W,H",
            /// Where overlapping viewports are in depth; less is nearer [default: 0,1]
            depth_range: [f64; 2] = "MIN,MAX",
            /// OpenGL's or Direct3D's handedness, depth and window origin [default: gl]
            convention: Convention = "NAME",
        }
        Look {
            /// `photo` is the best picture of anything; other flags override it [default: classic]
            look: Look = "NAME",
            /// Faces to leave out [default: none, or what a glTF material says]
            cull: Cull = "FACES",
            /// [default: smooth]
            shading: Shading = "KIND",
            /// A light in place of the studio's; repeatable. W = 0 is a direction towards it, anything
            /// else a position
            light: Lights = "X,Y,Z,W[,INTENSITY]",
            /// `file` is the model's own lights, in place of the studio's
            lights: WhoseLights = "WHOSE",
            /// An equirectangular .hdr file, or `studio`, that lights the model from all around
            environment: EnvironmentName = "FILE|studio",
            /// Turn it about the up axis [default: 0]
            environment_angle: f64 = "DEGREES",
            /// Uniform ambient light [default: the studio's sky; 0.15 with --light]
            ambient: f64 = "A",
            /// A linear factor for the model's colours [default: 1]
            exposure: f64 = "X",
            /// `neutral` is Khronos PBR Neutral [default: none]
            tone_map: ToneMap = "NAME",
            /// Up to 16 texture taps, which keep slanted surfaces sharp [default: 1]
            anisotropy: u32 = "N",
            /// Show the shape of a cloud that has no normals (eye-dome lighting)
            relief: bool,
            /// Replace the base colour of every material
            color: Color = "COLOUR",
            /// Draw the polygons' edges over the surface
            edges: bool,
            /// Draw the polygons' edges alone
            wireframe: bool,
            /// The colour of those edges
            edge_color: Color = "COLOUR",
            /// The width of lines and edges [default: 1]
            line_width: f64 = "PIXELS",
            /// The size of points [default: 3]
            point_size: f64 = "PIXELS",
            /// Cast soft shadows
            shadows: bool,
            /// Darken creases and hollows (ambient occlusion)
            occlusion: bool,
            /// Add an invisible floor that catches shadows and occlusion
            ground: bool,
        }
        Reading {
            /// Make a file's warnings errors
            strict: bool,
            /// The folder that a model's materials and textures must be in [default: the one above the
            /// model's]
            asset_root: PathBuf = "DIR",
            /// One of the models in a zip archive
            entry: String = "NAME",
            /// A plate of a slicer's project [default: the first that is not empty; all for info]
            plate: Plates = "N|all",
            /// [default: native]
            obj_reader: ObjReader = "NAME",
        }
    }
}

impl Options {
    /// No option is set.
    pub fn new() -> Self {
        Self::default()
    }

    /// Every option.
    #[doc(hidden)]
    pub fn keys() -> &'static [Key] {
        <Self as KeyTable>::keys()
    }

    /// Sets the option with this name. The error says what it takes, or names the nearest one.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<&mut Self> {
        let key =
            Self::key(name).ok_or_else(|| unknown_key(name, Self::keys().iter().map(Key::name)))?;
        self.set_key(key, &value.into())?;
        Ok(self)
    }

    /// These options where they are set, and `lower` elsewhere. Giving the camera's lens or its
    /// place in one way drops the other ways from `lower`.
    #[must_use]
    pub fn over(&self, lower: &Self) -> Self {
        let mut lower = lower.clone();
        if self.fov.is_some() || self.window.is_some() || self.intrinsics.is_some() {
            (lower.fov, lower.window, lower.intrinsics) = (None, None, None);
        }
        let orbits = self.view.is_some() || self.azimuth.is_some() || self.elevation.is_some();
        let is_posed = self.pose.is_some() || self.camera.is_some();
        if self.view.is_some() || self.eye.is_some() || is_posed {
            (lower.azimuth, lower.elevation, lower.view) = (None, None, None);
        }
        if orbits || is_posed {
            lower.eye = None;
        }
        if is_posed {
            lower.target = None;
        }
        if orbits || self.eye.is_some() || self.target.is_some() || is_posed {
            (lower.pose, lower.camera) = (None, None);
        }
        self.clone().or(lower)
    }
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(OptionsVisitor)
    }
}

struct OptionsVisitor;

impl<'de> Visitor<'de> for OptionsVisitor {
    type Value = Options;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a map from the names of options to their values")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Options, A::Error> {
        let mut options = Options::new();
        while let Some((name, value)) = map.next_entry::<String, Option<Value>>()? {
            if let Some(value) = value {
                options.set(&name, value).map_err(de::Error::custom)?;
            }
        }
        Ok(options)
    }
}
