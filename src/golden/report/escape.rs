//! Text that stays text in HTML and XML.

use std::fmt::{self, Write as _};

/// Safe in an element or a quoted attribute. XML cannot hold most control characters even as
/// references, so they are spelled out as in Rust.
pub(super) struct Text<'a>(pub &'a str);

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => {
                write!(f, "{}", c.escape_default())
            }
            _ => f.write_char(c),
        })
    }
}
