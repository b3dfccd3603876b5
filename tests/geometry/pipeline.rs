use rastrum::geometry::{ModelPoint, ModelTransform, ProjectionKind};

use super::*;

fn any_camera() -> impl Strategy<Value = Camera> {
    (-180.0..180.0, -90.0..90.0, 0..3).prop_map(|(azimuth, elevation, kind)| {
        let camera = Camera::new().azimuth(azimuth).elevation(elevation);
        [camera, camera.projection(ProjectionKind::Orthographic), camera.oblique(90.0, 0.6)]
            [kind as usize]
    })
}

#[test]
fn a_point_level_with_the_eye_has_no_image() {
    let pipeline = fitted(Camera::new().eye([0.0, 0.0, 5.0])).unwrap();
    let trace = pipeline.trace(ModelPoint::new(1.0, 0.0, 5.0));
    assert_eq!((trace.clip.xyzw().w, trace.ndc, trace.inside), (0.0, None, false));
}

#[test]
fn a_direction_lands_on_its_vanishing_point() {
    let pipeline = fitted(Camera::new().eye([0.0, 0.0, 5.0]).fov(90.0)).unwrap();
    let trace = pipeline.trace(ModelPoint::homogeneous([0.5, 0.0, -1.0, 0.0]));
    assert_near(trace.pixel.unwrap().extend(0.0), [275.0, 150.0, 0.0]);
    assert!(!trace.inside);
}

#[test]
fn a_negative_w_is_the_same_point() {
    let trace =
        fitted(Camera::new()).unwrap().trace(ModelPoint::homogeneous([-1.0, -1.0, -1.0, -2.0]));
    assert!(trace.inside);
}

proptest! {
    #![proptest_config(crate::common::seeded(256))]

    #[test]
    fn window_to_model_undoes_model_to_window(camera in any_camera(), rotation in vector(180.0), p in vector(1.0)) {
        let model = ModelTransform::new([0.1, 0.2, 0.3], rotation, [0.5, -0.7, 0.2]).unwrap();
        for convention in BOTH {
            let pipeline = fitted(camera.convention(convention)).unwrap().with_model(model);
            let window = pipeline.trace(ModelPoint::new(p.x, p.y, p.z)).window.unwrap();
            prop_assert!(pipeline.to_model(window).unwrap().xyz().unwrap().abs_diff_eq(p, 1e-9));
        }
    }

    #[test]
    fn d3d_mirrors_gl(camera in any_camera(), p in vector(1.0)) {
        let [gl, d3d] = BOTH.map(|convention| fitted(camera.convention(convention)).unwrap().trace(ModelPoint::new(p.x, p.y, p.z)));
        let (left, right) = (gl.pixel.unwrap(), d3d.pixel.unwrap());
        prop_assert!(left.abs_diff_eq([400.0 - right.x, right.y].into(), 1e-9));
        prop_assert!((gl.window.unwrap().xyz().z - d3d.window.unwrap().xyz().z).abs() < 1e-12);
    }
}
