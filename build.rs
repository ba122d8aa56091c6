//! Asks the linker for a binary that starts sooner. `docs/performance.md` says what each request is for.

use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=start-order.ld");
    let variable = |name| std::env::var(name).unwrap_or_default();
    // Not every linker understands the requests. This target's own, LLD, does.
    let has_own_linker = variable("RUSTC_LINKER").is_empty() && !variable("CARGO_ENCODED_RUSTFLAGS").contains("link");
    if variable("TARGET") == "x86_64-unknown-linux-gnu" && variable("PROFILE") == "release" && has_own_linker {
        // A name in the list that no longer exists does no harm.
        println!("cargo::rustc-link-arg-bins=-T{}/start-order.ld", variable("CARGO_MANIFEST_DIR"));
        if has_static_unwinder() {
            println!("cargo::rustc-link-arg-bins=-Wl,--push-state,--whole-archive,-l:libgcc_eh.a,--pop-state");
        }
    }
}

fn has_static_unwinder() -> bool {
    let found = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output();
    found.is_ok_and(|found| Path::new(String::from_utf8_lossy(&found.stdout).trim()).is_file())
}
