//! Lists the files under `suites/`, so that the binary carries them.

use std::fmt::Write;
use std::path::{Path, PathBuf};

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=suites");
    let folder = |variable| PathBuf::from(std::env::var_os(variable).unwrap_or_default());
    let suites = folder("CARGO_MANIFEST_DIR").join("suites");
    let mut list = String::from("&[\n");
    for dialect in sorted(&suites)? {
        for file in
            sorted(&dialect)?.iter().filter(|file| file.extension().is_some_and(|extension| extension == "toml"))
        {
            let name = file.strip_prefix(&suites).unwrap_or(file);
            _ = writeln!(list, "    ({name:?}, include_str!({file:?})),");
        }
    }
    std::fs::write(folder("OUT_DIR").join("suites.rs"), list + "]\n")
}

fn sorted(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut paths = std::fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}
