//! What can fail, and says so in the Failed flag: dialling, files and transfers.

use super::listing::{Mode, Test};
use super::texts::Piece;
use super::{Done, Writer};
use crate::LONGEST_STRING;
use polyscript_ir::ops::{Access, Choice, DialOp, DosOp, FileOp, IntOp, LineEnd, Protocol, TransferOp, natural};
use polyscript_ir::{Expr, Op};
use polyscript_translate::{Difference, on_dos_file};

const NO_FILE: &str = "in Spectrum this is an error if no file could be opened";

impl Writer<'_> {
    /// Reads the open file into a variable. `None` for any other operation.
    pub(super) fn read_file(&mut self, op: Op, operands: &[Expr], target: &str) -> Option<Done> {
        let count = match on_dos_file(op, operands)? {
            (FileOp::ReadLine, [end, _]) if end.as_int() == Some(LineEnd::LineFeed.number()) => "",
            (FileOp::Read, [count]) if count.as_int() == Some(1) => " 1",
            _ => return None,
        };
        self.warn(Difference::FileError, format!("{NO_FILE}, and a read stops after {LONGEST_STRING} characters"));
        self.command(format!("Read File 0 {target}{count}"));
        self.needs.follows_input = Some(self.listing.lines.len());
        Some(Ok(()))
    }

    /// Writes the operation, and yields the test that it succeeded. `None` if it is not one of these.
    pub(super) fn attempt(&mut self, op: Op, operands: &[Expr]) -> Option<Done<Test>> {
        let operands = match op {
            Op::File(file) if file != FileOp::WasRead => on_dos_file(op, operands)?.1,
            _ => operands,
        };
        let done = match (op, operands) {
            (Op::Dial(DialOp::DialNumber), [number]) => self.with_string("Dial String", number),
            (Op::Dial(DialOp::DialEntry), [entry]) => {
                self.natural(entry).map(|entry| self.command(format!("Dial Entry {entry}")))
            }
            (Op::Dial(DialOp::DialList), _) => {
                let entry = natural(self.dial_list.as_ref()?)?;
                self.warn(Difference::Dialling, "Spectrum dials this entry once, and does not try again");
                self.command(format!("Dial Entry {entry}"));
                Ok(())
            }
            (Op::File(FileOp::Exists), [name]) => {
                return Some(self.file_name(name).map(|name| Test::new(format!("Exists {name}"))));
            }
            (Op::File(FileOp::Reopen), [name, access]) => self.open(name, Access::from_number(access.as_int()?)?),
            (Op::File(FileOp::Write), [text]) => {
                self.warn(Difference::FileError, NO_FILE);
                self.needs.uses_files = true;
                self.pieces(text).map(|pieces| self.in_parts("Write File 0", &pieces))
            }
            (Op::File(FileOp::Seek), [position]) => {
                let from_1 =
                    Expr::op(IntOp::AddNatural, [position.clone(), Expr::int(1, position.span)], position.span);
                self.warn(Difference::FileError, NO_FILE);
                let position = if position.as_int() == Some(-1) { return None } else { self.natural(&from_1) };
                position.map(|position| self.command(format!("Set FilePos 0 {position}")))
            }
            (Op::File(FileOp::WasRead), _) if self.needs.follows_input == Some(self.listing.lines.len()) => Ok(()),
            (Op::Dos(DosOp::StartLog), [name]) if name.as_text().is_some_and(|name| !name.is_empty()) => {
                self.warn(
                    Difference::FileContents,
                    "Spectrum's capture file has no heading, keeps escape sequences, and is named just as given",
                );
                self.on_file("Append CaptureFile", [name])
            }
            (Op::Dos(DosOp::StopLog), _) => self.on_file("Close CaptureFile", []),
            (Op::File(FileOp::Close), _) => self.on_file("Close File 0", []),
            (Op::File(FileOp::Delete), [name]) => self.on_file("Delete File", [name]),
            (Op::File(FileOp::Rename), [from, to]) => self.on_file("Rename File", [from, to]),
            (Op::Dos(DosOp::SendFiles), [protocol, name]) => self.upload(Protocol::named(protocol.as_text()?), name),
            (Op::Dos(DosOp::ReceiveFiles), [protocol, name]) => {
                self.download(Protocol::named(protocol.as_text()?), name, "0".into())
            }
            (Op::Transfer(TransferOp::Upload), [protocol, path]) => {
                self.upload(Protocol::from_number(protocol.as_int()?)?, path)
            }
            (Op::Transfer(TransferOp::Download), [protocol, path, time]) => {
                let protocol = Protocol::from_number(protocol.as_int()?)?;
                self.seconds(time).and_then(|seconds| self.download(protocol, path, seconds))
            }
            _ => return None,
        };
        self.needs.reads_line |= !matches!(op, Op::Dos(_) | Op::File(_));
        Some(done.map(|()| Test::new("Failed").polar(false)))
    }

    fn open(&mut self, name: &Expr, access: Access) -> Done {
        let name = self.file_name(name)?;
        self.on_file("Close File 0", [])?;
        match access {
            // Saving an empty editor empties the file.
            Access::Create => self.command(format!("Create ScriptEditor 0; Save ScriptEditor 0 {name}")),
            Access::Existing => self.warn(Difference::FileError, "Spectrum makes this file if it is missing"),
            Access::Append => {
                self.warn(Difference::FileContents, "Spectrum does not take a Ctrl-Z off the end of this file")
            }
            _ => return Err("this way to open a file".into()),
        }
        self.command(format!("{} File 0 {name}", if access == Access::Append { "Append" } else { "Open" }));
        Ok(())
    }

    fn upload(&mut self, protocol: Protocol, name: &Expr) -> Done {
        let word = match protocol {
            Protocol::Xmodem | Protocol::XmodemCrc => "Xmodem",
            Protocol::Xmodem1k => "1KXmodem",
            Protocol::Xmodem4k => "4KXmodem",
            Protocol::Ymodem | Protocol::YmodemBatch => "Ymodem",
            Protocol::Zmodem => "Zmodem",
            Protocol::Text => "Text",
            _ => return Err("a transfer by this protocol".into()),
        };
        let listed = name.as_text().map(|names| names.split(|byte| *byte == b' ').filter(|it| !it.is_empty()));
        let names: Vec<Expr> =
            listed.map_or(vec![name.clone()], |all| all.map(|it| Expr::text(it, name.span)).collect());
        let names = names.iter().map(|name| self.file_name(name)).collect::<Done<Vec<_>>>()?;
        match (&names[..], word) {
            ([name], _) => self.command(format!("Send File {name} {word}")),
            ([_, ..], "Zmodem" | "Ymodem") => {
                self.command(format!("Send File {}Batch {}", &word[..1], names.join(" ")))
            }
            _ => return Err("sending several files by this protocol, or none".into()),
        }
        Ok(())
    }

    fn download(&mut self, protocol: Protocol, name: &Expr, seconds: String) -> Done {
        use Protocol::*;
        let what = match protocol {
            Zmodem => "Zmodem".to_owned(),
            Xmodem | XmodemCrc | Xmodem1k | Xmodem4k | Ymodem | Detect if name.as_text() != Some(b"") => {
                if protocol != Detect {
                    self.warn(
                        Difference::Transfer,
                        "Spectrum asks for CRC blocks, and takes whichever XMODEM or YMODEM the sender uses",
                    );
                }
                self.file_name(name)?
            }
            _ => return Err("a download by this protocol".into()),
        };
        if protocol == Zmodem && name.as_text() != Some(b"") {
            self.warn(Difference::FileContents, "Spectrum gives the file the sender's name");
        }
        self.mode(Mode::Timeout, seconds);
        self.command(format!("Receive File {what}"));
        Ok(())
    }

    fn on_file<const N: usize>(&mut self, command: &str, names: [&Expr; N]) -> Done {
        let names = names.into_iter().map(|name| self.file_name(name)).collect::<Done<Vec<_>>>()?;
        self.needs.uses_files = true;
        self.command([vec![command.to_owned()], names].concat().join(" "));
        Ok(())
    }

    /// A DOS name or a resolved path, as a GS/OS one.
    pub(super) fn file_name(&mut self, name: &Expr) -> Done<String> {
        let Some(bytes) = name.as_text() else {
            if self.may_hold(name, |byte| b"\\:*? ".contains(&byte)) {
                self.warn(
                    Difference::FileName,
                    "Spectrum reads this as one GS/OS name, with no drive, backslash or wild card",
                );
            }
            return self.string(name);
        };
        if bytes.iter().any(|byte| b"*? \n".contains(byte)) {
            return Err("a wild card, or a list of files".into());
        }
        let path = if let [b'A'..=b'Z' | b'a'..=b'z', b':', rest @ ..] = bytes { rest } else { bytes };
        let pieces: Vec<Piece> =
            path.iter().map(|byte| Piece::Byte(if b"\\/".contains(byte) { b':' } else { *byte })).collect();
        Ok(self.quoted(&pieces))
    }
}
