//! Choosing the vector level at run time.

use std::fmt;
use std::str::FromStr;
use std::sync::OnceLock;

use fearless_simd::Level;

use crate::error::{Error, Result};

/// A CPU's vector instruction set. It changes the speed, and never a pixel.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// What every CPU of the target has: SSE2 on x86-64, NEON on ARM.
    Baseline,
    /// x86-64-v2.
    Sse4_2,
    /// x86-64-v3.
    Avx2,
    /// AVX-512 as in Ice Lake and Zen 4.
    Avx512,
}

impl SimdLevel {
    /// Every level, lowest first.
    pub const ALL: &[Self] = &[Self::Baseline, Self::Sse4_2, Self::Avx2, Self::Avx512];

    /// The cap that the environment variable `RASTRUM_SIMD` sets, if it is set and not empty.
    pub fn from_env() -> Result<Option<Self>> {
        let value = std::env::var_os("RASTRUM_SIMD").filter(|value| !value.is_empty());
        let named = |error: Error| Error::invalid(format_args!("RASTRUM_SIMD: {error}"));
        value.map(|value| value.to_string_lossy().parse().map_err(named)).transpose()
    }

    /// The name that `RASTRUM_SIMD` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline if cfg!(target_arch = "x86_64") => "sse2",
            Self::Baseline if cfg!(target_arch = "aarch64") => "neon",
            Self::Baseline => "baseline",
            Self::Sse4_2 => "sse4.2",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The level for work that no renderer does: the best, up to the environment's cap.
    pub(crate) fn for_loading() -> Level {
        static LEVEL: OnceLock<Level> = OnceLock::new();
        *LEVEL.get_or_init(|| Self::best(Self::from_env().ok().flatten()).1)
    }

    /// The best level that this CPU has, up to `cap`, with the token that unlocks it.
    pub(crate) fn best(cap: Option<Self>) -> (Self, Level) {
        let allowed = Self::ALL.iter().rev().filter(|&&level| cap.is_none_or(|cap| level <= cap));
        let mut usable = allowed.filter_map(|&level| Some((level, level.token()?)));
        usable.next().unwrap_or((Self::Baseline, Level::baseline()))
    }

    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    fn token(self) -> Option<Level> {
        match self {
            Self::Baseline => Some(Level::baseline()),
            Self::Sse4_2 => Level::new().as_sse4_2().map(Level::Sse4_2),
            Self::Avx2 => Level::new().as_avx2().map(Level::Avx2),
            Self::Avx512 => Level::new().as_avx512().map(Level::Avx512),
        }
    }

    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    fn token(self) -> Option<Level> {
        (self == Self::Baseline).then(Level::baseline)
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for SimdLevel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_ascii_lowercase().as_str() {
            "sse2" | "neon" | "baseline" => Ok(Self::Baseline),
            "sse4.2" => Ok(Self::Sse4_2),
            "avx2" => Ok(Self::Avx2),
            "avx512" => Ok(Self::Avx512),
            _ => Err(Error::invalid(format_args!("`{name}` is not sse2, sse4.2, avx2 or avx512"))),
        }
    }
}
