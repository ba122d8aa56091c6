//! Archives, disk images and programs, which people give as scripts by mistake.

/// What a file is, and how to get at the script in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packed {
    pub what: &'static str,
    pub advice: &'static str,
}

const NULIB: &str = "unpack it with `nulib2 -xe FILE` or CiderPress, and run the script that comes out";
const APPLE_DISK: &str = "copy the script out of it with CiderPress or AppleCommander";
const SHRINKIT: &[u8] = b"N\xf5F\xe9l\xe5";

/// The sizes of Apple's floppy disks, whose images need no header.
const APPLE_FLOPPIES: [usize; 3] = [143_360, 232_960, 819_200];

impl Packed {
    pub fn detect(bytes: &[u8]) -> Option<Packed> {
        let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
        let is_binary = || bytes.iter().take(2048).any(|byte| *byte == 0);
        // A ProDOS volume's directory is in block 2, and its first entry says so.
        let is_prodos = has(1024, b"\0\0\x03\0") && bytes.get(1028).is_some_and(|kind| kind >> 4 == 0xf);
        let (what, advice) = match () {
            () if has(0, SHRINKIT) || (has(0, b"\nGL") && has(128, SHRINKIT)) => ("a ShrinkIt archive", NULIB),
            () if has(0, b"PK\x03\x04") || has(0, b"PK\x05\x06") => ("a ZIP archive", "unpack it with `unzip FILE`"),
            () if has(0, b"\x1f\x8b\x08") => ("compressed with gzip", "unpack it with `gunzip FILE`"),
            () if !is_binary() => return None,
            () if has(0, b"\nGL") && has(18, b"\x02") => ("a Binary II archive", NULIB),
            () if has(0, b"2IMG") || has(0, b"WOZ1") || has(0, b"WOZ2") || is_prodos => {
                ("an Apple II disk image", APPLE_DISK)
            }
            () if APPLE_FLOPPIES.contains(&bytes.len()) => ("an Apple II disk image", APPLE_DISK),
            () if has(510, b"\x55\xaa") => ("a DOS disk image", "copy the script out with `mcopy -i FILE ::NAME .`"),
            () if has(0, b"\0\x05\x16\x07") => {
                ("an AppleDouble header", "run the file whose name is the same without `._`")
            }
            () if has(0, b"SIT!") || has(0, b"StuffIt") => ("a StuffIt archive", "unpack it with `unar FILE`"),
            () if has(2, b"-lh") => ("an LHA archive", "unpack it with `lha x FILE`"),
            () if has(0, b"\x60\xea") => ("an ARJ archive", "unpack it with `arj x FILE`"),
            () => return None,
        };
        Some(Packed { what, advice })
    }
}
