//! For the benchmark: how fast all cores read a table that is too large for any cache, and how fast the packed
//! kernel scans it. It prints bytes a second, as JSON.

use std::hint::black_box;
use std::time::Instant;

use quest_store::kernel::{Kernel, scan};
use quest_wire::field::P;
use quest_wire::store::Selection;
use rayon::prelude::*;

/// The shape of a day's rosters on the benchmark's campus, but longer.
const WIDTH: usize = 328;
const BLOCKS: usize = 400_000;

fn main() {
    let element = |number: usize| (number as u32).wrapping_mul(2_654_435_761) % P;
    let table: Vec<u32> = (0..WIDTH * BLOCKS).map(element).collect();
    let table = &table;
    let packed = |kernel: Kernel, passes: usize, slots: usize| {
        let selection = Selection {
            shifts: (0..BLOCKS.div_ceil(slots)).map(|stripe| element(stripe) % slots as u32).collect(),
            weights: (0..BLOCKS).map(element).collect(),
        };
        let selections = vec![selection; passes];
        move || _ = black_box(scan(kernel, table, WIDTH, slots, &selections))
    };
    let read = || {
        let parts = table.par_chunks(1 << 22).map(|part| part.iter().fold(0, |all, word| all ^ word));
        black_box(parts.reduce(|| 0, |a, b| a ^ b));
    };
    let works: [&dyn Fn(); 4] =
        [&read, &packed(Kernel::best(), 1, 1), &packed(Kernel::best(), 4, 86), &packed(Kernel::PORTABLE, 1, 1)];
    let time = |work: &dyn Fn()| {
        let began = Instant::now();
        work();
        began.elapsed().as_secs_f64()
    };
    // They take turns, since a shared machine's bandwidth drifts.
    let rounds = [(); 101].map(|()| works.map(time));
    let [read, one, batch, portable] = std::array::from_fn(|work| {
        let mut seconds = rounds.map(|round| round[work]);
        seconds.sort_by(f64::total_cmp);
        (4.0 * table.len() as f64 / seconds[seconds.len() / 2]) as u64
    });
    println!(
        r#"{{"name": "{}", "read": {read}, "one": {one}, "batch": {batch}, "portable": {portable}}}"#,
        Kernel::best().name
    );
}
