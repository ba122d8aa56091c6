//! The source files of one run: finding them, decoding them and lowering them.

use crate::script::ScriptFile;
use crate::smart_quotes::explain;
use crate::{Dialect, Problem};
use polyscript_common::{Code as Kind, Encoding, Includes, Lowered, Request, Role, Search, Source, Sources, decode};
use polyscript_ir::{Diagnostic, FileId, Program, Severity, Span, Transfer};
use polyscript_runtime::Code;
use polyscript_runtime::files::{Files, PathStyle, join, parent};
use polyscript_runtime::host::{native_name, os_text, resolved_path};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// How scripts are read.
#[derive(Clone, Debug)]
pub struct Settings {
    pub dialect: Dialect,
    pub encoding: Option<Encoding>,
    pub declared: bool,
    pub optimize: bool,
    /// Included files may not lie outside the folders that are searched.
    pub confined: bool,
    pub search_path: Vec<PathBuf>,
}

impl Settings {
    pub fn new(dialect: Dialect) -> Settings {
        Settings { dialect, encoding: None, declared: false, optimize: true, confined: false, search_path: Vec::new() }
    }
}

pub struct Workspace {
    pub settings: Settings,
    pub sources: Sources,
    root: Folder,
    /// The folder that each file was found in.
    folders: HashMap<FileId, Folder>,
    known: HashMap<Vec<u8>, Source>,
    /// The characters that decoding had to replace, for the lowering in progress.
    replaced: Vec<(Span, char)>,
}

#[derive(Clone)]
struct Folder {
    files: Files,
    path: Vec<u8>,
    /// What goes before a resolved path to make a name for people.
    prefix: PathBuf,
}

impl Folder {
    fn real(path: &Path) -> Folder {
        Folder { files: Files::real(Path::new(".").join(path)), path: Vec::new(), prefix: path.to_owned() }
    }

    fn find(&self, name: &[u8], confined: bool) -> Option<Vec<u8>> {
        let is_file = |path: &Vec<u8>| self.files.metadata(path).is_ok_and(|metadata| !metadata.is_folder);
        let native = native_name(name);
        let as_written = if native.starts_with(b"/") { native.into_owned() } else { join(&self.path, &native) };
        let may_roam = !confined && self.files.host_path(b"").is_some();
        (self.files.resolve_in(&self.path, PathStyle::Dos, name).ok().filter(is_file))
            .or_else(|| Some(as_written).filter(|path| may_roam && is_file(path)))
    }

    /// The same for every name of one file.
    fn identity(&self, path: &[u8]) -> Vec<u8> {
        let real = self.files.host_path(path).and_then(|real| real.canonicalize().ok());
        real.map_or_else(|| path.to_vec(), |real| resolved_path(&real))
    }
}

impl Workspace {
    pub fn new(settings: Settings, files: Files) -> Workspace {
        let root = Folder { files, path: Vec::new(), prefix: PathBuf::new() };
        let mut sources = Sources::default();
        sources.find_secrets = settings.dialect.reader().secret_finder();
        Workspace { settings, sources, root, folders: HashMap::new(), known: HashMap::new(), replaced: Vec::new() }
    }

    /// Lowers the script that the user named. It becomes the first source file.
    pub fn lower_main(&mut self, script: &ScriptFile) -> Result<Lowered, Problem> {
        self.lower_as(script, Role::Main)
    }

    /// The same, with the warnings that only `check` looks for.
    pub fn check(&mut self, script: &ScriptFile) -> Result<Lowered, Problem> {
        let mut lowered = self.lower_main(script)?;
        if let Some(source) = self.sources.get(FileId(0)).filter(|_| !lowered.has_errors()) {
            lowered.diagnostics.extend(self.settings.dialect.reader().advice(source, &lowered.program));
            lowered.diagnostics.sort_by_key(|problem| (problem.span.file, problem.span.start));
        }
        Ok(lowered)
    }

    /// What the script that has been read has, and its dialect's manual does not.
    pub fn beyond_manual(&self) -> Vec<Diagnostic> {
        let found = self.sources.get(FileId(0)).map(|source| self.settings.dialect.reader().beyond_manual(source));
        found.into_iter().flatten().map(|it| Diagnostic { code: Some(Kind::BeyondManual.name()), ..it }).collect()
    }

    pub fn lower_as(&mut self, script: &ScriptFile, role: Role) -> Result<Lowered, Problem> {
        let source = self
            .add(&script.name, &script.bytes)
            .map_err(|why| Problem::usage(format!("cannot read {}: {why}", script.name)))?;
        if let Some(path) = &script.path {
            let folder = Folder::real(path.parent().unwrap_or(path));
            self.known.insert(folder.identity(path.file_name().unwrap_or_default().as_encoded_bytes()), source.clone());
            self.folders.insert(source.id, folder);
        }
        Ok(self.lower(source, role, b""))
    }

    /// Lowers and optimizes code that a running script asked for.
    pub fn load(&mut self, code: Code) -> Result<Program, Diagnostic> {
        let lowered = match code {
            Code::Text(text) => {
                // Errors in it are shown at the statement that made it, so it is not kept.
                let (id, code_page) = (FileId(u32::MAX), self.settings.dialect.reader().code_page());
                let source = Source { id, name: "".into(), text: text.into(), code_page };
                self.lower(source, Role::Fragment, b"")
            }
            Code::File { path, contents, entry, transfer } => {
                let name = String::from_utf8_lossy(path);
                let source = (self.add(&name, contents)).map_err(|why| {
                    polyscript_common::Code::Unreadable.error(Span::default(), format!("cannot run {name}: {why}"))
                })?;
                self.folders.insert(source.id, Folder { path: parent(path).to_vec(), ..self.root.clone() });
                self.lower(source, if transfer == Transfer::Restart { Role::Restarted } else { Role::Called }, entry)
            }
        };
        match lowered.diagnostics.into_iter().find(|problem| problem.severity == Severity::Error) {
            Some(first) => Err(first),
            None => Ok(self.optimized(lowered.program)),
        }
    }

    pub fn optimized(&self, mut program: Program) -> Program {
        if self.settings.optimize {
            polyscript_runtime::optimize(&mut program);
        }
        program
    }

    fn lower(&mut self, source: Source, role: Role, entry: &[u8]) -> Lowered {
        let Settings { dialect, declared, .. } = self.settings;
        let mut lowered = dialect.reader().lower(Request { source, role, entry, declared, includes: self });
        if cfg!(debug_assertions) && !lowered.has_errors() {
            assert_eq!(polyscript_ir::verify(&lowered.program), Ok(()));
        }
        explain(&mut lowered.diagnostics, &self.sources, &std::mem::take(&mut self.replaced));
        lowered.diagnostics.sort_by_key(|problem| (problem.span.file, problem.span.start));
        lowered
    }

    fn add(&mut self, name: &str, bytes: &[u8]) -> Result<Source, String> {
        let code_page = self.settings.dialect.reader().code_page();
        let decoded = decode(bytes, code_page, self.settings.encoding).map_err(|problem| problem.to_string())?;
        let source = self.sources.add(name, decoded.text, code_page);
        self.replaced.extend(decoded.replaced.iter().map(|(at, character)| (source.span(*at..at + 1), *character)));
        Ok(source)
    }
}

impl Includes for Workspace {
    fn open(&mut self, from: &Source, name: &[u8], search: Search) -> Result<Option<Source>, String> {
        let nearby = self.folders.get(&from.id).cloned().into_iter().chain([self.root.clone()]);
        let libraries = self.settings.search_path.iter().map(|path| Folder::real(path));
        let folders: Vec<Folder> = match search {
            Search::Nearby => nearby.chain(libraries).collect(),
            Search::Library => libraries.chain(nearby).collect(),
        };
        let is_wanted = |(folder, path): &(&Folder, Vec<u8>)| {
            search == Search::Nearby || self.known.get(&folder.identity(path)).is_none_or(|known| known.id != from.id)
        };
        // A DOS path names the folder of an installation that is gone, so the bare name is tried last.
        let bare = name.rsplit(|byte| *byte == b'\\').next().filter(|bare| bare.len() < name.len());
        let found = [Some(name), bare].into_iter().flatten().find_map(|name| {
            folders
                .iter()
                .filter_map(|folder| Some((folder, folder.find(name, self.settings.confined)?)))
                .find(is_wanted)
        });
        let Some((folder, path)) = found else { return Ok(None) };
        let identity = folder.identity(&path);
        if let Some(source) = self.known.get(&identity) {
            return Ok(Some(source.clone()));
        }
        let bytes = folder.files.read(&path).map_err(|error| error.to_string())?;
        let source = self.add(&folder.prefix.join(os_text(&path)).display().to_string(), &bytes)?;
        self.folders.insert(source.id, Folder { path: parent(&path).to_vec(), ..folder.clone() });
        self.known.insert(identity, source.clone());
        Ok(Some(source))
    }

    fn built_in(&mut self, name: &str, text: &[u8]) -> Source {
        let code_page = self.settings.dialect.reader().code_page();
        let identity = [b"\0", name.as_bytes()].concat();
        self.known.entry(identity).or_insert_with(|| self.sources.add(name, text, code_page)).clone()
    }
}
