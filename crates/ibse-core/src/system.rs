//! The IBSE-k equations, with u and the extension ξ eliminated.
//!
//! With L = α − σΔ divided by s = α + σ/h², B = a·D₀ + b·D₁/h divided by |a| + |b|/h, and A₀ the inverse of L on fields
//! of zero mean:
//!
//! ```text
//! ξ = H⁻¹·Σ D_jᵀF_j       r = χ_Ω·(f + λ) + χ_E·Lξ + BᵀG       u = A₀r + U
//! ```
//!
//! The unknowns are F₀..F_k and, in the forced form, G at each node in turn; then U; then a λ for each floating piece.
//! A node's rows are D_j(u − ξ) for j = 0..k and Bu (forced), or Bu and D_j(u − ξ) for j = 1..k (matched). Then come
//! the mean of Lu − r, and the mean of u over the boundary of each floating piece. The mean U is an unknown whatever α
//! is, so that a tiny α is no special case.
//!
//! H⁻¹ magnifies the round-off in the lowest modes of Σ D_jᵀF_j by up to 1e15, so the computed map from F to u is not
//! quite linear. That matters when large F are added up and cancel, as in an iteration. The unknowns may therefore be
//! followed by those modes, the *corner* of the spectrum, which is then used as given. The map is linear in both together.

use crate::domain::Domain;
use crate::domain::mask::Mask;
use crate::extension::Operator;
use crate::method::{Form, Method};
use crate::stencil::{JETS, Jet, Lines, Stencils};
use ibse_kernel::Kernel;
use ibse_spectral::{Fft, Real, Scratch, Slabs, Stages, Symbol};
use std::array::from_fn;
use std::sync::Arc;

/// The two symbols that depend on L.
pub struct Symbols<T> {
    /// A₀
    inverse: Symbol<T>,
    /// L·H⁻¹
    lifted: Symbol<T>,
}

impl<T: Real> Symbols<T> {
    /// For the scaled operator `alpha` − `sigma`·Δ. With `invert_mean`, A₀ is the whole inverse.
    pub fn new<const D: usize>(domain: &Domain<D, T>, method: &Method, alpha: T, sigma: T, invert_mean: bool) -> Self {
        let (grid, extension) = (domain.grid(), Operator::new(domain.grid(), method));
        let invert =
            |square: T| if square.is_zero() && !invert_mean { T::zero() } else { T::one() / (alpha + sigma * square) };
        let lift = |square: T| (alpha + sigma * square) * extension.inverse_at(square);
        let (inverse, lifted) = rayon::join(|| Symbol::radial(grid, invert), || Symbol::radial(grid, lift));
        Self { inverse, lifted }
    }
}

/// The source of a solve, less the share of the constant `level` that is taken out of u.
#[derive(Clone, Copy)]
pub struct Source<'a, T> {
    pub values: Option<&'a [T]>,
    pub level: T,
}

/// The working memory of one application.
pub struct Buffers<T> {
    pub scratch: Scratch<T>,
    pub threaded: bool,
    touched: Slabs,
    charges: Vec<Option<Lines<T>>>,
    /// The jets of u that were last read.
    pub jets: Vec<Jet<T>>,
    extension: Vec<Jet<T>>,
}

pub struct System<T> {
    pub method: Method,
    pub stages: Stages<T>,
    pub stencils: Stencils<T>,
    mask: Arc<Mask>,
    pub symbols: Symbols<T>,
    /// H⁻¹
    pub smoothing: Symbol<T>,
    /// The slabs that a stencil reaches.
    band: Slabs,
    /// Those, and the slabs with a point outside the domain.
    outer: Slabs,
    /// 1/s
    scale: T,
    /// α/s and σ/s
    pub alpha: T,
    pub sigma: T,
    /// What puts the row of the mean in the units of the others.
    mean_scale: T,
    /// The scaled a and b/h of each node, and what g is scaled by.
    pub conditions: Vec<[T; 3]>,
    /// For each piece, its place among the floating ones.
    floating: Vec<Option<usize>>,
    /// For each floating piece, its nodes.
    pub rims: Vec<Vec<usize>>,
}

impl<T: Real> System<T> {
    /// `coefficients` holds (a, b) at each node, and `floating` the pieces whose level needs an unknown λ.
    pub fn new<const D: usize>(
        domain: &Domain<D, T>,
        method: Method,
        [alpha, sigma]: [f64; 2],
        coefficients: &[(f64, f64)],
        floating: &[usize],
    ) -> Self {
        let (grid, nodes, h, mask) = (domain.grid(), domain.nodes(), domain.spacing(), domain.0.mask.clone());
        let points = nodes.iter().map(|node| (node.position, node.normal));
        let stencils = Stencils::with_kernel(grid, &Kernel::new(method.kernel()), method.k() + 1, points);
        let stages = Fft::new(grid).stages().clone();
        let mut band = stages.none();
        (0..nodes.len()).for_each(|node| stencils.mark(node, &mut band));
        let mut outer = band.clone();
        let partial =
            |&slab: &usize| mask.slab(slab).map(|span| span.range.len()).sum::<usize>() < stencils.frame.slab_len();
        (0..grid.layout()[0]).filter(partial).for_each(|slab| outer.insert(slab));

        let scale = T::one() / T::of(alpha + sigma / (h * h));
        let (alpha, sigma) = (T::of(alpha) * scale, T::of(sigma) * scale);
        let volume: f64 = grid.period().iter().map(|period| period.rounded()).product();
        let leak = nodes.iter().map(|node| node.weight).sum::<f64>() / (volume * h);
        let condition = |&(a, b): &(f64, f64)| {
            let scale = T::one() / T::of(a.abs() + b.abs() / h);
            [T::of(a) * scale, T::of(b) / T::of(h) * scale, scale]
        };
        let rim = |&piece: &usize| (0..nodes.len()).filter(|&node| domain.0.node_pieces[node] == piece).collect();
        let extension = Operator::new(grid, &method);
        Self {
            symbols: Symbols::new(domain, &method, alpha, sigma, false),
            smoothing: Symbol::radial(grid, |square| extension.inverse_at(square)),
            mean_scale: T::one() / (alpha + sigma * T::of(leak)),
            conditions: coefficients.iter().map(condition).collect(),
            floating: (0..mask.pieces).map(|piece| floating.iter().position(|&other| other == piece)).collect(),
            rims: floating.iter().map(rim).collect(),
            method,
            stages,
            stencils,
            mask,
            band,
            outer,
            scale,
            alpha,
            sigma,
        }
    }

    pub fn nodes(&self) -> usize {
        self.conditions.len()
    }

    /// The place of U, after the nodes' unknowns.
    pub fn mean_index(&self) -> usize {
        self.nodes() * self.method.per_node()
    }

    pub fn size(&self) -> usize {
        self.mean_index() + 1 + self.rims.len()
    }

    pub fn field_len(&self) -> usize {
        self.stencils.frame.layout.iter().product()
    }

    /// The row of a node's boundary condition.
    pub fn condition_row(&self, node: usize) -> usize {
        node * self.method.per_node() + if self.method.form() == Form::Forced { self.method.forces() } else { 0 }
    }

    pub fn buffers(&self, threaded: bool) -> Buffers<T> {
        Buffers {
            scratch: self.stages.scratch(threaded),
            threaded,
            touched: self.stages.none(),
            charges: vec![None; self.nodes()],
            jets: vec![[T::zero(); JETS]; self.nodes()],
            extension: vec![[T::zero(); JETS]; self.nodes()],
        }
    }

    /// Writes f + λ over the domain's points in one slab. The Immersed Boundary method has no extension, and takes f
    /// outside too wherever it is finite.
    fn put_source(&self, source: Source<'_, T>, lambdas: &[T], slab: usize, values: &mut [T]) {
        let given = source.values.map(|field| &field[slab * values.len()..][..values.len()]);
        let (scale, shift) = (self.scale, -self.alpha * source.level);
        if self.method.k() == 0 {
            let outside = |index: usize| given.map(|given| given[index]).filter(|value| value.rounded().is_finite());
            for (index, value) in values.iter_mut().enumerate() {
                *value = outside(index).map_or(T::zero(), |value| value * scale + shift);
            }
        }
        for span in self.mask.slab(slab) {
            let shift =
                self.floating[span.piece].and_then(|place| lambdas.get(place)).map_or(shift, |&lambda| shift + lambda);
            let part = &mut values[span.range.clone()];
            match given {
                Some(given) => {
                    part.iter_mut().zip(&given[span.range]).for_each(|(value, &f)| *value = f * scale + shift)
                }
                None => part.fill(shift),
            }
        }
    }

    /// Writes the rows for the source alone, with every unknown zero. `field` is scratch. Two FFTs.
    pub fn respond_to_source(&self, source: Source<'_, T>, field: &mut [T], rows: &mut [T], buffers: &mut Buffers<T>) {
        let (stages, all) = (&self.stages, self.stages.all());
        stages.load(&mut buffers.scratch, all, &|slab, values| {
            values.fill(T::zero());
            self.put_source(source, &[], slab, values);
        });
        let mean = stages.multiply(&mut buffers.scratch, &self.symbols.inverse, all, &self.band, T::zero());
        self.read_jets(field, buffers);
        self.write_rows(&buffers.jets, -mean, rows);
    }

    /// Writes the whole of u. It must follow `respond_to_source`, whose inner slabs it reuses. Four FFTs.
    pub fn assemble(&self, unknowns: &[T], source: Source<'_, T>, field: &mut [T], buffers: &mut Buffers<T>) {
        let all = self.stages.all();
        self.spread_forces(unknowns, buffers);
        self.load_right_side(&self.symbols, unknowns, source, buffers);
        let constant = unknowns[self.mean_index()] + source.level;
        self.stages.multiply(&mut buffers.scratch, &self.symbols.inverse, all, all, constant);
        self.stages.store(&mut buffers.scratch, all, field);
    }

    /// Writes the rows for these unknowns and no source: the Schur complement times a vector. `field` is scratch.
    pub fn apply(&self, unknowns: &[T], field: &mut [T], rows: &mut [T], buffers: &mut Buffers<T>) {
        self.spread_forces(unknowns, buffers);
        self.apply_loaded(unknowns, field, rows, buffers);
    }

    /// Like `apply`, but first writes the corner that follows the unknowns.
    pub fn apply_and_record(&self, unknowns: &mut [T], field: &mut [T], rows: &mut [T], buffers: &mut Buffers<T>) {
        self.spread_forces(unknowns, buffers);
        self.stages.read_corner(&mut buffers.scratch, &buffers.touched, &mut unknowns[self.size()..]);
        self.apply_loaded(unknowns, field, rows, buffers);
    }

    fn apply_loaded(&self, unknowns: &[T], field: &mut [T], rows: &mut [T], buffers: &mut Buffers<T>) {
        if self.method.k() > 0 {
            let (slabs, corner) = ([&buffers.touched, &self.band], &unknowns[self.size()..]);
            self.stages.multiply_with_corner(&mut buffers.scratch, &self.smoothing, slabs, T::zero(), corner);
            self.read_jets(field, buffers);
            std::mem::swap(&mut buffers.jets, &mut buffers.extension);
        }
        self.respond_to_forces(&self.symbols, unknowns, field, rows, buffers);
        self.subtract_extension(buffers.extension.as_flattened(), rows);
    }

    /// Like `apply` for another operator L, given the jets of ξ rather than computing them.
    pub fn probe(
        &self,
        symbols: &Symbols<T>,
        unknowns: &[T],
        extension: &[T],
        field: &mut [T],
        rows: &mut [T],
        buffers: &mut Buffers<T>,
    ) {
        self.spread_forces(unknowns, buffers);
        self.respond_to_forces(symbols, unknowns, field, rows, buffers);
        self.subtract_extension(extension, rows);
    }

    fn respond_to_forces(
        &self,
        symbols: &Symbols<T>,
        unknowns: &[T],
        field: &mut [T],
        rows: &mut [T],
        buffers: &mut Buffers<T>,
    ) {
        let slabs = self.load_right_side(symbols, unknowns, Source { values: None, level: T::zero() }, buffers);
        let constant = unknowns[self.mean_index()];
        let mean = self.stages.multiply(&mut buffers.scratch, &symbols.inverse, slabs, &self.band, constant);
        self.read_jets(field, buffers);
        self.write_rows(&buffers.jets, self.alpha * constant - mean, rows);
    }

    fn subtract_extension(&self, jets: &[T], rows: &mut [T]) {
        let first = usize::from(self.method.form() == Form::Matched);
        for (rows, jet) in rows[..self.mean_index()].chunks_exact_mut(self.method.per_node()).zip(jets.chunks(JETS)) {
            (first..self.method.forces()).for_each(|j| rows[j] -= jet[j]);
        }
    }

    /// Loads Σ D_jᵀF_j into the slabs that the nodes with a force reach.
    fn spread_forces(&self, unknowns: &[T], buffers: &mut Buffers<T>) {
        let Buffers { scratch, touched, charges, .. } = buffers;
        let (forces, stride) = (self.method.forces(), self.method.per_node());
        self.stencils
            .charge(charges, |node| from_fn(|j| if j < forces { unknowns[node * stride + j] } else { T::zero() }));
        touched.clear();
        (0..self.nodes()).filter(|&node| charges[node].is_some()).for_each(|node| self.stencils.mark(node, touched));
        self.stages.load(scratch, touched, &|slab, values| {
            values.fill(T::zero());
            self.stencils.spread(charges, slab, values);
        });
    }

    /// Turns the loaded forces into r, and returns the slabs that it loaded.
    fn load_right_side(
        &self,
        symbols: &Symbols<T>,
        unknowns: &[T],
        source: Source<'_, T>,
        buffers: &mut Buffers<T>,
    ) -> &Slabs {
        let Buffers { scratch, touched, charges, .. } = buffers;
        let (lambdas, corner) = unknowns[self.mean_index() + 1..].split_at(self.rims.len());
        let slabs = if lambdas.iter().all(T::is_zero) { &self.outer } else { self.stages.all() };
        let forced = self.method.form() == Form::Forced;
        if forced {
            self.stencils.charge(charges, |node| {
                let ([a, b, _], force) = (self.conditions[node], unknowns[self.condition_row(node)]);
                [a * force, b * force, T::zero(), T::zero()]
            });
        }
        let complete = |slab: usize, values: &mut [T]| {
            self.put_source(source, lambdas, slab, values);
            if forced {
                self.stencils.spread(charges, slab, values);
            }
        };
        if self.method.k() == 0 {
            self.stages.load(scratch, slabs, &complete);
        } else {
            self.stages.multiply_with_corner(scratch, &symbols.lifted, [touched, slabs], T::zero(), corner);
            self.stages.reload(scratch, slabs, &complete);
        }
        slabs
    }

    /// Reads the jets of the last multiplication's result.
    fn read_jets(&self, field: &mut [T], buffers: &mut Buffers<T>) {
        self.stages.store(&mut buffers.scratch, &self.band, field);
        self.stencils.interpolate::<JETS>(field, &mut buffers.jets, buffers.threaded);
    }

    /// Writes the parts of the rows that come from u. `imbalance` is the mean of Lu − r.
    fn write_rows(&self, jets: &[Jet<T>], imbalance: T, rows: &mut [T]) {
        let forces = self.method.forces();
        for (node, (jet, [a, b, _])) in jets.iter().zip(&self.conditions).enumerate() {
            rows[node * self.method.per_node()..][..forces].copy_from_slice(&jet[..forces]);
            rows[self.condition_row(node)] = *a * jet[0] + *b * jet[1];
        }
        rows[self.mean_index()] = imbalance * self.mean_scale;
        for (row, rim) in rows[self.mean_index() + 1..].iter_mut().zip(&self.rims) {
            *row = rim.iter().fold(T::zero(), |sum, &node| sum + jets[node][0]) / T::of(rim.len() as f64);
        }
    }
}
