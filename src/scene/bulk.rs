//! The bulk of a mesh: what a camera should frame where the whole would leave it a speck.
//!
//! Strays are found by shells. A sample of the primitives gives a core box that outliers cannot
//! move, and each primitive falls in a shell around it, each shell twice as wide as the last. The
//! bulk ends at the first shell beyond which there is little: few primitives, with little area.

use glam::{DVec3, Vec3};

use super::Material;
use super::assembly::Assembly;
use super::material::AlphaMode;
use super::part::Topology;
use crate::parallel;

/// The bulk is a speck below this share of the whole's diagonal: beside strays, and beside what is
/// invisible, which costs nothing to leave out.
const SPECK: f64 = 1.0 / 16.0;
const SPECK_BESIDE_INVISIBLE: f64 = 1.0 / 8.0;

/// Strays are at most this share of the primitives. A small mesh may have a few all the same.
const MOST_STRAYS: f64 = 0.02;
const A_FEW: usize = 3;

/// Strays cover at most this share of the whole's diagonal squared. More is a floor or a backdrop.
const MOST_STRAY_AREA: f64 = 0.01;

/// Strays that do not touch the bulk have at most this share of its area. More is a second part.
const MOST_DETACHED_AREA: f64 = 0.1;

/// A line counts as this share of the whole's diagonal wide, which is about a pixel.
const LINE_WIDTH: f64 = 1.0 / 500.0;

/// The primitives that the core is found from, and the share of their corners that is trimmed at
/// each end of each axis.
const SAMPLES: usize = 1024;
const TRIMMED: f64 = 0.05;

const SHELLS: usize = 64;
const CHUNK: usize = 1 << 14;

/// What is left of a mesh without its strays and its invisible primitives.
pub(crate) struct Bulk {
    /// In the mesh's stored coordinates.
    pub points: Vec<[f32; 3]>,
    pub bounds: [Vec3; 2],
    pub strays: usize,
    pub invisible: usize,
}

/// A visible primitive. A line or a point repeats its last corner.
struct Primitive {
    corners: [DVec3; 3],
    area: f64,
}

/// The primitives that reach as far as one shell.
#[derive(Clone, Copy)]
struct Shell {
    count: usize,
    area: f64,
    bounds: [DVec3; 2],
    /// The count and the area of those whose nearest corner is in this shell, wherever they end.
    starting: (usize, f64),
}

impl Shell {
    const EMPTY: Self = Self {
        count: 0,
        area: 0.0,
        bounds: [DVec3::INFINITY, DVec3::NEG_INFINITY],
        starting: (0, 0.0),
    };

    fn join(self, other: &Self) -> Self {
        Self {
            count: self.count + other.count,
            area: self.area + other.area,
            bounds: [self.bounds[0].min(other.bounds[0]), self.bounds[1].max(other.bounds[1])],
            starting: (self.starting.0 + other.starting.0, self.starting.1 + other.starting.1),
        }
    }

    fn diagonal(&self) -> f64 {
        self.bounds[0].distance(self.bounds[1])
    }
}

impl Bulk {
    /// Whether a subject with this diagonal is a speck in one with the `whole` diagonal.
    pub fn is_speck(diagonal: f64, whole: f64, has_strays: bool) -> bool {
        diagonal < whole * if has_strays { SPECK } else { SPECK_BESIDE_INVISIBLE }
    }

    /// `None` if the whole mesh should be framed. A sample tells that for most meshes.
    pub(super) fn find(mesh: &Assembly, materials: &[Material], has_colors: bool) -> Option<Self> {
        let [min, max] = mesh.bounds.map(|corner| corner.as_dvec3());
        let (len, diagonal) = (mesh.counts.iter().sum(), min.distance(max));
        let survey = Survey { mesh, materials, has_colors, len, diagonal };
        let core = survey
            .core()
            .filter(|core| Self::is_speck(core[0].distance(core[1]), survey.diagonal, false))?;
        let shells = survey.shells(core);
        let sum = |shells: &[Shell]| shells.iter().fold(Shell::EMPTY, Shell::join);
        let visible = sum(&shells);
        let most_strays =
            ((visible.count as f64 * MOST_STRAYS) as usize).max(A_FEW.min(visible.count / 5));

        let (bulk, strays) = (1..=SHELLS).find_map(|cut| {
            let (bulk, strays) = (sum(&shells[..cut]), sum(&shells[cut..]));
            let (detached, detached_area) = strays.starting;
            let are_strays = strays.count <= most_strays
                && strays.area <= survey.diagonal * survey.diagonal * MOST_STRAY_AREA
                && (detached <= A_FEW || detached_area <= bulk.area * MOST_DETACHED_AREA)
                && Self::is_speck(bulk.diagonal(), visible.diagonal(), true);
            let is_enough = are_strays || strays.count == 0;
            (is_enough && bulk.diagonal() > 0.0).then_some((bulk, strays.count))
        })?;
        if !Self::is_speck(bulk.diagonal(), survey.diagonal, strays > 0) {
            return None;
        }
        let bounds @ [min, max] = bulk.bounds.map(|corner| corner.as_vec3());
        let all = mesh.instances.iter().flat_map(|instance| instance.positions().iter());
        let points = all.filter(|&p| p.clamp(min, max) == p).map(Vec3::into).collect();
        Some(Self { points, bounds, strays, invisible: survey.len - visible.count })
    }
}

/// A mesh's triangles, lines and points, numbered in that order.
struct Survey<'a> {
    mesh: &'a Assembly,
    materials: &'a [Material],
    has_colors: bool,
    len: usize,
    diagonal: f64,
}

impl Survey<'_> {
    /// `None` if it cannot be seen.
    fn primitive(&self, number: usize) -> Option<Primitive> {
        let (instance, topology, number) = self.mesh.locate(number);
        let (vertices, material) = instance.part.data().primitive(topology, number);
        let corners @ [a, b, c] = vertices.map(|k| instance.positions().get(k).as_dvec3());
        let area = match topology {
            Topology::Triangles => {
                Some((b - a).cross(c - a).length() / 2.0).filter(|&area| area > 0.0)?
            }
            _ => a.distance(b) * self.diagonal * LINE_WIDTH,
        };
        let colors = instance.part.data().colors.as_ref().filter(|_| self.has_colors);
        let alpha = colors.map_or(1.0, |colors| {
            f32::from(vertices.iter().fold(0, |most, &k| colors[k as usize][3].max(most))) / 65535.0
        });
        can_show(&self.materials[material], alpha).then_some(Primitive { corners, area })
    }

    /// The box around most of the visible corners.
    fn core(&self) -> Option<[DVec3; 2]> {
        // Steps of the golden ratio fall in with no pattern of the file's.
        let spread =
            |k: usize| ((k as f64 * 0.618_033_988_749_895).fract() * self.len as f64) as usize;
        let sample =
            (0..SAMPLES.min(self.len)).map(|k| if self.len > SAMPLES { spread(k) } else { k });
        let mut sample: Vec<_> = sample.filter_map(|number| self.primitive(number)).collect();
        if sample.is_empty() {
            sample.extend((0..self.len).filter_map(|number| self.primitive(number)).take(SAMPLES));
        }
        let mut corners: Vec<DVec3> =
            sample.iter().flat_map(|primitive| primitive.corners).collect();
        let last = corners.len().checked_sub(1)?;
        let trimmed =
            ((corners.len() as f64 * TRIMMED) as usize).max(3 * A_FEW.min(sample.len() / 5));
        Some([trimmed, last - trimmed].map(|rank| {
            DVec3::from([0, 1, 2].map(|axis| {
                corners.select_nth_unstable_by(rank, |a, b| a[axis].total_cmp(&b[axis])).1[axis]
            }))
        }))
    }

    /// The areas are summed chunk by chunk in order, so the threads cannot change them.
    fn shells(&self, [min, max]: [DVec3; 2]) -> [Shell; SHELLS] {
        let width = min.distance(max).max(self.diagonal * 1e-15) / 2.0;
        let shell_of = |point: DVec3| {
            let widths = (point.distance(point.clamp(min, max)) / width) as u64;
            widths.checked_ilog2().map_or(0, |log| log as usize + 1).min(SHELLS - 1)
        };
        let of_chunk = |first: usize| {
            let mut shells = [Shell::EMPTY; SHELLS];
            let numbers = first..self.len.min(first + CHUNK);
            for Primitive { corners: [a, b, c], area } in numbers.filter_map(|k| self.primitive(k))
            {
                let ([i, j, k], bounds) =
                    ([a, b, c].map(shell_of), [a.min(b).min(c), a.max(b).max(c)]);
                let (nearest, farthest) = (i.min(j).min(k), i.max(j).max(k));
                shells[farthest] =
                    shells[farthest].join(&Shell { count: 1, area, bounds, ..Shell::EMPTY });
                shells[nearest] =
                    shells[nearest].join(&Shell { starting: (1, area), ..Shell::EMPTY });
            }
            shells
        };
        let chunks = parallel::map((0..self.len).step_by(CHUNK), of_chunk);
        std::array::from_fn(|k| {
            chunks.iter().map(|shells| &shells[k]).fold(Shell::EMPTY, Shell::join)
        })
    }
}

/// Whether a material can change a pixel where the vertex colours' alpha is at most this.
pub(crate) fn can_show(material: &Material, vertex_alpha: f32) -> bool {
    let is_clear = material.opacity_map.as_ref().is_some_and(|map| map.texture.is_clear());
    let alpha = if is_clear { 0.0 } else { material.base.alpha() * vertex_alpha };
    match material.alpha_mode {
        AlphaMode::Opaque => true,
        AlphaMode::Cutout(cutoff) => alpha >= cutoff,
        AlphaMode::Blend => alpha >= 0.5 / 255.0,
    }
}
