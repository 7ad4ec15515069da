//! Finds another version's entry for given parameters, when that version rounded them otherwise.
//!
//! Its key is then not today's, but its header holds the parameters, and these can be compared
//! within rounding. A geometry and a list of probes enter the parameters only as hashes, so each is
//! given *aliases*: the hashes that it has had in other versions. Those of a geometry are read from
//! the entries of its meshes, which hold its maps, and those of probes come from [`migration`].

use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Mutex, OnceLock};

use serde_json::{Value, json};

use super::entry::Header;
use super::key::Key;
use super::rounding::{Rounded, RoundedIndex};
use super::store::Cache;
use super::{bucket, migration};
use crate::numerics::Point;
use crate::numerics::array::lock;

/// The parameters that are hashes of numbers.
const HASHED: [&str; 2] = ["geometry", "probes"];

/// A geometry as another version hashed it.
#[derive(Clone, Copy)]
struct StaleGeometry {
    hash: Key,
    /// The entry that holds its maps.
    mesh: Key,
}

/// An index of the stale entries of a cache. Nothing is read until an entry is sought.
pub struct StaleEntries<'a> {
    cache: &'a Cache,
    buckets: Mutex<HashMap<&'static str, Arc<RoundedIndex<Key>>>>,
    geometries: OnceLock<RoundedIndex<StaleGeometry>>,
    aliases: Mutex<HashMap<Key, Vec<Key>>>,
    spheres: Mutex<HashMap<Key, (Point, f64)>>,
    found: Mutex<HashSet<Key>>,
}

impl<'a> StaleEntries<'a> {
    pub fn new(cache: &'a Cache) -> Self {
        Self {
            cache,
            buckets: Mutex::default(),
            geometries: OnceLock::new(),
            aliases: Mutex::default(),
            spheres: Mutex::default(),
            found: Mutex::default(),
        }
    }

    /// Finds the aliases of the geometry whose `maps` have this hash.
    pub fn add_geometry(&self, hash: Key, maps: &dyn Fn() -> Value) {
        lock(&self.aliases).entry(hash).or_insert_with(|| self.aliases_in_meshes(hash, &maps()));
    }

    /// Notes the centre and the radius of the probes that have this hash.
    pub fn add_sphere(&self, hash: Key, sphere: (Point, f64)) {
        lock(&self.spheres).insert(hash, sphere);
    }

    /// Finds the aliases of the list of probes that has this hash.
    pub fn add_probes(&self, hash: Key, probes: &[Point]) {
        let sphere = lock(&self.spheres).get(&hash).copied();
        lock(&self.aliases).entry(hash).or_insert_with(|| migration::probe_hashes(probes, sphere));
    }

    /// The keys under which a stale entry may have these parameters, but for rounding.
    pub fn keys(&self, bucket: &'static str, parameters: &Value) -> Vec<Key> {
        let mut variants = vec![parameters.clone()];
        for name in HASHED {
            let hash = parameters[name].as_str().and_then(Key::from_hex);
            let aliases = hash.and_then(|hash| lock(&self.aliases).get(&hash).cloned());
            let originals = variants.clone();
            for alias in aliases.into_iter().flatten() {
                variants.extend(originals.iter().cloned().map(|mut variant| {
                    variant[name] = json!(alias);
                    variant
                }));
            }
        }
        let matching = |parameters: &Value| {
            let wanted = Rounded::new(parameters);
            if wanted.has_numbers() {
                self.index(bucket).matching(&wanted)
            } else {
                // Nothing in them is rounded, so there is no need to read the bucket's headers.
                vec![Key::of(bucket, parameters)]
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

    fn aliases_in_meshes(&self, hash: Key, maps: &Value) -> Vec<Key> {
        let geometries = self.geometries.get_or_init(|| {
            let mut seen = HashSet::new();
            let geometry = |(mesh, header): (Key, Header)| {
                let hash = Key::from_hex(header.parameters["geometry"].as_str()?)?;
                let maps: &Value = &header.facts["maps"];
                seen.insert(hash).then(|| (Rounded::new(maps), StaleGeometry { hash, mesh }))
            };
            self.headers(bucket::MESHES).filter_map(geometry).collect()
        });
        let mut alike = geometries.matching(&Rounded::new(maps));
        alike.retain(|geometry| geometry.hash != hash);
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
