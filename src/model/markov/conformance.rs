//! One suite for the three evaluators: the bank, the recursion and the large-scale limit.

use std::sync::Arc;

use super::plan::{RECURSION_BUDGET, Share};
use super::stored::Stored;
use super::*;
use crate::bank::{Build, Section};
use crate::base::random::Random;
use crate::chain::limit::{geometric, saddlepoint::Sequence};
use crate::chain::{Course, Family, PaperChain, Recursion, Room, Values, Weights};
use crate::memory::{Metric, Model, PageSize, Policy, Scheme, Tiers};
use crate::model::{Setup, Workload};
use crate::profile::{Profile, Profiler};
use crate::trace::{Input, TraceOptions};

/// By variable, so the fourth is `to_nvm`.
type Symbols = [f64; 8];

/// Symbols that some workload and memory could give, their extremes included.
fn symbols(random: &mut Random, [dram, nvm]: [u64; 2]) -> Symbols {
    let hit = if random.below(3) == 0 {
        random.unit()
    } else {
        1.0 - libm::exp(-8.0 * random.unit())
    };
    let in_nvm = random.unit() * if random.below(3) == 0 { 0.1 } else { 1.0 };
    let mig = [0.0, 1.0, random.unit(), 0.2 * random.unit()][random.below(4) as usize];
    let before = 1.0 - in_nvm * random.unit();
    [
        0.0,
        1.0 / dram as f64,
        1.0 / nvm as f64,
        0.0,
        hit,
        in_nvm,
        mig,
        before,
    ]
}

const ORDERED: Tiers<Family> = Tiers::both(Family::Ordered);
const UNIFORM: Tiers<Family> = Tiers::both(Family::Uniform);
const MIXES: [Tiers<Family>; 2] = [
    Tiers {
        dram: Family::Ordered,
        nvm: Family::Uniform,
    },
    Tiers {
        dram: Family::Uniform,
        nvm: Family::Ordered,
    },
];

/// The courses for two sizes: from DRAM, from NVM, and for a demotion.
fn courses(families: Tiers<Family>, [dram, nvm]: [u64; 2], symbols: &Symbols) -> [Course<f64>; 3] {
    let chain = PaperChain {
        families,
        has_fills: true,
    };
    let both = chain.room(dram, nvm);
    [both, Room::new(0, both.nvm), Room::new(both.dram, 0)]
        .map(|room| chain.course(room, |symbol| symbols[symbol.index()]))
}

fn share_of_uniques(r: u32, u: u32) -> Weights<f64> {
    Weights::Chance(f64::from(u) / f64::from(r))
}

fn from_bank(bank: &Bank, course: &Course<f64>, [r, u]: [u64; 2]) -> f64 {
    let pairs = [Share { r, u, count: 1.0 }];
    let stored = Stored::new(&pairs, course.room(), bank, &KnownPieces::default());
    stored.unwrap().map_or(0.0, |stored| stored.value(course))
}

fn from_recursion(course: &Course<f64>, [r, u]: [u64; 2]) -> f64 {
    let mut recursion = Recursion::new(course.clone());
    (0..r).for_each(|_| recursion.step(1..=u as u32, share_of_uniques));
    *recursion.value(u as u32, course.room().total())
}

fn from_limit(course: &Course<f64>, r: f64, u: f64) -> f64 {
    geometric::curve(course)
        .map_or_else(|| Sequence::new(course, r, u).value(), |curve| curve(r, u))
}

#[test]
fn the_bank_and_the_recursion_agree_to_a_billionth() {
    let (bank, mut random) = (Bank::built_in().unwrap(), Random::new(1));
    for families in [ORDERED, UNIFORM, MIXES[0], MIXES[1]].repeat(12) {
        let sizes = [(); 2].map(|()| 1 + random.below(5));
        let (mut symbols, r) = (symbols(&mut random, sizes), 1 + random.below(24));
        symbols[Symbol::ToNvm.index()] = [0.0, 1.0, random.unit()][random.below(3) as usize];
        for course in courses(families, sizes, &symbols) {
            let pair = [r, 1 + random.below(r)];
            let gap = from_bank(&bank, &course, pair) - from_recursion(&course, pair);
            assert!(gap.abs() < 1e-9, "{pair:?} of {course:?}: {gap}");
        }
    }
}

fn uniform_bank(max_r: u32) -> Bank {
    let file = tempfile::NamedTempFile::new().unwrap();
    let build = Build::new([Section::new(Family::Uniform, Unique::Exact, max_r)]);
    build.save(&file, |_, _| {}).unwrap();
    Bank::open(&file).unwrap()
}

#[test]
fn a_bank_keeps_its_digits_at_every_corner_even_at_r_32() {
    let bank = uniform_bank(32);
    let corners =
        (0..32).map(|bits| [5, 0, 1, 5, 2, 3, 4, 5].map(|bit| f64::from(bits >> bit & 1)));
    for symbols in corners.chain([[0.999; 8], [0.5; 8]]) {
        let [course, ..] = courses(UNIFORM, [1, 1], &symbols);
        let gap = from_bank(&bank, &course, [32, 20]) - from_recursion(&course, [32, 20]);
        assert!(gap.abs() < 1e-9, "{symbols:?}: {gap}");
    }
}

/// The limit's largest gap from the recursion, over the states that it would be given in this
/// many random memories of up to 100 + 100 pages.
fn worst_gap_of_the_limit(memories: u32, chains: &[Tiers<Family>], has_fills: bool) -> f64 {
    let mut random = Random::new(2019);
    let (mut worst, mut states) = ((0.0, String::new()), 0);
    for &families in chains.iter().cycle().take(memories as usize) {
        let sizes = [(); 2].map(|()| libm::pow(100.0, random.unit()) as u64);
        let (mut symbols, total) = (symbols(&mut random, sizes), sizes[0] + sizes[1]);
        if has_fills {
            symbols[Symbol::ToNvm.index()] = (1.5 * random.unit()).min(1.0);
        }
        let [both, in_nvm, demoted] = courses(families, sizes, &symbols);
        for courses in [&[both, in_nvm][..], &[demoted]] {
            let (mut recursion, room) = (Recursion::new(courses[0].clone()), courses[0].room());
            let mut next = Reach {
                bank: 0,
                budget: RECURSION_BUDGET,
            }
            .recursion(room, total - 1, u64::MAX) as u32
                + 1;
            for r in 1..=(6_000_000 / (total * total)).min(30_000) as u32 {
                recursion.step(1..=total as u32 - 1, share_of_uniques);
                if r < next {
                    continue;
                }
                next += next / 10 + 1;
                for (u, course) in (1..=r.min(total as u32 - 1))
                    .flat_map(|u| courses.iter().map(move |course| (u, course)))
                {
                    let exact = recursion.value(u, course.room().total());
                    let gap = (from_limit(course, r.into(), u.into()) - exact).abs();
                    assert!(!gap.is_nan(), "({r}, {u}) of {course:?}");
                    states += 1;
                    if gap > worst.0 {
                        worst = (gap, format!("({r}, {u}) of {course:.4?}"));
                    }
                }
            }
        }
    }
    println!("worst of {states} states: {:.4} at {}", worst.0, worst.1);
    worst.0
}

/// Mostly `ordered`, for the series of `uniform` is exact.
const FAMILIES: [Tiers<Family>; 5] = [UNIFORM, ORDERED, ORDERED, ORDERED, ORDERED];

#[test]
fn the_limit_is_as_close_under_a_mix_of_victims() {
    assert!(worst_gap_of_the_limit(12, &MIXES, false) < 0.02);
}

#[test]
fn the_limit_is_within_two_hundredths_on_every_state_that_it_is_given() {
    assert!(worst_gap_of_the_limit(120, &FAMILIES, false) < 0.02);
}

#[test]
fn the_limit_is_as_close_with_faults_to_nvm() {
    assert!(worst_gap_of_the_limit(40, &FAMILIES, true) < 0.02);
}

#[test]
#[ignore = "takes minutes; it gives the figure in docs/model.md"]
fn the_limit_is_within_two_hundredths_in_thousands_of_memories() {
    assert!(worst_gap_of_the_limit(3000, &FAMILIES, false) < 0.02);
    assert!(worst_gap_of_the_limit(1000, &MIXES, false) < 0.02);
}

/// Loops of many lengths over a few pages, so that u is small and r is large.
fn looping_workload() -> Workload {
    let (mut profiler, mut random) = (Profiler::new(PageSize::default()), Random::new(3));
    for _ in 0..1500 {
        let (first, pages) = (random.below(60), 1 + random.below(6));
        for step in 0..1 + random.below(40) {
            profiler
                .access((first + step % pages) << 12, step % 3 == 0)
                .unwrap();
        }
    }
    Workload::from_profile("loops", profiler.finish().unwrap())
}

fn sample_workload() -> Workload {
    let sample = Input::open(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/samples/python.trace.xz"
    ))
    .unwrap();
    let options = TraceOptions {
        limit: Some(6000),
        ..TraceOptions::default()
    };
    Workload::from_profile("sample", Profile::read(vec![sample], &options).unwrap())
}

/// Hands on the miss ratio as a function of `hit`, and the sum behind it.
fn with_miss_ratio<T>(
    workload: &Workload,
    memory: &Memory,
    (bank, reach): (&Bank, Reach),
    then: impl FnOnce(&dyn Fn(f64) -> f64, &Sum) -> T,
) -> T {
    let (profile, shared) = (workload.profile(), Shared::default());
    let parameters = Parameters::new(profile, memory).unwrap();
    let mig = exact_mig(&memory.policy, &write_share(profile)).unwrap();
    let starts = parameters.miss_starts(&parameters.in_dram(&mig, BigRational::clone));
    let plan = Plan::new(
        profile,
        &shared.by_u,
        memory,
        parameters.chain,
        starts,
        reach,
    );
    let miss = Sum::new(plan, &parameters.values(&mig), bank, &shared.pieces).unwrap();
    then(&|hit| miss.at(hit) / profile.accesses() as f64, &miss)
}

#[test]
fn a_workloads_stored_sum_keeps_its_digits_in_the_smallest_and_the_largest_memories() {
    let (bank, workload) = (uniform_bank(32), looping_workload());
    let fills =
        "[fault]\nread = 'nvm'\n[victim]\ndram = 'random'\nnvm = 'random'\n[markov]\nmig = 0.3";
    let fills = Scheme::parse("fills", fills).unwrap().policy(&[]).unwrap();
    for (dram, nvm, policy) in [
        (1, 1, Policy::Random { mig: 1.0 }),
        (2, 1, fills),
        (3, 1 << 30, Policy::Random { mig: 0.1 }),
    ] {
        let memory = Memory::new(dram, nvm, policy).unwrap();
        let [banked, recursed] = [32, 0].map(|r| {
            with_miss_ratio(
                &workload,
                &memory,
                (
                    &bank,
                    Reach {
                        bank: r,
                        budget: RECURSION_BUDGET,
                    },
                ),
                |miss, _| [0.0, 0.01, 0.5, 0.999, 1.0].map(miss),
            )
        });
        for (banked, recursed) in banked.into_iter().zip(recursed) {
            assert!(
                (banked / recursed - 1.0).abs() < 1e-12,
                "{memory:?}: {banked} {recursed}"
            );
        }
    }
}

#[test]
fn a_stored_sum_is_shared_only_between_memories_that_have_the_same_one() {
    let (shared, larger) = (looping_workload(), Arc::new(uniform_bank(18)));
    for (dram, nvm) in [(1, 2), (2, 1), (2, 20), (2, 30), (13, 2), (12, 2)] {
        for (policy, bank) in [
            (Policy::two_lru(1), None),
            (Policy::Random { mig: 0.2 }, None),
            (Policy::Random { mig: 0.2 }, Some(larger.clone())),
        ] {
            let (memory, setup) = (
                Memory::new(dram, nvm, policy).unwrap(),
                Setup {
                    bank,
                    ..Setup::default()
                },
            );
            let alone = Workload::from_profile("loops", shared.profile().clone());
            let counts = |workload: &Workload| {
                workload
                    .evaluate(Model::Markov, &memory, &setup)
                    .unwrap()
                    .counts
            };
            assert_eq!(counts(&shared), counts(&alone), "{memory:?}");
        }
    }
}

fn with_victims(dram: &str, nvm: &str) -> Policy {
    let file = format!("[victim]\ndram = '{dram}'\nnvm = '{nvm}'\n[markov]\nmig = 0.16");
    Scheme::parse("mix", &file).unwrap().policy(&[]).unwrap()
}

/// The limit's largest relative gap from the recursion in a workload's miss ratio.
fn worst_gap_in_a_miss_ratio(workload: &Workload, policies: &[Policy]) -> f64 {
    let (bank, mut worst) = (Bank::built_in().unwrap(), 0.0f64);
    for [dram, nvm] in [[1, 3], [4, 8], [20, 30]] {
        for &policy in policies {
            let memory = Memory::new(dram, nvm, policy).unwrap();
            // The recursion takes every pair, and then the limit takes all that are not banked.
            let [exact, limit] = [u64::from(u32::MAX), 0].map(|budget| {
                let reach = Reach { bank: 12, budget };
                with_miss_ratio(workload, &memory, (&bank, reach), |miss, sum| {
                    assert_eq!(sum.plan.limit.is_empty(), budget > RECURSION_BUDGET);
                    let certain = sum.plan.certain as f64 / workload.profile().accesses() as f64;
                    1.0 - largest_hit_ratio(1.0 - certain, 1e-6, miss)
                })
            });
            worst = worst.max((limit / exact - 1.0).abs());
        }
    }
    println!("worst relative gap in a miss ratio: {worst:.6}");
    worst
}

#[test]
fn the_limit_is_within_one_percent_on_a_workloads_miss_ratio() {
    let policies = [
        Policy::Probabilistic { mig: 0.16 },
        Policy::Probabilistic { mig: 1.0 },
        Policy::Random { mig: 0.16 },
    ];
    for workload in [looping_workload(), sample_workload()] {
        assert!(worst_gap_in_a_miss_ratio(&workload, &policies) < 0.01);
    }
}

#[test]
fn a_mix_of_victims_is_within_one_percent_too() {
    let mixes = [
        with_victims("lru", "random"),
        with_victims("random", "clock"),
    ];
    for workload in [looping_workload(), sample_workload()] {
        assert!(worst_gap_in_a_miss_ratio(&workload, &mixes) < 0.01);
    }
}

#[test]
fn of_several_roots_the_largest_is_chosen() {
    // Nine pages cycle through 4 + 6 frames, with no first touch counted. If all accesses hit,
    // none pushes a page out. If enough miss, they push out enough pages to keep missing.
    let mut profiler = Profiler::with_warmup(PageSize::default(), 9);
    for page in (0..9).cycle().take(900) {
        profiler.access(page << 12, false).unwrap();
    }
    let workload = Workload::from_profile("cycle", profiler.finish().unwrap());
    let memory = Memory::new(4, 6, Policy::Random { mig: 0.0 }).unwrap();
    let miss = workload.miss_formula(&memory, 1 << 30).unwrap().poly;
    let miss = miss.substitute(&"mig=0".parse::<Values>().unwrap().point([Symbol::Mig]));
    let hit = Symbol::Hit.index();
    let gap = Poly::from_int(1).minus(&Poly::variable(hit)).minus(&miss);
    let roots = real_roots(&gap, hit, [&ratio(0, 1), &ratio(1, 1)], 60).unwrap();
    assert!(roots.len() > 1, "{roots:?}");
    let record = workload
        .evaluate(Model::Markov, &memory, &Setup::default())
        .unwrap();
    assert!(record.coverage.unwrap().exact_root);
    assert!((record.get(Metric::HitRatio).unwrap() - roots[roots.len() - 1].value()).abs() < 1e-12);
}

#[test]
fn with_faults_to_nvm_the_walk_meets_the_exact_largest_root() {
    let (mut random, bank) = (Random::new(5), Bank::built_in().unwrap());
    let mut profiler = Profiler::new(PageSize::default());
    for step in 0..400 {
        let page = if step % 2 == 0 {
            step / 2 % 5
        } else {
            5 + step / 6 % 2
        };
        profiler.access(page << 12, random.below(3) == 0).unwrap();
    }
    let workload = Workload::from_profile("short reuses", profiler.finish().unwrap());
    for (faults, [in_dram, in_nvm]) in [
        ("read", ["lru"; 2]),
        ("write", ["random"; 2]),
        ("write = 'nvm'\nread", ["clock"; 2]),
        ("read", ["lru", "random"]),
    ] {
        let file = format!(
            "[fault]\n{faults} = 'nvm'\n[victim]\ndram = '{in_dram}'\nnvm = '{in_nvm}'\n\
             [markov]\nmig = 0.3"
        );
        let policy = Scheme::parse("fills", &file).unwrap().policy(&[]).unwrap();
        for (dram, nvm) in [(1, 2), (2, 3), (4, 4)] {
            let memory = Memory::new(dram, nvm, policy).unwrap();
            // Expanded directly with `to_nvm` in the chances, so no bank is involved.
            let miss = workload.miss_formula(&memory, 1 << 30).unwrap().poly;
            let mig = "mig=0.3".parse::<Values>().unwrap().point([Symbol::Mig]);
            let exact = largest_root(&miss.substitute(&mig));
            let record = workload.evaluate(Model::Markov, &memory, &Setup::default());
            let found = record.unwrap().get(Metric::HitRatio).unwrap();
            assert!((found - exact).abs() < 1e-9, "{file}: {found} {exact}");

            let evaluators = (
                &bank,
                Reach {
                    bank: 0,
                    budget: RECURSION_BUDGET,
                },
            );
            let walked = with_miss_ratio(&workload, &memory, evaluators, |miss, _| {
                first_root_below(1.0, 1e-13, miss)
            });
            assert!((walked - exact).abs() < 1e-9, "{file}: {walked} {exact}");
        }
    }
}
