//! Abaqus takes any beginning of a keyword or a parameter that tells it from the others.

/// The keywords that bear on a mesh, how many letters tell each from all others, and its parameters.
const KEYWORDS: [(&str, usize, &[&str]); 19] = [
    ("node", 3, &["nset", "input", "system"]),
    ("element", 4, &["type", "elset", "input", "file", "offset"]),
    ("nset", 2, &["nset", "elset", "generate", "instance", "internal", "unsorted"]),
    ("elset", 3, &["elset", "generate", "instance", "internal", "unsorted"]),
    ("surface", 3, &["name", "type", "internal", "trim"]),
    ("part", 4, &["name"]),
    ("endpart", 4, &[]),
    ("instance", 3, &["name", "part", "instance", "library"]),
    ("endinstance", 4, &[]),
    ("include", 4, &["input", "password"]),
    ("system", 3, &[]),
    ("rigidbody", 6, &["elset", "refnode"]),
    ("displaybody", 5, &["instance"]),
    ("ngen", 2, &[]),
    ("nfill", 2, &[]),
    ("ncopy", 2, &[]),
    ("nmap", 2, &[]),
    ("elgen", 3, &[]),
    ("elcopy", 3, &[]),
];

/// The whole keyword and its parameters. One that does not bear on a mesh stays as it is.
pub(super) fn keyword(written: &str) -> (&str, &'static [&'static str]) {
    let known = KEYWORDS
        .iter()
        .find(|(whole, letters, _)| written.len() >= *letters && whole.starts_with(written));
    known.map_or((written, &[]), |&(whole, _, parameters)| (whole, parameters))
}

/// The whole name of a parameter; `None` if it begins several of those `known`.
pub(super) fn parameter<'a>(written: &'a str, known: &[&'static str]) -> Option<&'a str> {
    let mut meant = known.iter().filter(|whole| !written.is_empty() && whole.starts_with(written));
    match (meant.next(), meant.next()) {
        (Some(whole), None) => Some(whole),
        (Some(_), Some(_)) => None,
        (None, _) => Some(written),
    }
}
