//! XMODEM transfers that need real processes: a rival run, and a receiver that exits.

use crate::rig::{Rig, expect, say, succeeds};
use crc::{CRC_16_XMODEM, Crc};

fn block(number: u8, byte: u8) -> Vec<u8> {
    let check = Crc::<u16>::new(&CRC_16_XMODEM).checksum(&[byte; 128]);
    [&[1, number, !number][..], &[byte; 128], &check.to_be_bytes()].concat()
}

#[test]
fn two_runs_that_download_one_name_each_get_a_whole_file() {
    let rig = Rig::new();
    let mut runs = [b'a', b'b'].map(|byte| {
        let (child, mut host) = rig.call("tcp", "term::Wait 0, \"?\"\nprint term::Download(\"Xmodem\")");
        say(&mut host, "Sending f.bin. Ready?");
        expect(&mut host, "C");
        (child, host, byte)
    });
    for number in [1, 2] {
        for (_, host, byte) in &mut runs {
            say(host, block(number, *byte));
            expect(host, [6]);
        }
    }
    for (child, mut host, _) in runs {
        say(&mut host, [4]);
        assert!(succeeds(child).ends_with('1'));
    }
    assert_eq!([rig.read("here/f.bin"), rig.read("here/f.bin.1")], [[b'a'; 256], [b'b'; 256]]);
    assert_eq!(std::fs::read_dir(rig.path("here")).unwrap().count(), 2);
}

#[test]
fn a_receivers_exit_status_stands_for_its_lost_last_acknowledgement() {
    for (status, reported) in [(0, "-1"), (1, "0")] {
        let rig = Rig::new();
        rig.write("here/a", [b'a'; 128]);
        let line =
            format!("exec:stty raw -echo; printf C; head -c 133 >got; printf '\\6'; head -c 1 >end; exit {status}");
        assert_eq!(succeeds(rig.start(&["--line", &line], "print term::Upload(\"Xmodem\", \"a\")")), reported);
        assert_eq!((rig.read("here/got"), rig.read("here/end")), (block(1, b'a'), vec![4]));
    }
}
