//! Trigonometry in degrees, exact at the right angles and the same on every machine.

pub(super) fn sin_cos(degrees: f64) -> (f64, f64) {
    let degrees = degrees % 360.0;
    let quarter_turns = (degrees / 90.0).round();
    let (sin, cos) = libm::sincos((degrees - 90.0 * quarter_turns).to_radians());
    match quarter_turns as i32 & 3 {
        0 => (sin, cos),
        1 => (cos, -sin),
        2 => (-sin, -cos),
        _ => (-cos, sin),
    }
}

pub(super) fn tan(degrees: f64) -> f64 {
    // The half-angle form gives exactly 1 at 45°.
    let (sin, cos) = sin_cos(2.0 * degrees);
    if cos >= 0.0 { sin / (1.0 + cos) } else { (1.0 - cos) / sin }
}

pub(super) fn atan2(y: f64, x: f64) -> f64 {
    libm::atan2(y, x).to_degrees()
}
