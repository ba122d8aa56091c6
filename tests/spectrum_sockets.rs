//! Spectrum's TCP/IP commands against real sockets on the loopback address.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

/// Runs the script with `PORT` standing for a server of the test's own, and yields the screen.
fn run(script: &str, serve: fn(usize, TcpStream)) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let script = script.replace("PORT", &listener.local_addr().unwrap().port().to_string());
    std::fs::write(folder.path().join("net.spectrum"), script).unwrap();
    std::thread::spawn(move || {
        for (index, stream) in listener.incoming().flatten().enumerate() {
            std::thread::spawn(move || serve(index + 1, stream));
        }
    });
    let output =
        Command::new(env!("CARGO_BIN_EXE_polyscript")).current_dir(&folder).args(["run", "net.spectrum"]).output();
    let output = output.unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// Answers one line with the caller's number and the line, and closes.
fn answer(number: usize, mut stream: TcpStream) {
    let mut line = String::new();
    BufReader::new(&stream).read_line(&mut line).unwrap();
    _ = write!(stream, "{number}:{line}");
}

#[test]
fn thirty_two_sockets_are_open_at_once() {
    let script = r#"Set Timeout 30
For 0 1 33; Open TCPSocket "127.0.0.1:PORT" 3 S; If Failed Then Display "no $ForValue0^M"
Next 0
For 0 32 1; Send TCPData "to $ForValue0^M^J" $ForValue0; Next 0
For 0 1 32; Get TCPData "^M^J" Reply $ForValue0; Display "$Reply^M"; Next 0
"#;
    let replies: String = (1..=32).map(|number| format!("{number}:to {number}\n")).collect();
    assert_eq!(run(script, answer), format!("no 33\n{replies}"));
}

#[test]
fn two_sockets_take_turns_as_the_line() {
    let script = r#"Set Timeout 30; Set Screen Off; Set TCPEOLTranslation 13 10
Open TCPSocket "127.0.0.1:PORT" 1 A; Set TCPClosedResponse $A "<closed>"
Open TCPSocket "127.0.0.1:PORT" 1 B
Transmit "second^M"; Read Line Reply; Display "$Reply "
Set TCPActiveSocket $A
Transmit "first^M"; Read Line Reply; WaitFor String "<closed>"; Display "$Reply $MatchString"
"#;
    assert_eq!(run(script, answer), "2:second 1:first <closed>");
}

#[test]
fn mode_2_speaks_telnet() {
    let script = r#"Set Timeout 30; Set Screen Off
Open TCPSocket "127.0.0.1:PORT" 2 S; Read Line Heard; Display "$Heard"
"#;
    let will_echo = |_, mut stream: TcpStream| {
        stream.write_all(b"a\xff\xfb\x01b\r\n").unwrap();
        _ = std::io::copy(&mut stream, &mut std::io::sink());
    };
    assert_eq!(run(script, will_echo), "ab");
}
