//! The files that a command writes, which must never be among those that it reads.

use crate::Problem;
use polyscript_common::Sources;
use polyscript_ir::FileId;
use polyscript_runtime::host::{file_identity as identity, replace_file};
use std::path::{Path, PathBuf};

/// Fails if the output is one of the inputs, under any name.
pub fn spare_inputs(output: &Path, inputs: &[PathBuf], option: &str) -> Result<(), Problem> {
    match identity(output).is_some_and(|output| inputs.iter().any(|input| identity(input) == Some(output))) {
        true => Err(Problem::usage(format!("{} would be overwritten, and it is an input", output.display()))
            .hint(format!("name another place with `{option}`"))),
        false => Ok(()),
    }
}

/// The script and the files that it includes.
pub fn source_paths(sources: &Sources) -> impl Iterator<Item = PathBuf> {
    let paths = (0..).map_while(|number| sources.get(FileId(number))).map(|source| PathBuf::from(&*source.name));
    // A script, or its keys, may come from a file by way of standard input.
    paths.chain(["/dev/stdin".into()])
}

/// An old file stays as it was if this fails.
pub fn write(path: &Path, text: &[u8]) -> std::io::Result<()> {
    replace_file(path, &mut |file| file.write_all(text))
}
