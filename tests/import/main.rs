//! Reading files, through the public API. Most tests draw the square from (0, 0) to (2, 2) unlit,
//! and look at the middle of each of its quarters.

mod assets;
mod cases;
#[path = "../common/mod.rs"]
mod common;
mod damage;
mod format;
#[cfg(feature = "gltf")]
mod gltf;
mod instances;
mod mtl;
mod obj;
#[cfg(feature = "ply")]
mod ply;
#[cfg(feature = "stl")]
mod stl;
mod support;
mod text;
mod textures;
mod via_tobj;
