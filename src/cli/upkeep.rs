//! `cache list`, `verify` and `gc`.

use std::collections::HashSet;
use std::time::{Duration, UNIX_EPOCH};

use rayon::prelude::*;
use serde_json::{Value, json};

use super::arguments::GcRules;
use super::console::{counted, table};
use super::{Answer, Context, Status, Stop, inputs};
use crate::cache::{Cache, Damage, FINGERPRINT, Header, Key, Listing};
use crate::pipeline::{self, bucket, describe_bytes};

/// A listing with its header, or with what is wrong with it.
struct Item {
    listing: Listing,
    header: Result<Header, Damage>,
}

impl Item {
    /// Leaves out entries that have been removed since they were listed.
    fn read_all(listings: Vec<Listing>, read: fn(&Listing) -> Result<Header, Damage>) -> Vec<Self> {
        let items =
            listings.into_par_iter().map(|listing| Self { header: read(&listing), listing });
        items.filter(|item| !item.header.as_ref().is_err_and(Damage::is_absence)).collect()
    }

    fn is_stale(&self) -> bool {
        self.listing.fingerprint != FINGERPRINT
    }

    fn last_used(&self) -> String {
        // A copied file can have any date, but the format takes only the years 1970 to 9999.
        let latest = UNIX_EPOCH + Duration::from_secs(250_000_000_000);
        let time = self.listing.last_used.clamp(UNIX_EPOCH, latest);
        humantime::format_rfc3339_seconds(time).to_string()
    }

    fn description(&self) -> String {
        self.header.as_ref().map_or_else(|damage| format!("DAMAGED: {damage}"), |h| h.label.clone())
    }

    fn row(&self) -> [String; 6] {
        let Listing { key, bucket, fingerprint, bytes, .. } = &self.listing;
        [
            format!("{key:.12}"),
            bucket.clone(),
            if self.is_stale() { format!("stale {fingerprint:.8}") } else { "current".to_owned() },
            describe_bytes(*bytes as f64),
            format!("{:.10}", self.last_used()),
            self.description(),
        ]
    }

    fn json(&self) -> Value {
        let header = self.header.as_ref().ok();
        json!({
            "key": self.listing.key,
            "kind": self.listing.bucket,
            "fingerprint": self.listing.fingerprint,
            "stale": self.is_stale(),
            "bytes": self.listing.bytes,
            "last_used": self.last_used(),
            "path": self.listing.path.to_string_lossy(),
            "damage": self.header.as_ref().err().map(Damage::to_string),
            "version": header.map(|header| &header.version),
            "label": header.map(|header| &header.label),
            "parameters": header.map(|header| &header.parameters),
            "facts": header.map(|header| &header.facts),
        })
    }
}

fn items_table(items: &[Item]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let headings = ["key", "kind", "version", "size", "last used", "what"].map(String::from);
    table("<<<><<", &Vec::from_iter(std::iter::once(headings).chain(items.iter().map(Item::row))))
}

fn size<'a>(listings: impl IntoIterator<Item = &'a Listing>) -> u64 {
    listings.into_iter().map(|listing| listing.bytes).sum()
}

fn entries(count: usize, bytes: u64) -> String {
    format!("{} ({})", counted(count, "entry", "entries"), describe_bytes(bytes as f64))
}

pub fn list(kind: Option<&str>, context: &Context) -> Result<Answer, Stop> {
    let cache = context.cache();
    let mut items = Item::read_all(cache.list(kind), Listing::header);
    // Solutions come last, where a terminal leaves them in sight.
    items.sort_by_cached_key(|item| {
        let Listing { bucket, .. } = &item.listing;
        let unknowns = item.header.as_ref().ok().and_then(|h| h.facts["unknowns"].as_u64());
        (bucket == bucket::SOLUTIONS, bucket.clone(), unknowns, item.description())
    });
    let bytes = size(items.iter().map(|item| &item.listing));
    let stale = items.iter().filter(|item| item.is_stale()).count();
    let (all, root) = (entries(items.len(), bytes), cache.root().display());
    let text = format!("{}{all} in {root}, {stale} of them stale\n", items_table(&items));
    let entries: Value = items.iter().map(Item::json).collect();
    let json = json!({ "entries": entries, "bytes": bytes, "fingerprint": FINGERPRINT });
    Ok(Answer { text, json, status: Status::Done })
}

pub fn verify(remove: bool, context: &Context) -> Result<Answer, Stop> {
    let mut items = Item::read_all(context.cache().list(None), Listing::verify);
    let (checked, bytes) = (items.len(), size(items.iter().map(|item| &item.listing)));
    items.retain(|item| item.header.is_err());
    let line = |item: &Item| format!("{}: {}\n", item.listing.path.display(), item.description());
    let mut text: String = items.iter().map(line).collect();
    text += &format!("checked {}: {} damaged", entries(checked, bytes), items.len());
    if remove {
        // An entry that this user may not read can be perfectly sound.
        let broken = items.iter().filter(|item| !matches!(item.header, Err(Damage::Unreadable(_))));
        text += &format!(", {} removed", remove_all(broken)?);
    } else if !items.is_empty() {
        text += "; a run recomputes those that it needs, and `--remove` removes them";
    }
    let json =
        json!({ "checked": checked, "damaged": Value::from_iter(items.iter().map(Item::json)) });
    Ok(Answer { text: text + "\n", json, status: Status::done_if(items.is_empty()) })
}

fn remove_all<'a>(mut items: impl Iterator<Item = &'a Item>) -> Result<usize, Stop> {
    items.try_fold(0, |removed, Item { listing, .. }| match listing.remove() {
        Ok(()) => Ok(removed + 1),
        Err(error) => {
            Err(Stop::failed(format!("cannot remove {}: {error}", listing.path.display())))
        }
    })
}

pub fn collect_garbage(rules: &GcRules, context: &Context) -> Result<Answer, Stop> {
    let cache = context.cache().accepting_stale();
    let kept = inputs::read(&rules.keep, context)?;
    let needed = pipeline::needed_keys(&inputs::experiments(&kept), &cache)?;
    let listings = cache.list(None);
    let (count, bytes) = (listings.len(), size(&listings));
    let doomed = Item::read_all(choose(listings, rules, &needed, &cache), Listing::header);
    if !rules.dry_run {
        remove_all(doomed.iter())?;
    }
    let abandoned = cache.remove_abandoned(rules.dry_run);

    let freed = size(doomed.iter().map(|item| &item.listing));
    let mut text = if rules.dry_run { items_table(&doomed) } else { String::new() };
    text += &format!(
        "{} {} and {} of unfinished files, leaving {}\n",
        if rules.dry_run { "would remove" } else { "removed" },
        entries(doomed.len(), freed),
        describe_bytes(abandoned as f64),
        entries(count - doomed.len(), bytes - freed),
    );
    if !has_limits(rules) && rules.keep.is_empty() {
        text += "`--older-than`, `--max-size`, `--stale` and `--keep` choose entries to remove\n";
    }
    let json = json!({
        "dry_run": rules.dry_run,
        "removed": Value::from_iter(doomed.iter().map(Item::json)),
        "freed_bytes": freed + abandoned,
        "kept": count - doomed.len(),
        "kept_bytes": bytes - freed,
    });
    Ok(Answer { text, json, status: Status::Done })
}

fn has_limits(rules: &GcRules) -> bool {
    rules.older_than.is_some() || rules.max_size.is_some() || rules.stale
}

/// The entries to remove.
fn choose(
    mut listings: Vec<Listing>,
    rules: &GcRules,
    needed: &HashSet<Key>,
    cache: &Cache,
) -> Vec<Listing> {
    let mut bytes = size(&listings);
    let in_use = cache.in_use();
    listings.retain(|listing| !in_use.contains(&listing.key));
    listings.sort_by_key(|listing| listing.last_used);
    let keeps_only_needed = !rules.keep.is_empty() && !has_limits(rules);
    let is_unwanted = |listing: &Listing| {
        let idle = listing.last_used.elapsed().unwrap_or(Duration::ZERO);
        let is_old = rules.older_than.is_some_and(|age| idle >= age);
        (rules.stale && cache.is_stale(&listing.fingerprint))
            || (!needed.contains(&listing.key) && (keeps_only_needed || is_old))
    };
    let (mut doomed, rest): (Vec<_>, Vec<_>) = listings.into_iter().partition(is_unwanted);
    bytes -= size(&doomed);
    for listing in rest.into_iter().filter(|listing| !needed.contains(&listing.key)) {
        if rules.max_size.is_some_and(|most| bytes as f64 > most) {
            bytes -= listing.bytes;
            doomed.push(listing);
        }
    }
    doomed
}
