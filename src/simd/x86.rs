//! What is done in x86's own instructions. The portable shuffles work on bytes or cross the 128-bit
//! blocks, which costs several times as much; those here return `None` below AVX2.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::*;

macro_rules! transposition {
    ($name:ident, $level:ident, $register:ty, $low:ident, $high:ident) => {
        fearless_simd::kernel!(
            #[inline(always)]
            fn $name(_level: $level, rows: [$register; 4]) -> [$register; 4] {
                let [a, b, c, d] = rows;
                let (ac, bd) = ([$low(a, c), $high(a, c)], [$low(b, d), $high(b, d)]);
                [$low(ac[0], bd[0]), $high(ac[0], bd[0]), $low(ac[1], bd[1]), $high(ac[1], bd[1])]
            }
        );
    };
}
transposition!(of_512_bits, Avx512, __m512i, _mm512_unpacklo_epi32, _mm512_unpackhi_epi32);
transposition!(of_256_bits, Avx2, __m256i, _mm256_unpacklo_epi32, _mm256_unpackhi_epi32);

fearless_simd::kernel!(
    #[inline(always)]
    fn permute_512_bits(_level: Avx512, table: __m512i, indices: __m512i) -> __m512i {
        _mm512_permutexvar_epi32(indices, table)
    }
);

fearless_simd::kernel!(
    #[inline(always)]
    fn permute_256_bits(_level: Avx2, table: [__m256; 2], indices: __m256i) -> __m256 {
        let [low, high] = each!(k in 0..2 => _mm256_permutevar8x32_ps(table[k], indices));
        _mm256_blendv_ps(low, high, _mm256_castsi256_ps(_mm256_slli_epi32::<28>(indices)))
    }
);

#[inline(always)]
pub fn look_up<S: Simd>(table: &[u32; LANES], indices: U32<S>) -> Option<U32<S>> {
    let simd = indices.token();
    if let Some(avx512) = simd.level().as_avx512() {
        return Some(U32::load_array(
            simd,
            cast(permute_512_bits(avx512, cast(*table), cast(*indices))),
        ));
    }
    let (avx2, halves): (_, [__m256i; 2]) = (simd.level().as_avx2()?, cast(*indices));
    Some(U32::load_array(
        simd,
        cast(each!(k in 0..2 => permute_256_bits(avx2, cast(*table), halves[k]))),
    ))
}

#[inline(always)]
pub fn transpose<S: Simd>(vectors: [U32<S>; 4]) -> Option<[U32<S>; 4]> {
    let simd = vectors[0].token();
    if let Some(avx512) = simd.level().as_avx512() {
        let done = of_512_bits(avx512, each!(k in 0..4 => cast(*vectors[k])));
        return Some(each!(k in 0..4 => U32::load_array(simd, cast(done[k]))));
    }
    let avx2 = simd.level().as_avx2()?;
    let halves: [[__m256i; 2]; 4] = each!(k in 0..4 => cast(*vectors[k]));
    let [low, high] = each!(half in 0..2 => of_256_bits(avx2, each!(k in 0..4 => halves[k][half])));
    Some(each!(k in 0..4 => U32::load_array(simd, cast([low[k], high[k]]))))
}

fearless_simd::kernel!(
    #[inline(always)]
    fn prefetch_line(_level: Sse2, address: *const i8) {
        _mm_prefetch::<_MM_HINT_T1>(address);
    }
);

#[inline(always)]
pub fn prefetch(address: *const i8) {
    if let Some(sse2) = Level::baseline().as_sse2() {
        prefetch_line(sse2, address);
    }
}
