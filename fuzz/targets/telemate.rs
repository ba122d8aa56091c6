#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| polyscript_fuzz::telemate(input));
