//! Which triangle is at each sample.
//!
//! 1. [`vertex`] transforms and snaps each vertex once.
//! 2. [`setup`] culls and clips, and [`bins`] sorts what is left by tile.
//! 3. [`schedule`] hands the tiles to threads, and [`coverage`] fills a tile's [`zbuffer`] with depths
//!    and triangle numbers.
//!
//! Nothing here has a colour. A tile is shaded only when its visibility is known, and its samples
//! never leave the thread's cache.

mod abuffer;
mod batch;
mod bins;
mod coverage;
mod depth_map;
mod draw;
mod edges;
mod fetch;
mod grid;
mod schedule;
mod setup;
mod sprite;
#[cfg(test)]
mod tests;
mod tile;
mod tile_lists;
mod vertex;
mod zbuffer;

pub(crate) use abuffer::{ABuffer, BlendedPass, MAX_HITS};
pub(crate) use batch::CullReason;
pub(crate) use bins::Bins;
pub(crate) use coverage::{AlphaQueue, Cutouts};
pub(crate) use depth_map::DepthMap;
pub use draw::Cull;
pub(crate) use draw::{Draw, Opacity, RasterState, Rect, Shape};
pub(crate) use fetch::TileTriangle;
pub(crate) use grid::{CELLS, CELLS_ACROSS, Grid, SUBPIXELS};
pub(crate) use schedule::{Pool, Target, for_each_tile};
pub(crate) use tile::Tile;
pub(crate) use zbuffer::{NO_TRIANGLE, ZBuffer};
