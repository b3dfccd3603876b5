//! JUnit XML. A picture that does not match is a failure; a case that broke is an error.

use std::fmt;

use super::Report;
use super::escape::Text;

pub(super) struct Suite<'a>(pub &'a Report);

impl fmt::Display for Suite<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { title, cases, unused } = self.0;
        let (title, tests) = (Text(title), cases.len());
        let errors = cases.iter().filter(|case| case.result.is_err()).count();
        let failures = cases.iter().filter(|case| !case.is_success()).count() - errors;
        let time = cases.iter().fold(0.0, |sum, case| sum + case.time.as_secs_f64());
        let totals =
            format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#);

        writeln!(f, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(f, "<testsuites {totals}>")?;
        writeln!(f, r#"  <testsuite name="{title}" {totals}>"#)?;
        for case in cases {
            let (name, time) = (Text(&case.name), case.time.as_secs_f64());
            write!(f, r#"    <testcase name="{name}" classname="{title}" time="{time:.3}">"#)?;
            if !case.is_success() {
                let tag = if case.result.is_err() { "error" } else { "failure" };
                let (status, message) = (case.status(), Text(&case.message()).to_string());
                write!(f, r#"<{tag} type="{status}" message="{message}">{message}</{tag}>"#)?;
            }
            writeln!(f, "</testcase>")?;
        }
        if !unused.is_empty() {
            writeln!(f, "    <system-out>")?;
            for path in unused {
                writeln!(f, "unused golden image: {}", Text(&path.to_string_lossy()))?;
            }
            writeln!(f, "    </system-out>")?;
        }
        writeln!(f, "  </testsuite>\n</testsuites>")
    }
}

impl Report {
    /// JUnit XML, with the cases in the order they were added.
    pub fn to_junit(&self) -> String {
        Suite(self).to_string()
    }
}
