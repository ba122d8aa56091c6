//! Times polyscript beside Lua on each workload, and the front end on a script and on one ten times as long.
//!
//! Run it with `cargo bench`. Words after `--` pick workloads by name. Peers come from the PATH, and the original
//! ScriptBasic from `SCRIBA`; one that is missing is left out.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

const POLYSCRIPT: &str = env!("CARGO_BIN_EXE_polyscript");

/// Each figure is the least of this many runs, taken in turns with the peers'.
const RUNS: usize = 5;

/// For each dialect: a file name, what comes first, lines in which `@` is the number of the copy, and what comes last.
/// The script ends at once, so its time is that of parsing, lowering, optimizing and compiling.
const LONG_SCRIPTS: [(&str, &str, &str, &str); 4] = [
    (
        "tmscript",
        "QUERY Baud,n\nIF n > 0\nSTOP\nENDIF\n",
        "v@ = n * 3 + @\nIF v@ > n\n  PUT \"row \",v@\nENDIF\n; note\n",
        "",
    ),
    (
        "scriptbasic",
        "n = rnd\nif n >= 0 then stop\n",
        "v@ = n * 3 + @\nif v@ > n then\n  print \"row \", v@\nend if\n' note\n",
        "",
    ),
    (
        "spectrum",
        "Get Random 9 N\nIf Not Equal \"$N\" \"0\" Then Stop Script\n",
        "# L@\nAdd $N @ N\nIf Equal \"$N\" \"7\" Then Goto L@\nDisplay \"row $N\"\nRem note\n",
        "",
    ),
    (
        "vtkermit",
        "TIMER 1\nWAIT /x/\nIF 255 GOTO End\n",
        "L@:\nTIMER 5 ; WAIT /a/ /b/\nIF 2 BACKTO L@\nSENDCR /row @/\n! note\n",
        "End:\n",
    ),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| name.contains(word));
    let scratch = tempfile::tempdir().expect("a temporary folder");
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
        let times = least_times(&commands, scratch.path());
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
    println!("{:16} {:8} {lua:>8} {luajit:>12} {scriba:>9}\n", "geometric mean", "");
    if is_wanted("front") {
        front_end(scratch.path());
    }
}

fn front_end(scratch: &Path) {
    const LINES: usize = 200_000;
    println!("{:16} {:>14} {:>22}", "front end", "lines a second", "ten times the script");
    for (dialect, first, repeated, last) in LONG_SCRIPTS {
        let commands = [LINES / 10, LINES].map(|lines| {
            let copies: String =
                (0..lines / repeated.lines().count()).map(|copy| repeated.replace('@', &copy.to_string())).collect();
            let path = scratch.join(format!("{dialect}{lines}"));
            std::fs::write(&path, [first, &copies, last].concat()).expect("a script is written");
            vec![POLYSCRIPT.into(), "--dialect".into(), dialect.into(), path.into()]
        });
        let [short, long] = least_times(&commands, scratch).map(|time| time.expect("polyscript runs"));
        println!("{dialect:16} {:14.0} {:22.1}", LINES as f64 / long, long / short);
    }
}

/// Every command that can be started must print the same.
fn least_times<const N: usize>(commands: &[Vec<OsString>; N], folder: &Path) -> [Option<f64>; N] {
    let (mut least, mut first) = ([None::<f64>; N], None);
    for _ in 0..RUNS {
        for (command, least) in commands.iter().zip(&mut least) {
            let start = Instant::now();
            let Ok(output) =
                Command::new(&command[0]).args(&command[1..]).current_dir(folder).stdin(Stdio::null()).output()
            else {
                continue;
            };
            *least = Some(start.elapsed().as_secs_f64().min(least.unwrap_or(f64::MAX)));
            assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
            assert_eq!(
                &output.stdout,
                first.get_or_insert_with(|| output.stdout.clone()),
                "{command:?} prints something else"
            );
        }
    }
    least
}

fn shown(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.3}"))
}
