! A heated rod, -(sigma u')' = 1 on (0, 1), whose halves have the conductivities `left` and `right`.
!
!     export PKG_CONFIG_PATH=$PWD/artifacts/parammg/pkgconfig
!     gfortran artifacts/parammg/include/parammg.f90 examples/fortran/rod.f90 $(pkg-config --libs parammg)
!     ./a.out
program rod
  use parammg
  implicit none
  integer, parameter :: elements = 128, n = elements - 1
  character, parameter :: nul = c_null_char
  type(c_ptr) :: problem, options, solution, batch
  type(parammg_report) :: report
  real(c_double) :: load(n), middle(n), u(n), mean, direct(1)
  real(c_double) :: point(2) = [1.5d0, 2.25d0]

  load = 1d0 / elements
  middle = 0
  middle(elements / 2) = 1

  call check(parammg_problem_create(n, problem))
  call add_part('left' // nul, 1, elements / 2)
  call add_part('right' // nul, elements / 2 + 1, elements)
  call check(parammg_problem_set_rhs(problem, nul, load))
  call check(parammg_problem_add_output(problem, 'middle' // nul, middle))

  call check(parammg_options_create(options))
  call check(parammg_options_set(options, 'tol' // nul, '1e-8' // nul))
  call check(parammg_solve(problem, options, c_null_funptr, c_null_ptr, solution))
  call check(parammg_solution_report(solution, report, c_sizeof(report)))
  print '(2a)', 'backend ', parammg_text(report%backend)

  call check(parammg_evaluate(solution, parammg_fields, 1_c_int64_t, point, u, size(u, kind=c_int64_t)))
  call check(parammg_output_statistics(solution, 'middle' // nul, mean, length=0_c_int64_t))
  print '(a, f13.10)', 'middle', u(elements / 2), 'mean', mean

  call check(parammg_batch_create(problem, options, batch))
  call check(parammg_batch_solve(batch, parammg_outputs, 1_c_int64_t, point, direct, 1_c_int64_t, &
                                 callback=c_null_funptr, user_data=c_null_ptr))
  print '(a, f13.10)', 'batch', direct

  call check(parammg_batch_free(batch))
  call check(parammg_solution_free(solution))
  call check(parammg_options_free(options))
  call check(parammg_problem_free(problem))

contains

  subroutine check(status)
    integer(c_int32_t), intent(in) :: status
    if (status /= parammg_ok) error stop parammg_text(parammg_last_error())
  end subroutine

  ! Adds a conductivity, with the stiffness matrix of the linear elements first to last. Indices count from 1.
  subroutine add_part(name, first, last)
    character(*), intent(in) :: name
    integer, intent(in) :: first, last
    integer(c_int32_t) :: starts(n + 1), columns(3 * n), i, j, next
    real(c_double) :: values(3 * n), stiffness(elements), row(-1:1)

    stiffness = 0
    stiffness(first:last) = elements
    next = 1
    do i = 1, n
      starts(i) = next
      row = [-stiffness(i), stiffness(i) + stiffness(i + 1), -stiffness(i + 1)]
      do j = max(i - 1, 1), min(i + 1, n)
        columns(next) = j
        values(next) = row(j - i)
        next = next + 1
      end do
    end do
    starts(n + 1) = next
    call check(parammg_problem_add_parameter(problem, name, parammg_uniform, 1d0, 3d0, 41))
    call check(parammg_problem_set_matrix(problem, name, 1, starts, columns, values))
  end subroutine
end program
