//! Times polyscript beside other programs, in one run.
//!
//! Run it with `cargo bench`. Words after `--` pick by name. Peers come from the PATH, and the original ScriptBasic
//! from `SCRIBA`; one that is missing is left out.

mod calls;
mod compute;
mod front_end;
mod timing;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| name.contains(word));
    let scratch = tempfile::tempdir().expect("a temporary folder");
    compute::report(scratch.path(), is_wanted);
    println!();
    if is_wanted("start") {
        compute::report_start(scratch.path());
    }
    calls::CALLS.iter().filter(|call| is_wanted(call.name)).for_each(calls::Call::report);
    println!();
    if is_wanted("front") {
        front_end::report(scratch.path());
    }
}
