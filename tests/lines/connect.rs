//! `connect`, driven through a pseudo-terminal as a person would.

use crate::rig::{Rig, accept, ends_with, expect, listen, pseudo_terminal, say, succeeds};
use rustix::process::{Pid, Signal, kill_process};
use rustix::termios::{Winsize, tcsetwinsize};
use std::fs::File;
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

const MENU: &str = "\x14";

struct Person {
    child: Child,
    /// What the person types into and reads from.
    terminal: File,
}

impl Person {
    /// The window is 100 by 30.
    fn connects(rig: &Rig, arguments: &[&str]) -> Person {
        let (terminal, device, _) = pseudo_terminal();
        set_size(&terminal, 100, 30);
        let mut command = rig.polyscript(&[&["connect", "--timeout=120"], arguments].concat());
        Person { child: command.stdin(device.try_clone().unwrap()).stdout(device).spawn().unwrap(), terminal }
    }

    /// Returns once the line is the person's.
    fn calls(rig: &Rig, kind: &str, options: &[&str]) -> (Person, TcpStream) {
        let (listener, port) = listen();
        let mut person = Person::connects(rig, &[&[&format!("{kind}:127.0.0.1:{port}")[..]], options].concat());
        let host = accept(&listener);
        person.sees("Ctrl-] leaves");
        (person, host)
    }

    fn sees(&mut self, text: &str) -> &mut Person {
        expect(&mut self.terminal, text);
        self
    }

    fn types(&mut self, keys: &str) -> &mut Person {
        say(&mut self.terminal, keys);
        self
    }

    fn signals(&mut self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    fn resizes(&mut self, columns: u16, rows: u16) {
        set_size(&self.terminal, columns, rows);
        // The pseudo-terminal is not the child's controlling one, so the system does not send this.
        self.signals(Signal::WINCH);
    }

    /// Yields stderr.
    fn quits(mut self) -> String {
        self.types(MENU).types("q");
        ends_with(self.child, 0).1
    }
}

fn set_size(terminal: &File, ws_col: u16, ws_row: u16) {
    tcsetwinsize(terminal, Winsize { ws_col, ws_row, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
}

#[test]
fn the_size_follows_the_window_and_reaches_a_telnet_host() {
    let rig = Rig::new();
    let (mut person, mut host) = Person::calls(&rig, "telnet", &[]);
    say(&mut host, b"\xff\xfd\x1f");
    expect(&mut host, b"\xff\xfa\x1f\0\x64\0\x1e\xff\xf0");
    person.resizes(255, 25);
    expect(&mut host, b"\xff\xfa\x1f\0\xff\xff\0\x19\xff\xf0");
    say(&mut host, "\x1b[999;999H\x1b[6n");
    expect(&mut host, "\x1b[25;255R");
    person.quits();
}

#[test]
fn the_size_and_the_emulation_reach_a_program() {
    let rig = Rig::new();
    let program = "exec:trap 'stty size' WINCH; echo $TERM $(stty size); while :; do sleep 0.1; done";
    let mut person = Person::connects(&rig, &["--emulation", "vt102", program]);
    person.sees("vt102 30 100").resizes(60, 20);
    person.sees("20 60");
    person.quits();
}

#[test]
fn keys_are_sent_as_the_emulation_that_is_chosen_has_them() {
    let rig = Rig::new();
    let (mut person, mut host) = Person::calls(&rig, "tcp", &[]);
    person.types("\x1bOA\x7f\x14\x14\x14t3\x1b[A\x1bOP.");
    assert_eq!(expect(&mut host, "."), b"\x1b[A\x08\x14\x1bA\x1bP.");
    person.quits();
}

#[test]
fn the_habits_of_other_terminals_are_answered_with_the_line_that_was_meant() {
    let habits = [
        ("/dev/ttyUSB0 115200", "/dev/ttyUSB0,115200"),
        ("router 2001", "telnet:router:2001"),
        ("telnet router 2001", "telnet:router:2001"),
        ("ssh router", "'exec:ssh router'"),
    ];
    for (words, meant) in habits {
        let rig = Rig::new();
        let child = rig.polyscript(&["connect"]).args(words.split(' ')).spawn().unwrap();
        assert!(ends_with(child, 2).1.contains(&format!("`polyscript connect {meant}`")), "{words}");
    }
}

#[test]
fn line_ends_are_mended_from_the_menu() {
    let rig = Rig::new();
    let (mut person, mut host) = Person::calls(&rig, "tcp", &[]);
    person.types("\x14lr\x14lea\r.");
    assert_eq!(expect(&mut host, "."), b"a\r\n.");
    say(&mut host, "\x1b[Hstair\n\x1b[6n");
    assert_eq!(expect(&mut host, "R"), b"\x1b[2;1R");
    person.quits();
}

#[test]
fn the_keypad_is_in_application_mode_while_the_host_wants_it() {
    let rig = Rig::new();
    let (mut person, mut host) = Person::calls(&rig, "tcp", &["--emulation", "vt102"]);
    say(&mut host, "\x1b=");
    // In the menu the keypad's 3 is still a 3, which chooses the VT52.
    person.sees("\x1b=").types("\x1bOq\x14t\x1bOs\x1bOq.");
    assert_eq!(expect(&mut host, "."), b"\x1bOq\x1b?q.");
    person.types("\x1d").sees("\x1b>");
    ends_with(person.child, 0);
}

#[test]
fn a_screen_of_132_columns_is_cut_at_the_edge_of_the_window() {
    let rig = Rig::new();
    let (mut person, mut host) = Person::calls(&rig, "tcp", &["--emulation", "vt102"]);
    say(&mut host, "\x1b[?3h\x1b[1;98Habcxyz\x1b[999C\x1b[6n");
    expect(&mut host, "\x1b[1;132R");
    assert!(!expect(&mut person.terminal, "abc").contains(&b'x'));
    say(&mut host, "\x1b[?3l\x1b[999C\x1b[6nnarrow");
    expect(&mut host, "\x1b[1;100R");
    assert!(!expect(&mut person.terminal, "arrow").contains(&b'x'));
    person.quits();
}

#[test]
fn a_file_is_uploaded_by_hand_with_its_name_completed() {
    let (rig, receiver) = (Rig::new(), Rig::new());
    rig.write("here/field notes.txt", "owls");
    let script = "term::Send \"ready\"\nterm::Download \"Ymodem\"\nterm::Wait 0, \"bye\"";
    let (child, port) = crate::rig::start_listening(&receiver, &["--line", "listen:PORT"], script);
    let mut person = Person::connects(&rig, &[&format!("tcp:127.0.0.1:{port}")]);
    person.sees("ready").types(MENU).sees("Upload").types("uy").types("nothing\r").sees("There is no file nothing.");
    person.types("\x15fi\t").sees("field\\ notes.txt").types("\r").sees("field notes.txt, 4 bytes").types("bye");
    succeeds(child);
    assert_eq!(receiver.read("here/field notes.txt"), b"owls");
    person.sees("The line has closed");
    succeeds(person.child);
}

#[test]
fn a_capture_holds_only_what_came_while_it_was_on() {
    let rig = Rig::new();
    let (mut person, mut host) = Person::calls(&rig, "tcp", &[]);
    person.types(MENU).types("c\r").sees("Capturing to");
    say(&mut host, "\x1b[1mkept\x1b[m\r\n");
    person.sees("kept").types(MENU).types("c").sees("The capture is in");
    say(&mut host, "lost\r\n");
    person.sees("lost");
    person.quits();
    assert_eq!(rig.read("here/capture.txt"), b"kept\r\n");
}

#[test]
fn a_script_runs_on_the_call_which_outlasts_its_error_and_ctrl_c() {
    let rig = Rig::new();
    rig.write("here/bad.bas", "import term.bas\nterm::Send \"one\"\nerror 8");
    rig.write("here/slow.bas", "import term.bas\nterm::Send \"two\"\nterm::Wait 0, \"never\"");
    let (mut person, mut host) = Person::calls(&rig, "tcp", &[]);
    person.types(MENU).types("rbad.bas\r").sees("error: ").sees(":3:").types(MENU).types("rslow.bas\r");
    expect(&mut host, "onetwo");
    person.signals(Signal::INT);
    person.sees("slow.bas was stopped").types("three");
    expect(&mut host, "three");
    person.quits();
}

#[test]
fn an_entry_is_chosen_from_the_list_and_its_script_runs() {
    let (rig, (listener, port)) = (Rig::new(), listen());
    let book = format!("[[entry]]\nname = \"Owl\"\nline = \"tcp:127.0.0.1:{port}\"\nuser = \"ada\"\nscript = \"owl\"");
    rig.write("there/book.toml", book);
    rig.write("there/owl.scr", "WAITFOR \"name?\",60\nPUT \"^!\"\n");
    let mut person = Person::connects(&rig, &["--phonebook", "../there/book.toml"]);
    person.sees("1  Owl").sees("Connect to").types("1\n");
    let mut host = accept(&listener);
    say(&mut host, "name?");
    expect(&mut host, "ada\r");
    person.sees("Ctrl-] leaves");
    person.quits();
}

#[test]
fn the_speed_of_a_port_is_changed_by_hand() {
    let (rig, (_far_end, device, path)) = (Rig::new(), pseudo_terminal());
    let mut person = Person::connects(&rig, &[&path]);
    person
        .sees("Ctrl-] leaves")
        .types(MENU)
        .types("sfast\r")
        .sees("not a speed")
        .types("\x152400,rtscts\r")
        .sees("set to 2400");
    let modes = rustix::termios::tcgetattr(&device).unwrap();
    assert_eq!(
        (modes.output_speed(), modes.control_modes.contains(rustix::termios::ControlModes::CRTSCTS)),
        (2400, true)
    );
    person.quits();
}

#[test]
#[ignore = "needs the peer programs"]
fn rz_offers_an_upload_and_sz_downloads_and_both_are_learnt() {
    let rig = Rig::new();
    rig.write("here/up.txt", "to the host");
    rig.write("there/down.txt", "from the host");
    let line = "exec:cd ../there; PS1='host> ' sh";
    let mut person = Person::connects(&rig, &["--downloads", "../got", "--learn", "both.bas", line]);
    person.sees("host> ").types("rz -y\r").sees("waits for a ZMODEM upload").types("u\t\r").sees("up.txt, 11 bytes");
    person.sees("host> ").types("sz down.txt\r").sees("down.txt, 13 bytes").sees("host> ");
    assert!(!person.quits().contains("warning"));
    for _ in 0..2 {
        assert_eq!(
            [rig.read("there/up.txt"), rig.read("got/down.txt")],
            ["to the host", "from the host"].map(str::as_bytes)
        );
        ["there/up.txt", "got/down.txt"].into_iter().for_each(|name| std::fs::remove_file(rig.path(name)).unwrap());
        succeeds(rig.polyscript(&["run", "--downloads", "../got", "--line", line, "both.bas"]).spawn().unwrap());
    }
}

#[test]
#[ignore = "needs the peer programs"]
fn a_logon_to_telnetd_is_learnt_and_works_in_the_next_call() {
    const LOGIN: &str = r#"printf 'Call %s on %s\nlogin: ' $$ "$(date)"; read name
stty -echo; printf 'Password: '; read word; stty echo
[ "$word" = 'hoot^~7' ] || exit
printf '\n[%s] %s> ' $$ "$name"; read command; echo "$name $command" >> calls; echo Goodbye; read last"#;
    for name in ["owl.bas", "owl.scr", "owl.spectrum", "owl.py"] {
        let rig = Rig::new();
        rig.write("there/login", LOGIN);
        let serve = |socket: TcpStream| rig.peer("exec /usr/sbin/telnetd -h -E '/bin/sh login'", &socket);
        let (mut person, socket) = Person::calls(&rig, "telnet", &["--learn", name]);
        let mut server = serve(socket);
        person
            .sees("login: ")
            .types("ada\r")
            .sees("Password: ")
            .types("hoot^~7\r")
            .sees("ada> ")
            .types("mail\r")
            .sees("Goodbye");
        person.quits();
        server.wait().unwrap();
        assert!(
            !String::from_utf8([rig.read(&format!("here/{name}")), rig.read("here/owl.toml")].concat())
                .unwrap()
                .contains("hoot")
        );
        let (conform, script) = (|| rig.polyscript(&["conform", "owl.toml"]).spawn().unwrap(), format!("here/{name}"));
        let learnt = String::from_utf8(rig.read(&script)).unwrap();
        rig.write(&script, learnt.replace("mail", "news"));
        assert!(ends_with(conform(), 1).0.contains("the host never got"), "{name}");
        rig.write(&script, learnt);
        succeeds(conform());

        let (listener, port) = listen();
        rig.write("answers", "hoot^~7\n");
        let mut command = rig.polyscript(&["run", "--line", &format!("telnet:127.0.0.1:{port}"), name]);
        if name.ends_with(".py") {
            command = Command::new(std::env::var_os("PYTHON").unwrap_or("python3".into()));
            command.args([name, "--line", &format!("telnet:127.0.0.1:{port}")]).current_dir(rig.path("here"));
            command.stdout(Stdio::piped()).stderr(Stdio::piped());
        }
        let child = command.stdin(File::open(rig.path("answers")).unwrap()).spawn().unwrap();
        let mut server = serve(accept(&listener));
        succeeds(child);
        server.wait().unwrap();
        assert_eq!(rig.read("there/calls"), "ada mail\n".repeat(2).as_bytes(), "{name}");
    }
}

#[test]
#[ignore = "needs the peer programs"]
fn transfers_from_the_menu_meet_real_peers_and_replay_as_a_case() {
    let rig = Rig::new();
    rig.write("here/up.txt", "to the host ".repeat(64));
    rig.write("here/also.txt", "also");
    rig.write("there/down.txt", "from a host ".repeat(64));
    let mut person = Person::connects(&rig, &["--learn", "all.bas", "exec:cd ../there; PS1='host> ' sh"]);
    let transfers = [
        ("rx x.txt", "ready to receive", "uxup.txt\r", "up.txt, 768 bytes"),
        ("sx down.txt", "command now", "dxx.txt\r", "x.txt, 768 bytes"),
        ("gkermit -r", "READY TO RECEIVE", "ukal*\r", "also.txt, 4 bytes"),
        ("gkermit -P -i -s down.txt", "READY TO SEND", "dk", "down.txt, 768 bytes"),
    ];
    for (command, ready, keys, report) in transfers {
        person.sees("host> ").types(&format!("{command}\r")).sees(ready).types(MENU).types(keys).sees(report);
    }
    person.sees("host> ").types("rz\r").sees("ZMODEM upload").types("\x03").sees("Nothing was uploaded").sees("host> ");
    assert_eq!(person.quits(), "The script is in all.bas, and the call is in all.toml.\n");
    assert_eq!([rig.read("there/x.txt"), rig.read("there/also.txt")], [rig.read("here/up.txt"), b"also".into()]);
    assert_eq!([rig.read("here/x.txt"), rig.read("here/down.txt")], [(); 2].map(|()| rig.read("there/down.txt")));
}
