// Package moments is the language in which targets are written. A moment is an expression, and its text is
// its name. The same code computes it on data, on bootstrap samples and on simulated samples.
//
// Of one sample, and so of data too:
//
//	mean(x)  median(x)  quantile(x,p)  min(x)  max(x)
//	sd(x)  var(x)  skew(x)                  sd and var divide by n-1
//	corr(x,y)  cov(x,y)  autocorr(x[,lag])
//	slope(y,x)                              of the regression of y on x and a constant
//	spell(x > 0)                            the mean number of periods for which a comparison stays true
//
// An argument is a series, or an expression on series:
//
//   - - * / ^  abs  exp  log  sqrt
//     < <= > >= == !=  and  or                1 if true, and 0 if not
//     lag(x[,k])  lead(x[,k])  diff(x[,k])    periods that they cannot reach are left out
//     duration(yield,decay,periods_per_year)  of a bond, in years
//     x - mean(x)                             a statistic is the same in every period
//
// A condition after a bar picks periods, as in mean(spread | output < 0). Results combine by the same
// arithmetic, as in sd(consumption)/sd(output).
//
// A simulation, which package sampling runs, also has the model's parameters and statistics, and:
//
//	at_default(x[,offset])                  in the default that ends a sample, or some periods from it
//	overall(x)                              the mean over every period in which x exists
//	undefined_share(moment)                 of the samples
//	default_frequency  exclusion_length  excluded_share  kept_share
//
// A moment that a sample cannot give, such as the skewness of a series that is nearly constant, is undefined.
package moments
