//! Finds another version's entry for an address, when that version rounded the inputs otherwise.
//!
//! The first release took sines and powers from the system's libm, so some of its keys are not
//! today's. Its headers still hold the parameters, and these can be compared within rounding. A
//! geometry enters them as a hash, whose maps are in the entry of any mesh of that geometry.
//! Probes enter as a hash too, and are made again as that release made them.

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::{Value, json};

use super::lock::lock;
use super::stage::{Address, Solve, bucket};
use crate::cache::{Cache, Header, Key, Rounded, RoundedIndex};
use crate::measure::ProbeList;
use crate::numerics::Point;

/// The parameters that are hashes of numbers.
const HASHED: [&str; 2] = ["geometry", "probes"];

/// A geometry as another version hashed it.
#[derive(Clone, Copy)]
struct StaleGeometry {
    hash: Key,
    /// The entry that holds its maps.
    mesh: Key,
}

/// Nothing is read until an entry is sought.
pub struct StaleEntries<'a> {
    cache: &'a Cache,
    buckets: Mutex<HashMap<&'static str, Arc<RoundedIndex<Key>>>>,
    geometries: OnceLock<RoundedIndex<StaleGeometry>>,
    /// For each geometry and list of probes, the other hashes that it has had.
    aliases: Mutex<HashMap<Key, Vec<Key>>>,
    found: Mutex<HashSet<Key>>,
}

impl<'a> StaleEntries<'a> {
    pub fn new(cache: &'a Cache) -> Self {
        Self {
            cache,
            buckets: Mutex::default(),
            geometries: OnceLock::new(),
            aliases: Mutex::default(),
            found: Mutex::default(),
        }
    }

    /// The keys of stale solutions of `solve`, converged or stalled.
    pub fn solutions(&self, solve: &Solve) -> Vec<Key> {
        lock(&self.aliases).entry(solve.geometry).or_insert_with(|| self.aliases_of(solve));
        [true, false].map(|converged| self.at(&solve.solution(converged))).concat()
    }

    /// Learns the hash that the first release gave to some probes, from their `former` positions.
    pub fn know_probes(&self, probes: &ProbeList, former: impl FnOnce() -> Option<Vec<Point>>) {
        if self.cache.accepts_stale() {
            let hash = |list: &ProbeList| Key::from(list.hash());
            let alias = || Vec::from_iter(former().map(|points| hash(&ProbeList::new(points))));
            lock(&self.aliases).entry(hash(probes)).or_insert_with(alias);
        }
    }

    /// The keys under which a stale entry may have the parameters of `address`, but for rounding.
    pub fn at(&self, address: &Address) -> Vec<Key> {
        let mut variants = vec![address.parameters.clone()];
        for name in HASHED {
            let hash = address.parameters[name].as_str().and_then(Key::from_hex);
            let aliases = hash.and_then(|hash| lock(&self.aliases).get(&hash).cloned());
            variants.extend(aliases.into_iter().flatten().map(|alias| {
                let mut parameters = address.parameters.clone();
                parameters[name] = json!(alias);
                parameters
            }));
        }
        let matching = |parameters: &Value| {
            let wanted = Rounded::new(parameters);
            if wanted.has_numbers() {
                self.index(address.bucket).matching(&wanted)
            } else {
                // Nothing in them is rounded, so there is no need to read the bucket's headers.
                vec![Key::of(address.bucket, parameters)]
            }
        };
        let keys: Vec<_> = variants.iter().flat_map(matching).collect();
        lock(&self.found).extend(&keys);
        keys
    }

    /// The keys of all that has been found, and of the meshes by which it was found.
    pub fn found(&self) -> HashSet<Key> {
        lock(&self.found).clone()
    }

    fn aliases_of(&self, solve: &Solve) -> Vec<Key> {
        let geometries = self.geometries.get_or_init(|| {
            let mut seen = HashSet::new();
            let geometry = |(mesh, header): (Key, Header)| {
                let hash = Key::from_hex(header.parameters["geometry"].as_str()?)?;
                let maps: &Value = &header.facts["maps"];
                seen.insert(hash).then(|| (Rounded::new(maps), StaleGeometry { hash, mesh }))
            };
            self.headers(bucket::MESHES).filter_map(geometry).collect()
        });
        let mut alike =
            geometries.matching(&Rounded::new(&json!(solve.shape.scatterer.geometry())));
        alike.retain(|geometry| geometry.hash != solve.geometry);
        for geometry in &alike {
            // Reading it counts as a use, so that `gc` keeps it as long as the solutions.
            self.cache.header(bucket::MESHES, geometry.mesh);
            lock(&self.found).insert(geometry.mesh);
        }
        alike.iter().map(|geometry| geometry.hash).collect()
    }

    fn index(&self, bucket: &'static str) -> Arc<RoundedIndex<Key>> {
        let rounded = |(key, header): (Key, Header)| (Rounded::new(&header.parameters), key);
        let read = || Arc::new(self.headers(bucket).map(rounded).collect());
        Arc::clone(lock(&self.buckets).entry(bucket).or_insert_with(read))
    }

    /// Read on one thread, since the callers hold locks that other jobs of the pool may wait for.
    fn headers(&self, bucket: &str) -> impl Iterator<Item = (Key, Header)> {
        let listings = self.cache.list_stale(bucket).into_iter();
        listings.filter_map(|listing| Some((listing.key, listing.header().ok()?)))
    }
}
