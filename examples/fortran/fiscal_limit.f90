! The model of ../external/fiscal_limit.py, as a program that answers with moments in place of series.
program fiscal_limit
  use, intrinsic :: iso_fortran_env, only: dp => real64, output_unit
  implicit none
  character(len=10000) :: request
  character(len=*), parameter :: layout = '(*(g0))'
  integer :: status

  do
    read (*, '(a)', iostat=status) request
    if (status /= 0) exit
    write (*, layout, advance='no') '{"id":', nint(field('id'))
    if (field('response') <= field('rate')) then
      write (*, layout) ',"error":"invalid_parameters","message":"debt explodes unless response exceeds rate"}'
    else
      call answer()
    end if
    flush (output_unit)
  end do

contains

  ! A request has no spaces, so a number starts right after its name and ends at a comma or a brace.
  real(dp) function field(name)
    character(len=*), intent(in) :: name
    integer :: first
    first = index(request, '"'//name//'":') + len(name) + 3
    read (request(first:first + scan(request(first:), ',}') - 2), *) field
  end function

  subroutine answer()
    real(dp) :: moments(3)
    integer :: i, seeds

    call random_seed(size=seeds)
    call random_seed(put=[(nint(field('seed')), i=1, seeds)])
    moments = 0
    do i = 1, nint(field('paths'))
      moments = moments + path_moments(nint(field('periods')))/field('paths')
    end do
    write (*, layout) ',"moments":{"mean(debt)":', moments(1), ',"mean(spread)":', moments(2), &
      ',"corr(spread,output)":', moments(3), '}}'
  end subroutine

  function path_moments(n) result(moments)
    integer, intent(in) :: n
    real(dp) :: moments(3), output(n), debts(n), spreads(n)
    real(dp) :: response, limit, haircut, rate, rho, innovation_sd
    real(dp) :: u(3), log_income, income, debt, risk, price
    integer :: t

    response = field('response'); limit = field('limit'); haircut = field('haircut')
    rate = field('rate'); rho = field('rho'); innovation_sd = field('innovation_sd')
    log_income = 0; debt = 1; risk = 0
    do t = 1, n
      call random_number(u)
      log_income = rho*log_income + innovation_sd*sqrt(-2*log(1 - u(1)))*cos(8*atan(1.0_dp)*u(2))
      income = exp(log_income)
      if (u(3) < risk) debt = debt*(1 - haircut)
      risk = exp(min(log(0.5_dp), 5*(debt/income - limit)))
      price = (1 - haircut*risk)/(1 + rate)
      output(t) = 100*log_income
      debts(t) = 100*debt/income
      spreads(t) = 100*(price**(-4) - (1 + rate)**4)
      debt = (debt - response*(debt - 0.8_dp) - 0.3_dp*(income - 1))/price
    end do
    moments = [sum(debts)/n, sum(spreads)/n, correlation(spreads - sum(spreads)/n, output - sum(output)/n)]
  end function

  real(dp) function correlation(x, y)
    real(dp), intent(in) :: x(:), y(:)
    correlation = dot_product(x, y)/(norm2(x)*norm2(y))
  end function

end program
