//! What a panel shows around the model: axes, a floor, the camera, its frustum, and the picked point.

use rastrum::geometry::{NdcPoint, ProjectionKind, ViewPoint};
use rastrum::glam::{DMat4, DVec2, DVec3};
use rastrum::{Color, Material, Mesh};
use serde_json::{Value, json};

use super::MARGIN;
use super::observer::{Observer, bounds};
use super::space::{Space, Stages, box_corners};

/// sRGB with alpha. The page's legend has the same colours.
type Rgba = u32;
const AXES: [(&str, Rgba); 3] = [("x", 0xc62828ff), ("y", 0x2e7d32ff), ("z", 0x1565c0ff)];
const FRUSTUM: Rgba = 0x6a4fb3ff;
const NEAR_PLANE: Rgba = 0x6a4fb326;
const FAINT: Rgba = 0xc3b8e0ff;
const FLOOR: Rgba = 0xe6e6e6ff;
const INK: Rgba = 0x30343aff;
const MARKER: Rgba = 0xffc400ff;

/// Lines, faces and labels, in the panel's coordinates.
pub struct Guides<'a> {
    space: Space,
    stages: &'a Stages,
    to_panel: DMat4,
    lines: Vec<([DVec3; 2], Rgba)>,
    triangles: Vec<([DVec3; 3], Rgba)>,
    labels: Vec<(String, DVec3, Rgba)>,
    to_frame: Vec<DVec3>,
}

impl<'a> Guides<'a> {
    pub fn new(space: Space, stages: &'a Stages, close_up: bool) -> Self {
        let (lines, triangles, labels, to_frame) = Default::default();
        let mut guides = Self {
            space,
            stages,
            to_panel: stages.to_panel(space),
            lines,
            triangles,
            labels,
            to_frame,
        };
        if space.is_divided() {
            guides.add_camera();
            guides.add_limits();
            return guides;
        }
        let model = stages.corners.map(|corner| stages.model_to(space).project_point3(corner));
        guides.to_frame.extend(model.map(|corner| guides.to_panel.transform_point3(corner)));
        guides.add_camera();
        guides.to_frame.truncate(if close_up { model.len() } else { usize::MAX });
        guides.add_origin(bounds(model.into_iter()), close_up);
        guides
    }

    /// The points that must be seen.
    pub fn to_frame(&self) -> &[DVec3] {
        &self.to_frame
    }

    /// Marks a point of the model, with the ray along which it is projected.
    pub fn mark(&mut self, point: DVec3, observer: &Observer) {
        let (pipeline, to_panel) =
            (&self.stages.pipeline, self.to_panel * self.stages.model_to(self.space));
        let Some(centre) = project(to_panel, point) else { return };
        if let Some(ndc) = project(pipeline.model_to_clip(), point)
            && let Some(start) =
                self.of_world(self.unproject(ndc.with_z(pipeline.convention().near_depth())))
        {
            self.lines.push(([start, centre], INK));
        }

        const SIDES: u32 = 16;
        let (view, back) = (observer.view, observer.normalize.inverse());
        let centre = observer.in_front(observer.normalize.transform_point3(centre));
        for (layer, (radius, color)) in [(5.5, INK), (4.0, MARKER)].into_iter().enumerate() {
            let centre = centre - view.forward() * (0.1 * layer as f64);
            let rim = |k: u32| {
                let at = DVec2::from_angle(std::f64::consts::TAU * f64::from(k) / f64::from(SIDES));
                centre + (view.right() * at.x + view.top() * at.y) * radius * observer.pixel
            };
            let slice = |k| ([centre, rim(k), rim(k + 1)].map(|p| back.transform_point3(p)), color);
            self.triangles.extend((0..SIDES).map(slice));
        }
    }

    pub fn mesh(&self, observer: &Observer) -> rastrum::Result<Mesh> {
        let of_triangles =
            self.triangles.iter().flat_map(|&(corners, color)| corners.map(|p| (p, color)));
        let of_lines = self.lines.iter().flat_map(|&(ends, color)| ends.map(|p| (p, color)));
        let vertex = |(point, color): (DVec3, Rgba)| {
            let [red, green, blue, alpha] = color.to_be_bytes();
            let color = Color::srgb(red, green, blue).with_alpha(f32::from(alpha) / 255.0);
            (observer.normalize.transform_point3(point).as_vec3().to_array(), color)
        };
        let (positions, colors): (Vec<_>, Vec<_>) =
            of_triangles.chain(of_lines).map(vertex).unzip();
        let indices: Vec<u32> = (0..positions.len() as u32).collect();
        let (triangles, lines) = indices.split_at(3 * self.triangles.len());
        let builder =
            Mesh::builder(&positions).triangles(triangles.as_chunks().0).lines(lines.as_chunks().0);
        builder.colors(&colors).material(Material::unlit(Color::WHITE)).build()
    }

    /// The text, the colour and the place of each label that is in the panel.
    pub fn labels(&self, observer: &Observer) -> Value {
        let label = |(text, point, color): &(String, DVec3, Rgba)| {
            let at = observer.locate(*point);
            (at.min_element() >= 0.0 && at.max_element() <= 1.0).then(
                || json!({ "text": text, "color": format!("#{color:08x}"), "at": at.to_array() }),
            )
        };
        self.labels.iter().filter_map(label).collect()
    }

    /// The frustum, and a body at the eye.
    fn add_camera(&mut self) {
        let (view, projection) = (self.stages.pipeline.view(), self.stages.pipeline.projection());
        let near = self.stages.pipeline.convention().near_depth();
        let in_world =
            box_corners(DVec3::new(-1.0, -1.0, near), DVec3::ONE).map(|ndc| self.unproject(ndc));
        let Some(frustum) = self.all_of_world(in_world) else { return };
        self.add_edges(frustum, FRUSTUM);
        self.add_quad([0, 1, 3, 2].map(|k| frustum[k]), NEAR_PLANE);
        // Each is a little outside a corner that the model seldom hides.
        self.labels.push(("near".into(), frustum[2].lerp(frustum[1], 1.1), FRUSTUM));
        self.labels.push(("far".into(), frustum[5].lerp(frustum[6], 1.06), FRUSTUM));

        // A far plane that is very far would shrink the model to a speck.
        let to_world = self.stages.model_to(Space::World);
        let distances =
            self.stages.corners.map(|corner| to_world.project_point3(corner).distance(view.eye()));
        let reach = distances.into_iter().fold(0.0, f64::max);
        let share = ((2.0 * reach - projection.near()) / (projection.far() - projection.near()))
            .clamp(0.0, 1.0);
        let share = if self.space.is_divided() { 1.0 } else { share };
        self.to_frame
            .extend((0..4).flat_map(|k| [frustum[k], frustum[k].lerp(frustum[k + 4], share)]));

        // The divide sends the eye to infinity.
        if self.space.is_divided() {
            return;
        }
        let size = 0.035 * reach;
        let part = |[x, y, z]: [f64; 3]| {
            view.eye() + (view.right() * x + view.top() * y + view.forward() * z) * size
        };
        let body = box_corners(DVec3::new(-0.7, -0.55, -2.0), DVec3::new(0.7, 0.55, -0.5));
        let lens = box_corners(DVec3::new(-0.3, -0.3, -0.5), DVec3::new(0.3, 0.3, 0.0));
        for corners in [body, lens]
            .map(|corners| self.all_of_world(corners.map(|p| part(p.into()))))
            .into_iter()
            .flatten()
        {
            for face in
                [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]]
            {
                self.add_quad(face.map(|k| corners[k]), 0x9aa0a8ff);
            }
            self.add_edges(corners, INK);
            self.to_frame.extend(corners);
        }
        let Some([eye, label]) = self.all_of_world([view.eye(), part([0.0, -2.2, -1.2])]) else {
            return;
        };
        self.labels.push(("eye".into(), label, INK));
        let is_parallel = projection.kind() == ProjectionKind::Orthographic;
        let ends =
            if is_parallel { vec![frustum[0].midpoint(frustum[3])] } else { frustum[..4].to_vec() };
        self.lines.extend(ends.into_iter().map(|end| ([eye, end], FAINT)));
    }

    /// Axes at the origin, and a floor through it. If that is far from all else, they stand at a corner
    /// of the model's box instead.
    fn add_origin(&mut self, [min, max]: [DVec3; 2], close_up: bool) {
        let [low, high] = bounds(self.to_frame.iter().copied());
        let extent = low.distance(high);
        let is_near = low.midpoint(high).length() < extent * if close_up { 0.6 } else { 3.0 };
        let origin = if is_near { DVec3::ZERO } else { min };
        let length = match self.space {
            Space::Model | Space::World => (0.6 * min.distance(max)).max(0.2 * extent),
            _ => 0.25 * extent,
        };
        self.add_axes(origin, DVec3::splat(length));
        if self.space <= Space::World {
            let origin = self.to_panel.transform_point3(origin);
            for step in -4..=4 {
                let across = f64::from(step) / 4.0;
                for ends in [[[across, -1.0], [across, 1.0]], [[-1.0, across], [1.0, across]]] {
                    // A little below the axes, which would otherwise fight it for the depth.
                    self.lines.push((
                        ends.map(|[x, z]| origin + DVec3::new(x, -0.004, z) * length),
                        FLOOR,
                    ));
                }
            }
        }
    }

    /// The axes and the corners' coordinates of a space in which the view volume is a box.
    fn add_limits(&mut self) {
        let pipeline = &self.stages.pipeline;
        let near = pipeline.convention().near_depth();
        let (least, most) = (DVec3::new(-1.0, -1.0, near), DVec3::ONE);
        let of_ndc = if self.space == Space::Window {
            pipeline.viewport().matrix()
        } else {
            DMat4::IDENTITY
        };
        let to_panel = self.to_panel * of_ndc;
        let wider = |corner: DVec3| least.midpoint(most).lerp(corner, 1.0 + MARGIN / 2.0);
        self.to_frame.extend(
            box_corners(least, most).map(|corner| to_panel.transform_point3(wider(corner))),
        );
        for corner in [least, most] {
            let [x, y, z] =
                of_ndc.transform_point3(corner).to_array().map(|n| (n * 1e3).round() / 1e3 + 0.0);
            self.labels.push((
                format!("({x}, {y}, {z})"),
                to_panel.transform_point3(wider(corner)),
                INK,
            ));
        }
        if self.space == Space::Ndc {
            return self.add_axes(DVec3::ZERO, DVec3::new(1.7, 1.3, 1.6));
        }
        let image = DVec2::from(self.stages.image_size);
        let corners =
            box_corners(DVec3::ZERO, image.extend(0.0)).map(|p| self.to_panel.transform_point3(p));
        self.lines.extend([1, 2].map(|k| ([corners[k], corners[3]], FAINT)));
        self.to_frame.extend(corners);
        self.add_axes(DVec3::ZERO, (image + 0.2 * image.y).extend(1.2));
    }

    /// In the space's own coordinates.
    fn add_axes(&mut self, origin: DVec3, lengths: DVec3) {
        for (axis, (name, color)) in DVec3::AXES.into_iter().zip(AXES) {
            let at = |share: f64| self.to_panel.transform_point3(origin + axis * lengths * share);
            self.lines.push(([at(0.0), at(1.0)], color));
            self.labels.push((name.into(), at(1.08), color));
            self.to_frame.extend([at(0.0), at(1.0)]);
        }
    }

    fn add_edges(&mut self, corners: [DVec3; 8], color: Rgba) {
        for bit in [1, 2, 4] {
            self.lines.extend(
                (0..8).filter(|k| k & bit == 0).map(|k| ([corners[k], corners[k | bit]], color)),
            );
        }
    }

    fn add_quad(&mut self, [a, b, c, d]: [DVec3; 4], color: Rgba) {
        self.triangles.extend([([a, b, c], color), ([a, c, d], color)]);
    }

    /// From NDC to the world.
    fn unproject(&self, ndc: DVec3) -> DVec3 {
        let pipeline = &self.stages.pipeline;
        let in_view: ViewPoint =
            pipeline.projection().undo(NdcPoint::new(ndc.x, ndc.y, ndc.z).undivide());
        pipeline.view().undo(in_view).xyz().unwrap_or(pipeline.view().eye())
    }

    fn of_world(&self, point: DVec3) -> Option<DVec3> {
        project(self.to_panel * self.stages.world_to(self.space)?, point)
    }

    fn all_of_world<const N: usize>(&self, points: [DVec3; N]) -> Option<[DVec3; N]> {
        points
            .iter()
            .map(|&point| self.of_world(point))
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()
    }
}

/// `None` for a point that is level with the eye or behind it, where the matrix divides.
fn project(matrix: DMat4, point: DVec3) -> Option<DVec3> {
    let image = matrix * point.extend(1.0);
    Some(image.truncate() / image.w).filter(|at| image.w > 0.0 && at.is_finite())
}
