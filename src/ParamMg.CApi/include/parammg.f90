! Fortran declarations of parammg.h, which documents them. Compile this file with your program.
! Text arguments end with c_null_char. Optional arguments may be left out; null handles are c_null_ptr.
! SPDX-License-Identifier: MIT
module parammg
  use, intrinsic :: iso_c_binding
  implicit none

  enum, bind(c)
    enumerator :: parammg_ok = 0, parammg_system_error, parammg_bad_input, parammg_not_converged
    enumerator :: parammg_cancelled, parammg_bad_handle, parammg_out_of_memory, parammg_internal_error
    enumerator :: parammg_uniform = 0, parammg_log, parammg_gauss, parammg_chebyshev
    enumerator :: parammg_continue = 0, parammg_cancel, parammg_stop
    enumerator :: parammg_converged = 0, parammg_stagnated, parammg_diverged, parammg_rank_cap
    enumerator :: parammg_iteration_limit, parammg_interrupted
    enumerator :: parammg_fields = 0, parammg_outputs, parammg_field_histories, parammg_output_histories
    enumerator :: parammg_exact = 0, parammg_sampled
    enumerator :: parammg_minimum = 0, parammg_maximum
    enumerator :: parammg_quantile = 0, parammg_exceedance
    enumerator :: parammg_peak = 0, parammg_peak_time, parammg_passage_time
  end enum

  type, bind(c) :: parammg_progress
    type(c_ptr) :: stage
    integer(c_int64_t) :: step
    real(c_double) :: residual
    integer(c_int32_t) :: rank
  end type

  type, bind(c) :: parammg_report
    real(c_double) :: residual, tolerance, seconds
    integer(c_int32_t) :: converged, stop_reason, iterations, rank
    type(c_ptr) :: method, backend, notes
    real(c_double) :: error, requested_error, worst_error
    type(c_ptr) :: linear_solver
    integer(c_int32_t) :: residual_kind
    real(c_double) :: time_step_error
  end type

  interface
    type(c_ptr) function parammg_last_error() bind(c)
      import
    end function
    type(c_ptr) function parammg_version() bind(c)
      import
    end function
    integer(c_int32_t) function parammg_problem_free(problem) bind(c)
      import
      type(c_ptr), value :: problem
    end function
    integer(c_int32_t) function parammg_options_free(options) bind(c)
      import
      type(c_ptr), value :: options
    end function
    integer(c_int32_t) function parammg_solution_free(solution) bind(c)
      import
      type(c_ptr), value :: solution
    end function
    integer(c_int32_t) function parammg_batch_free(batch) bind(c)
      import
      type(c_ptr), value :: batch
    end function
    integer(c_int32_t) function parammg_problem_read(path, problem) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int32_t) function parammg_problem_create(unknowns, problem) bind(c)
      import
      integer(c_int32_t), value :: unknowns
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int32_t) function parammg_problem_add_parameter(problem, name, spacing, minimum, maximum, count) &
        bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int32_t), value :: spacing, count
      real(c_double), value :: minimum, maximum
    end function
    integer(c_int32_t) function parammg_problem_add_parameter_values(problem, name, count, values, weights) &
        bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int32_t), value :: count
      real(c_double), intent(in) :: values(*)
      real(c_double), intent(in), optional :: weights(*)
    end function
    integer(c_int32_t) function parammg_problem_set_matrix(problem, parameter, index_base, row_starts, columns, &
        values) bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: parameter(*)
      integer(c_int32_t), value :: index_base
      integer(c_int32_t), intent(in) :: row_starts(*), columns(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function parammg_problem_set_rhs(problem, parameter, values) bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: parameter(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function parammg_problem_add_output(problem, name, vector) bind(c)
      import
      type(c_ptr), value :: problem
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in) :: vector(*)
    end function
    integer(c_int32_t) function parammg_problem_sizes(problem, unknowns, parameters, outputs) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(out), optional :: unknowns, parameters, outputs
    end function
    integer(c_int32_t) function parammg_problem_parameter(problem, index, name, minimum, maximum) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: index
      type(c_ptr), intent(out), optional :: name
      real(c_double), intent(out), optional :: minimum, maximum
    end function
    integer(c_int32_t) function parammg_problem_output(problem, index, name) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: index
      type(c_ptr), intent(out), optional :: name
    end function
    integer(c_int32_t) function parammg_options_create(options) bind(c)
      import
      type(c_ptr), intent(out) :: options
    end function
    integer(c_int32_t) function parammg_options_set(options, name, value) bind(c)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    integer(c_int32_t) function parammg_solve(problem, options, callback, user_data, solution) bind(c)
      import
      type(c_ptr), value :: problem, options, user_data
      type(c_funptr), value :: callback
      type(c_ptr), intent(out) :: solution
    end function
    integer(c_int32_t) function parammg_solution_save(solution, path) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: path(*)
    end function
    integer(c_int32_t) function parammg_solution_load(path, options, solution) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: options
      type(c_ptr), intent(out) :: solution
    end function
    integer(c_int32_t) function parammg_solution_sizes(solution, unknowns, parameters, outputs) bind(c)
      import
      type(c_ptr), value :: solution
      integer(c_int32_t), intent(out), optional :: unknowns, parameters, outputs
    end function
    integer(c_int32_t) function parammg_solution_parameter(solution, index, name, minimum, maximum) bind(c)
      import
      type(c_ptr), value :: solution
      integer(c_int32_t), value :: index
      type(c_ptr), intent(out), optional :: name
      real(c_double), intent(out), optional :: minimum, maximum
    end function
    integer(c_int32_t) function parammg_solution_output(solution, index, name) bind(c)
      import
      type(c_ptr), value :: solution
      integer(c_int32_t), value :: index
      type(c_ptr), intent(out), optional :: name
    end function
    integer(c_int32_t) function parammg_solution_report(solution, report, size) bind(c)
      import
      type(c_ptr), value :: solution
      type(parammg_report), intent(out) :: report
      integer(c_size_t), value :: size
    end function
    integer(c_int32_t) function parammg_evaluate(solution, quantity, count, points, results, length) bind(c)
      import
      type(c_ptr), value :: solution
      integer(c_int32_t), value :: quantity
      integer(c_int64_t), value :: count, length
      real(c_double), intent(in) :: points(*)
      real(c_double), intent(out) :: results(*)
    end function
    integer(c_int32_t) function parammg_derivative(solution, quantity, parameter, point, results, length) bind(c)
      import
      type(c_ptr), value :: solution
      integer(c_int32_t), value :: quantity, parameter
      real(c_double), intent(in) :: point(*)
      real(c_double), intent(out) :: results(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_field_statistics(solution, mean, variance, length) bind(c)
      import
      type(c_ptr), value :: solution
      real(c_double), intent(out), optional :: mean(*), variance(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_output_statistics(solution, output, mean, variance, sobol_first, &
        sobol_total, length) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: output(*)
      real(c_double), intent(out), optional :: mean, variance, sobol_first(*), sobol_total(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_batch_create(problem, options, batch) bind(c)
      import
      type(c_ptr), value :: problem, options
      type(c_ptr), intent(out) :: batch
    end function
    integer(c_int32_t) function parammg_batch_solve(batch, quantity, count, points, results, length, statuses, &
        residuals, callback, user_data) bind(c)
      import
      type(c_ptr), value :: batch, user_data
      integer(c_int32_t), value :: quantity
      integer(c_int64_t), value :: count, length
      real(c_double), intent(in) :: points(*)
      real(c_double), intent(out) :: results(*)
      integer(c_int32_t), intent(out), optional :: statuses(*)
      real(c_double), intent(out), optional :: residuals(*)
      type(c_funptr), value :: callback
    end function
    integer(c_int32_t) function parammg_arrays_free(arrays) bind(c)
      import
      type(c_ptr), value :: arrays
    end function
    integer(c_int32_t) function parammg_monitor_free(monitor) bind(c)
      import
      type(c_ptr), value :: monitor
    end function
    integer(c_int32_t) function parammg_statistics_free(statistics) bind(c)
      import
      type(c_ptr), value :: statistics
    end function
    integer(c_int32_t) function parammg_arrays_create(arrays) bind(c)
      import
      type(c_ptr), intent(out) :: arrays
    end function
    integer(c_int32_t) function parammg_arrays_add(arrays, name, axes, shape, values) bind(c)
      import
      type(c_ptr), value :: arrays
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int32_t), value :: axes
      integer(c_int32_t), intent(in) :: shape(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function parammg_arrays_add_sparse(arrays, name, height, width, index_base, row_starts, &
        columns, values) bind(c)
      import
      type(c_ptr), value :: arrays
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int32_t), value :: height, width, index_base
      integer(c_int32_t), intent(in) :: row_starts(*), columns(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function parammg_problem_parse(text, arrays, problem) bind(c)
      import
      character(kind=c_char), intent(in) :: text(*)
      type(c_ptr), value :: arrays
      type(c_ptr), intent(out) :: problem
    end function
    integer(c_int32_t) function parammg_problem_describe(problem, json) bind(c)
      import
      type(c_ptr), value :: problem
      type(c_ptr), intent(out) :: json
    end function
    integer(c_int32_t) function parammg_options_set_initial(options, solution) bind(c)
      import
      type(c_ptr), value :: options, solution
    end function
    integer(c_int32_t) function parammg_monitor_create(monitor) bind(c)
      import
      type(c_ptr), intent(out) :: monitor
    end function
    integer(c_int32_t) function parammg_monitor_read(monitor, progress, size) bind(c)
      import
      type(c_ptr), value :: monitor
      type(parammg_progress), intent(out) :: progress
      integer(c_size_t), value :: size
    end function
    integer(c_int32_t) function parammg_monitor_interrupt(monitor, answer) bind(c)
      import
      type(c_ptr), value :: monitor
      integer(c_int32_t), value :: answer
    end function
    integer(c_int32_t) function parammg_solution_save_html(solution, path, title) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: path(*)
      character(kind=c_char), intent(in), optional :: title(*)
    end function
    integer(c_int32_t) function parammg_solution_describe(solution, json) bind(c)
      import
      type(c_ptr), value :: solution
      type(c_ptr), intent(out) :: json
    end function
    integer(c_int32_t) function parammg_solution_errors(solution, output_errors, worst_point, length) bind(c)
      import
      type(c_ptr), value :: solution
      real(c_double), intent(out), optional :: output_errors(*), worst_point(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_solution_warning(solution, count, points, warning) bind(c)
      import
      type(c_ptr), value :: solution
      integer(c_int64_t), value :: count
      real(c_double), intent(in) :: points(*)
      type(c_ptr), intent(out) :: warning
    end function
    integer(c_int32_t) function parammg_field_sobol(solution, names, first, total, length, unresolved) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: names(*)
      real(c_double), intent(out), optional :: first(*), total(*)
      integer(c_int64_t), value :: length
      integer(c_int32_t), intent(out), optional :: unresolved
    end function
    integer(c_int32_t) function parammg_field_save(solution, path, name, values) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: path(*), name(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function parammg_field_save_series(solution, path, name, count, times, values) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: path(*), name(*)
      integer(c_int32_t), value :: count
      real(c_double), intent(in), optional :: times(*)
      real(c_double), intent(in) :: values(*)
    end function
    integer(c_int32_t) function parammg_statistics_create(solution, name, vector, statistics) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), intent(in), optional :: vector(*)
      type(c_ptr), intent(out) :: statistics
    end function
    integer(c_int32_t) function parammg_statistics_continuous(statistics, continuous) bind(c)
      import
      type(c_ptr), value :: statistics
      type(c_ptr), intent(out) :: continuous
    end function
    integer(c_int32_t) function parammg_statistics_moments(statistics, mean, variance, sobol_first, &
        sobol_total, length, warning) bind(c)
      import
      type(c_ptr), value :: statistics
      real(c_double), intent(out), optional :: mean, variance, sobol_first(*), sobol_total(*)
      integer(c_int64_t), value :: length
      type(c_ptr), intent(out), optional :: warning
    end function
    integer(c_int32_t) function parammg_statistics_sobol(statistics, names, first, total) bind(c)
      import
      type(c_ptr), value :: statistics
      character(kind=c_char), intent(in) :: names(*)
      real(c_double), intent(out), optional :: first, total
    end function
    integer(c_int32_t) function parammg_statistics_pairs(statistics, indices, length) bind(c)
      import
      type(c_ptr), value :: statistics
      real(c_double), intent(out) :: indices(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_statistics_main_effect(statistics, parameter, count, values, mean, &
        deviation, length) bind(c)
      import
      type(c_ptr), value :: statistics
      integer(c_int32_t), value :: parameter
      integer(c_int32_t), intent(out), optional :: count
      real(c_double), intent(out), optional :: values(*), mean(*), deviation(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_statistics_extreme(statistics, which, value, point, length, exact) bind(c)
      import
      type(c_ptr), value :: statistics
      integer(c_int32_t), value :: which
      real(c_double), intent(out), optional :: value, point(*)
      integer(c_int64_t), value :: length
      integer(c_int32_t), intent(out), optional :: exact
    end function
    integer(c_int32_t) function parammg_statistics_estimate(statistics, kind, count, given, samples, seed, &
        values, standard_errors) bind(c)
      import
      type(c_ptr), value :: statistics
      integer(c_int32_t), value :: kind, count, samples, seed
      real(c_double), intent(in) :: given(*)
      real(c_double), intent(out) :: values(*)
      real(c_double), intent(out), optional :: standard_errors(*)
    end function
    integer(c_int32_t) function parammg_solution_at(solution, time, steady) bind(c)
      import
      type(c_ptr), value :: solution
      real(c_double), value :: time
      type(c_ptr), intent(out) :: steady
    end function
    integer(c_int32_t) function parammg_history_moments(solution, output, mean, variance, sobol_first, &
        sobol_total, length, warning) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: output(*)
      real(c_double), intent(out), optional :: mean(*), variance(*), sobol_first(*), sobol_total(*)
      integer(c_int64_t), value :: length
      type(c_ptr), intent(out), optional :: warning
    end function
    integer(c_int32_t) function parammg_history_sobol(solution, output, names, first, total, length) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: output(*), names(*)
      real(c_double), intent(out), optional :: first(*), total(*)
      integer(c_int64_t), value :: length
    end function
    integer(c_int32_t) function parammg_history_estimate(solution, output, feature, threshold, kind, count, &
        given, samples, seed, values, standard_errors) bind(c)
      import
      type(c_ptr), value :: solution
      character(kind=c_char), intent(in) :: output(*)
      integer(c_int32_t), value :: feature, kind, count, samples, seed
      real(c_double), value :: threshold
      real(c_double), intent(in) :: given(*)
      real(c_double), intent(out) :: values(*)
      real(c_double), intent(out), optional :: standard_errors(*)
    end function
    integer(c_int32_t) function parammg_problem_sample(problem, count, seed, points, length) bind(c)
      import
      type(c_ptr), value :: problem
      integer(c_int64_t), value :: count, length
      integer(c_int32_t), value :: seed
      real(c_double), intent(out) :: points(*)
    end function
    integer(c_int32_t) function parammg_batch_errors(batch, errors, length, warning) bind(c)
      import
      type(c_ptr), value :: batch
      real(c_double), intent(out), optional :: errors(*)
      integer(c_int64_t), value :: length
      type(c_ptr), intent(out), optional :: warning
    end function
  end interface

contains

  ! Copies text that the library returns.
  function parammg_text(address) result(text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable :: text
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(address, letters, [huge(0)])
    text = ''
    do while (letters(len(text) + 1) /= c_null_char)
      text = text // letters(len(text) + 1)
    end do
  end function
end module
