//! Dense linear systems. Most are tiny, and for those nalgebra has inverses in closed form.

use std::array::from_fn;

use nalgebra::{
    Const, DVectorView, DefaultAllocator, Dim, DimMin, Dyn, OMatrix, SMatrix, allocator::Allocator,
};

use crate::pair::Pair;

/// An inverse is used only if its product with the matrix is this near the identity. Refinement
/// squares that error, and so leaves none but rounding.
const INEXACT: f64 = 1e-10;

/// Makes a list so many zeros, in the memory that it has.
#[inline]
pub(crate) fn refill<T: Clone + Default>(list: &mut Vec<T>, length: usize) {
    list.clear();
    list.resize(length, T::default());
}

#[inline]
pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    DVectorView::from(left).dot(&DVectorView::<f64>::from(right))
}

fn times<const N: usize>(matrix: &SMatrix<f64, N, N>, vector: [Pair; N]) -> [Pair; N] {
    from_fn(|row| {
        let term = |column: usize| vector[column] * matrix[(row, column)];
        (1..N).fold(term(0), |sum, column| sum + term(column))
    })
}

/// It fails, and changes nothing, if the inverse is not accurate.
fn by_inverse<const N: usize>(matrix: &[f64], sides: &mut [Pair]) -> Option<()> {
    let matrix = SMatrix::<f64, N, N>::from_column_slice(matrix);
    let inverse = matrix.try_inverse()?;
    let error = matrix * inverse - SMatrix::<f64, N, N>::identity();
    (error.norm_squared() <= INEXACT * INEXACT).then_some(())?;
    for side in sides.as_chunks_mut::<N>().0 {
        let first = times(&inverse, *side);
        let reached = times(&matrix, first);
        let correction = times(&inverse, from_fn(|row| side[row] - reached[row]));
        *side = from_fn(|row| first[row] + correction[row]);
    }
    Some(())
}

fn by_factors<D>(size: D, matrix: &[f64], sides: &mut [Pair]) -> Option<()>
where
    D: Dim + DimMin<D, Output = D>,
    DefaultAllocator: Allocator<D, D> + Allocator<D> + Allocator<D, Const<2>>,
{
    let matrix = OMatrix::from_column_slice_generic(size, size, matrix);
    let factors = matrix.clone().lu();
    for side in sides.chunks_exact_mut(size.value()) {
        let entry = |row: usize, column: usize| [side[row].0, side[row].1][column];
        let stated = OMatrix::from_fn_generic(size, Const::<2>, entry);
        let first = factors.solve(&stated)?;
        let solution = factors.solve(&(stated - &matrix * &first))? + first;
        for (row, pair) in side.iter_mut().enumerate() {
            *pair = Pair(solution[(row, 0)], solution[(row, 1)]);
        }
    }
    Some(())
}

/// Replaces right-hand sides, which follow one another, with their solutions. The matrix is given
/// column by column. It fails if that is singular.
///
/// Flat units make the entries very unlike in size. One step of iterative refinement makes each row
/// hold to rounding all the same.
pub(crate) fn solve(size: usize, matrix: &[f64], sides: &mut [Pair]) -> Option<()> {
    let quickly = match size {
        1 => by_inverse::<1>(matrix, sides),
        2 => by_inverse::<2>(matrix, sides),
        3 => by_inverse::<3>(matrix, sides),
        4 => by_inverse::<4>(matrix, sides),
        5 => by_factors(Const::<5>, matrix, sides),
        6 => by_factors(Const::<6>, matrix, sides),
        _ => None,
    };
    quickly.or_else(|| by_factors(Dyn(size), matrix, sides))?;
    sides.iter().all(|pair| (pair.0 + pair.1).is_finite()).then_some(())
}
