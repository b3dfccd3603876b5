//! Reading files, through the public API. Most tests draw the square from (0, 0) to (2, 2) unlit,
//! and look at the middle of each of its quarters.

#[cfg(feature = "archives")]
mod archives;
mod assets;
mod cases;
#[cfg(feature = "collada")]
mod collada;
#[path = "../common/mod.rs"]
mod common;
#[cfg(all(feature = "draco", feature = "meshopt", feature = "ktx2"))]
mod compressed;
mod damage;
#[cfg(feature = "fbx")]
mod fbx;
mod format;
#[cfg(feature = "gltf")]
mod gltf;
#[cfg(feature = "gltf")]
mod gltf_extensions;
#[cfg(feature = "gltf")]
mod gltf_motion;
mod instances;
mod mtl;
mod obj;
#[cfg(feature = "off")]
mod off;
#[cfg(feature = "archives")]
#[path = "../common/packing.rs"]
mod packing;
#[cfg(feature = "ply")]
mod ply;
#[cfg(feature = "stl")]
mod stl;
mod support;
mod text;
mod textures;
#[cfg(feature = "3mf")]
mod three_mf;
mod via_tobj;
