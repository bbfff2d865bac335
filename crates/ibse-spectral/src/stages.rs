//! A convolution in three passes, each of which can skip slabs.
//!
//! `load` transforms slabs. `multiply` takes a few columns (lines along the first axis) at a time and transforms,
//! multiplies and inverts them while they are in cache. `store` inverts slabs. Between passes the data lies in tiles of
//! [`GROUP`] slabs by a block of columns, so every pass writes contiguously and reads whole cache lines.
//!
//! These passes serve `ibse-core` and are not part of the stable interface: they panic on mismatched sizes.

use crate::line::Line;
use crate::scratch::{Local, Scratch, Workers};
use crate::slab::SlabFft;
use crate::{Complex, Real, Symbol};
use num_traits::Zero;
use std::sync::{Arc, Mutex};

/// Slabs are transformed, and skipped, in groups of this many.
const GROUP: usize = 8;
/// The corner of a spectrum holds the wavelengths of at least this many points.
const CORNER: usize = 24;
/// Below this many points, waking another thread costs more than it saves.
const THREADED_FROM: usize = 1 << 14;

/// A choice of slabs, rounded outwards to whole groups.
#[derive(Clone, Debug)]
pub struct Slabs(Vec<bool>);

impl Slabs {
    /// Adds one slab.
    pub fn insert(&mut self, slab: usize) {
        self.0[slab / GROUP] = true;
    }

    /// Removes every slab.
    pub fn clear(&mut self) {
        self.0.fill(false);
    }
}

/// The passes of a transform on a grid of any dimension.
#[derive(Clone)]
pub struct Stages<T> {
    layout: [usize; 3],
    slab: SlabFft<T>,
    column: Arc<dyn Line<T>>,
    /// Slabs in a group: `GROUP`, or 1 if there is only one.
    group: usize,
    /// Columns in a block.
    block: usize,
    all: Slabs,
}

impl<T: Real> Stages<T> {
    pub(crate) fn new(layout: [usize; 3]) -> Self {
        let [slabs, lines, points] = layout;
        Self {
            layout,
            slab: SlabFft::new(lines, points),
            column: T::line(slabs),
            group: if slabs == 1 { 1 } else { GROUP },
            block: (1024 / slabs).max(8),
            all: Slabs(vec![true; slabs.div_ceil(GROUP)]),
        }
    }

    /// Every slab.
    pub fn all(&self) -> &Slabs {
        &self.all
    }

    /// No slab.
    pub fn none(&self) -> Slabs {
        Slabs(vec![false; self.all.0.len()])
    }

    /// Whether the grid is large enough for threads to pay.
    pub fn worth_threads(&self) -> bool {
        self.layout[0] > GROUP && self.layout.iter().product::<usize>() >= THREADED_FROM
    }

    /// Working memory for passes on the current rayon pool or, if not `threaded`, on the calling thread alone.
    pub fn scratch(&self, threaded: bool) -> Scratch<T> {
        let (modes, padded) = (self.slab.modes(), self.all.0.len() * self.group);
        let local = || Local {
            values: vec![T::zero(); self.slab.len()],
            modes: vec![Complex::zero(); (self.group * modes).max(self.block * self.layout[0])],
            line: vec![Complex::zero(); self.slab.scratch_len().max(self.column.complex_scratch())],
        };
        let threads = if threaded && self.worth_threads() { rayon::current_num_threads() } else { 1 };
        Scratch {
            layout: self.layout,
            loaded: vec![Complex::zero(); padded * modes],
            filtered: vec![Complex::zero(); padded * modes.next_multiple_of(self.block)],
            workers: Workers((0..threads).map(|_| Mutex::new(local())).collect()),
            transforms: 0,
        }
    }

    /// The slabs of a group.
    fn members(&self, group: usize) -> std::ops::Range<usize> {
        group * GROUP..(group * GROUP + GROUP).min(self.layout[0])
    }

    /// Transforms the chosen slabs, whose values `fill(slab, values)` writes. Other slabs keep what they held.
    pub fn load(&self, scratch: &mut Scratch<T>, slabs: &Slabs, fill: &(dyn Fn(usize, &mut [T]) + Sync)) {
        self.pass(scratch, slabs, false, fill);
    }

    /// Like [`load`](Self::load), but `change` receives the result of the last multiplication.
    pub fn reload(&self, scratch: &mut Scratch<T>, slabs: &Slabs, change: &(dyn Fn(usize, &mut [T]) + Sync)) {
        self.pass(scratch, slabs, true, change);
    }

    fn pass(&self, scratch: &mut Scratch<T>, slabs: &Slabs, invert: bool, fill: &(dyn Fn(usize, &mut [T]) + Sync)) {
        let Scratch { loaded, filtered, workers, .. } = scratch;
        let width = self.slab.modes();
        workers.each(loaded, self.group * width, |group, tiles, local| {
            if !slabs.0[group] {
                return;
            }
            if invert {
                self.untile(filtered, group, &mut local.modes);
            }
            for (slab, modes) in self.members(group).zip(local.modes.chunks_exact_mut(width)) {
                if invert {
                    self.slab.inverse(modes, &mut local.values, &mut local.line);
                }
                fill(slab, &mut local.values);
                self.slab.forward(&mut local.values, modes, &mut local.line);
            }
            self.tile(&local.modes, tiles);
        });
    }

    /// Writes the chosen slabs of the last multiplication's result into `field`.
    pub fn store(&self, scratch: &mut Scratch<T>, slabs: &Slabs, field: &mut [T]) {
        let Scratch { filtered, workers, .. } = scratch;
        workers.each(field, self.group * self.slab.len(), |group, part, local| {
            if slabs.0[group] {
                self.untile(filtered, group, &mut local.modes);
                let spectra = local.modes.chunks_exact_mut(self.slab.modes());
                for (values, modes) in part.chunks_exact_mut(self.slab.len()).zip(spectra) {
                    self.slab.inverse(modes, values, &mut local.line);
                }
            }
        });
    }

    /// Applies `symbol` to the loaded slabs `from`, the others counting as zero, adds `constant`, and keeps the slabs
    /// `to`. Returns the mean of the input.
    pub fn multiply(&self, scratch: &mut Scratch<T>, symbol: &Symbol<T>, from: &Slabs, to: &Slabs, constant: T) -> T {
        self.multiply_with_corner(scratch, symbol, [from, to], constant, &[])
    }

    /// Like [`multiply`](Self::multiply), but the input's lowest modes are `corner`, unless that is empty.
    pub fn multiply_with_corner(
        &self,
        scratch: &mut Scratch<T>,
        symbol: &Symbol<T>,
        [from, to]: [&Slabs; 2],
        constant: T,
        corner: &[T],
    ) -> T {
        let Scratch { loaded, filtered, workers, transforms, .. } = scratch;
        *transforms += 2;
        let total = Mutex::new(T::zero());
        let span = self.block * self.layout[0];
        workers.each(filtered, self.block * self.all.0.len() * self.group, |block, tiles, local| {
            let factors = &symbol.values[block * span..symbol.values.len().min(block * span + span)];
            let columns = &mut local.modes[..factors.len()];
            self.gather(loaded, from, block, columns);
            // A stretch that stays in the first-level cache through all three steps.
            let stretch = (1024 / self.layout[0]).max(1) * self.layout[0];
            for (index, (lines, factors)) in columns.chunks_mut(stretch).zip(factors.chunks(stretch)).enumerate() {
                self.column.forward(lines, &mut local.line);
                let first = block * self.block + index * stretch / self.layout[0];
                let given = corner.chunks_exact(2 * self.corner_rows().count()).skip(first);
                for (line, given) in lines.chunks_exact_mut(self.layout[0]).zip(given) {
                    self.corner_rows()
                        .zip(given.chunks_exact(2))
                        .for_each(|(row, parts)| line[row] = Complex::new(parts[0], parts[1]));
                }
                let sum = lines[0].re;
                scale(lines, factors, symbol.imaginary);
                if (block, index) == (0, 0) {
                    *total.lock().expect("one task takes this lock") = sum;
                    lines[0].re += constant;
                }
                self.column.inverse(lines, &mut local.line);
            }
            self.scatter(columns, to, tiles);
        });
        total.into_inner().expect("one task takes this lock") / T::of(self.layout.iter().product::<usize>() as f64)
    }

    /// The modes along the first axis that belong to the corner.
    fn corner_rows(&self) -> impl Iterator<Item = usize> + use<T> {
        let (slabs, reach) = (self.layout[0], self.layout[0] / CORNER);
        (0..=reach).chain(slabs - reach..slabs)
    }

    /// The numbers in the corner of a two-dimensional spectrum: its lowest modes, real and imaginary parts in turn.
    pub fn corner_len(&self) -> usize {
        2 * self.corner_rows().count() * (self.layout[2] / CORNER + 1)
    }

    /// Writes the corner of the spectrum of the loaded slabs `from`.
    pub fn read_corner(&self, scratch: &mut Scratch<T>, from: &Slabs, corner: &mut [T]) {
        let len = 2 * self.corner_rows().count();
        scratch.workers.each(corner, self.block * len, |block, part, local| {
            let columns = &mut local.modes[..part.len() / len * self.layout[0]];
            self.gather(&scratch.loaded, from, block, columns);
            self.column.forward(columns, &mut local.line);
            let modes = columns.chunks_exact(self.layout[0]).flat_map(|line| self.corner_rows().map(|row| line[row]));
            part.iter_mut().zip(modes.flat_map(|mode| [mode.re, mode.im])).for_each(|(entry, value)| *entry = value);
        });
    }

    /// Finishes the forward transform of what was loaded.
    pub(crate) fn emit(&self, scratch: &mut Scratch<T>, spectrum: &mut [Complex<T>]) {
        scratch.transforms += 1;
        scratch.workers.each(spectrum, self.block * self.layout[0], |block, columns, local| {
            self.gather(&scratch.loaded, &self.all, block, columns);
            self.column.forward(columns, &mut local.line);
        });
    }

    /// Starts the inverse transform of `spectrum`, for `store` to finish.
    pub(crate) fn absorb(&self, scratch: &mut Scratch<T>, spectrum: &[Complex<T>]) {
        scratch.transforms += 1;
        let span = self.block * self.layout[0];
        let normal = T::one() / T::of(self.layout.iter().product::<usize>() as f64);
        scratch.workers.each(
            &mut scratch.filtered,
            self.block * self.all.0.len() * self.group,
            |block, tiles, local| {
                let modes = &spectrum[block * span..spectrum.len().min(block * span + span)];
                let columns = &mut local.modes[..modes.len()];
                columns.iter_mut().zip(modes).for_each(|(entry, mode)| *entry = mode.scale(normal));
                self.column.inverse(columns, &mut local.line);
                self.scatter(columns, &self.all, tiles);
            },
        );
    }

    /// [slab in group][mode] to [mode][slab in group].
    fn tile(&self, spectra: &[Complex<T>], tiles: &mut [Complex<T>]) {
        let width = self.slab.modes();
        if self.group == 1 {
            return tiles.copy_from_slice(&spectra[..width]);
        }
        let rows: [&[Complex<T>]; GROUP] = std::array::from_fn(|row| &spectra[row * width..][..width]);
        for (mode, entries) in (0..width).zip(tiles.as_chunks_mut::<GROUP>().0) {
            *entries = std::array::from_fn(|row| rows[row][mode]);
        }
    }

    /// One group's tiles from every block, to [slab in group][mode].
    fn untile(&self, filtered: &[Complex<T>], group: usize, spectra: &mut [Complex<T>]) {
        let width = self.slab.modes();
        if self.group == 1 {
            return spectra[..width].copy_from_slice(&filtered[..width]);
        }
        let size = self.block * GROUP;
        let mut rows = spectra.chunks_exact_mut(width);
        let mut rows: [&mut [Complex<T>]; GROUP] = std::array::from_fn(|_| rows.next().expect("a whole group fits"));
        for (first, block) in (0..width).step_by(self.block).zip(filtered.chunks_exact(size * self.all.0.len())) {
            for (mode, entries) in (first..width).zip(block[group * size..][..size].as_chunks::<GROUP>().0) {
                rows.iter_mut().zip(entries).for_each(|(row, &entry)| row[mode] = entry);
            }
        }
    }

    /// One block's tiles from every group, to [column in block][slab].
    fn gather(&self, loaded: &[Complex<T>], slabs: &Slabs, block: usize, columns: &mut [Complex<T>]) {
        for (group, tiles) in loaded.chunks_exact(self.group * self.slab.modes()).enumerate() {
            let tile = tiles[block * self.block * self.group..].chunks_exact(self.group);
            for (column, entries) in columns.chunks_exact_mut(self.layout[0]).zip(tile) {
                let zeros = [Complex::zero(); GROUP];
                copy_group(if slabs.0[group] { entries } else { &zeros }, &mut column[group * GROUP..]);
            }
        }
    }

    /// [column in block][slab] to one block's tiles.
    fn scatter(&self, columns: &[Complex<T>], slabs: &Slabs, tiles: &mut [Complex<T>]) {
        for (group, tile) in tiles.chunks_exact_mut(self.block * self.group).enumerate() {
            if slabs.0[group] {
                for (column, entries) in columns.chunks_exact(self.layout[0]).zip(tile.chunks_exact_mut(self.group)) {
                    copy_group(&column[group * GROUP..], entries);
                }
            }
        }
    }
}

/// Copies one group, or as much of it as both slices hold. The whole group's fixed size lets the copy inline.
#[inline(always)]
fn copy_group<X: Copy>(from: &[X], to: &mut [X]) {
    match (from.first_chunk::<GROUP>(), to.first_chunk_mut::<GROUP>()) {
        (Some(from), Some(to)) => *to = *from,
        _ => to.iter_mut().zip(from).for_each(|(to, from)| *to = *from),
    }
}

fn scale<T: Real>(modes: &mut [Complex<T>], factors: &[T], imaginary: bool) {
    let pairs = modes.iter_mut().zip(factors);
    if imaginary {
        pairs.for_each(|(mode, &factor)| *mode = Complex::new(-mode.im * factor, mode.re * factor));
    } else {
        pairs.for_each(|(mode, &factor)| *mode = mode.scale(factor));
    }
}
