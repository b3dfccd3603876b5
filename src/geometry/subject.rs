//! The points that a camera must frame, asked one question: how far do they reach that way?
//!
//! A box or a sphere around a model is much larger than the model from most directions, so
//! framing one wastes the picture. The reach of the vertices themselves along each frustum plane's
//! normal gives the tightest frustum in closed form. A maximum does not depend on the order of its
//! terms, so it can be taken in parallel.

use std::array;

use glam::{DMat3, DMat4, DVec3, DVec4, Vec3};

use crate::error::{Result, ensure};
use crate::parallel;
use crate::scene::Mesh;
use crate::scene::bounds::CLUSTER;
use crate::scene::instance::{Instance, Placement, Positions};

/// Points that one rayon task reads.
const CHUNK: usize = 1 << 14;

/// Points in the world, and a sphere around them.
pub(crate) struct Subject<'a> {
    members: Vec<Member<'a>>,
    pub centre: DVec3,
    /// Above 0, even for a single point.
    pub radius: f64,
    /// If set, the points count as spun round this direction through the centre.
    spin_axis: Option<DVec3>,
}

/// The points of one object.
#[derive(Clone)]
pub(crate) struct Member<'a> {
    points: Points<'a>,
    /// The least and the greatest corner of the box around all of them.
    bounds: [Vec3; 2],
    to_world: DMat4,
}

#[derive(Clone, Copy)]
enum Points<'a> {
    Instances(&'a [Instance]),
    List(&'a [[f32; 3]]),
}

/// Some points, and the box around them.
type Cluster<'a> = (Positions<'a>, [Vec3; 2]);

impl<'a> Subject<'a> {
    pub fn new(members: Vec<Member<'a>>) -> Result<Self> {
        ensure!(!members.is_empty(), "nothing to draw: the scene has no objects");
        let mut subject = Self { members, centre: DVec3::ZERO, radius: 1.0, spin_axis: None };
        let (mut min, mut max) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for member in &subject.members {
            let [low, high] = member.world_bounds()?;
            (min, max) = (min.min(low), max.max(high));
        }
        subject.centre = (min + max) / 2.0;
        let radius = (max - min).length() / 2.0;
        ensure!(radius.is_finite(), "the model transform makes the model too large to draw");
        subject.radius = if radius > 0.0 { radius } else { 1.0 };
        Ok(subject)
    }

    /// The same points, measured from `centre` and spun round `spin_axis` if there is one.
    pub fn about(&self, centre: DVec3, spin_axis: Option<DVec3>) -> Self {
        Self { members: self.members.clone(), centre, radius: self.radius, spin_axis }
    }

    /// For each direction, the greatest `direction · (point - centre)`.
    pub fn reach<const N: usize>(&self, directions: [DVec3; N]) -> [f64; N] {
        let of_member = |member: &Member<'_>| match self.spin_axis {
            Some(axis) => member.spun_reach(self.centre, axis, directions),
            None => member.reach(self.centre, directions),
        };
        parallel::map(&self.members, of_member).into_iter().fold([f64::NEG_INFINITY; N], greater)
    }
}

impl<'a> Member<'a> {
    /// All of a mesh.
    pub fn of_mesh(mesh: &'a Mesh, to_world: DMat4) -> Self {
        let first = mesh.instances()[0].positions().get(0);
        Self::new(Points::Instances(mesh.instances()), first, mesh.model_bounds(), to_world)
    }

    /// `points` is not empty.
    pub fn of_points(points: &'a [[f32; 3]], bounds: [Vec3; 2], to_world: DMat4) -> Self {
        Self::new(Points::List(points), points[0].into(), bounds, to_world)
    }

    fn new(points: Points<'a>, first: Vec3, bounds: [Vec3; 2], to_world: DMat4) -> Self {
        let w = to_world.row(3).dot(first.as_dvec3().extend(1.0));
        Self { points, bounds, to_world: if w < 0.0 { -to_world } else { to_world } }
    }

    /// Visits all the points, in the smallest clusters whose boxes are known.
    fn for_each_cluster(&self, mut visit: impl FnMut(Cluster<'a>)) {
        let unplaced = |stored| Positions { stored, placement: None };
        let instances = match self.points {
            Points::List(points) => return visit((unplaced(points), self.bounds)),
            Points::Instances(instances) => instances,
        };
        for instance in instances {
            if instance.placement.is_some() {
                visit((instance.positions(), instance.bounds));
            } else {
                let clusters = instance.positions().stored.chunks(CLUSTER).map(unplaced);
                clusters.zip(instance.part.cluster_bounds().iter().copied()).for_each(&mut visit);
            }
        }
    }

    /// The matrix, negated if need be so that w is positive. That moves no point.
    pub fn to_world(&self) -> DMat4 {
        self.to_world
    }

    fn is_affine(&self) -> bool {
        self.to_world.row(3) == DVec4::W
    }

    fn world_bounds(&self) -> Result<[DVec3; 2]> {
        ensure!(self.to_world.is_finite(), "the model transform holds a number that is not finite");
        if self.is_affine() {
            let [min, max] = self.bounds.map(|corner| corner.as_dvec3());
            let middle = self.to_world.transform_point3((min + max) / 2.0);
            let half = DMat3::from_mat4(self.to_world).abs() * ((max - min) / 2.0);
            return Ok([middle - half, middle + half]);
        }
        let w = |point: DVec3| self.to_world.row(3).dot(point.extend(1.0));
        let [negated_least] = self.greatest(|point| [-w(point)]);
        ensure!(
            negated_least < 0.0,
            "the model matrix sends part of the model to w = 0, which is infinitely far away"
        );
        let [x, y, z] = DVec3::AXES;
        let [right, top, front, left, bottom, back] =
            self.reach(DVec3::ZERO, [x, y, z, -x, -y, -z]);
        Ok([-DVec3::new(left, bottom, back), DVec3::new(right, top, front)])
    }

    fn reach<const N: usize>(&self, centre: DVec3, directions: [DVec3; N]) -> [f64; N] {
        if !self.is_affine() {
            return self.greatest(|point| {
                let offset = self.to_world.project_point3(point) - centre;
                directions.map(|direction| direction.dot(offset))
            });
        }
        // Taking the directions into the model costs less than taking the model into the world.
        let pull_back = DMat3::from_mat4(self.to_world).transpose();
        let pulled = directions.map(|direction| pull_back * direction);
        let [xs, ys, zs] = [0, 1, 2].map(|axis| pulled.map(|direction| direction[axis]));
        let along = |k: usize, p: DVec3| xs[k] * p.x + ys[k] * p.y + zs[k] * p.z;

        let measure = |point: DVec3| array::from_fn(|k| along(k, point));
        let farthest_corners = |[min, max]: [Vec3; 2]| -> [f64; N] {
            let corner = |k: usize| Vec3::select(pulled[k].cmplt(DVec3::ZERO), min, max);
            array::from_fn(|k| along(k, corner(k).into()))
        };

        // Branch and bound: the most promising clusters are read first, and then only those whose
        // boxes reach farther still.
        let mut best = [(f64::NEG_INFINITY, None); N];
        self.for_each_cluster(|(points, bounds)| {
            for (best, most) in best.iter_mut().zip(farthest_corners(bounds)) {
                if most > best.0 {
                    *best = (most, Some(points));
                }
            }
        });
        let mut promising: Vec<Positions<'_>> = best.iter().filter_map(|best| best.1).collect();
        promising.retain(|points| points.stored.len() <= CHUNK);
        let (least, mut rest) = (greatest(&promising, measure), Vec::new());
        self.for_each_cluster(|(points, bounds)| {
            if farthest_corners(bounds).iter().zip(least).any(|(&most, least)| most > least) {
                rest.push(points);
            }
        });
        let reach: [f64; N] = greater(least, greatest(&rest, measure));
        let offset = self.to_world.w_axis.truncate() - centre;
        array::from_fn(|k| reach[k] + directions[k].dot(offset))
    }

    /// A spun point is a circle, which reaches as far as its centre does plus its radius.
    fn spun_reach<const N: usize>(
        &self,
        centre: DVec3,
        axis: DVec3,
        directions: [DVec3; N],
    ) -> [f64; N] {
        let split = |v: DVec3| (v.dot(axis), v.cross(axis).length());
        let directions = directions.map(split);
        self.greatest(|point| {
            let (height, radius) = split(self.to_world.project_point3(point) - centre);
            directions.map(|(along, across)| height * along + radius * across)
        })
    }

    fn greatest<const N: usize>(&self, measure: impl Fn(DVec3) -> [f64; N] + Sync) -> [f64; N] {
        let mut all = Vec::new();
        self.for_each_cluster(|(points, _)| all.push(points));
        greatest(&all, measure)
    }
}

fn greatest<'a, const N: usize>(
    sets: &[Positions<'a>],
    measure: impl Fn(DVec3) -> [f64; N] + Sync,
) -> [f64; N] {
    let least = [f64::NEG_INFINITY; N];
    let cut = |set: &Positions<'a>| {
        let placement = set.placement;
        set.stored.chunks(CHUNK).map(move |stored| (stored, placement))
    };
    let chunks: Vec<_> = sets.iter().flat_map(cut).collect();
    let of_chunk = |&(stored, placement): &(&[[f32; 3]], Option<&Placement>)| match placement {
        None => stored.iter().map(|&p| measure(Vec3::from(p).into())).fold(least, greater),
        Some(place) => stored.iter().map(|&p| measure(place.apply(p).into())).fold(least, greater),
    };
    let points: usize = sets.iter().map(|set| set.stored.len()).sum();
    let tasks = chunks.chunks((chunks.len() * CHUNK / points.max(1)).max(1));
    let of_task = |chunks: &[_]| chunks.iter().map(of_chunk).fold(least, greater);
    parallel::map(tasks, of_task).into_iter().fold(least, greater)
}

fn greater<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    array::from_fn(|k| if a[k] > b[k] { a[k] } else { b[k] })
}
