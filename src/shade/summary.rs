//! What a whole frame turned out to show, for the messages about it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::fragments::Fragments;
use super::wave::Colors;
use crate::scene::Color;
use crate::simd::*;

/// A colour whose channels are all below this sRGB level looks black.
const BLACK_LEVEL: u8 = 56;

/// A colour within this many sRGB levels of the background is lost against it.
const LOST_WITHIN: u8 = 12;

/// A fact that any thread may establish. It is written only once, so the threads share its cache line.
#[derive(Default)]
pub(crate) struct Flag(AtomicBool);

impl Flag {
    #[inline(always)]
    pub(super) fn set_if(&self, holds: bool) {
        if holds && !self.get() {
            self.0.store(true, Relaxed);
        }
    }

    #[inline(always)]
    pub fn get(&self) -> bool {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(crate) struct FrameSummary {
    /// Some surface covers a sample, with some opacity.
    pub shows_a_surface: Flag,
    /// Some fragment is brighter than black.
    pub has_light: Flag,
    /// Some fragment differs from the background.
    pub has_contrast: Flag,
    /// Some blended layers were left out, because there were too many to number.
    pub overflowed: Flag,
    black: f32,
    /// The linear range of each channel around the background's.
    background: [[f32; 3]; 2],
}

impl FrameSummary {
    pub fn new(background: Color) -> Self {
        let [r, g, b, alpha] = background.to_srgb8();
        let bounds = [u8::saturating_sub, u8::saturating_add].map(|step| {
            Color::srgb(step(r, LOST_WITHIN), step(g, LOST_WITHIN), step(b, LOST_WITHIN)).rgb()
        });
        let black = Color::srgb(BLACK_LEVEL, 0, 0).rgb()[0];
        let summary = Self { black, background: bounds, ..Self::default() };
        summary.has_contrast.set_if(alpha < 128);
        summary
    }

    /// Looks at shaded fragments. In most pictures the first few settle everything.
    #[simd]
    pub(super) fn observe<S: Simd>(&self, simd: S, fragments: &Fragments, colors: &Colors) {
        if self.has_light.get() && self.has_contrast.get() {
            return;
        }
        let [mut light, mut contrast] = [Mask::splat(simd, false); 2];
        for (k, channel) in colors[..3].iter().enumerate() {
            for row in &channel.0[..fragments.rows()] {
                let value = F32::load_array(simd, *row);
                light |= value.simd_gt(self.black);
                contrast |=
                    value.simd_lt(self.background[0][k]) | value.simd_gt(self.background[1][k]);
            }
        }
        self.has_light.set_if(light.any_true());
        self.has_contrast.set_if(contrast.any_true());
    }
}
