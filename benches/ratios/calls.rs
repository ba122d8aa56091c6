//! Calls to a host on loopback, beside Expect and lrzsz.

use crate::timing::{POLYSCRIPT, RUNS, shown, timed};
use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::process::{Command, Stdio};

const LISTING_LINES: usize = 250_000;
const QUESTIONS: usize = 20_000;
const FILE_BYTES: usize = 64 << 20;

pub struct Call {
    pub name: &'static str,
    /// What the host has to send, which is made before the clock starts.
    material: fn() -> Vec<u8>,
    host: fn(TcpStream, &Path),
    dialect: &'static str,
    script: &'static str,
    /// The program that the peer needs.
    peer: &'static str,
    /// A shell and its script, in which `PORT` is the host's port.
    peer_command: [&'static str; 2],
}

pub const CALLS: [Call; 4] = [
    Call {
        name: "scan",
        material: listing,
        host: list_files,
        dialect: "tmscript",
        script: "SET ScriptEcho,Off\nWAITFOR \"Sysop\",\"Paused\",\"Time is up\",\"Command:\",\
            \"Not found\",\"Locked out\",\"More?\",\"No more files\",100\nPUT \"q\"\n",
        peer: "expect",
        peer_command: [
            "expect",
            "log_user 0; spawn -open [socket 127.0.0.1 PORT]; set timeout 100
            foreach text {Sysop Paused {Time is up} Command: {Not found} {Locked out} More? {No more files}} {
                lappend arms -nocase -ex $text {}
            }
            expect {*}$arms; send q\\r",
        ],
    },
    Call {
        name: "patterns",
        material: listing,
        host: list_files,
        dialect: "scriptbasic",
        script: "import term.bas\nterm::Set \"ShowIncoming\", 0\n\
            term::Expect 100, \"[a-z]+[0-9]*[>#] \", \"(?i)time is up\", \"No more ([a-z]+)s\"\nterm::Send term::Group(1)\n",
        peer: "expect",
        peer_command: [
            "expect",
            "log_user 0; spawn -open [socket 127.0.0.1 PORT]; set timeout 100
            expect -re {[a-z]+[0-9]*[>#] } {} -nocase -re {time is up} {} -re {No more ([a-z]+)s} {}
            send $expect_out(1,string)",
        ],
    },
    Call {
        name: "turns",
        material: Vec::new,
        host: ask_often,
        dialect: "tmscript",
        script: "SET ScriptEcho,Off\nREPEAT\n  WAITFOR \"Again?\",\"Goodbye\",10\n  PUT \"y\"\nUNTIL FOUND <> 1\n",
        peer: "expect",
        peer_command: [
            "expect",
            "log_user 0; spawn -open [socket 127.0.0.1 PORT]
            expect -nocase -ex {Again?} {send y\\r; exp_continue} -nocase -ex Goodbye {send y\\r}",
        ],
    },
    Call {
        name: "zmodem",
        material: noise,
        host: send_file,
        dialect: "tmscript",
        script: "SET zAutoDownload,Off\nRECEIVE \"Z\"\nIF NOT SUCCESS\n  EXITTELEMATE 1\nENDIF\n",
        peer: "rz",
        peer_command: ["bash", "exec rz -q -b <>/dev/tcp/127.0.0.1/PORT >&0"],
    },
];

impl Call {
    pub fn report(&self) {
        if Command::new(self.peer).arg("--version").stdin(Stdio::null()).output().is_err() {
            return println!("{:16} needs {}", self.name, self.peer);
        }
        let [shell, peer_script] = self.peer_command;
        let own = [POLYSCRIPT, "run", "--dialect", self.dialect, "--line", "tcp:127.0.0.1:PORT", "-e", self.script];
        let (mut ours, mut theirs) = (f64::MAX, f64::MAX);
        for _ in 0..RUNS {
            ours = ours.min(self.time(&own));
            theirs = theirs.min(self.time(&[shell, "-c", peer_script]));
        }
        println!("{:16} {ours:8.4} {:>8} of {}", self.name, shown(Some(ours / theirs)), self.peer);
    }

    fn time(&self, words: &[&str]) -> f64 {
        let listener = TcpListener::bind("127.0.0.1:0").expect("a port on loopback");
        let port = listener.local_addr().expect("its number").port().to_string();
        let command: Vec<OsString> = words.iter().map(|word| word.replace("PORT", &port).into()).collect();
        let (folder, host) = (tempfile::tempdir().expect("a temporary folder"), self.host);
        let served = tempfile::NamedTempFile::with_prefix("served").expect("a temporary file").into_temp_path();
        std::fs::write(&served, (self.material)()).expect("the host's file is written");
        let host = std::thread::spawn(move || {
            let (stream, _) = listener.accept().expect("a call");
            stream.set_nodelay(true).expect("no delay");
            host(stream, &served);
        });
        let (seconds, _) = timed(&command, folder.path()).expect("the caller starts");
        host.join().expect("the host gets what it expects");
        seconds
    }
}

fn listing() -> Vec<u8> {
    let line =
        |nth| format!("GAME{nth:06}.ARC {:7} 11/02/89  A maze, with a map and no manual\r\n", nth * 7919 % 360_000);
    ((0..LISTING_LINES).map(line).collect::<String>() + "No more files").into()
}

fn noise() -> Vec<u8> {
    let states =
        std::iter::successors(Some(1u64), |state| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1)));
    states.map(|state| (state >> 56) as u8).take(FILE_BYTES).collect()
}

fn list_files(mut stream: TcpStream, listing: &Path) {
    std::io::copy(&mut File::open(listing).expect("the listing"), &mut stream).expect("the listing is sent");
    stream.read_exact(&mut [0]).expect("an answer");
}

fn ask_often(stream: TcpStream, _: &Path) {
    let mut stream = BufReader::new(stream);
    for prompt in std::iter::repeat_n("Again?", QUESTIONS).chain(["Goodbye"]) {
        let mut answer = Vec::new();
        stream.get_mut().write_all(prompt.as_bytes()).expect("a question is sent");
        stream.read_until(b'\r', &mut answer).expect("an answer");
        assert_eq!(answer, b"y\r");
    }
}

fn send_file(stream: TcpStream, file: &Path) {
    let [input, output] = [stream.try_clone().expect("a second handle"), stream].map(OwnedFd::from);
    let sent = Command::new("sz").args(["-q", "-b"]).arg(file).stdin(input).stdout(output).status();
    assert!(sent.expect("sz starts").success());
}
