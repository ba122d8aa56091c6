//! The workloads, each beside its twin in Lua, and the time to start.

use crate::timing::{POLYSCRIPT, RUNS, least_times, shown};
use std::path::Path;

pub fn report(scratch: &Path, is_wanted: impl Fn(&str) -> bool) {
    let workloads =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/workloads")).expect("the workloads");
    let mut scripts: Vec<_> =
        workloads.flatten().map(|entry| entry.path()).filter(|path| *path != path.with_extension("lua")).collect();
    scripts.sort();
    let mut ratios = [const { Vec::new() }; 3];
    println!("{:16} {:>8} {:>8} {:>12} {:>9}", "workload", "seconds", "/ Lua", "/ LuaJIT off", "/ scriba");
    for script in &scripts {
        let name = script.file_name().unwrap_or_default().to_string_lossy();
        if !is_wanted(&name) {
            continue;
        }
        let (own, twin) = (script.clone().into_os_string(), script.with_extension("lua").into_os_string());
        let original = std::env::var_os("SCRIBA").filter(|_| name.ends_with(".bas")).unwrap_or_default();
        let commands = [
            vec![POLYSCRIPT.into(), own.clone()],
            vec!["lua5.4".into(), twin.clone()],
            vec!["luajit".into(), "-joff".into(), twin],
            vec![original, own],
        ];
        let times = least_times(&commands, scratch, RUNS);
        let ours = times[0].expect("polyscript runs");
        let [lua, luajit, scriba] = [0, 1, 2].map(|peer| {
            let ratio = times[peer + 1].map(|theirs| ours / theirs);
            ratios[peer].extend(ratio);
            shown(ratio)
        });
        println!("{name:16} {ours:8.3} {lua:>8} {luajit:>12} {scriba:>9}");
    }
    let mean = |ratios: Vec<f64>| {
        (!ratios.is_empty()).then(|| (ratios.iter().map(|it| it.ln()).sum::<f64>() / ratios.len() as f64).exp())
    };
    let [lua, luajit, scriba] = ratios.map(mean).map(shown);
    println!("{:16} {:8} {lua:>8} {luajit:>12} {scriba:>9}", "geometric mean", "");
}

pub fn report_start(scratch: &Path) {
    std::fs::write(scratch.join("one.bas"), "print 1, \"\\n\"\n").expect("a script is written");
    std::fs::write(scratch.join("one.lua"), "print(1)\n").expect("a script is written");
    let commands = [[POLYSCRIPT, "one.bas"], ["lua5.4", "one.lua"]].map(|words| words.map(Into::into).to_vec());
    let [ours, lua] = least_times(&commands, scratch, 100 * RUNS);
    let ours = ours.expect("polyscript runs");
    println!("{:16} {ours:8.4} {:>8} of Lua", "start", shown(lua.map(|lua| ours / lua)));
}
