//! Parsing, lowering, optimizing and compiling, on a script and on one ten times as long.

use crate::timing::{POLYSCRIPT, timed};
use std::path::Path;

/// For each dialect: its name, what comes first, lines in which `@` is the number of the copy, and what comes last.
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

pub fn report(scratch: &Path) {
    const LINES: usize = 200_000;
    const ROUNDS: usize = 9;
    println!("{:16} {:>14} {:>22}", "front end", "lines a second", "ten times the script");
    for (dialect, first, repeated, last) in LONG_SCRIPTS {
        let [short, long] = [LINES / 10, LINES].map(|lines| {
            let copies: String =
                (0..lines / repeated.lines().count()).map(|copy| repeated.replace('@', &copy.to_string())).collect();
            let path = scratch.join(format!("{dialect}{lines}"));
            std::fs::write(&path, [first, &copies, last].concat()).expect("a script is written");
            vec![POLYSCRIPT.into(), "--dialect".into(), dialect.into(), path.into()]
        });
        let seconds = |command: &[_]| timed(command, scratch).expect("polyscript runs").0;
        // Ten short runs take as long as one long one, so a busy machine slows both alike.
        let rounds = [(); ROUNDS].map(|()| ((0..10).map(|_| seconds(&short)).sum::<f64>() / 10.0, seconds(&long)));
        let rate = median(rounds.map(|(_, long)| LINES as f64 / long));
        println!("{dialect:16} {rate:14.0} {:22.1}", median(rounds.map(|(short, long)| long / short)));
    }
}

fn median<const N: usize>(mut values: [f64; N]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[N / 2]
}
