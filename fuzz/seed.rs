//! Starts each grammar's corpus with the scripts of the conformance suite.

use std::path::Path;

fn main() -> std::io::Result<()> {
    let entries = polyscript_conformance::built_in().map_err(|malformed| std::io::Error::other(malformed.0))?;
    for (number, entry) in entries.iter().enumerate() {
        let target =
            if matches!(entry.dialect.as_str(), "tmscript" | "twscript") { "telemate" } else { &entry.dialect };
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(target);
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join(format!("case-{number}")), &entry.script)?;
    }
    Ok(())
}
