//! Choosing one of a model's cameras, animations or variants.

use crate::error::{Error, Result};

/// The most names that a message lists.
const MOST_LISTED: usize = 12;

/// The place of the item that `word` names, or else numbers from 0. `kind` is for the message.
pub(crate) fn choose(names: &[&str], word: &str, kind: &str) -> Result<usize> {
    let number = || word.parse().ok().filter(|&number| number < names.len());
    names.iter().position(|&name| name == word).or_else(number).ok_or_else(|| {
        let item = |(number, name): (usize, &&str)| match name.is_empty() {
            true => format!("a nameless one ({number})"),
            false => format!("`{name}` ({number})"),
        };
        let listed: Vec<String> = names.iter().enumerate().take(MOST_LISTED).map(item).collect();
        let known = match names.len() {
            0 => "none".into(),
            1..=MOST_LISTED => listed.join(", "),
            count => format!("{} and {} more", listed.join(", "), count - MOST_LISTED),
        };
        Error::invalid(format_args!("there is no {kind} `{word}`; the model has {known}"))
    })
}
