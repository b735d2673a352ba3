//! The files of `algorithms/`, each held to the `Expect:` lines of its header.
//!
//! Such a line has arguments for `check`, then `property=verdict` pairs. `no-faults` must hold
//! unless the line says otherwise.

use std::collections::BTreeMap;
use std::fs;

use crate::run;

/// Each file's text by its algorithm's name.
pub fn files() -> BTreeMap<String, String> {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/algorithms")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .map(|path| (path.file_stem().unwrap().to_str().unwrap().to_owned(), fs::read_to_string(path).unwrap()))
        .collect()
}

/// What follows `// KEY: ` on each line that starts so.
pub fn expectations<'a>(text: &'a str, key: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(&format!("// {key}: "))).collect()
}

fn header<'a>(text: &'a str, key: &str) -> Vec<&'a str> {
    let values = expectations(text, key);
    assert!(!values.is_empty(), "no `{key}:` line in\n{text}");
    values
}

/// How the verdicts on `source` differ from one `Expect:` line.
pub fn mismatches(source: &str, line: &str) -> Vec<String> {
    let (pairs, arguments): (Vec<&str>, Vec<&str>) = line.split(' ').partition(|word| word.contains('='));
    let mut expected = BTreeMap::from([("no-faults", "holds")]);
    expected.extend(pairs.iter().filter_map(|pair| pair.split_once('=')));
    let ran = run(&[&["check", source, "--format", "json"], &arguments[..]].concat());
    if ran.status == 2 {
        return vec![ran.stderr];
    }
    let properties = &ran.json()["properties"];
    let compared = expected.into_iter().map(|(name, verdict)| (name, verdict, &properties[name]["verdict"]));
    let wrong = compared.filter(|(_, verdict, found)| found != verdict);
    wrong.map(|(name, verdict, found)| format!("{source} {arguments:?}: {name} is {found}, not {verdict}")).collect()
}

#[test]
fn every_algorithm_gets_the_verdicts_in_its_header() {
    let of_file = |(name, text): (String, String)| -> Vec<String> {
        header(&text, "Expect").into_iter().flat_map(|line| mismatches(&name, line)).collect()
    };
    let wrong: Vec<String> = files().into_iter().flat_map(of_file).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn every_file_is_listed_credited_and_shown_as_it_is() {
    let list = run(&["list"]).stdout;
    let list = list.split_whitespace().collect::<Vec<_>>().join(" ");
    for (name, text) in files() {
        assert!(list.contains(&format!(" {name} {}", header(&text, "Summary")[0])), "{name} is not listed");
        assert_eq!(header(&text, "From").len(), 1);
        assert_eq!(run(&["show", &name]).stdout, text);
    }
}

#[test]
fn reports_do_not_depend_on_the_number_of_workers() {
    let small = files().into_keys().map(|name| vec![name]);
    let large =
        ["filter -n 4", "burns -n 5", "lamport-fast -n 4"].map(|line| line.split(' ').map(String::from).collect());
    for arguments in small.chain(large) {
        let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
        let report = |jobs| run(&[&["check", "--format", "json", "-j", jobs], &arguments[..]].concat()).stdout;
        let alone = report("1");
        assert!(alone.contains("\"verdict\""), "{arguments:?}");
        assert_eq!(alone, report("2"), "{arguments:?}");
    }
}
