//! "Did you mean" for unknown names.

/// No name that anybody meant is longer, and the distance between two names takes quadratic time.
const LONGEST_NAME: usize = 64;

/// The known name that is closest to `unknown` in any letter case, if one is close enough to be a slip.
pub fn nearest<T: AsRef<str>>(unknown: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    if unknown.len() > LONGEST_NAME {
        return None;
    }
    let unknown = unknown.to_ascii_lowercase();
    let tolerance = unknown.len().div_ceil(3).min(4);
    known
        .into_iter()
        .filter(|name| name.as_ref().len().abs_diff(unknown.len()) <= tolerance)
        .map(|name| (strsim::osa_distance(&unknown, &name.as_ref().to_ascii_lowercase()), name))
        .filter(|(distance, _)| *distance <= tolerance && *distance < unknown.len())
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn finds_a_slip_and_ignores_a_stranger() {
        assert_eq!(nearest("dispaly", ["Transmit", "Display"]), Some("Display"));
        assert_eq!(nearest("frobnicate", ["Transmit", "Display"]), None);
    }
}
