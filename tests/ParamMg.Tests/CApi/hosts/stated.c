/* A problem stated as text with arrays in memory, and followed by a monitor: (1 + k^2) u = (1, 2). */
#include "check.h"

static const char *text =
    "parameter = [{ name = 'k', range = [0, 1] }]\n"
    "term = [{ matrix = 'I', rhs = 'f' }, { coefficient = 'k^2', matrix = 'I' }]\n"
    "output = [{ name = 'work', vector = 'f' }]\n";

static void in_time(void)
{
    parammg_problem *problem;
    parammg_solution *solution;
    double worst, fields[] = {1, 2};
    OK(parammg_problem_parse("grid = { points = [1] }\ntime = { end = 1, steps = 2 }\n"
                             "parameter = [{ name = 'k', range = [1, 2], field = 1 }]\n", NULL, &problem));
    OK(parammg_solve(problem, NULL, NULL, NULL, &solution));
    OK(parammg_solution_errors(solution, NULL, &worst, 1));
    CHECK(1 <= worst && worst <= 2);

    parammg_report report;
    OK(parammg_solution_report(solution, &report, sizeof report));
    CHECK(0.01 < report.time_step_error && report.time_step_error < 1 && strstr(report.notes, "time step"));

    FAILS(parammg_field_save_series(solution, "u.pvd", "u", 0, NULL, fields), PARAMMG_BAD_INPUT, "0 fields");
    FAILS(parammg_field_save_series(solution, "u.pvd", "u", 2, NULL, NULL), PARAMMG_BAD_INPUT, "null pointer");
    FAILS(parammg_field_save_series(solution, "u.pvd", "u", 1, (double[]){NAN}, fields), PARAMMG_BAD_INPUT, "times");
    CHECK(remove("u.pvd") != 0);
    OK(parammg_field_save_series(solution, "u.pvd", "u", 2, (double[]){0, 0.5}, fields));
    CHECK(remove("u.pvd") == 0 && remove("u_00001.vti") == 0);
}

int main(void)
{
    in_time();

    parammg_arrays *arrays;
    parammg_problem *problem;
    OK(parammg_arrays_create(&arrays));
    OK(parammg_arrays_add_sparse(arrays, "I", 2, 2, 1, (int32_t[]){1, 2, 3}, (int32_t[]){1, 2}, (double[]){1, 1}));
    FAILS(parammg_problem_parse(text, arrays, &problem), PARAMMG_BAD_INPUT, "line 2, key 'rhs'");
    FAILS(parammg_arrays_add(arrays, "f", 1, (int32_t[]){-2}, NULL), PARAMMG_BAD_INPUT, "no entries");
    FAILS(parammg_arrays_add(arrays, "f", 1, (int32_t[]){2}, NULL), PARAMMG_BAD_INPUT, "null pointer");
    OK(parammg_arrays_add(arrays, "f", 1, (int32_t[]){2}, (double[]){1, 2}));
    OK(parammg_problem_parse(text, arrays, &problem));
    OK(parammg_arrays_free(arrays));

    parammg_monitor *monitor;
    parammg_progress progress;
    parammg_solution *solution, *cancelled;
    OK(parammg_monitor_create(&monitor));
    OK(parammg_solve(problem, NULL, NULL, monitor, &solution));
    OK(parammg_monitor_read(monitor, &progress, sizeof progress));
    CHECK(strcmp(progress.stage, "setting up") != 0);
    OK(parammg_monitor_interrupt(monitor, PARAMMG_CANCEL));
    FAILS(parammg_solve(problem, NULL, NULL, monitor, &cancelled), PARAMMG_CANCELLED, "cancelled");

    parammg_report report;
    double output_error, worst, mean, greatest;
    OK(parammg_solution_report(solution, &report, sizeof report));
    OK(parammg_solution_errors(solution, &output_error, &worst, 1));
    CHECK(report.error <= 1e-5 && report.error <= report.worst_error && *report.linear_solver);
    CHECK(isnan(report.time_step_error));
    CHECK(output_error <= 1e-5 && 0 <= worst && worst <= 1);

    parammg_statistics *statistics;
    OK(parammg_statistics_create(solution, "work", NULL, &statistics));
    OK(parammg_solution_free(solution));
    OK(parammg_statistics_moments(statistics, &mean, NULL, NULL, NULL, 0, NULL));
    OK(parammg_statistics_extreme(statistics, PARAMMG_MAXIMUM, &greatest, NULL, 0, NULL));
    FAILS(parammg_statistics_extreme(statistics, 2, NULL, NULL, 0, NULL), PARAMMG_BAD_INPUT, "PARAMMG_MINIMUM");
    CLOSE(mean / 5, 0.78539816);
    CLOSE(greatest / 5, 1);
    puts("held");
}
