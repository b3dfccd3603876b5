//! The report as a web page. Each picture is embedded once, and the style sheet arranges the same
//! three side by side, under a slider or blinking.

use std::fmt::{self, Formatter};

use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;

use super::escape::Text;
use super::{Case, Outcome, Picture, Report};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

const MODE_CONTROLS: &str = r#"<span class="modes">
<button value="side" aria-pressed="true">Side by side</button>
<button value="swipe" aria-pressed="false">Swipe</button>
<button value="blink" aria-pressed="false">Blink</button></span>
<label class="swipe-control">Swipe <input name="swipe" type="range" value="50"></label>"#;
const ZOOM_CONTROL: &str = r#"<label>Zoom
<input name="zoom" type="range" min="-3" max="5" value="0"> <output>1×</output></label>"#;

pub(super) struct Page<'a>(pub &'a Report);

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Report { title, cases, unused } = self.0;
        let title = Text(title);
        writeln!(f, "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
        writeln!(f, r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#)?;
        writeln!(f, "<title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>")?;

        let mut cases: Vec<_> = cases.iter().collect();
        cases.sort_by_key(|case| (case.is_success(), case.status() == "passed", case.status()));
        write!(f, r#"<p class="summary">"#)?;
        for alike in cases.chunk_by(|a, b| a.status() == b.status()) {
            let (count, status, tone) = (alike.len(), alike[0].status(), tone(alike[0]));
            write!(f, r#"<span class="badge {tone}">{count} {status}</span> "#)?;
        }
        writeln!(f, "</p>")?;
        cases.iter().try_for_each(|case| write_case(f, case))?;

        if !unused.is_empty() {
            writeln!(f, "<section><h2>Golden images that no case uses</h2><ul>")?;
            for path in unused {
                writeln!(f, "<li>{}</li>", Text(&path.to_string_lossy()))?;
            }
            writeln!(f, "</ul></section>")?;
        }
        writeln!(f, "<script>\n{SCRIPT}</script>\n</html>")
    }
}

fn tone(case: &Case) -> &'static str {
    if case.is_success() { "good" } else { "bad" }
}

fn write_case(f: &mut Formatter<'_>, case: &Case) -> fmt::Result {
    let (status, tone) = (case.status(), tone(case));
    let (name, milliseconds) = (Text(&case.name), 1000.0 * case.time.as_secs_f64());
    writeln!(f, r#"<section class="case {status}"><header>"#)?;
    writeln!(f, r#"<span class="badge {tone}">{status}</span><h2>{name}</h2>"#)?;
    writeln!(f, "<small>{milliseconds:.1} ms</small><p>{}</p></header>", Text(&case.message()))?;
    if !case.pictures.is_empty() {
        write_viewer(f, case)?;
    }
    writeln!(f, "</section>")
}

fn write_viewer(f: &mut Formatter<'_>, case: &Case) -> fmt::Result {
    let sizes = case.pictures.iter().map(|picture| picture.size);
    let (width, height) = sizes.fold((0, 0), |a, b| (a.0.max(b.0), a.1.max(b.1)));
    let worst = match &case.result {
        Ok(Outcome::Failed(comparison)) => comparison.largest_difference_at(),
        _ => None,
    };
    let (x, y) = worst.unwrap_or((width / 2, height / 2));
    let modes = if case.pictures.len() > 1 { MODE_CONTROLS } else { "" };

    write!(f, r#"<div class="viewer" data-mode="side" data-x="{x}" data-y="{y}" "#)?;
    writeln!(f, r#"style="--width: {width}; --height: {height}">"#)?;
    writeln!(f, r#"<div class="controls">{modes}{ZOOM_CONTROL}<small></small></div>"#)?;
    writeln!(f, r#"<div class="stage">"#)?;
    for Picture { role, size: (width, _), png } in &case.pictures {
        let png = Base64Display::new(png, &STANDARD);
        write!(f, r#"<figure class="{role}"><figcaption>{role}</figcaption>"#)?;
        write!(f, r#"<div class="pane"><div class="sheet"><img alt="{role}" "#)?;
        writeln!(f, r#"style="--width: {width}" src="data:image/png;base64,{png}">"#)?;
        writeln!(f, "</div></div></figure>")?;
    }
    writeln!(f, "</div></div>")
}

impl Report {
    /// One HTML page that needs no other file, with the failures first.
    pub fn to_html(&self) -> String {
        Page(self).to_string()
    }
}
