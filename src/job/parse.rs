//! The types of the options' values: how each is checked, and its canonical spelling.

use std::path::{Path, PathBuf};

use super::key::{Form, OptionValue};
use super::value::Value;
use crate::export::ImageFormat;
use crate::geometry::{Convention, ProjectionKind};
use crate::{Color, Cull, Fit, Light, Look, NamedView, ObjReader, Plates, Shading, ToneMap};

type Parsed<T> = Result<T, String>;

/// The most frames of a turntable or of an animation.
pub const MOST_FRAMES: u32 = 100_000;

/// Makes each type a choice among these names.
macro_rules! choices {
    ($($type:ty { $($name:literal => $value:expr),+ $(,)? } $(as $form:expr;)?)+) => {$(
        impl $crate::job::key::OptionValue for $type {
            $(const FORM: $crate::job::Form = $form;)?

            fn parse(value: &$crate::job::Value) -> Result<Self, String> {
                match value.text().to_ascii_lowercase().as_str() {
                    $($name => Ok($value),)+
                    _ => Err(format!("it takes one of {}", Self::choices().join(", "))),
                }
            }

            fn spelled(&self) -> String {
                let names = [$(($name, $value)),+].into_iter();
                names.filter(|(_, value)| value == self).map(|(name, _)| name).collect()
            }

            fn choices() -> Vec<&'static str> {
                vec![$($name),+]
            }
        }
    )+};
}
pub(crate) use choices;

/// Samples per pixel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Samples(pub u32);

/// The lights that shine beside those of `light`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum WhoseLights {
    Default,
    File,
}

choices! {
    Look { "classic" => Self::Classic, "photo" => Self::Photo }
    ToneMap { "none" => Self::None, "neutral" => Self::Neutral }
    WhoseLights { "default" => Self::Default, "file" => Self::File }
    bool { "true" => true, "false" => false } as Form::Switch;
    Samples { "1" => Samples(1), "4" => Samples(4), "8" => Samples(8) }
    Convention { "gl" => Self::Gl, "d3d" => Self::D3d }
    ProjectionKind { "perspective" => Self::Perspective, "orthographic" => Self::Orthographic }
    Fit { "auto" => Self::Auto, "all" => Self::All }
    Cull { "none" => Self::None, "back" => Self::Back, "front" => Self::Front }
    Shading { "smooth" => Self::Smooth, "flat" => Self::Flat, "unlit" => Self::Unlit, "normals" => Self::Normals }
    ObjReader { "native" => Self::Native, "tobj" => Self::Tobj }
    ImageFormat { "png" => Self::Png, "jpg" => Self::Jpeg, "webp" => Self::Webp, "gif" => Self::Gif }
}

/// Declares a wrapper that is spelled like what it holds, but has a check or a notation of its own.
macro_rules! wrappers {
    ($($(#[$doc:meta])* $name:ident($inner:ty) by $parse:ident;)+) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq)]
        pub struct $name(pub $inner);

        impl OptionValue for $name {
            fn parse(value: &Value) -> Parsed<Self> {
                $parse(value).map(Self)
            }

            fn spelled(&self) -> String {
                self.0.spelled()
            }
        }
    )+};
}

wrappers! {
    /// Width and height.
    Size([u32; 2]) by size;
    /// A factor for each axis.
    Scale([f64; 3]) by scale;
    /// A vector, which may be named as an axis.
    Direction([f64; 3]) by direction;
    /// The frames of a turntable.
    FrameCount(u32) by frame_count;
    /// Frames per second.
    FrameRate(f64) by frame_rate;
    /// A difference in 8-bit levels.
    Levels(u32) by levels;
}

fn size(value: &Value) -> Parsed<[u32; 2]> {
    let text = value.text();
    let (width, height) = text.split_once(['x', 'X', ',']).unwrap_or((&text, &text));
    match [width, height].map(|side| side.trim().parse()) {
        [Ok(width), Ok(height)] if width > 0 && height > 0 => Ok([width, height]),
        _ => Err("a size is WxH or N, in pixels from 1".into()),
    }
}

fn scale(value: &Value) -> Parsed<[f64; 3]> {
    match value.numbers()?[..] {
        [all] => Ok([all; 3]),
        [x, y, z] => Ok([x, y, z]),
        _ => Err("it takes one number or three".into()),
    }
}

fn direction(value: &Value) -> Parsed<[f64; 3]> {
    let text = value.text();
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    match text.strip_prefix(['-', '+']).unwrap_or(&text) {
        "x" | "X" => Ok([sign, 0.0, 0.0]),
        "y" | "Y" => Ok([0.0, sign, 0.0]),
        "z" | "Z" => Ok([0.0, 0.0, sign]),
        _ => OptionValue::parse(value)
            .map_err(|_| "it takes an axis such as z or -y, or x,y,z".into()),
    }
}

fn frame_count(value: &Value) -> Parsed<u32> {
    let count = u32::parse(value).ok().filter(|count| (1..=MOST_FRAMES).contains(count));
    count.ok_or_else(|| format!("it takes a whole number from 1 to {MOST_FRAMES}"))
}

fn frame_rate(value: &Value) -> Parsed<f64> {
    let rate = f64::parse(value).ok().filter(|rate| (0.01..=500.0).contains(rate));
    rate.ok_or_else(|| "a frame rate is from 0.01 to 500, or to 50 for a GIF".into())
}

fn levels(value: &Value) -> Parsed<u32> {
    let levels = u32::parse(value).ok().filter(|&levels| levels <= 255);
    levels.ok_or_else(|| "it takes a whole number from 0 to 255".into())
}

impl OptionValue for f64 {
    fn parse(value: &Value) -> Parsed<Self> {
        match value.numbers()?[..] {
            [number] => Ok(number),
            _ => Err(format!("`{}` is not a finite number", value.text())),
        }
    }

    fn spelled(&self) -> String {
        self.to_string()
    }
}

impl OptionValue for u32 {
    fn parse(value: &Value) -> Parsed<Self> {
        let number = f64::parse(value)?;
        let whole = Some(number as Self).filter(|&whole| f64::from(whole) == number);
        whole.ok_or_else(|| "it takes whole numbers from 0".into())
    }

    fn spelled(&self) -> String {
        self.to_string()
    }
}

/// A vector of numbers.
impl<T: OptionValue, const N: usize> OptionValue for [T; N] {
    fn parse(value: &Value) -> Parsed<Self> {
        let numbers = value.numbers()?.into_iter().map(|number| T::parse(&number.into()));
        numbers.collect::<Parsed<Vec<T>>>()?.try_into().map_err(|given: Vec<T>| {
            format!("it takes {N} numbers with commas between, not {}", given.len())
        })
    }

    fn spelled(&self) -> String {
        self.each_ref().map(T::spelled).join(",")
    }
}

impl OptionValue for Color {
    fn parse(value: &Value) -> Parsed<Self> {
        value.text().parse().map_err(|error: crate::Error| error.to_string())
    }

    fn spelled(&self) -> String {
        format!("{:08x}", u32::from_be_bytes(self.to_srgb8()))
    }
}

impl OptionValue for String {
    fn parse(value: &Value) -> Parsed<Self> {
        Ok(value.text())
    }

    fn spelled(&self) -> String {
        self.clone()
    }
}

impl OptionValue for PathBuf {
    const FORM: Form = Form::Path;

    fn parse(value: &Value) -> Parsed<Self> {
        Some(value.path()).filter(|path| *path != Self::new()).ok_or("it may not be empty".into())
    }

    fn spelled(&self) -> String {
        self.to_string_lossy().into_owned()
    }

    fn rebase(&mut self, folder: &Path) {
        *self = folder.join(&self);
    }
}

impl OptionValue for Plates {
    fn parse(value: &Value) -> Parsed<Self> {
        let number = u32::parse(value).ok().filter(|&number| number > 0).map(Self::Number);
        let all = value.text().eq_ignore_ascii_case("all").then_some(Self::All);
        number.or(all).ok_or_else(|| "it takes a plate's number from 1, or all".into())
    }

    fn spelled(&self) -> String {
        if let Self::Number(number) = self { number.to_string() } else { "all".into() }
    }
}

/// Where an environment comes from.
#[derive(Debug, Clone, PartialEq)]
pub enum EnvironmentName {
    Studio,
    File(PathBuf),
}

impl OptionValue for EnvironmentName {
    const FORM: Form = Form::Path;

    fn parse(value: &Value) -> Parsed<Self> {
        if value.text() == "studio" {
            Ok(Self::Studio)
        } else {
            PathBuf::parse(value).map(Self::File)
        }
    }

    fn spelled(&self) -> String {
        match self {
            Self::Studio => "studio".into(),
            Self::File(path) => path.spelled(),
        }
    }

    fn rebase(&mut self, folder: &Path) {
        if let Self::File(path) = self {
            path.rebase(folder);
        }
    }
}

/// One or more named views.
#[derive(Debug, Clone, PartialEq)]
pub struct Views(pub Vec<NamedView>);

impl OptionValue for Views {
    fn parse(value: &Value) -> Parsed<Self> {
        let views: crate::Result<_> =
            value.text().split(',').map(|name| name.trim().parse()).collect();
        views.map(Self).map_err(|error| error.to_string())
    }

    fn spelled(&self) -> String {
        self.0.iter().map(|view| view.name()).collect::<Vec<_>>().join(",")
    }
}

/// One or more lights, each with the five numbers that it was made from.
#[derive(Debug, Clone, PartialEq)]
pub struct Lights(pub Vec<(Light, [f64; 5])>);

impl OptionValue for Lights {
    const FORM: Form = Form::Repeated;

    fn parse(value: &Value) -> Parsed<Self> {
        let light = |value: &Value| {
            let numbers @ [x, y, z, w, intensity] = match value.numbers()?[..] {
                [x, y, z, w] => [x, y, z, w, 1.0],
                [x, y, z, w, intensity] => [x, y, z, w, intensity],
                _ => {
                    return Err(
                        "it takes x,y,z,w or x,y,z,w,intensity; w is 0 for a direction".into()
                    );
                }
            };
            Ok((Light::new([x, y, z, w], intensity).map_err(|error| error.to_string())?, numbers))
        };
        value.repeats().iter().map(light).collect::<Parsed<_>>().map(Self)
    }

    fn spelled(&self) -> String {
        self.0.iter().map(|(_, numbers)| numbers.spelled()).collect::<Vec<_>>().join(";")
    }
}

/// A count of pixels, or a share of all.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PixelCount {
    Exactly(u64),
    Percent(f64),
}

impl OptionValue for PixelCount {
    fn parse(value: &Value) -> Parsed<Self> {
        let text = value.text();
        let count = match text.trim().strip_suffix('%') {
            Some(share) => {
                share.trim().parse().ok().filter(|p| (0.0..=100.0).contains(p)).map(Self::Percent)
            }
            None => text.trim().parse().ok().map(Self::Exactly),
        };
        count.ok_or_else(|| "it takes a whole number of pixels, or a share from 0% to 100%".into())
    }

    fn spelled(&self) -> String {
        match self {
            Self::Exactly(count) => count.to_string(),
            Self::Percent(share) => format!("{share}%"),
        }
    }
}

/// Whether a path stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}
