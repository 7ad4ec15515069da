use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde_json::json;

use super::{Array, Cache, Draft, Key};

const VALUES: [f64; 3] = [1.0, -2.5, 1e-300];

fn open(root: &Path) -> Cache {
    Cache::new(root, Box::new(|_| ()))
}

fn put(cache: &Cache, number: u32) -> Key {
    let parameters = json!({ "number": number });
    let key = Key::of("things", &parameters);
    let arrays = vec![Array::new("bytes", b"odd"), Array::new("values", &VALUES)];
    let label = "a\nthing".to_owned();
    let facts = json!(null);
    cache.write(&Draft { bucket: "things", key, label, parameters, facts, arrays }).unwrap();
    key
}

#[test]
fn an_entry_reads_back() {
    let folder = tempfile::tempdir().unwrap();
    let key = put(&open(folder.path()), 1);
    let entry = open(folder.path()).read("things", key).unwrap();
    assert_eq!(entry.array::<f64>("values").unwrap(), VALUES);
    assert_eq!(entry.array::<u32>("values"), None);
    assert_eq!(entry.header.parameters, json!({"number": 1}));
    assert!(folder.path().join("CACHEDIR.TAG").exists());
}

#[test]
fn every_truncation_and_flipped_bit_is_noticed_and_reported_once() {
    let folder = tempfile::tempdir().unwrap();
    let warnings = Arc::new(AtomicU64::new(0));
    let count = Arc::clone(&warnings);
    let warn = move |_: &str| _ = count.fetch_add(1, Ordering::Relaxed);
    let cache = Cache::new(folder.path(), Box::new(warn));
    let key = put(&cache, 1);
    let path = cache.list(None).remove(0).path;
    let sound = fs::read(&path).unwrap();
    for position in 0..sound.len() {
        let mut flipped = sound.clone();
        flipped[position] ^= 1 << (position % 8);
        for damaged in [&sound[..position], &flipped] {
            fs::remove_file(&path).unwrap();
            fs::write(&path, damaged).unwrap();
            assert!(cache.read("things", key).is_none(), "byte {position}");
            assert!(cache.header("things", key).is_none(), "byte {position}");
        }
    }
    assert_eq!(warnings.load(Ordering::Relaxed), 1);
}

#[test]
fn another_version_is_read_only_when_accepted() {
    let folder = tempfile::tempdir().unwrap();
    let key = put(&open(folder.path()).seen_by_version("0123456789abcdef"), 1);
    assert!(open(folder.path()).read("things", key).is_none());
    let cache = open(folder.path()).accepting_stale();
    assert!(cache.is_stale(&cache.read("things", key).unwrap().header.fingerprint));
    assert!(cache.read_current("things", key).is_none());
}

#[test]
fn a_claim_excludes_others_until_it_is_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let first = open(folder.path());
    let second = open(folder.path());
    let key = Key::of_bytes(b"key");
    let claim = first.claim(key, false).unwrap();
    assert!(second.claim(key, false).is_none());
    drop(claim);
    assert!(second.claim(key, false).is_some());
}

#[test]
fn a_live_run_pins_what_it_uses() {
    let folder = tempfile::tempdir().unwrap();
    let keeper = open(folder.path());
    let read = put(&keeper, 1);
    let _idle = put(&keeper, 2);
    let run = open(folder.path());
    run.start_run();
    run.read("things", read).unwrap();
    let written = put(&run, 3);
    assert_eq!(keeper.in_use(), HashSet::from([read, written]));
    assert!(keeper.remove_abandoned(false) == 0 && keeper.in_use().len() == 2);
    drop(run);
    assert!(keeper.in_use().is_empty());
}
