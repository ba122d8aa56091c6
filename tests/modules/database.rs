//! `mysql` against MariaDB.

use super::{Running, printed, script};
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::Path;
use std::process::{Command, Stdio};

const ACCOUNTS: &str = "create database shop;\ncreate user ann@'%' identified by 'pw';\ngrant all on *.* to ann@'%';\n";

const SCRIPT: &str = r#"
import mysql.bas
function Answer(db, query)
  local row
  mysql::Query db, query
  mysql::FetchArray db, row
  Answer = row[0]
end function
function Quoted(db, text)
  Quoted = "'" & mysql::EscapeString(db, text) & "'"
end function

db = mysql::RealConnect("127.0.0.1", "ann", "pw", "shop", command())
near = mysql::RealConnect("localhost", "ann", "pw", "shop", 0, "socket")
print mysql::GetHostInfo(near), "\n"

for i = 0 to 255
  bytes &= chr(i)
next
mysql::Query db, "create table t (b blob)"
mysql::Query db, "insert into t values (" & Quoted(db, bytes) & ")"
mysql::Query db, "set sql_mode = 'NO_BACKSLASH_ESCAPES'"
mysql::Query db, "insert into t values (" & Quoted(db, bytes) & ")"
print "bytes ", Answer(near, "select group_concat(b) from t") = bytes & "," & bytes, "\n"

' This takes more than one packet each way.
long = string(17000000, "x")
print "long ", Answer(db, "select '" & long & "' as s") = long, "\n"

' A procedure gives more than one result.
mysql::Query db, "create procedure p() begin select 'first'; select 'second'; end"
print Answer(db, "call p()"), " ", Answer(db, "select 'next'"), "\n"

old = mysql::ThreadId(db)
mysql::Kill near, old
on error goto lost
x = Answer(db, "select sleep(100)")
lost:
print hex(error()), " ", mysql::Ping(db), mysql::ThreadId(db) <> old, Answer(db, "select database()"), "\n"
mysql::Shutdown db
"#;

/// Yields the port, or `None` if another program took it first.
fn start(folder: &Path) -> Option<(Running, u16)> {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut server = with_settings("/usr/sbin/mariadbd", folder);
    server.args(["--bind-address=127.0.0.1", &format!("--port={port}"), "--max-allowed-packet=64M"]);
    server.args(["socket", "init-file"].map(|name| format!("--{name}={}", folder.join(name).display())));
    server.args(rustix::process::geteuid().is_root().then_some("--user=root"));
    let mut server = Running(server.stderr(Stdio::piped()).spawn().unwrap());
    let mut log = BufReader::new(server.0.stderr.as_mut().unwrap()).lines().map_while(Result::ok);
    log.any(|line| line.contains("ready for connections")).then_some((server, port))
}

fn with_settings(program: &str, folder: &Path) -> Command {
    let mut command = Command::new(program);
    command.args(["--no-defaults", &format!("--datadir={}", folder.join("data").display())]);
    command.args(["--skip-name-resolve", "--innodb-log-file-size=4M"]);
    command
}

#[test]
#[ignore = "needs MariaDB"]
fn mariadb_takes_any_bytes_and_a_lost_connection_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    printed(with_settings("mariadb-install-db", folder.path()).arg("--skip-test-db"));
    std::fs::write(folder.path().join("init-file"), ACCOUNTS).unwrap();
    let (mut server, port) = (0..3).find_map(|_| start(folder.path())).expect("MariaDB does not start");
    assert_eq!(
        printed(script(folder.path(), "a.bas", SCRIPT).arg(port.to_string())),
        "Localhost via UNIX socket\nbytes -1\nlong -1\nfirst next\n80001 -1-1shop\n"
    );
    assert!(server.0.wait().unwrap().success());
}
