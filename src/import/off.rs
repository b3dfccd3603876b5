//! OFF, as text: counts, then vertices, then polygons, each with an optional colour.

use super::context::Context;
use super::format::off_prefix;
use super::limits;
use super::soup::{self, ABSENT, Colors, Corners, Soup, UNSET};
use super::source::Source;
use super::text::{Keyword, Scanner, integer, quote};
use crate::error::{Error, Result};
use crate::scene::Mesh;

/// What a vertex has after its position. A colour is told by the count of numbers, since many files
/// have one without saying so.
struct Layout {
    has_normal: bool,
    has_uv: bool,
}

/// Colours, each with the number of its vertex or triangle, and whether it was spelled in integers.
type Written = Vec<(usize, [f32; 4], bool)>;

pub(super) fn read(source: Source, cx: &mut Context) -> Result<Mesh> {
    let text = source.whole_text()?;
    let (mut scanner, mut soup) = (Scanner::new(&text), Soup::default());
    let (layout, [vertices, faces]) = header(&mut scanner)?;
    limits::check_vertices(vertices)?;
    limits::check_primitives(faces)?;

    let (mut of_vertices, mut of_triangles, mut corners) = Default::default();
    for _ in 0..vertices {
        if !next_record(&mut scanner) {
            return Err(
                scanner.error(format_args!("the file ends before its {vertices} vertices do"))
            );
        }
        vertex(&mut scanner, &layout, &mut soup, &mut of_vertices)?;
    }
    for _ in 0..faces {
        if !next_record(&mut scanner) {
            scanner
                .warnings
                .add(scanner.line(), format!("the file ends before its {faces} faces do"));
            break;
        }
        face(&mut scanner, &mut corners, &mut soup, &mut of_triangles)?;
    }
    if next_record(&mut scanner) {
        scanner.warnings.add(scanner.line(), format!("what follows the {faces} faces is skipped"));
    }
    cx.warnings.absorb(scanner.warnings, 0);

    (soup.normals.corners, soup.uvs.corners) = (Corners::Shared, Corners::Shared);
    if faces == 0 {
        soup.make_point_cloud()?;
    }
    soup.colors = colors(of_vertices)?;
    soup.paint(&colors(of_triangles)?, &Colors::default())?;
    soup.finish()?.into_mesh(cx, |_, _| None)
}

/// Goes to the next line that has a word, if there is one.
fn next_record(scanner: &mut Scanner) -> bool {
    scanner.next_statement();
    skip_empty_lines(scanner)
}

fn skip_empty_lines(scanner: &mut Scanner) -> bool {
    while !scanner.has_word() && !scanner.is_done() {
        scanner.next_line();
    }
    !scanner.is_done()
}

/// The layout, and the counts of vertices and faces.
fn header(scanner: &mut Scanner) -> Result<(Layout, [u64; 2])> {
    skip_empty_lines(scanner);
    let keyword = Keyword::new(scanner.word().unwrap_or_default());
    let prefix = off_prefix(keyword.as_bytes()).unwrap_or_default();
    if prefix.contains(&b'4') {
        return Err(scanner.error("OFF with four coordinates is not supported"));
    }
    let mut touching =
        keyword.as_bytes().get(prefix.len() + 3..).filter(|digits| !digits.is_empty());
    let mut count = || {
        let word =
            touching.take().or_else(|| skip_empty_lines(scanner).then(|| scanner.word()).flatten());
        match (word, word.and_then(integer)) {
            (_, Some((count @ 0.., []))) => Ok(count as u64),
            (Some(b"BINARY"), _) => Err(scanner.error("binary OFF is not supported")),
            (Some(word), _) => Err(scanner.error(format_args!("{} is not a count", quote(word)))),
            (None, _) => Err(Error::format("the file ends before its counts")),
        }
    };
    let layout = Layout { has_normal: prefix.contains(&b'n'), has_uv: prefix.starts_with(b"st") };
    Ok((layout, [count()?, count()?]))
}

fn vertex(
    scanner: &mut Scanner,
    layout: &Layout,
    soup: &mut Soup,
    colors: &mut Written,
) -> Result<()> {
    let (mut position, mut normal) = ([f64::NAN; 3], [0.0; 3]);
    scanner.numbers(&mut position)?;
    soup.positions.reserve(1)?;
    if !soup.positions.push(position) {
        scanner.warnings.add(scanner.line(), soup::BAD_POSITION);
    }
    let line = Some(scanner.line());
    if layout.has_normal {
        scanner.numbers(&mut normal)?;
        soup.normals.append_values(&[soup::normal(normal, &mut scanner.warnings, line)])?;
    }
    let (rest, mut count, are_integers) = rest_of_line(scanner)?;
    if layout.has_uv {
        count = count.saturating_sub(2);
        let uv = [rest[count], rest[count + 1]];
        soup.uvs.append_values(&[soup::uv(uv, &mut scanner.warnings, line)])?;
    }
    colors.extend(rgba(&rest[..count]).map(|rgba| (soup.positions.len() - 1, rgba, are_integers)));
    Ok(())
}

fn face(
    scanner: &mut Scanner,
    corners: &mut Vec<u32>,
    soup: &mut Soup,
    colors: &mut Written,
) -> Result<()> {
    let count = scanner.number()?.unwrap_or(0.0) as usize;
    limits::check_corners(count).map_err(|error| error.at_line(scanner.line()))?;
    corners.clear();
    while corners.len() < count
        && let Some(index) = scanner.number()?
    {
        corners.push(if index >= 0.0 && index < soup.positions.len() as f64 {
            index as u32
        } else {
            ABSENT
        });
    }
    if corners.len() < count || corners.contains(&ABSENT) {
        scanner.warnings.add(scanner.line(), soup::BAD_INDEX);
        return Ok(());
    }
    let first = soup.triangles.indices.len();
    match corners[..] {
        [] => scanner.warnings.add(scanner.line(), soup::TOO_FEW_CORNERS),
        [point] => soup.points.indices.push([point]),
        [from, to] => soup.lines.indices.push([from, to]),
        _ => soup.add_polygon(count, |k| corners[k])?,
    }
    let (rest, count, are_integers) = rest_of_line(scanner)?;
    if let Some(rgba) = rgba(&rest[..count]) {
        colors.extend(
            (first..soup.triangles.indices.len()).map(|triangle| (triangle, rgba, are_integers)),
        );
    }
    Ok(())
}

/// Up to six numbers, their count, and whether the first three are spelled as integers.
fn rest_of_line(scanner: &mut Scanner) -> Result<([f64; 6], usize, bool)> {
    let (mut numbers, mut count, mut are_integers) = ([0.0; 6], 0, true);
    while count < numbers.len() && scanner.has_word() {
        let is_whole =
            |(_, rest): (i64, &[u8])| rest.first().is_none_or(|&next| next <= b' ' || next == b'#');
        are_integers &= count >= 3 || integer(scanner.rest()).is_some_and(is_whole);
        (numbers[count], count) = (scanner.number()?.unwrap_or(0.0), count + 1);
    }
    Ok((numbers, count, are_integers))
}

/// One number alone is an index into a colour map that no file comes with.
fn rgba(numbers: &[f64]) -> Option<[f32; 4]> {
    (numbers.len() >= 3).then(|| [0, 1, 2, 3].map(|k| numbers.get(k).map_or(UNSET, |&n| n as f32)))
}

/// Integers are out of 255, unless none in the file is above 1.
fn colors(written: Written) -> Result<Colors> {
    let is_large = |rgba: &[f32; 4]| rgba[..3].iter().any(|&level| level > 1.0);
    let has_levels = written.iter().any(|(_, rgba, _)| is_large(rgba));
    let mut colors = Colors::default();
    for (number, rgba, are_integers) in written {
        let full = if is_large(&rgba) || are_integers && has_levels { 255.0 } else { 1.0 };
        let [red, green, blue, alpha] = rgba;
        // Writers of levels often leave alpha at 1.
        let alpha = if alpha > 1.0 { alpha / 255.0 } else { alpha };
        colors.set(number, [red / full, green / full, blue / full, alpha])?;
    }
    Ok(colors)
}
