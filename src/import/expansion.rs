//! What a hierarchy of nodes expands to, and whether it is free of cycles.
//!
//! Nodes that share children double the scene at every level, so a few lines can ask for billions
//! of triangles. Each node's subtree is added up once, before anything is allocated.

use super::limits::{self, MAX_DEPTH};
use crate::error::{Error, Result};

/// The most nodes and mesh parts, each counted as often as it is placed.
const MAX_PLACEMENTS: usize = 10_000_000;

/// What a primitive or a subtree of nodes expands to. Sums saturate, and are checked against the limits
/// at the end.
#[derive(Clone, Copy, Default)]
pub struct Size {
    pub vertices: u64,
    /// Triangles, lines and points.
    pub primitives: [u64; 3],
    pub placements: u64,
    /// Those of the triangles that the reader made by cutting up or repeating the file's own.
    pub added_triangles: u64,
}

impl Size {
    pub fn add(&mut self, other: Self, times: u64) {
        let add = |sum: &mut u64, more: u64| *sum = sum.saturating_add(more.saturating_mul(times));
        add(&mut self.vertices, other.vertices);
        add(&mut self.placements, other.placements);
        add(&mut self.added_triangles, other.added_triangles);
        self.primitives.iter_mut().zip(other.primitives).for_each(|(sum, more)| add(sum, more));
    }
}

/// A hierarchy, as far as its size goes.
pub trait Nodes<'a> {
    /// The size of what a node places itself, and its children. It fails if there is no such node.
    fn visit(&mut self, node: usize) -> Result<(Size, &'a [usize])>;

    /// What a message calls it.
    fn name(&self, node: usize) -> String;
}

/// The size of all that `roots` place, which is within the limits, and those of the `count` nodes that
/// are in use.
pub fn measure<'a>(
    nodes: &mut dyn Nodes<'a>,
    count: usize,
    roots: &[usize],
) -> Result<(Size, Vec<usize>)> {
    let (mut visits, mut size) = (vec![Visit::Unseen; count], Size::default());
    for &root in roots {
        size.add(subtree(nodes, &mut visits, root, 1)?.0, 1);
    }
    limits::check_primitives(size.primitives.into_iter().fold(0, u64::saturating_add))?;
    limits::check_vertices(size.vertices)?;
    limits::check(size.placements, MAX_PLACEMENTS, "instances of nodes and meshes")?;
    Ok((size, (0..count).filter(|&node| matches!(visits[node], Visit::Done(..))).collect()))
}

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    Open,
    /// The subtree's size and height.
    Done(Size, usize),
}

fn subtree(
    nodes: &mut dyn Nodes<'_>,
    visits: &mut [Visit],
    node: usize,
    depth: usize,
) -> Result<(Size, usize)> {
    let check_depth = |depth| limits::check(depth as u64, MAX_DEPTH, "levels of nodes");
    match visits.get(node) {
        Some(Visit::Open) => {
            return Err(Error::format(format_args!(
                "{} is its own ancestor: a cycle",
                nodes.name(node)
            )));
        }
        Some(&Visit::Done(size, height)) => {
            return check_depth(depth + height).map(|()| (size, height));
        }
        _ => check_depth(depth)?,
    }
    let ((mut size, children), mut height) = (nodes.visit(node)?, 0);
    visits[node] = Visit::Open;
    size.add(Size { placements: 1, ..Size::default() }, 1);
    for &child in children {
        let (child_size, child_height) = subtree(nodes, visits, child, depth + 1)?;
        size.add(child_size, 1);
        height = height.max(child_height + 1);
    }
    visits[node] = Visit::Done(size, height);
    Ok((size, height))
}
