//! The commands, end to end through the binary.

mod batch;
mod compare;
mod diff;
#[cfg(all(feature = "3mf", feature = "off"))]
mod downloads;
mod info;
#[cfg(feature = "gltf")]
mod motion;
mod pick;
mod released;
mod render;
mod resume;
mod scene_file;
mod support;
mod test;
mod trace;
mod usage;
