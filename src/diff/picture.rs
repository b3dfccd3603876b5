//! The old shape, the new one and their difference, side by side.

use glam::{DVec2, DVec3};
use image::RgbaImage;

use super::canvas::{Canvas, LETTER, Rgb, reduced};
use super::changes::Changes;
use super::pair::Change;
use super::spots::{self, Spot};
use super::{ShapeDiff, ViewChange, outline, survey};
use crate::error::Result;
use crate::geometry::{ModelPoint, Pipeline};
use crate::{Camera, Color, Cull, Renderer, Scene, Settings, Shading};

/// The green is bluish and much lighter than the red, so the colour-blind can tell them apart.
const REMOVED: Rgb = [205, 35, 25];
const ADDED: Rgb = [45, 215, 130];
const POINTER: Rgb = [25, 70, 200];
const INK: Rgb = [44, 47, 54];
const PAPER: Rgb = [255; 3];

/// A spot is small below this radius, as a share of a panel's shorter side. Up to so many get a ring.
const SMALL: f64 = 0.07;
const MOST_RINGS: usize = 12;
/// The side of the close-up, likewise.
const CLOSE_UP: f64 = 0.36;
/// A panel with a shorter side has no room for labels or a close-up.
const LEAST_LABELLED: u32 = 96;
/// A panel with a longer side is not supersampled.
const MOST_SUPERSAMPLED: u32 = 2048;

/// Draws the three panels through any camera.
struct Painter<'a> {
    diff: &'a ShapeDiff,
    background: Color,
    renderer: Renderer,
    /// Pixels are averaged from this many squared. Colours are then taken where depths are, which the
    /// renderer's own samples would not be.
    factor: u32,
    changes: Changes,
}

impl ShapeDiff {
    /// Three labelled panels, each of the settings' size: old, new, and the difference, in which what went
    /// is red and what came is green. A small change is ringed, and magnified in a corner. If the camera
    /// sees none, dots are drawn through what hides it, and if it misses some, the label names another view.
    ///
    /// Of the settings, the size, the background, the samples, the fit and the first camera count. Unless
    /// that is aimed, it looks from the side that shows the change best.
    pub fn picture(&self, settings: &Settings, names: [&str; 2]) -> Result<RgbaImage> {
        settings.check()?;
        let [width, height] = settings.size;
        let (shorter, scale) = (width.min(height), (width / 800).min(height / 600).max(1));
        let bar = if shorter >= LEAST_LABELLED { (LETTER[1] + 10) * scale } else { 0 };
        let size = [width, height - bar];
        let (pipeline, side) = self.camera(settings, size)?;

        let factor =
            if settings.samples > 1 && width.max(height) <= MOST_SUPERSAMPLED { 2 } else { 1 };
        let (background, renderer, changes) =
            (settings.background, Renderer::new(), Changes::default());
        let mut painter = Painter { diff: self, background, renderer, factor, changes };
        let mut panels = painter.draw(&pipeline)?.map(Canvas);
        let legend = [("removed", Change::Removed, REMOVED), ("added", Change::Added, ADDED)];
        let legend: Vec<_> =
            legend.into_iter().filter(|(_, kind, _)| painter.changes.count(*kind) > 0).collect();
        let missed = painter.view_of_more(&pipeline).map(|view| format!("more from the {view}"));
        let sides: Vec<_> = side.into_iter().chain(missed.as_deref()).collect();

        let spots = spots::find(&painter.changes, f64::from(factor).recip());
        let small: Vec<_> =
            spots.iter().filter(|spot| spot.radius() < f64::from(shorter) * SMALL).collect();
        if small.len() <= MOST_RINGS {
            for spot in &small {
                let scale = f64::from(scale);
                panels[2].ring(spot.centre(), spot.radius() + 10.0 * scale, 2.5 * scale, POINTER);
            }
        }
        if let Some(spot) = spots.first().filter(|_| bar > 0 && small.len() == spots.len()) {
            painter.add_close_up(&mut panels, &pipeline, spot)?;
        }

        let mut sheet = Canvas(RgbaImage::new(3 * width, height));
        sheet.fill([0, 0], [3 * width, bar], INK);
        for (k, panel) in (0..).zip(&panels) {
            sheet.paste(&panel.0, [k * width, bar]);
            sheet.fill([k * width, bar], [u32::from(k > 0 && bar > 0), size[1]], INK);
        }
        if bar > 0 {
            let mut bar = Bar { sheet: &mut sheet, scale, at: 0, end: 0 };
            for (k, title) in [(0, "Old"), (1, "New")] {
                let name = if self.pair.measures[k].bounds().is_some() { names[k] } else { "none" };
                bar.start(k as u32, width).write(&format!("{title}: {name}"));
            }
            bar.start(2, width).write(if self.is_same() {
                "The same shape"
            } else if self.is_hidden() {
                "Hidden:"
            } else {
                ""
            });
            legend.into_iter().for_each(|(word, _, color)| bar.swatch(color).write(word));
            if !sides.is_empty() {
                bar.write(&format!("({})", sides.join("; ")));
            }
        }
        Ok(sheet.0)
    }

    /// The camera for panels of this size, fitted to both shapes, and its name if it was chosen here.
    fn camera(
        &self,
        settings: &Settings,
        size: [u32; 2],
    ) -> Result<(Pipeline, Option<&'static str>)> {
        let (mut camera, mut name) = (settings.views[0].0.up(self.up), None);
        if !camera.is_aimed() {
            let view = survey::best(&self.views);
            camera = camera.on_side(DVec3::from(view.side.map(f64::from)));
            name = Some(view.name());
        }
        let mut both = Scene::new();
        for (mesh, model) in self.pair.old.scene.meshes().chain(self.pair.new.scene.meshes()) {
            both.add(mesh, model);
        }
        Ok((settings.clone().size(size[0], size[1]).camera(camera).pipelines(&both)?[0], name))
    }
}

impl Painter<'_> {
    fn draw(&mut self, panel: &Pipeline) -> Result<[RgbaImage; 3]> {
        let Self { diff, background, renderer, factor, changes } = self;
        let size = panel.viewport().viewport().size();
        let pipeline = panel.cropped(
            [DVec2::ZERO, DVec2::from(size.map(f64::from))],
            size.map(|side| side * *factor),
        )?;
        let scale = *factor as f32;
        let settings = (Settings::new().background(*background).samples(1))
            .camera(Camera::new().up(diff.up))
            .shading(Shading::Flat)
            .relief(true)
            .line_width(1.5 * scale)
            .point_size(3.0 * scale)
            .pinned_to(pipeline);
        let [old, new] = [&diff.pair.old, &diff.pair.new].map(|shape| match shape.len() {
            0 => Ok(RgbaImage::from_pixel(
                settings.size[0],
                settings.size[1],
                background.to_srgb8().into(),
            )),
            _ => Ok(renderer.render(&shape.scene, &settings)?.into_image()),
        });
        let (mut old, mut new) = (old?, new?);
        changes.draw(&diff.pair, renderer, &settings, [Cull::None; 2])?;
        if diff.pair.is_all_triangles() {
            outline::draw(&mut old, &changes.depths[0], &pipeline);
            outline::draw(&mut new, &changes.depths[1], &pipeline);
        }

        changes.clear(old.dimensions().into());
        if !diff.is_same() {
            changes.find(&diff.pair, &pipeline);
        }
        if changes.example.is_none() {
            let examples = diff.views.iter().filter_map(|view| view.example);
            for mark @ (point, change) in examples.chain(diff.hidden.iter().copied()) {
                for pixel in pixels_around(point, 1, panel, *factor) {
                    (changes.pixels[pixel], changes.example) = (change, Some(mark));
                }
            }
        }
        let (old, new) = (old.as_chunks().0, new.as_chunks().0);
        let difference = |k: usize| match changes.pixels[k] {
            Change::None => new[k],
            Change::Removed => tinted(old[k], REMOVED),
            Change::Added => tinted(new[k], ADDED),
        };
        Ok([
            reduced(size, *factor, |k| old[k]),
            reduced(size, *factor, |k| new[k]),
            reduced(size, *factor, difference),
        ])
    }

    /// A view that shows a change where the last drawing shows none. One along an axis is preferred,
    /// since a camera can be given its name.
    fn view_of_more(&self, pipeline: &Pipeline) -> Option<&'static str> {
        const REACH: u32 = 4;
        let is_missed = |view: &&ViewChange| {
            view.example.is_some_and(|(point, _)| {
                let mut near = pixels_around(point, REACH, pipeline, self.factor);
                near.all(|pixel| self.changes.pixels[pixel] == Change::None)
            })
        };
        let missed = self.diff.views.iter().filter(is_missed);
        missed
            .max_by_key(|view| (view.is_along_axis(), view.changed_pixels()))
            .map(ViewChange::name)
    }

    /// Magnifies a spot in each panel, in the lower corner that is farther from it.
    fn add_close_up(
        &mut self,
        panels: &mut [Canvas; 3],
        pipeline: &Pipeline,
        spot: &Spot,
    ) -> Result<()> {
        const FRAME: u32 = 2;
        let (width, height) = panels[0].0.dimensions();
        let side = (f64::from(width.min(height)) * CLOSE_UP) as u32;
        let reach = (1.6 * spot.radius()).max(f64::from(side) / 32.0);
        let close_ups = self
            .draw(&pipeline.cropped([spot.centre() - reach, spot.centre() + reach], [side; 2])?)?;

        let framed = side + 2 * FRAME;
        let left = if spot.centre().x > f64::from(width) / 2.0 {
            2 * FRAME
        } else {
            width - framed - 2 * FRAME
        };
        let top = height - framed - 2 * FRAME;
        for (panel, close_up) in panels.iter_mut().zip(&close_ups) {
            panel.fill([left, top], [framed; 2], POINTER);
            panel.paste(close_up, [left + FRAME, top + FRAME]);
        }
        Ok(())
    }
}

/// The numbers of the pixels around a point, whatever lies before it, in an image with `factor` times
/// the pipeline's pixels. There are none if the camera does not take it in.
fn pixels_around(
    point: DVec3,
    radius: u32,
    pipeline: &Pipeline,
    factor: u32,
) -> impl Iterator<Item = usize> {
    let reach = (radius * factor) as usize;
    let [width, height] =
        pipeline.viewport().viewport().size().map(|side| (side * factor) as usize);
    let around = move |at: f64, side: usize| {
        (at as usize).saturating_sub(reach)..side.min(at as usize + reach)
    };
    let trace = pipeline.trace(ModelPoint::homogeneous(point.extend(1.0)));
    let centre = trace.pixel.filter(|_| trace.inside).map(|pixel| pixel * f64::from(factor));
    centre.into_iter().flat_map(move |DVec2 { x, y }| {
        around(y, height).flat_map(move |y| around(x, width).map(move |x| y * width + x))
    })
}

/// A colour with the shading of a grey pixel.
fn tinted(grey: [u8; 4], color: Rgb) -> [u8; 4] {
    let shade = (u32::from(grey[1]) + 40).clamp(140, 255);
    let [red, green, blue] = color.map(|level| (u32::from(level) * shade / 255) as u8);
    [red, green, blue, 255]
}

/// The title bar, as it is written from left to right.
struct Bar<'a> {
    sheet: &'a mut Canvas,
    scale: u32,
    at: u32,
    /// Where the present panel's part ends.
    end: u32,
}

impl Bar<'_> {
    fn start(&mut self, panel: u32, width: u32) -> &mut Self {
        (self.at, self.end) = (panel * width + LETTER[0] * self.scale, (panel + 1) * width);
        self
    }

    /// Writes as much as fits, and a space after it.
    fn write(&mut self, text: &str) {
        let step = LETTER[0] * self.scale;
        let shown: String =
            text.chars().take((self.end.saturating_sub(self.at) / step) as usize).collect();
        self.sheet.write(&shown, [self.at, 5 * self.scale], self.scale, PAPER);
        self.at +=
            if text.is_empty() { 0 } else { (text.chars().count().min(1 << 16) as u32 + 1) * step };
    }

    fn swatch(&mut self, color: Rgb) -> &mut Self {
        self.sheet.fill([self.at, 8 * self.scale], [14 * self.scale; 2], color);
        self.at += 20 * self.scale;
        self
    }
}
