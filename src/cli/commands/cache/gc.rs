//! `cache gc`.

use std::collections::HashSet;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::entries::{ListedEntry, entries, items_table, size};
use crate::cache::{Cache, Key, Listing};
use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::context::{Context, bytes};
use crate::cli::inputs;
use crate::machine::describe_bytes;
use crate::numerics::array::sort_by;
use crate::pipeline;

#[derive(Args)]
pub struct GcRules {
    /// Remove entries not used for this long, such as 30days or 12h
    #[arg(long, value_name = "AGE", value_parser = humantime::parse_duration)]
    pub older_than: Option<Duration>,
    /// Remove the entries used longest ago, until the cache is this small
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_size: Option<f64>,
    /// Remove the entries of other versions of the code
    #[arg(long)]
    pub stale: bool,
    /// Keep what these experiments need; given alone, remove all the rest
    #[arg(long, value_name = "FILE", num_args = 1..)]
    pub keep: Vec<PathBuf>,
    /// Say what would be removed, and remove nothing
    #[arg(long)]
    pub dry_run: bool,
}

pub fn collect_garbage(rules: &GcRules, context: &Context) -> Result<Answer, Stop> {
    let cache = context.cache().accepting_stale();
    let kept = inputs::read(&rules.keep, context)?;
    let needed = pipeline::needed_keys(&inputs::experiments(&kept), &cache)?;
    let listings = cache.list(None);
    let count = listings.len();
    let bytes = size(&listings);
    let mut unwanted =
        ListedEntry::read_all(choose(listings, rules, &needed, &cache), Listing::header);
    let chosen = unwanted.len();
    unwanted.retain(|item| rules.dry_run || item.remove(context));
    let abandoned = cache.remove_abandoned(rules.dry_run);

    let freed = size(unwanted.iter().map(|item| &item.listing));
    let mut text = if rules.dry_run { items_table(&unwanted) } else { String::new() };
    text += &format!(
        "{} {} and {} of unfinished files, leaving {}\n",
        if rules.dry_run { "would remove" } else { "removed" },
        entries(unwanted.len(), freed),
        describe_bytes(abandoned as f64),
        entries(count - unwanted.len(), bytes - freed),
    );
    if !has_limits(rules) && rules.keep.is_empty() {
        text += "`--older-than`, `--max-size`, `--stale` and `--keep` choose entries to remove\n";
    }
    let json = json!({
        "dry_run": rules.dry_run,
        "removed": Value::from_iter(unwanted.iter().map(ListedEntry::json)),
        "freed_bytes": freed + abandoned,
        "kept": count - unwanted.len(),
        "kept_bytes": bytes - freed,
    });
    Ok(Answer::new(text, json, Status::done_if(unwanted.len() == chosen)))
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
    sort_by(&mut listings, |a, b| a.last_used.cmp(&b.last_used));
    let keeps_only_needed = !rules.keep.is_empty() && !has_limits(rules);
    let is_unwanted = |listing: &Listing| {
        let idle = listing.last_used.elapsed().unwrap_or(Duration::ZERO);
        let is_old = rules.older_than.is_some_and(|age| idle >= age);
        (rules.stale && cache.is_stale(&listing.fingerprint))
            || (!needed.contains(&listing.key) && (keeps_only_needed || is_old))
    };
    let (mut unwanted, rest): (Vec<_>, Vec<_>) = listings.into_iter().partition(is_unwanted);
    bytes -= size(&unwanted);
    for listing in rest.into_iter().filter(|listing| !needed.contains(&listing.key)) {
        if rules.max_size.is_some_and(|most| bytes as f64 > most) {
            bytes -= listing.bytes;
            unwanted.push(listing);
        }
    }
    unwanted
}
