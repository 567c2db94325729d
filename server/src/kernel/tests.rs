//! Holds every kernel to the definition, written with plain remainders.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use quest_wire::field::P;

use super::*;

fn elements(len: usize) -> impl Strategy<Value = Vec<u32>> {
    prop_oneof![3 => vec(0..P, len), 1 => Just(vec![P - 1; len])]
}

fn add_product(sum: u32, a: u32, b: u32) -> u32 {
    ((u64::from(sum) + u64::from(a) * u64::from(b)) % u64::from(P)) as u32
}

/// Adds each row of `table`, times its weight, into the slot that it names.
fn gather(table: &[u32], width: usize, slots: usize, slot_and_weight: impl Fn(usize) -> (usize, u32)) -> Vec<u32> {
    let mut sums = vec![0; slots * width];
    for (j, row) in table.chunks(width).enumerate() {
        let (slot, weight) = slot_and_weight(j);
        for (sum, &element) in sums[slot * width..].iter_mut().zip(row) {
            *sum = add_product(*sum, weight, element);
        }
    }
    sums
}

fn packed() -> impl Strategy<Value = (Vec<u32>, usize, usize, Vec<Selection>)> {
    (1..90usize, 1..40usize, 1..12usize).prop_flat_map(|(blocks, width, slots)| {
        let selection = (vec(0..slots as u32, blocks.div_ceil(slots)), elements(blocks))
            .prop_map(|(shifts, weights)| Selection { shifts, weights });
        (elements(blocks * width), Just(width), Just(slots), vec(selection, 0..5))
    })
}

fn matched() -> impl Strategy<Value = (Vec<u32>, Vec<u32>, usize, Vec<u32>)> {
    (prop_oneof![1..70usize, 1020..1100usize], 1..20usize, 1..9usize, 0..4usize).prop_flat_map(
        |(rows, width, lanes, lookups)| {
            (elements(rows * UNARY_LEN), elements(rows * width), Just(lanes), elements(lookups * UNARY_LEN))
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 48, ..Default::default() })]

    #[test]
    fn scanning_is_a_weighted_sum((table, width, slots, selections) in packed()) {
        let sums = |selection: &Selection| {
            gather(&table, width, slots, |j| ((j + selection.shifts[j / slots] as usize) % slots, selection.weights[j]))
        };
        let expected: Vec<u32> = selections.iter().flat_map(sums).collect();
        for kernel in [Kernel::PORTABLE, Kernel::best()] {
            prop_assert_eq!(&scan(kernel, &table, width, slots, &selections), &expected, "{}", kernel.name);
        }
    }

    #[test]
    fn matching_is_a_product_of_digit_matches((digits, table, lanes, patterns) in matched()) {
        let rows = digits.len() / UNARY_LEN;
        let sums = |pattern: &[u32]| {
            let digit = |j: usize, d: usize| {
                (d * RADIX..(d + 1) * RADIX).fold(0, |sum, x| add_product(sum, pattern[x], digits[x * rows + j]))
            };
            let weight = |j| (0..DIGITS).fold(1, |product, d| add_product(0, product, digit(j, d)));
            gather(&table, table.len() / rows, lanes, |j| (j % lanes, weight(j)))
        };
        let expected: Vec<u32> = patterns.chunks(UNARY_LEN).flat_map(sums).collect();
        for kernel in [Kernel::PORTABLE, Kernel::best()] {
            prop_assert_eq!(&matching(kernel, &digits, &table, lanes, &patterns), &expected, "{}", kernel.name);
        }
    }
}

/// The paper's three servers each match a stored Y against a query for Y. Its alphabet has two symbols and
/// its words one, so the other two digits here match by construction.
#[test]
fn the_papers_servers_compute_78_279_and_604() {
    let unary = |first: [u32; 2]| {
        let mut unary = [0; UNARY_LEN];
        [unary[0], unary[1]] = first;
        (unary[RADIX], unary[2 * RADIX]) = (1, 1);
        unary
    };
    let servers = [([2, 9], [3, 8]), ([4, 17], [6, 15]), ([6, 25], [9, 22])];
    let replies = servers.map(|(stored, query)| matching(Kernel::best(), &unary(stored), &[1], 1, &unary(query)));
    assert_eq!(replies, [[78], [279], [604]]);
}
