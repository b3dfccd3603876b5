//! The settings, as flags. Scene files and suites use the same names, through the same parser.
//!
//! Every option may be absent, so that layers of them can be stacked: a flag over a scene's view,
//! and that over the scene's own keys.

mod apply;
pub mod values;

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction};
use rastrum::geometry::{Convention, ProjectionKind};
use rastrum::{Color, Cull, Fit, ObjReader, Shading};

use self::values::{PixelCount, Spelled, Views, choice, number, vector};

/// Settings that can lie over others.
pub trait Layer: Default + Clone {
    /// These where they are set, and `lower` elsewhere.
    #[must_use]
    fn over(self, lower: Self) -> Self;

    /// Makes paths that a file in `folder` gave relative to that folder.
    fn rebase(&mut self, _folder: &Path) {}

    /// The key and the value of each setting that is given. One that is absent leaves no trace.
    fn given(&self, name: &str) -> Vec<(String, String)>;
}

impl<T: Clone + Spelled> Layer for Option<T> {
    fn over(self, lower: Self) -> Self {
        self.or(lower)
    }

    fn given(&self, name: &str) -> Vec<(String, String)> {
        self.iter().map(|value| (name.replace('_', "-"), value.spelled())).collect()
    }
}

impl<T: Clone + Spelled> Layer for Vec<T> {
    fn over(self, lower: Self) -> Self {
        if self.is_empty() { lower } else { self }
    }

    fn given(&self, name: &str) -> Vec<(String, String)> {
        let values = self.iter().map(T::spelled).collect::<Vec<_>>().join(";");
        Some(values).filter(|values| !values.is_empty()).given(name)
    }
}

/// Declares a group of flags that is a [`Layer`], field by field. `paths` names its path fields,
/// and `displacing` a method that clears from a lower layer what this one replaces.
macro_rules! options {
    (
        $(#[$attribute:meta])*
        pub struct $name:ident { $($(#[$flag:meta])* $field:ident: $kind:ident $(<$value:ty>)?,)+ }
        $(paths: $($path:ident),+;)?
        $(displacing: $displace:ident;)?
    ) => {
        #[derive(clap::Args, Debug, Clone, Default, PartialEq)]
        #[command(about = None, long_about = None)]
        $(#[$attribute])*
        pub struct $name { $($(#[$flag])* pub $field: $kind $(<$value>)?,)+ }

        impl $crate::cli::options::Layer for $name {
            fn over(self, lower: Self) -> Self {
                $(let lower = self.$displace(lower);)?
                Self { $($field: self.$field.over(lower.$field),)+ }
            }

            fn rebase(&mut self, folder: &std::path::Path) {
                $($(self.$path = self.$path.take().map(|path| folder.join(path));)+)?
                $(self.$field.rebase(folder);)+
            }

            fn given(&self, _name: &str) -> Vec<(String, String)> {
                [$(self.$field.given(stringify!($field)),)+].concat()
            }
        }
    };
}
pub(crate) use options;

/// Makes a flag that takes no value, but can be turned off with `--flag=false`.
pub trait Switch {
    fn switch(self) -> Self;
}

impl Switch for Arg {
    fn switch(self) -> Self {
        let switch = self.num_args(0..=1).require_equals(true).default_missing_value("true");
        switch.value_name("BOOL").hide_possible_values(true)
    }
}

/// Lets a flag's value start with a minus sign.
pub fn accept_negative_values(arg: Arg) -> Arg {
    let takes_value = matches!(arg.get_action(), ArgAction::Set | ArgAction::Append);
    let may_stand_alone = arg.get_num_args().is_some_and(|count| count.min_values() == 0);
    let is_plain = takes_value && !arg.is_positional() && !may_stand_alone;
    if is_plain { arg.allow_hyphen_values(true).ignore_case(true) } else { arg }
}

options! {
    /// All that decides a picture.
    pub struct Options {
        #[command(flatten)]
        image: ImageOptions,
        #[command(flatten)]
        transform: TransformOptions,
        #[command(flatten)]
        camera: CameraOptions,
        #[command(flatten)]
        look: LookOptions,
        #[command(flatten)]
        reading: ReadOptions,
    }
}

options! {
    #[command(next_help_heading = "Image")]
    pub struct ImageOptions {
        /// Width and height in pixels, or one number for a square [default: 1024x768]
        #[arg(long, value_name = "WxH", value_parser = values::size)]
        size: Option<[u32; 2]>,
        /// RRGGBB, RRGGBBAA or `transparent` [default: f8f8f8]
        #[arg(long, value_name = "COLOUR")]
        background: Option<Color>,
        /// Samples per pixel [default: 4]
        #[arg(long, value_name = "N", value_parser = choice(values::SAMPLES))]
        aa: Option<u32>,
        /// `auto` leaves strays and invisible faces out of the framing [default: auto]
        #[arg(long, value_name = "WHAT", value_parser = choice(values::FITS))]
        fit: Option<Fit>,
    }
}

options! {
    #[command(next_help_heading = "Model transform (scale, then rotate, then translate)")]
    pub struct TransformOptions {
        /// Move the model
        #[arg(long, value_name = "X,Y,Z", value_parser = vector::<3>)]
        translate: Option<[f64; 3]>,
        /// Turn it, in degrees about x, then y, then z
        #[arg(long, value_name = "X,Y,Z", value_parser = vector::<3>)]
        rotate: Option<[f64; 3]>,
        /// Resize it, by one factor or one for each axis
        #[arg(long, value_name = "S|X,Y,Z", value_parser = values::scale)]
        scale: Option<[f64; 3]>,
        /// Any matrix, row by row, for column vectors. It acts before the other three
        #[arg(long, value_name = "16 NUMBERS", value_parser = vector::<16>)]
        matrix: Option<[f64; 16]>,
    }
}

options! {
    #[command(next_help_heading = "Camera (what is not given is fitted to the model)")]
    pub struct CameraOptions {
        /// The world's up, such as z or -y [default: z for STL, else y]
        #[arg(long, value_name = "AXIS|X,Y,Z", value_parser = values::axis)]
        up: Option<[f64; 3]>,
        /// front, back, left, right, top, bottom, iso, dimetric, trimetric, cavalier or cabinet: a
        /// parallel view. Several, with commas between, give a picture each
        #[arg(long, value_name = "NAME", value_parser = values::views)]
        view: Option<Views>,
        /// Orbit from the front towards the right [default: 35]
        #[arg(long, value_name = "DEGREES", value_parser = number)]
        azimuth: Option<f64>,
        /// Orbit above the horizon [default: 22]
        #[arg(long, value_name = "DEGREES", value_parser = number)]
        elevation: Option<f64>,
        /// Magnify the picture [default: 1]
        #[arg(long, value_name = "FACTOR", value_parser = number)]
        zoom: Option<f64>,
        /// Place the camera by hand
        #[arg(long, value_name = "X,Y,Z", value_parser = vector::<3>)]
        eye: Option<[f64; 3]>,
        /// The point to look at [default: the model's middle]
        #[arg(long, value_name = "X,Y,Z", value_parser = vector::<3>)]
        target: Option<[f64; 3]>,
        /// [default: perspective; orthographic with --view or --oblique]
        #[arg(long, value_name = "KIND", value_parser = choice(values::PROJECTIONS))]
        projection: Option<ProjectionKind>,
        /// The vertical field of view [default: 30; 45 with --eye]
        #[arg(long, value_name = "DEGREES", value_parser = number)]
        fov: Option<f64>,
        /// The view volume's cross-section on the near plane; at distance 1 without --near
        #[arg(long, value_name = "L,R,B,T", value_parser = vector::<4>)]
        window: Option<[f64; 4]>,
        /// The same in the viewport's pixels; the top-left pixel's centre is 0.5,0.5
        #[arg(long, value_name = "FX,FY,CX,CY", value_parser = vector::<4>)]
        intrinsics: Option<[f64; 4]>,
        /// An oblique projection: depth is drawn at this angle and scale
        #[arg(long, value_name = "ANGLE,SCALE", value_parser = vector::<2>)]
        oblique: Option<[f64; 2]>,
        /// The near plane's distance from the eye
        #[arg(long, value_name = "DISTANCE", value_parser = number)]
        near: Option<f64>,
        /// The far plane's distance from the eye
        #[arg(long, value_name = "DISTANCE", value_parser = number)]
        far: Option<f64>,
        /// The part of the image to fill, in pixels from its top left [default: all]
        #[arg(long, value_name = "X,Y,W,H", value_parser = values::whole_numbers::<4>)]
        viewport: Option<[u32; 4]>,
        /// Where overlapping viewports are in depth; less is nearer [default: 0,1]
        #[arg(long, value_name = "MIN,MAX", value_parser = vector::<2>)]
        depth_range: Option<[f64; 2]>,
        /// OpenGL's or Direct3D's handedness, depth and window origin [default: gl]
        #[arg(long, value_name = "NAME", value_parser = choice(values::CONVENTIONS))]
        convention: Option<Convention>,
    }
    displacing: displace;
}

impl CameraOptions {
    /// A layer that gives the lens or the place in one way drops the other ways below it.
    fn displace(&self, mut lower: Self) -> Self {
        if self.fov.is_some() || self.window.is_some() || self.intrinsics.is_some() {
            (lower.fov, lower.window, lower.intrinsics) = (None, None, None);
        }
        if self.view.is_some() || self.eye.is_some() {
            (lower.azimuth, lower.elevation, lower.view) = (None, None, None);
        }
        if self.view.is_some() || self.azimuth.is_some() || self.elevation.is_some() {
            lower.eye = None;
        }
        lower
    }
}

options! {
    #[command(next_help_heading = "Look")]
    pub struct LookOptions {
        /// Faces to leave out [default: none, or what a glTF material says]
        #[arg(long, value_name = "FACES", value_parser = choice(values::CULLS))]
        cull: Option<Cull>,
        /// [default: smooth]
        #[arg(long, value_name = "KIND", value_parser = choice(values::SHADINGS))]
        shading: Option<Shading>,
        /// A light in place of the studio's; repeatable. W = 0 is a direction towards it, anything
        /// else a position
        #[arg(long, value_name = "X,Y,Z,W[,INTENSITY]", value_parser = values::light)]
        light: Vec<[f64; 5]>,
        /// Uniform ambient light [default: the studio's sky; 0.15 with --light]
        #[arg(long, value_name = "A", value_parser = number)]
        ambient: Option<f64>,
        /// Replace the base colour of every material
        #[arg(long, value_name = "COLOUR")]
        color: Option<Color>,
        /// Draw the polygons' edges over the surface
        #[arg(long, switch())]
        edges: Option<bool>,
        /// Draw the polygons' edges alone
        #[arg(long, switch())]
        wireframe: Option<bool>,
        /// The colour of those edges
        #[arg(long, value_name = "COLOUR")]
        edge_color: Option<Color>,
        /// The width of lines and edges [default: 1]
        #[arg(long, value_name = "PIXELS", value_parser = number)]
        line_width: Option<f64>,
        /// The size of points [default: 3]
        #[arg(long, value_name = "PIXELS", value_parser = number)]
        point_size: Option<f64>,
        /// Cast soft shadows
        #[arg(long, switch())]
        shadows: Option<bool>,
        /// Darken creases and hollows (ambient occlusion)
        #[arg(long, switch())]
        occlusion: Option<bool>,
        /// Add an invisible floor that catches shadows and occlusion
        #[arg(long, switch())]
        ground: Option<bool>,
    }
}

options! {
    #[command(next_help_heading = "Reading")]
    pub struct ReadOptions {
        /// Make a file's warnings errors
        #[arg(long, switch())]
        strict: Option<bool>,
        /// The folder that a model's materials and textures must be in [default: the one above the
        /// model's]
        #[arg(long, value_name = "DIR")]
        asset_root: Option<PathBuf>,
        /// [default: native]
        #[arg(long, value_name = "NAME", value_parser = choice(values::OBJ_READERS))]
        obj_reader: Option<ObjReader>,
    }
    paths: asset_root;
}

options! {
    #[command(next_help_heading = "Comparing")]
    pub struct ToleranceOptions {
        /// Levels by which a channel may differ, alpha included [default: 2]
        #[arg(long, value_name = "N")]
        tolerance: Option<u8>,
        /// Pixels that may differ by more, as a number or a percentage [default: 0]
        #[arg(long, value_name = "N|N%", value_parser = values::pixel_count)]
        max_pixels: Option<PixelCount>,
    }
}
