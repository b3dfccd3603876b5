//! The values that flags take.

use std::path::Path;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use rastrum::export::ImageFormat;
use rastrum::geometry::{Convention, ProjectionKind};
use rastrum::{Color, Cull, Fit, Light, NamedView, ObjReader, Shading};

type Parsed<T> = Result<T, String>;

/// One or more named views.
#[derive(Debug, Clone, PartialEq)]
pub struct Views(pub Vec<NamedView>);

/// A count of pixels, or a share of all.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum PixelCount {
    Exactly(u64),
    Percent(f64),
}

pub const CONVENTIONS: [(&str, Convention); 2] = [("gl", Convention::Gl), ("d3d", Convention::D3d)];
pub const PROJECTIONS: [(&str, ProjectionKind); 2] =
    [("perspective", ProjectionKind::Perspective), ("orthographic", ProjectionKind::Orthographic)];
pub const CULLS: [(&str, Cull); 3] =
    [("none", Cull::None), ("back", Cull::Back), ("front", Cull::Front)];
pub const SHADINGS: [(&str, Shading); 4] = [
    ("smooth", Shading::Smooth),
    ("flat", Shading::Flat),
    ("unlit", Shading::Unlit),
    ("normals", Shading::Normals),
];
pub const FITS: [(&str, Fit); 2] = [("auto", Fit::Auto), ("all", Fit::All)];
pub const IMAGE_FORMATS: [(&str, ImageFormat); 4] = [
    ("png", ImageFormat::Png),
    ("jpg", ImageFormat::Jpeg),
    ("webp", ImageFormat::Webp),
    ("gif", ImageFormat::Gif),
];
pub const SAMPLES: [(&str, u32); 3] = [("1", 1), ("4", 4), ("8", 8)];
pub const OBJ_READERS: [(&str, ObjReader); 2] =
    [("native", ObjReader::Native), ("tobj", ObjReader::Tobj)];

/// One of a table's names, in any letter case where the flag says so.
pub fn choice<T: Copy + Send + Sync + 'static, const N: usize>(
    table: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(table.map(|(name, _)| name)).try_map(move |given| {
        let found = table.iter().find(|(name, _)| name.eq_ignore_ascii_case(&given));
        found.map(|&(_, value)| value).ok_or("no such choice")
    })
}

/// The name that a table gives a value.
pub fn name_in<T: PartialEq>(table: &[(&'static str, T)], value: T) -> &'static str {
    table.iter().find(|(_, other)| *other == value).map_or("other", |&(name, _)| name)
}

pub fn number(text: &str) -> Parsed<f64> {
    match text.trim().parse::<f64>() {
        Ok(value) if value.is_finite() => Ok(value),
        _ => Err(format!("`{text}` is not a finite number")),
    }
}

pub fn frame_rate(text: &str) -> Parsed<f64> {
    let rate = number(text).ok().filter(|rate| (0.01..=500.0).contains(rate));
    rate.ok_or_else(|| "a frame rate is from 0.01 to 500, or to 50 for a GIF".into())
}

fn list(text: &str) -> Parsed<Vec<f64>> {
    text.split(',').map(number).collect()
}

pub fn vector<const N: usize>(text: &str) -> Parsed<[f64; N]> {
    let wrong_length =
        |given: Vec<f64>| format!("it takes {N} numbers with commas between, not {}", given.len());
    list(text)?.try_into().map_err(wrong_length)
}

pub fn whole_numbers<const N: usize>(text: &str) -> Parsed<[u32; N]> {
    let values = vector::<N>(text)?;
    let whole = values.map(|value| value as u32);
    if whole.map(f64::from) == values {
        Ok(whole)
    } else {
        Err("it takes whole numbers from 0".into())
    }
}

pub fn size(text: &str) -> Parsed<[u32; 2]> {
    let (width, height) = text.split_once(['x', 'X', ',']).unwrap_or((text, text));
    match [width, height].map(|side| side.trim().parse()) {
        [Ok(width), Ok(height)] if width > 0 && height > 0 => Ok([width, height]),
        _ => Err("a size is WxH or N, in pixels from 1".into()),
    }
}

pub fn scale(text: &str) -> Parsed<[f64; 3]> {
    match list(text)?[..] {
        [all] => Ok([all; 3]),
        [x, y, z] => Ok([x, y, z]),
        _ => Err("it takes one number or three".into()),
    }
}

pub fn point(text: &str) -> Parsed<[f64; 4]> {
    match list(text)?[..] {
        [0.0, 0.0, 0.0, 0.0] => Err("0,0,0,0 is neither a point nor a direction".into()),
        [x, y, z] => Ok([x, y, z, 1.0]),
        [x, y, z, w] => Ok([x, y, z, w]),
        _ => Err("it takes x,y,z or x,y,z,w".into()),
    }
}

pub fn axis(text: &str) -> Parsed<[f64; 3]> {
    let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
    match text.strip_prefix(['-', '+']).unwrap_or(text) {
        "x" | "X" => Ok([sign, 0.0, 0.0]),
        "y" | "Y" => Ok([0.0, sign, 0.0]),
        "z" | "Z" => Ok([0.0, 0.0, sign]),
        _ => vector(text).map_err(|_| "it takes an axis such as z or -y, or x,y,z".into()),
    }
}

pub fn light(text: &str) -> Parsed<[f64; 5]> {
    let [x, y, z, w, intensity] = match list(text)?[..] {
        [x, y, z, w] => [x, y, z, w, 1.0],
        [x, y, z, w, intensity] => [x, y, z, w, intensity],
        _ => return Err("it takes x,y,z,w or x,y,z,w,intensity; w is 0 for a direction".into()),
    };
    Light::new([x, y, z, w], intensity).map_err(|error| error.to_string())?;
    Ok([x, y, z, w, intensity])
}

pub fn views(text: &str) -> Parsed<Views> {
    let views = text.split(',').map(|name| name.trim().parse::<NamedView>());
    views.collect::<Result<_, _>>().map(Views).map_err(|error| error.to_string())
}

pub fn frame_count() -> impl TypedValueParser<Value = u32> {
    clap::value_parser!(u32).range(1..=100_000)
}

pub fn pixel_count(text: &str) -> Parsed<PixelCount> {
    let count = match text.trim().strip_suffix('%') {
        Some(share) => {
            number(share).ok().filter(|p| (0.0..=100.0).contains(p)).map(PixelCount::Percent)
        }
        None => text.trim().parse().ok().map(PixelCount::Exactly),
    };
    count.ok_or_else(|| "it takes a whole number of pixels, or a share from 0% to 100%".into())
}

/// Whether a path stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A value in the one spelling that a batch's settings hash uses.
pub trait Spelled {
    fn spelled(&self) -> String;
}

macro_rules! spelled {
    ($($type:ty: $value:ident => $text:expr;)+) => {$(
        impl Spelled for $type {
            fn spelled(&self) -> String {
                let $value = self;
                $text.to_string()
            }
        }
    )+};
}

spelled! {
    bool: value => value;
    u8: value => value;
    u32: value => value;
    f64: value => value;
    String: value => value;
    &str: value => value;
    std::path::PathBuf: path => path.display();
    Color: color => format!("{:08x}", u32::from_be_bytes(color.to_srgb8()));
    Views: views => views.0.iter().map(|view| view.name()).collect::<Vec<_>>().join(",");
    PixelCount: count => match count {
        PixelCount::Exactly(count) => count.to_string(),
        PixelCount::Percent(share) => format!("{share}%"),
    };
    Convention: value => name_in(&CONVENTIONS, *value);
    ProjectionKind: value => name_in(&PROJECTIONS, *value);
    Cull: value => name_in(&CULLS, *value);
    Shading: value => name_in(&SHADINGS, *value);
    ObjReader: value => name_in(&OBJ_READERS, *value);
    Fit: value => name_in(&FITS, *value);
    ImageFormat: format => format.extension();
}

impl<T: Spelled, const N: usize> Spelled for [T; N] {
    fn spelled(&self) -> String {
        self.each_ref().map(T::spelled).join(",")
    }
}
