// Package longterm is what three models of default on long-term bonds share. Each is a package beneath it:
//
//	thresholds  long-term        Chatterjee and Eyigungor (2012)
//	taste       long-term-taste  Mihalache (2024), and its four extensions
//	maturities  two-maturities   Chatterjee and Eyigungor (2010), section 7.2
//
// A share lambda of the debt matures in each period, and each unit pays k: either lambda + (1-lambda) z,
// with coupon z, or r + lambda.
//
// Log income is an AR(1). With debt b owed, income y and transitory income m,
//
//	consumption  c(b')     = y + m - k b + q(y,b') [b' - (1-lambda) b]
//	repay        V(y,m,b)  = max over b' of  u(c(b')) + beta E W(y',m',b')
//	excluded     X(y,m)    = u(y - phi(y) + m) + beta E[xi W(y',m',0) + (1-xi) X(y',m')]
//	option       W(y,m,b)  = max(V(y,m,b), X(y,-mbar))
//	price        q(y,b')   = E[(1 - d') (k + (1-lambda) q(y',b''))] / (1+r)
//	cost         phi(y)    = max(0, d0 y + d1 y^2)
//
// where u(c) = c^(1-gamma)/(1-gamma), and primes mark the next period's states and choices. On a grid these
// equations need have no solution, since a small change in q can make a choice jump. Each model makes
// the probability of every choice continuous in q.
package longterm
