//! Asks the linker to put the code that every run starts with in one place.
//!
//! Spread over the whole binary, that code makes the system map megabytes of its neighbours. `benches/start-order`
//! writes the list. A name in it that no longer exists does no harm.

fn main() {
    println!("cargo::rerun-if-changed=start-order.ld");
    let variable = |name| std::env::var(name).unwrap_or_default();
    // Not every linker reads such a script. This target's own, LLD, does.
    let has_own_linker = variable("RUSTC_LINKER").is_empty() && !variable("CARGO_ENCODED_RUSTFLAGS").contains("link");
    if variable("TARGET") == "x86_64-unknown-linux-gnu" && variable("PROFILE") == "release" && has_own_linker {
        println!("cargo::rustc-link-arg-bins=-T{}/start-order.ld", variable("CARGO_MANIFEST_DIR"));
    }
}
