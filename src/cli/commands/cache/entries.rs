//! `cache list` and `cache verify`, and entries as these and `gc` show them.

use std::borrow::Cow;
use std::time::{Duration, UNIX_EPOCH};

use serde_json::{Value, json};

use crate::cache::{Damage, FINGERPRINT, Header, Listing};
use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::{counted, table};
use crate::cli::context::Context;
use crate::machine::describe_bytes;
use crate::numerics::array::{parallel, sort_by};
use crate::pipeline::bucket;

/// A listing with its header, or with what is wrong with it.
pub struct ListedEntry {
    pub listing: Listing,
    header: Result<Header, Damage>,
}

impl ListedEntry {
    /// Leaves out entries that have been removed since they were listed.
    pub fn read_all(
        listings: Vec<Listing>,
        read: fn(&Listing) -> Result<Header, Damage>,
    ) -> Vec<Self> {
        let mut items = parallel::map(listings, |listing| Self { header: read(&listing), listing });
        items.retain(|item| !item.header.as_ref().is_err_and(Damage::is_absence));
        items
    }

    /// Whether it is gone. One that cannot be removed, such as another user's, stops no other.
    pub fn remove(&self, context: &Context) -> bool {
        let path = self.listing.path.display();
        let report = |error: &_| context.console.error(&format!("cannot remove {path}: {error}"));
        self.listing.remove().inspect_err(report).is_ok()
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

    fn description(&self) -> Cow<'_, str> {
        match &self.header {
            Ok(header) => Cow::from(&header.label),
            Err(damage) => format!("DAMAGED: {damage}").into(),
        }
    }

    /// Solutions come last, where a terminal leaves them in sight.
    fn rank(&self) -> impl Ord {
        let kind = &self.listing.bucket;
        let unknowns = self.header.as_ref().ok().and_then(|h| h.facts["unknowns"].as_u64());
        (kind == bucket::SOLUTIONS, kind, unknowns, self.description())
    }

    fn row(&self) -> [String; 6] {
        let Listing { key, bucket, fingerprint, bytes, .. } = &self.listing;
        [
            format!("{key:.12}"),
            bucket.clone(),
            if self.is_stale() { format!("stale {fingerprint:.8}") } else { "current".to_owned() },
            describe_bytes(*bytes as f64),
            format!("{:.10}", self.last_used()),
            self.description().into_owned(),
        ]
    }

    pub fn json(&self) -> Value {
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

pub fn items_table(items: &[ListedEntry]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let headings = ["key", "kind", "version", "size", "last used", "what"].map(String::from);
    let rows = std::iter::once(headings).chain(items.iter().map(ListedEntry::row));
    table("<<<><<", &Vec::from_iter(rows))
}

pub fn size<'a>(listings: impl IntoIterator<Item = &'a Listing>) -> u64 {
    listings.into_iter().map(|listing| listing.bytes).sum()
}

pub fn entries(count: usize, bytes: u64) -> String {
    format!("{} ({})", counted(count, "entry", "entries"), describe_bytes(bytes as f64))
}

pub fn list(kind: Option<&str>, context: &Context) -> Result<Answer, Stop> {
    let cache = context.cache();
    let mut items = ListedEntry::read_all(cache.list(kind), Listing::header);
    sort_by(&mut items, |a, b| a.rank().cmp(&b.rank()));
    let bytes = size(items.iter().map(|item| &item.listing));
    let stale = items.iter().filter(|item| item.is_stale()).count();
    let all = entries(items.len(), bytes);
    let root = cache.root().display();
    let text = format!("{}{all} in {root}, {stale} of them stale\n", items_table(&items));
    let entries: Value = items.iter().map(ListedEntry::json).collect();
    let json = json!({ "entries": entries, "bytes": bytes, "fingerprint": FINGERPRINT });
    Ok(Answer::new(text, json, Status::Done))
}

pub fn verify(remove: bool, context: &Context) -> Result<Answer, Stop> {
    let mut items = ListedEntry::read_all(context.cache().list(None), Listing::verify);
    let checked = items.len();
    let bytes = size(items.iter().map(|item| &item.listing));
    items.retain(|item| item.header.is_err());
    let line =
        |item: &ListedEntry| format!("{}: {}\n", item.listing.path.display(), item.description());
    let mut text: String = items.iter().map(line).collect();
    text += &format!("checked {}: {} damaged", entries(checked, bytes), items.len());
    if remove {
        // An entry that this user may not read can be perfectly sound.
        let broken = items.iter().filter(|item| !matches!(item.header, Err(Damage::Unreadable(_))));
        text += &format!(", {} removed", broken.filter(|item| item.remove(context)).count());
    } else if !items.is_empty() {
        text += "; a run recomputes those that it needs, and `--remove` removes them";
    }
    let damaged: Value = items.iter().map(ListedEntry::json).collect();
    let json = json!({ "checked": checked, "damaged": damaged });
    Ok(Answer::new(text + "\n", json, Status::done_if(items.is_empty())))
}
