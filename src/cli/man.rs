//! `man`: one manual page, made from the same descriptions as `--help`.

use clap_mangen::Man;
use std::io::Write;

/// What no option describes, in roff.
const CLOSING: &str = r".SH EXIT STATUS
.TP
0
Done. A status that the script sets wins over these.
.TP
1
A run\-time error, a failed case, or a translation that differs. An uncaught ScriptBasic error exits with its own number.
.TP
2
Bad usage, a script that does not compile, or a refused translation.
.TP
3
The line cannot be opened.
.TP
128 + N
Ended by signal N.
.SH ENVIRONMENT
.TP
.B POLYSCRIPT_PATH
More folders to look for included files in, parted by colons.
.TP
.B POLYSCRIPT_CONF
The file that ScriptBasic's CONF reads.
.TP
.B NO_COLOR
Turns colour off in diagnostics.
.SH SEE ALSO
.B polyscript explain
.I DIALECT
gives a tour of a language and lists its words.
";

pub fn page(command: clap::Command) -> std::io::Result<Vec<u8>> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let (mut page, whole) = (Vec::new(), Man::new(command.clone()));
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    whole.render_description_section(&mut page)?;
    examples(&command, &mut page)?;
    for part in command.get_subcommands() {
        writeln!(page, ".SH \"POLYSCRIPT {}\"", part.get_name().to_uppercase())?;
        let (mut text, man) = (Vec::new(), Man::new(part.clone()));
        man.render_synopsis_section(&mut text)?;
        man.render_description_section(&mut text)?;
        man.render_options_section(&mut text)?;
        // Each is a page's section of its own, and here only a paragraph.
        for line in String::from_utf8_lossy(&text).lines() {
            writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
        }
        examples(part, &mut page)?;
    }
    page.extend(CLOSING.as_bytes());
    Ok(page)
}

fn examples(command: &clap::Command, page: &mut Vec<u8>) -> std::io::Result<()> {
    let Some(text) = command.get_after_help() else { return Ok(()) };
    let escaped = text.to_string().replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
    writeln!(page, ".PP\n.nf\n{escaped}\n.fi")
}
