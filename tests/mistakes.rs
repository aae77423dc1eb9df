//! Each file in `ui/` makes one mistake, and must give the one error stored beside it.
//! After changing a message, run this with `TRYBUILD=overwrite` and read the difference.

#[test]
fn each_mistake_gives_its_message() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}

#[test]
fn each_mistake_gives_one_error() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/ui")).unwrap();
    for path in folder
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.extension().unwrap() == "stderr")
    {
        let text = std::fs::read_to_string(&path).unwrap();
        let messages =
            text.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(messages.count(), 1, "{}", path.display());
    }
}
