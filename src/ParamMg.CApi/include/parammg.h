/*
 * ParamMg: solves A(p) u = f(p) for all values of the parameters p at once.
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
typedef struct parammg_arrays parammg_arrays;
typedef struct parammg_monitor parammg_monitor;
typedef struct parammg_statistics parammg_statistics;

parammg_status parammg_problem_free(parammg_problem *problem);
parammg_status parammg_options_free(parammg_options *options);
parammg_status parammg_solution_free(parammg_solution *solution);
parammg_status parammg_batch_free(parammg_batch *batch);
parammg_status parammg_arrays_free(parammg_arrays *arrays);
parammg_status parammg_monitor_free(parammg_monitor *monitor);
parammg_status parammg_statistics_free(parammg_statistics *statistics);

/* ---- Arrays in memory, which take the place of the files that a problem names ---- */

parammg_status parammg_arrays_create(parammg_arrays **arrays);

/* Adds a dense array with so many axes. The last index runs fastest, so Fortran lists its extents in reverse. */
parammg_status parammg_arrays_add(parammg_arrays *arrays, const char *name, int32_t axes, const int32_t *shape,
                                  const double *values);

/* Adds a matrix in compressed rows, as parammg_problem_set_matrix takes it. */
parammg_status parammg_arrays_add_sparse(parammg_arrays *arrays, const char *name, int32_t height, int32_t width,
                                         int32_t index_base, const int32_t *row_starts, const int32_t *columns,
                                         const double *values);

/* ---- Problems ---- */

/* Reads a problem file. Its [solver] table gives the default options. Such a problem cannot be changed. */
parammg_status parammg_problem_read(const char *path, parammg_problem **problem);

/*
 * Reads the text of a problem file, so it states any problem: terms, distributions, meshes, grids, random fields, time.
 * Where the text names a file, it may name one of the arrays, which may be NULL and can be freed afterwards.
 */
parammg_status parammg_problem_parse(const char *text, const parammg_arrays *arrays, parammg_problem **problem);

/* Starts a problem (A0 + sum p_k A_k) u = f0 + sum p_k f_k. It is checked as a whole when it is first solved. */
parammg_status parammg_problem_create(int32_t unknowns, parammg_problem **problem);

enum { PARAMMG_UNIFORM = 0, PARAMMG_LOG = 1, PARAMMG_GAUSS = 2, PARAMMG_CHEBYSHEV = 3 };

/* Adds a parameter with count values, in one of the spacings above. */
parammg_status parammg_problem_add_parameter(parammg_problem *problem, const char *name, int32_t spacing,
                                             double minimum, double maximum, int32_t count);

/* Adds a parameter with these values. With NULL weights, statistics weight them equally. */
parammg_status parammg_problem_add_parameter_values(parammg_problem *problem, const char *name, int32_t count,
                                                    const double *values, const double *weights);

/*
 * Sets the matrix that a parameter multiplies, or A0 if parameter is NULL or "". A symmetric matrix has both
 * triangles stored. It is in compressed rows. index_base is 0 or 1. row_starts has unknowns + 1 entries. Columns may
 * come in any order, and duplicates are summed.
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

/* All that is known of the problem, as a JSON object. The manual lists its members. */
parammg_status parammg_problem_describe(const parammg_problem *problem, const char **json);

/* ---- Options. Wherever options are taken, NULL stands for the defaults. ---- */

parammg_status parammg_options_create(parammg_options **options);

/* Sets an option by its name in a problem file's [solver] table: ("error", "1e-6"), ("method", "multigrid"). */
parammg_status parammg_options_set(parammg_options *options, const char *name, const char *value);

/* Makes a solve continue from this solution. The option "initial" does the same for a file. */
parammg_status parammg_options_set_initial(parammg_options *options, const parammg_solution *solution);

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
 * A monitor lets other threads follow a solve or a batch, and end it between two reports. Pass it as user_data, with a
 * NULL callback. size is sizeof *progress, and answer is PARAMMG_CANCEL or PARAMMG_STOP, which holds from then on.
 */
parammg_status parammg_monitor_create(parammg_monitor **monitor);
parammg_status parammg_monitor_read(const parammg_monitor *monitor, parammg_progress *progress, size_t size);
parammg_status parammg_monitor_interrupt(parammg_monitor *monitor, int32_t answer);

/*
 * Solves for the whole parameter grid. There is a solution to free after PARAMMG_OK and after PARAMMG_NOT_CONVERGED.
 * callback may be NULL.
 */
parammg_status parammg_solve(const parammg_problem *problem, const parammg_options *options,
                             parammg_callback callback, void *user_data, parammg_solution **solution);

/* ---- Solutions ---- */

/* Saves atomically, in the format that the parammg command reads. */
parammg_status parammg_solution_save(const parammg_solution *solution, const char *path);

/* Writes the HTML page of parammg report. title may be NULL. */
parammg_status parammg_solution_save_html(const parammg_solution *solution, const char *path, const char *title);

/* Of the options, "backend" and "threads" apply. Whether the solution converged is in its report. */
parammg_status parammg_solution_load(const char *path, const parammg_options *options, parammg_solution **solution);

/* As for problems. */
parammg_status parammg_solution_sizes(const parammg_solution *solution, int32_t *unknowns, int32_t *parameters,
                                      int32_t *outputs);
parammg_status parammg_solution_parameter(const parammg_solution *solution, int32_t index, const char **name,
                                          double *minimum, double *maximum);
parammg_status parammg_solution_output(const parammg_solution *solution, int32_t index, const char **name);
parammg_status parammg_solution_describe(const parammg_solution *solution, const char **json);

enum { PARAMMG_EXACT = 0, PARAMMG_SAMPLED = 1 };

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
    double error;        /* the field's relative error, as measured; NaN if it was not */
    double requested_error;
    double worst_error;  /* at the worst point that was checked */
    const char *linear_solver;
    int32_t residual_kind; /* PARAMMG_EXACT or PARAMMG_SAMPLED */
    double time_step_error; /* what the time step adds, relative to the change in time; NaN if not estimated */
} parammg_report;

/* size is sizeof *report. The library fills that many bytes, with zeros for members that it does not know. */
parammg_status parammg_solution_report(const parammg_solution *solution, parammg_report *report, size_t size);

/* Each output's error, and the worst point that was checked, without t. NaN if not measured. Either may be NULL. */
parammg_status parammg_solution_errors(const parammg_solution *solution, double *output_errors, double *worst_point,
                                       int64_t length);

/* What to compute at a point: u, which is `unknowns` wide, or the outputs, which are `outputs` wide. */
enum { PARAMMG_FIELDS = 0, PARAMMG_OUTPUTS = 1 };

/* Evaluates at count points in the parameter box, on the grid or between its values. */
parammg_status parammg_evaluate(const parammg_solution *solution, int32_t quantity, int64_t count,
                                const double *points, double *results, int64_t length);

/*
 * What to tell a user who evaluates at these points: "" if they are as accurate as the solve. The text is valid until
 * the thread calls this function again.
 */
parammg_status parammg_solution_warning(const parammg_solution *solution, int64_t count, const double *points,
                                        const char **warning);

/* The derivative at one point, by the parameter with this index. */
parammg_status parammg_derivative(const parammg_solution *solution, int32_t quantity, int32_t parameter,
                                  const double *point, double *results, int64_t length);

/* The mean and variance of u over the parameter grid. Either may be NULL. */
parammg_status parammg_field_statistics(const parammg_solution *solution, double *mean, double *variance,
                                        int64_t length);

/* Those of one output, and its first-order and total Sobol index for each parameter. Any may be NULL. */
parammg_status parammg_output_statistics(const parammg_solution *solution, const char *output, double *mean,
                                         double *variance, double *sobol_first, double *sobol_total, int64_t length);

/*
 * The joint Sobol indices of some parameters or groups, a name a line, at each unknown. Where u varies too little to
 * be told from its error they are 0, and unresolved counts those unknowns. Any result may be NULL.
 */
parammg_status parammg_field_sobol(const parammg_solution *solution, const char *names, double *first, double *total,
                                   int64_t length, int32_t *unresolved);

/*
 * Writes any field on the solution's grid or mesh, as .vtu, .vti, .png, .npy, .csv or .mtx by the path's ending. A .vti
 * file has zeros on the sides where u = 0, and leaves out those with another fixed value.
 */
parammg_status parammg_field_save(const parammg_solution *solution, const char *path, const char *name,
                                  const double *values);

/*
 * The same for count fields, one after the other, at these times; with NULL they are numbered. The ending .pvd gives a
 * series for ParaView, with a file beside it for each field.
 */
parammg_status parammg_field_save_series(const parammg_solution *solution, const char *path, const char *name,
                                         int32_t count, const double *times, const double *values);

/* ---- All statistics of a scalar quantity. Results that are not wanted may be NULL. ---- */

/* Of the output with this name if vector is NULL, and otherwise of the dot product of u with the vector. */
parammg_status parammg_statistics_create(const parammg_solution *solution, const char *name, const double *vector,
                                         parammg_statistics **statistics);

/* The same, as if each parameter with equally likely values were continuous over its range. */
parammg_status parammg_statistics_continuous(const parammg_statistics *statistics, parammg_statistics **continuous);

/* As parammg_output_statistics. warning is "", or says why the indices are not known and given as 0. */
parammg_status parammg_statistics_moments(const parammg_statistics *statistics, double *mean, double *variance,
                                          double *sobol_first, double *sobol_total, int64_t length,
                                          const char **warning);

/* The joint indices of some parameters or groups, a name a line. */
parammg_status parammg_statistics_sobol(const parammg_statistics *statistics, const char *names, double *first,
                                        double *total);

/* The second-order indices, as a symmetric table of parameters x parameters. They cannot be NULL. */
parammg_status parammg_statistics_pairs(const parammg_statistics *statistics, double *indices, int64_t length);

/* count values of the parameter with this index, and the mean and standard deviation given each. */
parammg_status parammg_statistics_main_effect(const parammg_statistics *statistics, int32_t parameter, int32_t *count,
                                              double *values, double *mean, double *deviation, int64_t length);

enum { PARAMMG_MINIMUM = 0, PARAMMG_MAXIMUM = 1 };

/* The least or greatest value and its point. exact is 0 if it is only the best that a search found. */
parammg_status parammg_statistics_extreme(const parammg_statistics *statistics, int32_t which, double *value,
                                          double *point, int64_t length, int32_t *exact);

enum { PARAMMG_QUANTILE = 0, PARAMMG_EXCEEDANCE = 1 };

/*
 * Estimates the quantiles at count given levels, or the probabilities of lying above count given thresholds. With
 * samples = 0 the library chooses their number. values cannot be NULL.
 */
parammg_status parammg_statistics_estimate(const parammg_statistics *statistics, int32_t kind, int32_t count,
                                           const double *given, int32_t samples, int32_t seed, double *values,
                                           double *standard_errors);

/* ---- Time. It is the last parameter, t, whose values are the steps + 1 times. ---- */

/* The solution at one time, as a steady one of the other parameters. The statistics above need such a one. */
parammg_status parammg_solution_at(const parammg_solution *solution, double time, parammg_solution **steady);

/* As parammg_statistics_moments, at each time. The indices are [parameters without t][times]. */
parammg_status parammg_history_moments(const parammg_solution *solution, const char *output, double *mean,
                                       double *variance, double *sobol_first, double *sobol_total, int64_t length,
                                       const char **warning);

/* As parammg_statistics_sobol, at each time. */
parammg_status parammg_history_sobol(const parammg_solution *solution, const char *output, const char *names,
                                     double *first, double *total, int64_t length);

/* A history's greatest value, its time, and when it first rises above a threshold, among the histories that do. */
enum { PARAMMG_PEAK = 0, PARAMMG_PEAK_TIME = 1, PARAMMG_PASSAGE_TIME = 2 };

/* As parammg_statistics_estimate, for one of those features. The results are NaN if no history passes. */
parammg_status parammg_history_estimate(const parammg_solution *solution, const char *output, int32_t feature,
                                        double threshold, int32_t kind, int32_t count, const double *given,
                                        int32_t samples, int32_t seed, double *values, double *standard_errors);

/* ---- Batches: one solve for each of some chosen points ---- */

/*
 * Prepares the solver. Of the options, "error" and "tol" (which hold for each point), "linear-solver", "cycle",
 * "coarsening", "max-iterations", "backend" and "threads" apply.
 */
parammg_status parammg_batch_create(const parammg_problem *problem, const parammg_options *options,
                                    parammg_batch **batch);

/* Draws count points from the parameters' distributions, without t. The same seed gives those of batch --sample. */
parammg_status parammg_problem_sample(const parammg_problem *problem, int64_t count, int32_t seed, double *points,
                                      int64_t length);

/* Further quantities of a batch in time. The points then lack t, and the results are [count][times][width]. */
enum { PARAMMG_FIELD_HISTORIES = 2, PARAMMG_OUTPUT_HISTORIES = 3 };

/*
 * Solves at count points. A point that fails does not stop the others. statuses and residuals, which may be NULL, get
 * an entry for each point: PARAMMG_OK, PARAMMG_NOT_CONVERGED, PARAMMG_BAD_INPUT (the results are NaN) or
 * PARAMMG_CANCELLED (the results are not written). The call returns the worst of these.
 */
parammg_status parammg_batch_solve(parammg_batch *batch, int32_t quantity, int64_t count, const double *points,
                                   double *results, int64_t length, parammg_status *statuses, double *residuals,
                                   parammg_callback callback, void *user_data);

/*
 * For each point of the latest call, an estimate of the largest relative error of its field and outputs. warning is "",
 * or says that the time step is too long. Either may be NULL.
 */
parammg_status parammg_batch_errors(const parammg_batch *batch, double *errors, int64_t length, const char **warning);

#ifdef __cplusplus
}
#endif

#endif
