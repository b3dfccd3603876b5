//! The colours that some programs keep in a binary STL.

use crate::import::soup::UNSET;

/// What a facet's two spare bytes mean: three times five bits of colour, under a flag bit.
#[derive(Clone, Copy)]
pub enum ColorConvention {
    /// VisCAM and SolidView: a set flag marks a colour, with blue in the low bits.
    VisCam,
    /// Materialise Magics, with `COLOR=` and an RGBA in the header: a clear flag marks a colour,
    /// with red in the low bits, and any other facet has the header's.
    Materialise(Option<[f32; 4]>),
    /// MeshLab writes Materialise's header and channel order, but VisCAM's flag.
    MeshLab,
}

impl ColorConvention {
    /// For a file that starts with these 84 bytes.
    pub fn of(header: &[u8]) -> Self {
        const TAG: &[u8] = b"COLOR=";
        let Some(at) = memchr::memmem::find(header, TAG) else { return Self::VisCam };
        let after = &header[..80].get(at + TAG.len()..).unwrap_or_default();
        match after {
            // Three bytes and a space, where Materialise has four and a comma.
            [_, _, _, b' ', rest @ ..] if rest.starts_with(b"MATERIAL=") => Self::MeshLab,
            // No alpha at all means that the colour was never filled in.
            &&[r, g, b, 1..=255, ..] => {
                let [r, g, b] = [r, g, b].map(|level| f32::from(level) / 255.0);
                Self::Materialise(Some([r, g, b, UNSET]))
            }
            _ => Self::Materialise(None),
        }
    }

    /// Programs that know no colours leave the bytes 0, so 0 is never black.
    #[inline]
    pub fn color(self, bits: u16) -> Option<[f32; 4]> {
        if bits == 0 {
            return if let Self::Materialise(default) = self { default } else { None };
        }
        let [low, green, high] = [0, 5, 10].map(|shift| f32::from(bits >> shift & 31) / 31.0);
        let (is_flagged, red_low) = (bits >> 15 == 1, [low, green, high, UNSET]);
        match self {
            Self::VisCam => is_flagged.then_some([high, green, low, UNSET]),
            Self::Materialise(default) if is_flagged => default,
            Self::Materialise(_) | Self::MeshLab => Some(red_low),
        }
    }
}
