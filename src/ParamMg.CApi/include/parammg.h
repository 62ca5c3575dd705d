/*
 * ParamMg: solves (A0 + sum p_k A_k) u(p) = f0 + sum p_k f_k for all points p of a parameter grid at once.
 *
 * - Every function but parammg_version and parammg_last_error returns a status.
 * - Arguments are copied, so the caller's arrays are its own again when a call returns.
 * - Text is UTF-8. Text that is returned belongs to the library, and lives as long as the handle it came from.
 * - Points and results are stored one point after another: [count][width] in C, (width, count) in Fortran.
 *   A point lists the parameters in the order in which they were added.
 * - An array of results comes with its length, counted in doubles. One that is too short is refused.
 * - Any thread may call any function. Threads may share a handle.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef PARAMMG_H
#define PARAMMG_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---- */

typedef int32_t parammg_status;
enum {
    PARAMMG_OK = 0,
    PARAMMG_SYSTEM_ERROR = 1,  /* a disk or a linear algebra library failed */
    PARAMMG_BAD_INPUT = 2,     /* an argument, problem or file is wrong */
    PARAMMG_NOT_CONVERGED = 3, /* the result is there, but misses the tolerance */
    PARAMMG_CANCELLED = 4,     /* the progress callback cancelled */
    PARAMMG_BAD_HANDLE = 5,    /* a handle is null, freed or of another kind */
    PARAMMG_OUT_OF_MEMORY = 6,
    PARAMMG_INTERNAL_ERROR = 7 /* a fault in ParamMg */
};

/* Why the calling thread's latest call that did not return PARAMMG_OK failed. Valid until the next such call. */
const char *parammg_last_error(void);

/* The library's version, such as "1.0.0". */
const char *parammg_version(void);

/* ---- Handles. Each is freed once, by the free function of its kind. A creation that fails gives NULL. ---- */

typedef struct parammg_problem parammg_problem;
typedef struct parammg_options parammg_options;
typedef struct parammg_solution parammg_solution;
typedef struct parammg_batch parammg_batch;

parammg_status parammg_problem_free(parammg_problem *problem);
parammg_status parammg_options_free(parammg_options *options);
parammg_status parammg_solution_free(parammg_solution *solution);
parammg_status parammg_batch_free(parammg_batch *batch);

/* ---- Problems ---- */

/* Reads a problem file. Its [solver] table gives the default options. Such a problem cannot be changed. */
parammg_status parammg_problem_read(const char *path, parammg_problem **problem);

/* Starts an empty problem. It is checked as a whole when it is first solved. */
parammg_status parammg_problem_create(int32_t unknowns, parammg_problem **problem);

enum { PARAMMG_UNIFORM = 0, PARAMMG_LOG = 1, PARAMMG_GAUSS = 2, PARAMMG_CHEBYSHEV = 3 };

/* Adds a parameter with count values, in one of the spacings above. */
parammg_status parammg_problem_add_parameter(parammg_problem *problem, const char *name, int32_t spacing,
                                             double minimum, double maximum, int32_t count);

/* Adds a parameter with these values. With NULL weights, statistics weight them equally. */
parammg_status parammg_problem_add_parameter_values(parammg_problem *problem, const char *name, int32_t count,
                                                    const double *values, const double *weights);

/*
 * Sets the matrix that a parameter multiplies, or A0 if parameter is NULL or "". The matrix is symmetric and has both
 * triangles stored, in compressed rows. index_base is 0 or 1. row_starts has unknowns + 1 entries. Columns may come
 * in any order, and duplicates are summed.
 */
parammg_status parammg_problem_set_matrix(parammg_problem *problem, const char *parameter, int32_t index_base,
                                          const int32_t *row_starts, const int32_t *columns, const double *values);

/* Sets the right-hand side that a parameter multiplies, or f0 if parameter is NULL or "". */
parammg_status parammg_problem_set_rhs(parammg_problem *problem, const char *parameter, const double *values);

/* Adds a scalar output: the dot product of u with this vector. */
parammg_status parammg_problem_add_output(parammg_problem *problem, const char *name, const double *vector);

/* The sizes, and the parameters and outputs by their index from 0. Results that are not wanted may be NULL. */
parammg_status parammg_problem_sizes(const parammg_problem *problem, int32_t *unknowns, int32_t *parameters,
                                     int32_t *outputs);
parammg_status parammg_problem_parameter(const parammg_problem *problem, int32_t index, const char **name,
                                         double *minimum, double *maximum);
parammg_status parammg_problem_output(const parammg_problem *problem, int32_t index, const char **name);

/* ---- Options. Wherever options are taken, NULL stands for the defaults. ---- */

parammg_status parammg_options_create(parammg_options **options);

/* Sets an option by its name in a problem file's [solver] table: ("tol", "1e-8"), ("method", "multigrid"). */
parammg_status parammg_options_set(parammg_options *options, const char *name, const char *value);

/* ---- Solving ---- */

/* Later versions may add members at the end. */
typedef struct parammg_progress {
    const char *stage; /* what is being done, for display; valid during the callback */
    int64_t step;      /* steps done in this stage; in a batch, points done */
    double residual;   /* the latest residual, or an estimate of it */
    int32_t rank;      /* the largest rank so far; 0 in a batch */
} parammg_progress;

enum {
    PARAMMG_CONTINUE = 0,
    PARAMMG_CANCEL = 1, /* end with PARAMMG_CANCELLED, and no solution */
    PARAMMG_STOP = 2    /* end soon with the best solution so far; cancels a batch */
};

/* Runs on the thread that started the work, and returns one of the above. It must not throw or longjmp. */
typedef int32_t (*parammg_callback)(const parammg_progress *progress, void *user_data);

/*
 * Solves for the whole parameter grid. There is a solution to free after PARAMMG_OK and after PARAMMG_NOT_CONVERGED.
 * callback may be NULL.
 */
parammg_status parammg_solve(const parammg_problem *problem, const parammg_options *options,
                             parammg_callback callback, void *user_data, parammg_solution **solution);

/* ---- Solutions ---- */

/* Saves atomically, in the format that the parammg command reads. */
parammg_status parammg_solution_save(const parammg_solution *solution, const char *path);

/* Of the options, "backend" and "threads" apply. Whether the solution converged is in its report. */
parammg_status parammg_solution_load(const char *path, const parammg_options *options, parammg_solution **solution);

/* As for problems. */
parammg_status parammg_solution_sizes(const parammg_solution *solution, int32_t *unknowns, int32_t *parameters,
                                      int32_t *outputs);
parammg_status parammg_solution_parameter(const parammg_solution *solution, int32_t index, const char **name,
                                          double *minimum, double *maximum);
parammg_status parammg_solution_output(const parammg_solution *solution, int32_t index, const char **name);

enum {
    PARAMMG_CONVERGED = 0,
    PARAMMG_STAGNATED = 1,
    PARAMMG_DIVERGED = 2,
    PARAMMG_RANK_CAP = 3,
    PARAMMG_ITERATION_LIMIT = 4,
    PARAMMG_INTERRUPTED = 5
};

/* Later versions may add members at the end. */
typedef struct parammg_report {
    double residual; /* sqrt(sum |f - A u|^2) / sqrt(sum |f|^2) over the whole parameter grid */
    double tolerance;
    double seconds;
    int32_t converged;   /* 1 or 0 */
    int32_t stop_reason; /* one of the above */
    int32_t iterations;
    int32_t rank;        /* the largest in the tensor */
    const char *method;
    const char *backend; /* "mkl", or "openblas" or "managed" if asked for or if MKL was not found */
    const char *notes;   /* what a user should know, a note a line */
} parammg_report;

/* size is sizeof *report. The library fills that many bytes, with zeros for members that it does not know. */
parammg_status parammg_solution_report(const parammg_solution *solution, parammg_report *report, size_t size);

/* What to compute at a point: u, which is `unknowns` wide, or the outputs, which are `outputs` wide. */
enum { PARAMMG_FIELDS = 0, PARAMMG_OUTPUTS = 1 };

/* Evaluates at count points in the parameter box, on the grid or between its values. */
parammg_status parammg_evaluate(const parammg_solution *solution, int32_t quantity, int64_t count,
                                const double *points, double *results, int64_t length);

/* The derivative at one point, by the parameter with this index. */
parammg_status parammg_derivative(const parammg_solution *solution, int32_t quantity, int32_t parameter,
                                  const double *point, double *results, int64_t length);

/* The mean and variance of u over the parameter grid. Either may be NULL. */
parammg_status parammg_field_statistics(const parammg_solution *solution, double *mean, double *variance,
                                        int64_t length);

/* Those of one output, and its first-order and total Sobol index for each parameter. Any may be NULL. */
parammg_status parammg_output_statistics(const parammg_solution *solution, const char *output, double *mean,
                                         double *variance, double *sobol_first, double *sobol_total, int64_t length);

/* ---- Batches: one multigrid solve for each of some chosen points ---- */

/*
 * Prepares the multigrid levels. Of the options, "tol" (which holds for each point), "cycle", "coarsening",
 * "max-iterations", "backend" and "threads" apply.
 */
parammg_status parammg_batch_create(const parammg_problem *problem, const parammg_options *options,
                                    parammg_batch **batch);

/*
 * Solves at count points. A point that fails does not stop the others. statuses and residuals, which may be NULL, get
 * an entry for each point: PARAMMG_OK, PARAMMG_NOT_CONVERGED, PARAMMG_BAD_INPUT (the results are NaN) or
 * PARAMMG_CANCELLED (the results are not written). The call returns the worst of these.
 */
parammg_status parammg_batch_solve(parammg_batch *batch, int32_t quantity, int64_t count, const double *points,
                                   double *results, int64_t length, parammg_status *statuses, double *residuals,
                                   parammg_callback callback, void *user_data);

#ifdef __cplusplus
}
#endif

#endif
