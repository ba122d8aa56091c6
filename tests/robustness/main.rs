//! The fuzz targets, on input from a fixed seed.

mod targets;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

fn check(cases: u32, input: impl Strategy<Value = Vec<u8>>, target: fn(&[u8])) {
    let config = Config { cases, rng_seed: RngSeed::Fixed(1994), failure_persistence: None, ..Config::default() };
    let passes = |input: Vec<u8>| {
        target(&input);
        Ok(())
    };
    TestRunner::new(config).run(&input, passes).unwrap();
}

/// Mostly bytes that mean something.
fn bytes(likely: &'static [u8], most: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![9 => select(likely), 1 => any::<u8>()], 0..most)
}

fn records(action: impl Strategy<Value = u8>, likely: &'static [u8]) -> impl Strategy<Value = Vec<u8>> {
    let record =
        (action, bytes(likely, 12)).prop_map(|(action, bytes)| [vec![action, bytes.len() as u8], bytes].concat());
    vec(record, 0..30).prop_map(|records| records.concat())
}

/// A script of the conformance suite, with a few words dropped, or replaced by others from the suite.
fn mangled_script(dialect: &str) -> impl Strategy<Value = Vec<u8>> + use<> {
    let entries = polyscript_conformance::built_in().unwrap().into_iter().filter(|entry| entry.dialect == dialect);
    let words = |script: Vec<u8>| script.split_inclusive(|byte| b" ,\n\"(".contains(byte)).map(Vec::from).collect();
    let scripts: Vec<Vec<Vec<u8>>> = entries.map(|entry| words(entry.script)).chain([vec![b"\n".into()]]).collect();
    let edit = (any::<Index>(), prop::option::of(select(scripts.concat())));
    (select(scripts), vec(edit, 1..4)).prop_map(|(mut words, edits)| {
        words.push(Vec::new());
        edits.into_iter().for_each(|(place, word)| *place.get_mut(&mut words) = word.unwrap_or_default());
        words.concat()
    })
}

#[test]
fn telnet() {
    check(1000, bytes(b"\xff\xff\xff\xfe\xfd\xfc\xfb\xfa\xf0\x00\x01\x03\x18\x1f\r\n", 200), targets::telnet);
}

#[test]
fn modem() {
    check(1000, records(any::<u8>(), b"ATDHOZSEV&=?+0112\r/"), targets::modem);
}

#[test]
fn screen() {
    check(1000, bytes(b"\x1b\x1b\x1b[[[;;0129?HJKLMPrmhl@Y(x\r\n\x08\x0e\x1e\xc3", 400), targets::screen);
}

#[test]
fn xmodem() {
    check(500, records(0..32u8, b"\x04\x06\x15\x18CG\x00a1 "), targets::xmodem);
}

#[test]
fn zmodem() {
    check(500, records(prop_oneof![0..112u8, 224..=255u8], b"\0\0\0\0\x03a1 #"), targets::zmodem);
}

#[test]
fn kermit() {
    check(500, records(0..48u8, b"SFADZBYYN#~& 1"), targets::kermit);
}

#[test]
fn telemate() {
    check(200, mangled_script("tmscript"), targets::telemate);
}

#[test]
fn vtkermit() {
    check(200, mangled_script("vtkermit"), targets::vtkermit);
}

#[test]
fn scriptbasic() {
    check(200, mangled_script("scriptbasic"), targets::scriptbasic);
}

#[test]
fn spectrum() {
    check(200, mangled_script("spectrum"), targets::spectrum);
}
