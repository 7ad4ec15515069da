//! Checks that some maps make a tile: that its pieces fill it and do not overlap.

use std::sync::Arc;

use super::pair_graph::PairGraph;
use super::snap::snap_to_exact;
use crate::numerics::geometry::tile::symmetries;
use crate::numerics::geometry::{GeometryError, Ifs, Tile, contractions};

/// Refuses maps that are not a tile. Rounded maps are replaced by the exact ones nearest to them.
pub fn checked_tile(ifs: &Ifs) -> Result<Arc<Tile>, GeometryError> {
    let rough = Arc::new(Tile::centred(ifs.dimension, &contractions(ifs)?)?);
    let graph = PairGraph::rough(rough.clone())?;
    let mut tile = match snap_to_exact(&rough, &graph)? {
        None => Tile::clone(&rough),
        Some(maps) => {
            let exact = Tile::centred(ifs.dimension, &maps)?;
            Tile { barycentre: rough.barycentre + exact.barycentre, ..exact }
        }
    };
    tile.symmetries = symmetries(tile.dimension, &tile.maps, tile.radius);
    Ok(Arc::new(tile))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::TILE_NAMES;
    use crate::numerics::tests::{plane_tile, tile};

    fn rounded(name: &str, digits: i32) -> Ifs {
        let round = |x: f64| (x * 10f64.powi(digits)).round() / 10f64.powi(digits);
        let mut ifs = tile(name);
        for map in &mut ifs.maps {
            map.matrix = map.matrix.map(|row| row.map(round));
            map.shift = map.shift.map(round);
        }
        ifs
    }

    fn halves(shifts: &[[f64; 2]]) -> Result<Arc<Tile>, GeometryError> {
        checked_tile(&plane_tile(shifts.iter().map(|&shift| (0.5, 0.0, false, shift))))
    }

    #[test]
    fn symmetry_groups_are_found() {
        let orders = TILE_NAMES.map(|name| checked_tile(&tile(name)).unwrap().symmetries.len());
        assert_eq!(orders[..11], [3, 6, 12, 8, 6, 2, 2, 1, 2, 1, 48]);
    }

    #[test]
    fn seven_digits_give_the_exact_tile_back() {
        for name in ["Fudgeflake", "Gosper", "Koch", "Terdragon"] {
            let exact = checked_tile(&tile(name)).unwrap();
            let typed = checked_tile(&rounded(name, 7)).unwrap();
            assert!((typed.diameter - exact.diameter).abs() < 1e-6, "{name}");
            assert_eq!(typed.symmetries.len(), exact.symmetries.len(), "{name}");
        }
    }

    #[test]
    fn fewer_digits_ask_for_more() {
        for digits in 2..=5 {
            let message = checked_tile(&rounded("Koch", digits)).unwrap_err().to_string();
            assert!(message.contains("more digits"), "{digits}: {message}");
        }
    }

    #[test]
    fn maps_that_are_no_tile_are_refused_with_the_cause() {
        assert_eq!(
            halves(&[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]]).unwrap_err(),
            GeometryError::NoVolume { dimension: 2, sum: 0.75 }
        );
        assert_eq!(
            halves(&[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.0]]).unwrap_err(),
            GeometryError::MapsOverlap { first: 2, second: 4 }
        );
        assert_eq!(halves(&[[0.0, 0.0]; 4]).unwrap_err(), GeometryError::SinglePoint);
        let askew = halves(&[[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.41421356, 0.37320508]]);
        assert!(askew.unwrap_err().to_string().contains("overlap"));
    }

    #[test]
    fn ratios_that_are_no_powers_of_one_number_are_named() {
        let square = |side: f64, at: [f64; 2]| (side / 3.0, 0.0, false, at.map(|x| x / 3.0));
        let rim = [[2.0, 0.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [0.0, 2.0]];
        let maps = rim.into_iter().map(|at| square(1.0, at)).chain([square(2.0, [0.0, 0.0])]);
        let error = checked_tile(&plane_tile(maps)).unwrap_err();
        assert_eq!(error, GeometryError::UnrelatedRatios { first: 1, second: 6 });
    }

    #[test]
    fn a_ratio_near_one_is_refused_before_any_search() {
        for ratio in [0.96f64, 0.999_999] {
            let other = (1.0 - ratio * ratio).sqrt();
            let maps = [(other, 0.0, false, [1.0, 0.0]), (ratio, 0.0, false, [0.0, 0.0])];
            let error = checked_tile(&plane_tile(maps)).unwrap_err();
            assert_eq!(error, GeometryError::RatioNearOne { map: 2, ratio, limit: 0.95 });
        }
    }
}
