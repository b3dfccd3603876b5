//! The paint of PrusaSlicer and its descendants: a tree that splits a triangle at the middles of its
//! edges, written as hex digits from the last to the first.

use glam::DVec3;

/// Past this depth, the pieces are smaller than an f32 can tell apart.
const MAX_DEPTH: usize = 48;

/// A piece of a triangle, and its filament. That is 0 for the part's own.
pub type Piece = ([DVec3; 3], u32);

/// The pieces that a code cuts a triangle into, or `None` if it is no code.
pub fn pieces(code: &str, corners: [DVec3; 3]) -> Option<Vec<Piece>> {
    let (mut digits, mut pieces) =
        (code.trim().chars().rev().map(|digit| digit.to_digit(16)), Vec::new());
    split(&mut || digits.next().flatten(), corners, 0, &mut pieces)?;
    Some(pieces)
}

fn split(
    next: &mut dyn FnMut() -> Option<u32>,
    corners: [DVec3; 3],
    depth: usize,
    pieces: &mut Vec<Piece>,
) -> Option<()> {
    let digit = next().filter(|_| depth < MAX_DEPTH)?;
    let [a, b, c] = [0, 1, 2].map(|k| corners[((digit >> 2) as usize + k) % 3]);
    let (ab, bc, ca) = (a.midpoint(b), b.midpoint(c), c.midpoint(a));
    let children: &[[DVec3; 3]] = match digit & 3 {
        0 => {
            pieces.push((corners, filament(digit >> 2, next)?));
            &[]
        }
        1 => &[[a, b, bc], [bc, c, a]],
        2 => &[[a, ab, ca], [ab, b, ca], [b, c, ca]],
        _ => &[[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]],
    };
    children.iter().rev().try_for_each(|&child| split(next, child, depth + 1, pieces))
}

/// From 3 on, further digits are added, for as long as they are F.
fn filament(mut number: u32, next: &mut dyn FnMut() -> Option<u32>) -> Option<u32> {
    let mut goes_on = number == 3;
    while goes_on {
        let digit = next()?;
        (number, goes_on) = (number.checked_add(digit)?, digit == 0xf);
    }
    Some(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_name_their_filaments_and_cut_from_the_last_child() {
        let corners = [DVec3::ZERO, DVec3::X * 2.0, DVec3::Y * 2.0];
        let filament = |code| pieces(code, corners).map(|pieces| pieces[0].1);
        assert_eq!(
            ["4", "8", "0C", "1C", "EC", "0FC"].map(filament),
            [1, 2, 3, 4, 17, 18].map(Some)
        );
        assert_eq!(["C", "x", "41"].map(filament), [None; 3]);
        let ([a, b, c], middle) = (corners, DVec3::new(1.0, 1.0, 0.0));
        assert_eq!(pieces("481", corners), Some(vec![([middle, c, a], 2), ([a, b, middle], 1)]));
    }
}
