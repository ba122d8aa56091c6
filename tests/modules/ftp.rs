//! `curl` in front of pyftpdlib's server.

use super::{BINARY, Running, printed, script};
use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

const STEPS: &str = r#"
import curl.bas
function Ask(path, login, first, second, value)
  local c
  c = curl::init()
  curl::option c, "URL", "ftp://" & command() & "/" & path
  curl::option c, "USERPWD", login
  curl::option c, "INTEXT", "one\ntwo\n"
  if first <> "" then curl::option c, first
  if second <> "" then curl::option c, second, value
  on error goto failed
  print curl::perform(c), "|"
  exit function
failed:
  print hex(error()), "|"
end function
Ask "in/a b", "ann:s3cret", "UPLOAD", "QUOTE", "MKD in"
Ask "in/a b", "ann:s3cret", "UPLOAD", "FTPAPPEND", 1
Ask "in/a b", "ann:s3cret", "", "RESUME_FROM", 12
Ask "in/", "ann:s3cret", "FTPLISTONLY", "", 0
Ask "dos", "ann:s3cret", "UPLOAD", "CRLF", 1
Ask "text", "ann:s3cret", "UPLOAD", "TRANSFERTEXT", 1
Ask "text", "ann:s3cret", "TRANSFERTEXT", "POSTQUOTE", "DELE text"
Ask "text", "ann:s3cret", "", "", 0
Ask "out/a", "ann:s3cret", "", "", 0
Ask "", "ann:s3cret", "", "QUOTE", "RMD out"
Ask "", "ann:wrong", "", "", 0
"#;

const COPY: &str = r#"
import curl.bas
c = curl::init()
curl::option c, "URL", "ftp://ann:s3cret@" & command() & "/large"
large = curl::perform(c)
curl::option c, "URL", "ftp://ann:s3cret@" & command() & "/copy"
curl::option c, "UPLOAD"
curl::option c, "INTEXT", large
curl::perform c
print len(large)
"#;

#[test]
#[ignore = "needs pyftpdlib"]
fn files_go_to_a_real_server_and_come_back() {
    let (here, there) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let mut server = Command::new("/usr/bin/python3");
    server.args("-m pyftpdlib -i 127.0.0.1 -p 0 -w -u ann -P s3cret".split(' ')).current_dir(&there);
    let mut server = Running(server.stderr(Stdio::piped()).spawn().unwrap());
    let mut log = BufReader::new(server.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let address = log.find_map(|line| Some(line.split_once("server on ")?.1.split_once(',')?.0.to_owned())).unwrap();
    let stored = |name| std::fs::read(there.path().join(name)).unwrap();

    let shown = printed(script(here.path(), "steps.bas", STEPS).arg(&address));
    assert_eq!(shown, "undef|undef|two\n|a b\n|undef|undef|one\ntwo\n|8114E|81109|81115|81143|");
    assert_eq!([stored("in/a b"), stored("dos")], [&b"one\ntwo\none\ntwo\n"[..], b"one\r\ntwo\r\n"]);

    for (size, options) in [(8 << 20, &[][..]), (1000, &["--record", "call.toml"])] {
        let large: Vec<u8> = (0..size).map(|at| (at % 251) as u8).collect();
        std::fs::write(there.path().join("large"), &large).unwrap();
        std::fs::write(here.path().join("copy.bas"), COPY).unwrap();
        let mut run = Command::new(BINARY);
        run.args(["run", "--timeout", "120"]).args(options).args(["copy.bas", &address]).current_dir(&here);
        assert_eq!(printed(&mut run), size.to_string());
        assert!(stored("copy") == large);
    }
    drop(server);
    printed(Command::new(BINARY).args(["conform", "call.toml"]).current_dir(&here));
}
