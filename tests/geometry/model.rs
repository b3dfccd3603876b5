use rastrum::geometry::{MatrixKind, ModelPoint, ModelTransform, WorldPoint};
use rastrum::glam::{DQuat, EulerRot};

use super::*;

fn rows(first: [f64; 4], last: [f64; 4]) -> ModelTransform {
    ModelTransform::from_rows([first, [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], last]).unwrap()
}

#[test]
fn scales_then_rotates_then_translates() {
    let transform =
        ModelTransform::new([10.0, 0.0, 0.0], [0.0, 0.0, 90.0], [2.0, 1.0, 1.0]).unwrap();
    assert_eq!(transform.apply(ModelPoint::new(1.0, 0.0, 0.0)), WorldPoint::new(10.0, 2.0, 0.0));
}

#[test]
fn matches_glam() {
    let ours = ModelTransform::new([1.0, 2.0, 3.0], [10.0, 20.0, 30.0], [2.0, 3.0, 4.0]).unwrap();
    let [x, y, z] = [10.0f64, 20.0, 30.0].map(f64::to_radians);
    let rotation = DQuat::from_euler(EulerRot::ZYX, z, y, x);
    let theirs = DMat4::from_scale_rotation_translation(
        [2.0, 3.0, 4.0].into(),
        rotation,
        [1.0, 2.0, 3.0].into(),
    );
    assert_same_matrix(ours.matrix(), theirs);
}

#[test]
fn names_the_kind() {
    const AFFINE: [f64; 4] = [0.0, 0.0, 0.0, 1.0];
    assert_eq!(rows([1.0, 0.0, 0.0, 5.0], AFFINE).kind(), MatrixKind::Rigid);
    assert_eq!(rows([-1.0, 0.0, 0.0, 0.0], AFFINE).kind(), MatrixKind::Linear);
    assert_eq!(rows([1.0, 0.5, 0.0, 5.0], AFFINE).kind(), MatrixKind::Affine);
    assert_eq!(rows([1.0, 0.0, 0.0, 0.0], [0.1, 0.0, 0.0, 1.0]).kind(), MatrixKind::Projective);
}

#[test]
fn a_shear_does_not_split_and_a_mirror_splits_into_one_negative_scale() {
    assert_eq!(rows([1.0, 0.5, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]).decompose(), None);
    let parts =
        ModelTransform::new([0.0; 3], [0.0; 3], [2.0, -3.0, 4.0]).unwrap().decompose().unwrap();
    assert_near(parts.scale, [2.0, -3.0, 4.0]);
    assert_near(parts.rotation, [0.0; 3]);
}

#[test]
fn a_singular_matrix_says_so_and_a_tiny_one_does_not() {
    let flat = ModelTransform::new([0.0; 3], [10.0, 20.0, 0.0], [1.0, 0.0, 1.0]).unwrap();
    assert!(flat.inverse().unwrap_err().to_string().contains("singular"));
    assert!(ModelTransform::new([1e9; 3], [0.0; 3], [1e-9; 3]).unwrap().inverse().is_ok());
}

proptest! {
    #![proptest_config(crate::common::seeded(256))]

    #[test]
    fn splitting_and_joining_gives_the_same_matrix(
        translation in vector(10.0),
        rotation in prop::array::uniform3(prop_oneof![-180.0..180.0, Just(90.0), Just(-90.0)]),
        scale in prop::array::uniform3(prop_oneof![4 => -3.0..3.0, 1 => Just(0.0)]),
    ) {
        let transform = ModelTransform::new(translation, rotation, scale).unwrap();
        let parts = transform.decompose().unwrap();
        let joined = ModelTransform::new(parts.translation, parts.rotation, parts.scale).unwrap();
        prop_assert!(joined.matrix().abs_diff_eq(transform.matrix(), 1e-7));
    }

    #[test]
    fn rigid_maps_keep_distances(translation in vector(10.0), rotation in vector(360.0), a in vector(5.0), b in vector(5.0)) {
        let transform = ModelTransform::new(translation, rotation, [1.0; 3]).unwrap();
        let moved = |p: DVec3| transform.apply(ModelPoint::new(p.x, p.y, p.z)).xyz().unwrap();
        prop_assert_eq!(transform.kind(), MatrixKind::Rigid);
        prop_assert!((moved(a).distance(moved(b)) - a.distance(b)).abs() < 1e-12);
    }
}
