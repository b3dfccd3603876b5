//! A comparison as text, as Markdown and as JSON.

use std::fmt;

use glam::DVec3;

use super::measures::{Measures, ROUNDING};
use super::{ShapeDiff, survey};

/// Between shapes that count as the same, an area or a volume that differs by this share is pointed out.
const NOTABLE: f64 = 1e-3;

impl ShapeDiff {
    /// A verdict and a table for a pull request, under the model's name.
    pub fn to_markdown(&self, name: &str) -> String {
        let escape = |c: char| match c {
            _ if c.is_control() => " ".into(),
            '.' | '/' | '-' | ',' => c.to_string(),
            _ if c.is_ascii_punctuation() => format!("\\{c}"),
            _ => c.to_string(),
        };
        let name: String = name.chars().map(escape).collect();
        let rows = self.rows().map(|cells| format!("| {} |\n", cells.join(" | "))).concat();
        format!(
            "**{name}**: {}\n\n| | Old | New | Change |\n|---|--:|--:|--:|\n{rows}",
            self.verdict()
        )
    }

    /// What `rastrum diff --json` prints, but for its `notes`.
    #[cfg(feature = "jobs")]
    pub fn to_json(&self) -> serde_json::Value {
        use serde_json::{Value, json};
        let [old, new] = self.pair.measures.each_ref().map(|one| {
            let bounds = one.bounds().map(|[min, max]| json!({ "min": min.to_array(), "max": max.to_array() }));
            json!({ "triangles": one.triangles(), "bounds": bounds, "area": one.area(), "volume": one.volume() })
        });
        let views = self.views.iter().map(|view| {
            json!({ "view": view.name(), "removed_pixels": view.removed_pixels(), "added_pixels": view.added_pixels() })
        });
        json!({
            "same": self.is_same(),
            "hidden": self.is_hidden(),
            "message": self.verdict(),
            "threshold": self.threshold(),
            "old": old,
            "new": new,
            "views": views.collect::<Value>(),
        })
    }

    fn verdict(&self) -> String {
        let [old, new] = &self.pair.measures;
        if let Some(&(place, _)) = self.hidden.first() {
            let evidence = match &old.differences(new, ROUNDING)[..] {
                [] => "points of one that are far from the other".into(),
                names => format!("the {}", names.join(" and the ")),
            };
            return format!(
                "the shapes differ, but no view shows it: the change is inside, as a cavity is, or thinner \
                 than a pixel. The only evidence is {evidence}; it is near {}",
                join(place, ", ")
            );
        }
        let sum = |count: fn(&super::ViewChange) -> u64| self.views.iter().map(count).sum::<u64>();
        let what = match (sum(|view| view.removed_pixels()), sum(|view| view.added_pixels())) {
            (0, 0) => return self.verdict_of_same(),
            _ if old.bounds().is_none() => return "the model is new".into(),
            _ if new.bounds().is_none() => return "the model is gone".into(),
            (0, _) => "added",
            (_, 0) => "removed",
            _ => "removed and added",
        };
        format!(
            "the shapes differ: something was {what}, best seen from the {}",
            survey::best(&self.views).name()
        )
    }

    fn verdict_of_same(&self) -> String {
        let [old, new] = &self.pair.measures;
        let same = format!("the same shape, to within {}", rounded(self.threshold(), 3));
        match old.differences(new, NOTABLE).join(" and ") {
            names if names.is_empty() => same,
            names => format!("{same}; a smaller threshold may find what changed its {names}"),
        }
    }

    /// A name, the old value, the new one, and the change.
    fn rows(&self) -> [[String; 4]; 5] {
        let row = |name: &str, [old, new]: [Option<String>; 2], change: Option<String>| {
            [
                name.into(),
                old.unwrap_or("-".into()),
                new.unwrap_or("-".into()),
                change.unwrap_or_default(),
            ]
        };
        let of_number = |name: &str, measure: fn(&Measures) -> Option<f64>| {
            let values @ [old, new] =
                self.pair.measures.each_ref().map(|one| one.bounds().and(measure(one)));
            let share = old
                .zip(new)
                .map(|(old, new)| new / old - 1.0)
                .filter(|share| share.is_finite() && share.abs() > ROUNDING);
            let change = share.map(|share| format!("{:+}%", rounded(100.0 * share, 3)));
            row(name, values.map(|value| value.map(|value| rounded(value, 6).to_string())), change)
        };
        let of_box = |name: &str, between: &str, measure: fn([DVec3; 2]) -> DVec3| {
            let values @ [old, new] =
                self.pair.measures.each_ref().map(|one| one.bounds().map(measure));
            let tidy = |vector: DVec3| {
                vector.map(|at| if at.abs() > self.pair.diagonal() * ROUNDING { at } else { 0.0 })
            };
            let change = old
                .zip(new)
                .map(|(old, new)| tidy(new - old))
                .filter(|&change| change != DVec3::ZERO);
            let signed = |change: DVec3| {
                change.to_array().map(|at| format!("{:+}", rounded(at, 3))).join(", ")
            };
            row(
                name,
                values.map(|value| value.map(|value| join(tidy(value), between))),
                change.map(signed),
            )
        };
        let [old, new] = self.pair.measures.each_ref().map(|one| one.triangles() as i64);
        [
            row(
                "Triangles",
                [old, new].map(|count| Some(count.to_string())),
                (old != new).then(|| format!("{:+}", new - old)),
            ),
            of_box("Size", " x ", |[min, max]| max - min),
            of_box("Centre", ", ", |[min, max]| min.midpoint(max)),
            of_number("Area", |one| Some(one.area())),
            of_number("Volume", Measures::volume),
        ]
    }
}

impl fmt::Display for ShapeDiff {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = [&[["", "Old", "New", "Change"].map(String::from)][..], &self.rows()].concat();
        let [a, b, c] =
            [0, 1, 2].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
        f.write_str(&self.verdict())?;
        rows.iter().try_for_each(|[name, old, new, change]| {
            write!(f, "\n{}", format!("{name:a$}   {old:b$}   {new:c$}   {change}").trim_end())
        })
    }
}

/// To so many significant digits. A whole part is never cut, since it may be a survey's coordinate.
fn rounded(value: f64, digits: usize) -> f64 {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if (short - value).abs() > 0.5 { value.round() } else { short + 0.0 }
}

fn join(vector: DVec3, between: &str) -> String {
    vector.to_array().map(|at| rounded(at, 6).to_string()).join(between)
}
