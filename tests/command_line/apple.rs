//! Files as they come off a IIGS disk, and pictures of the screen.

use super::Folder;
use std::process::Command;

#[test]
fn a_script_is_run_by_its_plain_name() {
    let text = b"Display \"$ScriptFile\"\r";
    let header = [&b"\0\x05\x16\0\0\x02\0\0"[..], &[0; 16], b"\0\x01\0\0\0\x01\0\0\0\x26\0\0\0", &[text.len() as u8]];
    let single = [&header.concat()[..], text].concat();
    let folder = Folder::new().with("Menu#040000r", [0; 4]).with("Menu#040000", text).with("Single", single);
    folder.run("run --dialect spectrum menu").prints("Menu");
    folder.run("run --dialect spectrum Single").prints("Single");
}

#[test]
fn an_archive_or_a_disk_is_named_with_the_way_to_open_it() {
    let files: [(&[u8], [&str; 2]); 4] = [
        (b"N\xf5F\xe9l\xe5\0\0x", ["ShrinkIt", "nulib2"]),
        (b"PK\x03\x04\0\0x", ["ZIP", "unzip"]),
        (b"2IMG\0\0x", ["disk image", "CiderPress"]),
        (b"\x81\0\x93\x07", ["compiled", "source"]),
    ];
    files.iter().for_each(|(bytes, words)| Folder::new().with("file", bytes).run("run file").fails(2, words));
}

#[test]
fn a_screenshot_has_the_colours_of_the_screen() {
    let folder = Folder::new().with("red.bas", "import term.bas\nterm::Print chr(27) & \"[41m \"\n");
    assert_eq!(folder.run("run --screenshot shot.png red.bas").status, 0);
    let file = std::io::Cursor::new(std::fs::read(folder.0.path().join("shot.png")).unwrap());
    let mut pixels = vec![0; 640 * 384 * 3];
    png::Decoder::new(file).read_info().unwrap().next_frame(&mut pixels).unwrap();
    assert_eq!(pixels[7 * 3..9 * 3], [0xaa, 0, 0, 0, 0, 0]);
    folder.run("run --screenshot red.bas red.bas").fails(2, &["overwritten"]);
}

fn shell(folder: &Folder, command: &str) {
    assert!(Command::new("sh").args(["-c", command]).current_dir(&folder.0).status().unwrap().success(), "{command}");
}

fn spectrum(folder: &Folder, line: &str, script: &str) -> String {
    let ran = folder.feed(["run", "--dialect", "spectrum", "--line", line, "-e", script], b"");
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    ran.out
}

#[test]
#[ignore = "needs nulib2 and lrzsz"]
fn nulib2_opens_our_binary_2() {
    let folder = Folder::new().with("Note#b00006", "tide").with("out/.keep", "");
    spectrum(&folder, "exec:cd out && rz -q", "Set BinaryII On; Send File Note Zmodem");
    shell(&folder, "cd out && mv Note note.bny && nulib2 -xbe note.bny >/dev/null");
    assert_eq!(folder.read("out/NOTE#b00006").as_deref(), Some("tide"));
}

#[test]
#[ignore = "needs macutils and lrzsz"]
fn macutils_reads_our_mac_binary_and_we_read_its() {
    let folder = Folder::new().with("Note#040000", "tide").with("Note#040000r", "fork").with("out/Word", "gull");
    spectrum(&folder, "exec:cd out && rz -q", "Set MacBinary On; Send File Note Zmodem");
    shell(&folder, "cd out && macsave -3 < Note && macstream -d -t WORD -c ward Word > word.bin");
    assert_eq!(
        [folder.read("out/Note.data"), folder.read("out/Note.rsrc")],
        [Some("tide".into()), Some("fork".into())]
    );
    let script = "Set MacBinary On; Set AutoReceive Off; Receive File Zmodem; Get MacFileInfo Word T; Display \"<$T>\"";
    assert!(spectrum(&folder, "exec:sz -q out/word.bin", script).contains("<WORDward>"));
    assert_eq!(folder.read("Word").as_deref(), Some("gull"));
}
