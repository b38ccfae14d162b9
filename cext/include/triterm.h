/* triterm: three-term recurrences, tridiagonal spectra and Heun functions in doubles. MIT licence.
 *
 * Every function is reentrant, needs no set-up, runs on the calling thread, and never aborts or prints. Inputs are
 * taken as exact. The caller owns every array, and no output may overlap another array. An `error` is an estimate of
 * the absolute error, and any pointer to errors may be NULL.
 *
 * Where the Python package would go on to ball arithmetic, this library stops and returns a status. With TRITERM_OK a
 * result is within 1e-12 of its scale, or within n 1e-16 of it for n > 10^4 terms or rows. No result is a proof.
 *
 * A call works in the default floating-point environment, whatever the caller's rounding mode, traps or flushing of
 * subnormal numbers, and leaves the caller's as it was.
 */
#ifndef TRITERM_H
#define TRITERM_H

#include <stddef.h>
#include <stdint.h>

/* The version of this interface. A later one only adds to it. */
#define TRITERM_API_VERSION 1

#if defined(TRITERM_EXPORTS) && defined(_WIN32)
#define TRITERM_API __declspec(dllexport)
#elif defined(TRITERM_EXPORTS)
#define TRITERM_API __attribute__((visibility("default")))
#else
#define TRITERM_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* A call on many values returns the largest status among them. A later version may add others: test for TRITERM_OK. */
typedef enum {
    TRITERM_OK = 0,
    TRITERM_OUT_OF_RANGE = 1, /* A result lies outside the range of doubles, and is infinite, subnormal or 0. */
    TRITERM_INACCURATE = 2,   /* Double-double was not enough. The value is NaN, or only as good as its error says. */
    TRITERM_TOO_COSTLY = 3,   /* A Heun function needs more than 100,000 steps. The value is NaN. */
    TRITERM_SINGULAR = 4,     /* A needed R_j is zero, or z is a singular point. The values are NaN. */
    TRITERM_UNDEFINED = 5,    /* a = 0, or gamma = 0, -1, ... (even if the series ends first). The value is NaN. */
    TRITERM_INVALID = 6,      /* An argument is NULL, out of range or not finite, or a rate is negative. No result. */
    TRITERM_NO_MEMORY = 7     /* Work space could not be allocated. No result. */
} triterm_status;

/* Laid out as C's double complex, C++'s std::complex<double> and NumPy's complex128. */
typedef struct {
    double re, im;
} triterm_complex;

/* The TRITERM_API_VERSION of the library that is linked. */
TRITERM_API int triterm_api_version(void);

/* "avx512", "avx2", "neon" or "scalar": the fastest that the processor runs, unless the environment variable
 * TRITERM_KERNEL names another that it runs. The first call into the library reads it. */
TRITERM_API const char *triterm_kernel(void);

/* A phrase in English, never NULL and never to be freed. */
TRITERM_API const char *triterm_status_message(triterm_status status);

/* C_0 .. C_{count-1} of R_j C_{j+1} - Q_j C_j + P_j C_{j-1} = 0. R, Q and P have count - 1 entries; P[0] is not read.
 * initial is NULL for C_{-1} = 0 and C_0 = 1; or it is {C_0, C_1}, and row 0 is not read.
 * If exponents is not NULL, term j is terms[j] 2^exponents[j], with its error in the same unit, and nothing overflows.
 * The scale of a term is its size; at a change of sign, that of its neighbours. If any term is in doubt
 * (TRITERM_INACCURATE, TRITERM_SINGULAR), all are NaN. A last term that cancels to zero is in doubt. */
TRITERM_API triterm_status triterm_terms(size_t count, const double *R, const double *Q, const double *P,
                                         const double *initial, double *terms, double *errors, int64_t *exponents);
TRITERM_API triterm_status triterm_complex_terms(size_t count, const triterm_complex *R, const triterm_complex *Q,
                                                 const triterm_complex *P, const triterm_complex *initial,
                                                 triterm_complex *terms, double *errors, int64_t *exponents);

/* The eigenvalues first to first + count - 1, in ascending order and counted from 0, of the symmetric matrix with size
 * entries on its diagonal and size - 1 beside it. Their scale is the largest absolute row sum. */
TRITERM_API triterm_status triterm_eigenvalues(size_t size, const double *diagonal, const double *off_diagonal,
                                               size_t first, size_t count, double *values, double *errors);

/* The same for minus the generator of a birth-death chain, which goes from n to n + 1 at the rate up[n] and to n - 1 at
 * the rate down[n]. down[0] and up[states - 1] are not read. The scale of each eigenvalue is itself, and zero is exact.
 * A positive eigenvalue below 1e-290 comes as 0, with TRITERM_OUT_OF_RANGE. */
TRITERM_API triterm_status triterm_chain_eigenvalues(size_t states, const double *up, const double *down, size_t first,
                                                     size_t count, double *values, double *errors);

/* The parameters of G are {a, q, alpha, beta, gamma, delta}, and of the others {q, alpha, gamma, delta, epsilon}. */
typedef enum {
    TRITERM_HEUN_G = 0,
    TRITERM_HEUN_G_PRIME = 1,
    TRITERM_HEUN_C = 2,
    TRITERM_HEUN_C_PRIME = 3,
    TRITERM_HEUN_D = 4,
    TRITERM_HEUN_D_PRIME = 5,
    TRITERM_HEUN_B = 6,
    TRITERM_HEUN_B_PRIME = 7,
    TRITERM_HEUN_T = 8,
    TRITERM_HEUN_T_PRIME = 9
} triterm_heun_function;

/* A Heun function at z, normalised as in Mathematica. On a real cut the sign of z.im, even of a zero, chooses the side.
 * The scale of y is |y| + r |y'|, with r the smaller of 1 and the distance to a singular point; of y', that over r. */
TRITERM_API triterm_status triterm_heun(triterm_heun_function function, const triterm_complex *parameters,
                                        triterm_complex z, triterm_complex *value, double *error);

/* The same at count points, by a table of local polynomials from 64 points up. statuses may be NULL; one bad point,
 * even a NaN, spoils no other. A value may differ from that of triterm_heun within their errors. */
TRITERM_API triterm_status triterm_heun_array(triterm_heun_function function, const triterm_complex *parameters,
                                              size_t count, const triterm_complex *z, triterm_complex *values,
                                              double *errors, triterm_status *statuses);

#ifdef __cplusplus
}
#endif

#endif
