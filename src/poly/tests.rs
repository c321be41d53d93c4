//! Algebraic laws on random polynomials, and roots that are known by construction.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
use proptest::prelude::*;

use super::*;
use crate::base::random::seeded;

/// Coefficients straddle the width at which machine words give way to big integers.
fn polys() -> impl Strategy<Value = Poly> {
    let coefficient = (
        -9i32..10,
        prop_oneof![Just(0u32), 55u32..70, 118u32..130],
        1i32..7,
    );
    let term = ([0u32..3, 0u32..3, 0u32..3], coefficient).prop_map(|(powers, (n, shift, d))| {
        let powers = [0, 4, 7]
            .into_iter()
            .zip(powers)
            .map(|(v, e)| Monomial::power(v, e));
        (
            powers.fold(Monomial::ONE, Monomial::times),
            ratio((BigInt::from(n) << shift) + n, d),
        )
    });
    prop::collection::vec(term, 0..9).prop_map(Poly::from_terms)
}

fn canonical(poly: Poly) -> Poly {
    let terms: Vec<_> = poly.primitive().terms().collect();
    assert!(terms.is_sorted_by(|a, b| a.0 < b.0) && terms.iter().all(|t| !t.1.is_zero()));
    assert_eq!(terms.is_empty(), poly.factor().is_zero());
    if let Some(first) = terms.first() {
        assert!(first.1.is_positive());
        assert!(
            terms
                .iter()
                .fold(BigInt::zero(), |g, t| g.gcd(&t.1))
                .is_one()
        );
    }
    assert_eq!(Poly::from_terms(poly.terms()), poly);
    poly
}

fn at(values: &[(usize, BigRational)]) -> Point {
    std::array::from_fn(|v| {
        values
            .iter()
            .find(|set| set.0 == v)
            .map(|set| set.1.clone())
    })
}

fn with_roots(roots: &[BigRational]) -> Poly {
    let factor = |root: &BigRational| Poly::variable(0).minus(&Poly::constant(root.clone()));
    roots.iter().fold(Poly::from_int(3), |product, root| {
        product.times(&factor(root))
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn polynomials_form_a_ring(a in polys(), b in polys(), c in polys()) {
        let add = |x: &Poly, y: &Poly| canonical(x.plus(y));
        let mul = |x: &Poly, y: &Poly| canonical(x.times(y));
        prop_assert_eq!(add(&a, &b), add(&b, &a));
        prop_assert_eq!(mul(&a, &b), mul(&b, &a));
        prop_assert_eq!(add(&add(&a, &b), &c), add(&a, &add(&b, &c)));
        prop_assert_eq!(mul(&mul(&a, &b), &c), mul(&a, &mul(&b, &c)));
        prop_assert_eq!(mul(&a, &add(&b, &c)), add(&mul(&a, &b), &mul(&a, &c)));
        prop_assert_eq!(canonical(a.minus(&a)), Poly::from_int(0));
        prop_assert_eq!(add(&a.minus(&b), &b), mul(&a, &Poly::from_int(1)));
    }

    #[test]
    fn integer_arithmetic_widens_and_never_wraps(a in polys(), b in polys()) {
        let (a, b) = (a.primitive(), b.primitive());
        let products = a.terms().flat_map(|x| b.terms().map(move |y| (x.0.times(y.0), &x.1 * y.1)));
        prop_assert_eq!(a.times(b), IntPoly::from_terms(products));
        let doubled = (0..9).fold(a.clone(), |sum, _| sum.plus(&sum));
        prop_assert_eq!(doubled, IntPoly::from_terms(a.terms().map(|(m, c)| (m, c << 9))));
    }

    #[test]
    fn substitution_is_a_homomorphism_in_any_order(a in polys(), b in polys(), n in -3i32..4) {
        let (x, y) = ((0, ratio(n, 3)), (7, ratio(5, 2)));
        let both = at(&[x.clone(), y.clone()]);
        let set = |poly: &Poly| canonical(poly.substitute(&both));
        prop_assert_eq!(set(&a.times(&b)), set(&a).times(&set(&b)));
        prop_assert_eq!(set(&a.plus(&b)), set(&a).plus(&set(&b)));
        prop_assert_eq!(set(&a), a.substitute(&at(&[x])).substitute(&at(&[y])));
    }

    #[test]
    fn every_planted_root_is_isolated_once(planted in prop::collection::vec(-3i32..16, 0..9)) {
        let planted: Vec<_> = planted.into_iter().map(|n| ratio(n, 12)).collect();
        let no_real_roots = Poly::variable(0).times(&Poly::variable(0)).plus(&Poly::from_int(1));
        let poly = with_roots(&planted).times(&no_real_roots);
        for [low, high] in [[ratio(0, 1), ratio(1, 1)], [ratio(-1, 6), ratio(7, 5)]] {
            let mut inside: Vec<_> = planted.iter().filter(|r| (&low..=&high).contains(r)).collect();
            inside.sort();
            inside.dedup();
            let found = real_roots(&poly, 0, [&low, &high], 50).unwrap();
            prop_assert_eq!(found.len(), inside.len());
            for (root, planted) in found.iter().zip(inside) {
                prop_assert!((&root.low..=&root.high).contains(&planted));
                prop_assert!(to_float(&(&root.high - &root.low)) < 2e-15);
            }
        }
    }
}

#[test]
fn roots_closer_than_a_float_can_tell_are_separated() {
    let gap = ratio(1, BigInt::one() << 90);
    let poly = with_roots(&[ratio(1, 3), ratio(1, 3) + gap]);
    assert_eq!(
        real_roots(&poly, 0, [&ratio(0, 1), &ratio(1, 1)], 10)
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn a_fit_recovers_a_ratio_and_nears_the_minimax_error() {
    let sample = |f: fn(f64) -> f64| {
        (0..=100)
            .map(move |i| i as f64 / 100.0)
            .map(move |x| [x, f(x), 1.0])
    };
    let points: Vec<_> = sample(|x| (2.0 + x) / (1.0 + 3.0 * x)).collect();
    let (found, error) = fit(&points, [1, 1]).unwrap();
    assert!(error < 1e-12 && (found.denominator[1] - 3.0).abs() < 1e-9);
    // The best line through x² on [0, 1] is off by 1/8.
    let (_, error) = fit(&sample(|x| x * x).collect::<Vec<_>>(), [1, 0]).unwrap();
    assert!((0.125..0.13).contains(&error), "{error}");
}

#[test]
fn a_float_stands_for_its_shortest_decimal() {
    assert_eq!(as_written(0.16), ratio(4, 25));
    assert_eq!(to_float(&as_written(-5e-324)), -5e-324);
}
