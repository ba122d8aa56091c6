//! Tells the evaluator whether its handlers may jump to one another. See `src/vm/machine/quick/threaded.rs`.

#![allow(clippy::disallowed_methods, clippy::disallowed_macros, reason = "this runs in the build, not in a script")]

fn main() {
    let is = |variable: &str, values: &[&str]| std::env::var(variable).is_ok_and(|it| values.contains(&it.as_str()));
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_calls)");
    if is("OPT_LEVEL", &["2", "3"]) && is("CARGO_CFG_TARGET_ARCH", &["x86_64", "aarch64"]) {
        println!("cargo::rustc-cfg=tail_calls");
    }
}
