//! File-name patterns.

/// Whether the name matches in any letter case, where `*` is any run of bytes and `?` is any one.
pub fn matches_wildcard(pattern: &[u8], name: &[u8]) -> bool {
    let (mut in_pattern, mut in_name) = (0, 0);
    // Only the latest star ever needs to take more.
    let mut retry = None;
    while let Some(byte) = name.get(in_name) {
        match pattern.get(in_pattern) {
            Some(b'*') => {
                in_pattern += 1;
                retry = Some((in_pattern, in_name + 1));
            }
            Some(wanted) if *wanted == b'?' || wanted.eq_ignore_ascii_case(byte) => {
                (in_pattern, in_name) = (in_pattern + 1, in_name + 1);
            }
            _ => {
                let Some(next) = retry else { return false };
                (in_pattern, in_name) = next;
                retry = Some((in_pattern, in_name + 1));
            }
        }
    }
    pattern[in_pattern..].iter().all(|byte| *byte == b'*')
}

/// The same, or as DOS reads a pattern: the stem and the extension match apart, a name without an extension has an
/// empty one, and a `?` at the end of either may stand for nothing.
pub fn matches_dos_wildcard(pattern: &[u8], name: &[u8]) -> bool {
    fn parts(name: &[u8]) -> [&[u8]; 2] {
        memchr::memrchr(b'.', name).map_or([name, b""], |dot| [&name[..dot], &name[dot + 1..]])
    }
    let fits = |(pattern, part): (&[u8], &[u8])| {
        let spare = pattern.iter().skip(part.len()).rev().take_while(|byte| **byte == b'?').count();
        matches_wildcard(&pattern[..pattern.len() - spare], part)
    };
    matches_wildcard(pattern, name) || parts(pattern).into_iter().zip(parts(name)).all(fits)
}
