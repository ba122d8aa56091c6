//! What `check` says of text from the host that can act as a command or a macro.

use super::Folder;

/// The lines that `check` warns of.
fn warned(name: &str, script: &str) -> Vec<u64> {
    let ran = Folder::new().with(name, script).feed(["check", "--format", "json", name], b"");
    assert_eq!(ran.status, 0, "{ran:?}");
    let found: Vec<serde_json::Value> = serde_json::from_str(&ran.out).unwrap();
    let about_host = found.iter().filter(|it| it["message"].as_str().unwrap().contains("from the host"));
    about_host.map(|it| it["line"].as_u64().unwrap()).collect()
}

#[test]
fn host_text_is_followed_to_put() {
    let warned = |script| warned("a.tws", script);
    assert_eq!(warned("GET a\nb = \"Hello \"\nCONCAT b,a\nPRINT a\nPUT b"), [5]);
    assert_eq!(warned("GETCH c\nPUT c,\nCONCAT s,c\nPUT s"), [4]);
    assert_eq!(warned("#include \"toolbox1.scr\"\nGET a\nb = \"mine\"\nEcho a\nEcho b\nPUT b"), [4]);
    assert_eq!(warned("#include \"toolbox2.scr\"\nGetN a,20\nPUT a"), [3]);
    assert_eq!(warned("GET a\nSTRPOS a,\"^\",n\nIF n = 0\nPUT a\nENDIF"), [0; 0]);
    assert_eq!(warned("GET a\nATOI a,n\nITOA n,b\nINPUT c\nPUT n,b,c"), [0; 0]);
}

#[test]
fn host_text_is_followed_to_a_place_outside_quotes() {
    let warned = |script| warned("a.spectrum", script);
    assert_eq!(warned("Read Line Reply\nTransmit \"$Reply\"\nTransmit $Reply"), [3]);
    assert_eq!(warned("# Top\nDisplay $Copy\nRead Line 1\nTrim Spaces \"$1\" Copy\nGoto Top"), [2]);
    assert_eq!(warned("Read Line 1\nDisplay $Length1\nSet Var 1 \"5\"\nPause $1"), [0; 0]);
}
