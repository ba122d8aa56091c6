//! The folder that runs share. A file is replaced whole, so a reader never sees half of one.

use super::Call;
use crate::files::{Change, Files, Lock, OpenFile, OpenMode, join};
use crate::host::{Backoff, system};
use crate::modules::native::native_path;
use crate::{ErrorCode, Fault};
use sha1::{Digest, Sha1};
use std::io::{self, ErrorKind};

const FOLDER_VARIABLE: &str = "POLYSCRIPT_MT_FOLDER";
/// For a run that may not leave its root.
const FOLDER_IN_ROOT: &[u8] = b".polyscript-mt";

pub struct Store {
    files: Files,
    folder: Vec<u8>,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Variable,
    Lock,
    Session,
    SessionLock,
}

impl Store {
    /// Unless a folder is named, each root has its own, out of a web server's sight.
    pub fn open(call: &mut Call) -> Result<Store, Fault> {
        let named = call.cx.outside.variable(FOLDER_VARIABLE.as_bytes()).filter(|name| !name.is_empty());
        let (named, cx) = (named.or_else(|| call.text_setting("mt.folder")), &*call.cx);
        let root = cx.files.host_path(b"").filter(|_| !cx.permissions.sandbox && !cx.terminal.is_simulated());
        let folder = match (named, root) {
            (Some(name), _) => native_path(cx, &name),
            (None, Some(root)) => {
                let name = format!("mt-{:x}", Sha1::digest(root.as_os_str().as_encoded_bytes()));
                system::private_folder().map(|private| join(&private, name.as_bytes()))
            }
            (None, None) => Ok(FOLDER_IN_ROOT.to_vec()),
        };
        let store = Store { files: cx.files.clone(), folder: folder.map_err(|cause| failure("its folder", &cause))? };
        if !store.files.is_folder(&store.folder) {
            let made = store.files.make_folders(&store.folder);
            // Another run may have made it just now.
            let made = if store.files.is_folder(&store.folder) { Ok(()) } else { made };
            store.checked(made.and_then(|()| store.files.change(&store.folder, Change::Mode(0o700))))?;
        }
        Ok(store)
    }

    pub fn read(&self, kind: Kind, name: &[u8]) -> Result<Option<Vec<u8>>, Fault> {
        self.if_present(self.files.read(&self.path(kind, name)))
    }

    pub fn read_all(&self, kind: Kind) -> Result<Vec<Vec<u8>>, Fault> {
        let names = self.checked(self.files.list(&self.folder))?;
        let of_kind = names.iter().filter(|name| name.starts_with(kind.prefix().as_bytes()));
        of_kind.filter_map(|name| self.if_present(self.files.read(&join(&self.folder, name))).transpose()).collect()
    }

    /// `None` removes the file.
    pub fn write(&self, kind: Kind, name: &[u8], bytes: Option<&[u8]>) -> Result<(), Fault> {
        match bytes {
            Some(bytes) => self.checked(self.files.write(&self.path(kind, name), bytes)),
            None => self.if_present(self.files.remove(&self.path(kind, name))).map(drop),
        }
    }

    /// Waits for a lock, which lasts as long as the file is open.
    pub fn lock(&self, call: &mut Call, kind: Kind, name: &[u8], lock: Lock) -> Result<Box<dyn OpenFile>, Fault> {
        let mut file = self.checked(self.files.open(&self.path(kind, name), OpenMode::UpdateOrCreate))?;
        let backoff = Backoff::start();
        while !self.checked(file.try_lock(lock, None))? {
            call.cx.terminal.flush()?;
            call.cx.terminal.checkpoint()?;
            backoff.sleep();
        }
        Ok(file)
    }

    /// A name may come from a browser, so only its digest is part of a path.
    fn path(&self, kind: Kind, name: &[u8]) -> Vec<u8> {
        join(&self.folder, format!("{}{:x}", kind.prefix(), Sha1::digest(name)).as_bytes())
    }

    fn if_present<T>(&self, outcome: io::Result<T>) -> Result<Option<T>, Fault> {
        match outcome {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(None),
            outcome => self.checked(outcome).map(Some),
        }
    }

    fn checked<T>(&self, outcome: io::Result<T>) -> Result<T, Fault> {
        outcome.map_err(|cause| failure(&format!("`{}`", String::from_utf8_lossy(&self.folder)), &cause))
    }
}

impl Kind {
    fn prefix(self) -> &'static str {
        match self {
            Kind::Variable => "variable-",
            Kind::Lock => "lock-",
            Kind::Session => "session-",
            Kind::SessionLock => "sessions-lock-",
        }
    }
}

fn failure(place: &str, cause: &io::Error) -> Fault {
    Fault::new(ErrorCode::FILE, format!("`mt` cannot keep its data in {place}: {cause}"))
        .hint(format!("`{FOLDER_VARIABLE}` names another folder"))
}
