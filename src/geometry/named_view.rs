//! The standard views of technical drawing.

use std::f64::consts::SQRT_2;
use std::fmt;
use std::str::FromStr;

use super::angle;
use crate::error::Error;

/// A standard view. Each is a parallel projection unless the camera asks for perspective.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NamedView {
    /// From +z when y is up, and from -y when z is up.
    Front,
    /// Opposite the front.
    Back,
    /// From -x.
    Left,
    /// From +x.
    Right,
    /// From above, with the front at the bottom of the picture.
    Top,
    /// From below, with the front at the top of the picture.
    Bottom,
    /// The three axes are equally long and 120° apart.
    Iso,
    /// Ground squares become diamonds twice as wide as high.
    Dimetric,
    /// Each axis has its own scale.
    Trimetric,
    /// The front view, with depth drawn at 45° and full length.
    Cavalier,
    /// The front view, with depth drawn at 45° and half length.
    Cabinet,
}

impl NamedView {
    /// Every named view.
    pub const ALL: &[Self] = &[
        Self::Front,
        Self::Back,
        Self::Left,
        Self::Right,
        Self::Top,
        Self::Bottom,
        Self::Iso,
        Self::Dimetric,
        Self::Trimetric,
        Self::Cavalier,
        Self::Cabinet,
    ];

    /// The name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Front => "front",
            Self::Back => "back",
            Self::Left => "left",
            Self::Right => "right",
            Self::Top => "top",
            Self::Bottom => "bottom",
            Self::Iso => "iso",
            Self::Dimetric => "dimetric",
            Self::Trimetric => "trimetric",
            Self::Cavalier => "cavalier",
            Self::Cabinet => "cabinet",
        }
    }

    /// Azimuth and elevation, in degrees.
    pub(super) fn orbit(self) -> (f64, f64) {
        match self {
            Self::Front | Self::Cavalier | Self::Cabinet => (0.0, 0.0),
            Self::Back => (180.0, 0.0),
            Self::Left => (-90.0, 0.0),
            Self::Right => (90.0, 0.0),
            Self::Top => (0.0, 90.0),
            Self::Bottom => (0.0, -90.0),
            Self::Iso => (45.0, angle::atan2(1.0, SQRT_2)),
            Self::Dimetric => (45.0, 30.0),
            Self::Trimetric => (30.0, 20.0),
        }
    }

    /// The angle and the scale of the depth axis.
    pub(super) fn oblique(self) -> Option<(f64, f64)> {
        match self {
            Self::Cavalier => Some((45.0, 1.0)),
            Self::Cabinet => Some((45.0, 0.5)),
            _ => None,
        }
    }
}

impl fmt::Display for NamedView {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for NamedView {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|view| view.name().eq_ignore_ascii_case(name)).ok_or_else(
            || {
                let names: Vec<&str> = Self::ALL.iter().map(|view| view.name()).collect();
                Error::invalid(format_args!("the views are {}", names.join(", ")))
            },
        )
    }
}
