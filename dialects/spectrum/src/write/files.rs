//! What can fail, and says so in the Failed flag: dialling, files and transfers.

use super::listing::{Mode, Test};
use super::texts::Piece;
use super::{Done, Writer};
use crate::LONGEST_STRING;
use polyscript_ir::ops::{Access, Choice, DialOp, DosOp, FileOp, IntOp, LineEnd, Protocol, TransferOp, natural};
use polyscript_ir::{Expr, Op};
use polyscript_translate::{Difference, Refusal, on_dos_file};

/// An operation on DOS's files that reports its failure: its file's number, and the operands that are left to say.
fn on_file(op: Op, operands: &[Expr]) -> Option<(FileOp, i64, Vec<Expr>)> {
    let (mut operands, mut number) = (operands.to_vec(), 0);
    if op.signature().parameters.get(1).is_some_and(|second| second.name == "file") {
        number = operands[1].as_int()?;
        operands[1] = Expr::int(0, operands[1].span);
    }
    on_dos_file(op, &operands).map(|(op, rest)| (op, number, rest.to_vec()))
}

impl Writer<'_> {
    /// Reads the open file into a variable. `None` for any other operation.
    pub(super) fn read_file(&mut self, op: Op, operands: &[Expr], target: &str) -> Option<Done> {
        let (op, file, rest) = on_file(op, operands)?;
        let count = match (op, &rest[..]) {
            (FileOp::ReadLine, [end, _]) if end.as_int() == Some(LineEnd::LineFeed.number()) => {
                let difference = format!("a line also ends at a return, or after {LONGEST_STRING} characters");
                self.warn(Difference::LongText, difference);
                ""
            }
            (FileOp::Read, [count]) if count.as_int() == Some(1) => " 1",
            _ => return None,
        };
        self.command(format!("Read File {file} {target}{count}"));
        self.needs.follows_input = Some(self.listing.lines.len());
        Some(Ok(()))
    }

    /// Puts a size or a position in a variable. `None` for any other operation.
    pub(super) fn measure_file(&mut self, op: Op, operands: &[Expr], target: &str) -> Option<Done> {
        let (op, file, rest) = on_file(op, operands)?;
        self.needs.uses_files = true;
        match (op, &rest[..]) {
            (FileOp::Position, _) => self.command(format!("Subtract $FilePos{file} 1 {target}")),
            (FileOp::Size, [name]) => {
                return Some(self.file_name(name).map(|name| {
                    self.command(format!("Get FileSize {name} {target}"));
                    self.guarded(&Test::new("Failed"), &format!("Set Var {target} \"-1\""));
                }));
            }
            _ => return None,
        }
        Some(Ok(()))
    }

    /// Writes the operation, and yields the test that it succeeded. `None` if it is not one of these.
    pub(super) fn attempt(&mut self, op: Op, operands: &[Expr]) -> Option<Done<Test>> {
        let (_, file, operands) = match op {
            Op::File(file) if file != FileOp::WasRead => on_file(op, operands)?,
            _ => (FileOp::WasRead, 0, operands.to_vec()),
        };
        let done = match (op, &operands[..]) {
            (Op::Dial(DialOp::DialNumber), [number]) => self.with_string("Dial String", number),
            (Op::Dial(DialOp::DialEntry), [entry]) => {
                self.natural(entry).map(|entry| self.command(format!("Dial Entry {entry}")))
            }
            (Op::Dial(DialOp::DialList), _) => {
                let entry = natural(self.dial_list.as_ref()?.split(|byte| *byte == b' ').next()?)?;
                self.warn(Difference::Dialling, "Spectrum dials only the first entry, once, and does not try again");
                self.command(format!("Dial Entry {entry}"));
                Ok(())
            }
            (Op::File(FileOp::Exists), [name]) => {
                return Some(self.file_name(name).map(|name| Test::new(format!("Exists {name}"))));
            }
            (Op::File(op @ (FileOp::Open | FileOp::Reopen)), [name, access]) => {
                self.open(op, file, name, Access::from_number(access.as_int()?)?)
            }
            (Op::File(FileOp::Write), [text]) => {
                self.needs.uses_files = true;
                self.pieces(text).map(|pieces| self.in_parts(&format!("Write File {file}"), &pieces))
            }
            (Op::File(FileOp::Seek), [position]) if position.as_int() == Some(-1) => {
                let end = self.scratch();
                self.on_file(&format!("Add $EOF{file} 1 {end}; Set FilePos {file} ${end}"), [])
            }
            (Op::File(FileOp::Seek), [position]) => {
                let from_1 =
                    Expr::op(IntOp::AddNatural, [position.clone(), Expr::int(1, position.span)], position.span);
                self.natural(&from_1).and_then(|position| self.on_file(&format!("Set FilePos {file} {position}"), []))
            }
            (Op::File(FileOp::MakeFolder), [name]) => self.on_file("Create Folder", [name]),
            (Op::File(FileOp::ChangeFolder), [name]) => {
                self.warn(Difference::FileName, "Spectrum has no `..`, so it cannot go up to a folder that way");
                self.on_file("Set SFPrefix", [name])
            }
            (Op::File(FileOp::WasRead), _) if self.needs.follows_input == Some(self.listing.lines.len()) => Ok(()),
            (Op::Dos(DosOp::StartLog), [name]) => {
                let usual = Expr::text("TM.LOG", name.span);
                let name = if name.as_text() == Some(b"") { &usual } else { name };
                self.warn(
                    Difference::FileContents,
                    "Spectrum's capture file has no heading, keeps escape sequences, and is named just as given",
                );
                self.on_file("Append CaptureFile", [name])
            }
            (Op::Dos(DosOp::StopLog), _) => self.on_file("Close CaptureFile", []),
            (Op::File(FileOp::Close), _) => self.on_file(&format!("Close File {file}"), []),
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

    fn open(&mut self, op: FileOp, file: i64, name: &Expr, access: Access) -> Done {
        let name = self.file_name(name)?;
        self.needs.uses_files = true;
        if op == FileOp::Reopen {
            self.command(format!("Close File {file}"));
        }
        let command = format!("{} File {file} {name}", if access == Access::Append { "Append" } else { "Open" });
        match access {
            // Saving an empty editor empties the file.
            Access::Create => self.command(format!("Create ScriptEditor 0; Save ScriptEditor 0 {name}")),
            // Spectrum would make a file that is missing.
            Access::Existing => {
                self.command("Set Failed");
                self.guarded(&Test::new(format!("Exists {name}")), &command);
                return Ok(());
            }
            _ => {}
        }
        if access != Access::Create {
            self.warn(Difference::FileError, "Spectrum does not take a Ctrl-Z off the end of this file");
        }
        self.command(command);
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
            _ => return Err(Refusal(format!("an upload by {}", protocol.name()))),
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
            CompuServeB => "BPlus".to_owned(),
            Ymodem | YmodemBatch | YmodemG if name.as_text() == Some(b"") => {
                self.warn(Difference::Transfer, "Spectrum receives by plain YMODEM");
                "Ymodem".to_owned()
            }
            Xmodem | XmodemCrc | Xmodem1k | Xmodem4k | XmodemRelaxed | Ymodem | Detect
                if name.as_text() != Some(b"") =>
            {
                if protocol != Detect {
                    self.warn(
                        Difference::Transfer,
                        "Spectrum asks for CRC blocks, and takes whichever XMODEM or YMODEM the sender uses",
                    );
                }
                self.file_name(name)?
            }
            _ => return Err(Refusal(format!("a download by {} without a name, or at all", protocol.name()))),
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
