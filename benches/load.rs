//! Loading an OBJ of a million triangles: the native reader against tobj's parser alone.

use std::f64::consts::TAU;
use std::io::{BufWriter, Result, Write};
use std::path::Path;

use criterion::{Criterion, SamplingMode, Throughput};
use rastrum::tobj;

const RINGS: u32 = 2500;
const SIDES: u32 = 200;

/// A torus with a normal at each vertex, written as most exporters would.
fn write_torus(path: &Path) -> Result<()> {
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    let grid = || (0..RINGS).flat_map(|ring| (0..SIDES).map(move |side| (ring, side)));
    let turn = |step: u32, steps: u32| libm::sincos(TAU * f64::from(step) / f64::from(steps));
    let angles = || grid().map(|(ring, side)| (turn(ring, RINGS), turn(side, SIDES)));
    for ((sin, cos), (up, out)) in angles() {
        writeln!(file, "v {:.6} {up:.6} {:.6}", (3.0 + out) * cos, (3.0 + out) * sin)?;
    }
    for ((sin, cos), (up, out)) in angles() {
        writeln!(file, "vn {:.4} {up:.4} {:.4}", out * cos, out * sin)?;
    }
    for (ring, side) in grid() {
        let index = |(i, j)| (ring + i) % RINGS * SIDES + (side + j) % SIDES + 1;
        let [a, b, c, d] = [(0, 0), (0, 1), (1, 1), (1, 0)].map(index);
        writeln!(file, "f {a}//{a} {b}//{b} {c}//{c}\nf {a}//{a} {c}//{c} {d}//{d}")?;
    }
    file.flush()
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("torus.obj");
    write_torus(&path)?;

    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    let mut group = criterion.benchmark_group("load");
    group.sampling_mode(SamplingMode::Flat).throughput(Throughput::Bytes(path.metadata()?.len()));
    group.bench_function("native", |bencher| bencher.iter(|| rastrum::load(&path).unwrap()));
    group.bench_function("tobj", |bencher| {
        bencher.iter(|| tobj::load_obj(&path, &tobj::LoadOptions::default()).unwrap());
    });
    group.finish();
    criterion.final_summary();
    Ok(())
}
