//! What the unit tests and the integration tests share.

#![allow(dead_code, reason = "each test crate uses a part")]

use std::io::Write;
use std::sync::LazyLock;

use proptest::test_runner::{Config, RngSeed};
use rastrum::{Renderer, SimdLevel};

/// Property tests try the same cases on every run.
pub fn seeded(cases: u32) -> Config {
    let rng_seed = RngSeed::Fixed(1);
    Config {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 200,
        ..Config::default()
    }
}

/// The vector levels that this CPU has. The others are reported past the test runner's capture.
pub fn simd_levels() -> &'static [SimdLevel] {
    static LEVELS: LazyLock<Vec<SimdLevel>> = LazyLock::new(|| {
        let is_here = |&level: &SimdLevel| Renderer::with_simd(level).simd() == level;
        let (here, missing): (Vec<_>, Vec<_>) = SimdLevel::ALL.iter().copied().partition(is_here);
        for level in missing {
            _ = writeln!(
                std::io::stderr(),
                "note: this CPU lacks {level}, so that level is not tested"
            );
        }
        here
    });
    &LEVELS
}
