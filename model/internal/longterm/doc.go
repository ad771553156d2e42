// Package longterm has models of default on long-term bonds. A share lambda of the debt matures in each
// period, and each unit pays k: either lambda + (1-lambda) z, with coupon z, or r + lambda.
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
// where u(c) = c^(1-gamma)/(1-gamma), and d' and b” are the next period's choices. On a grid these
// equations need have no solution, since a small change in q can make a choice jump. Each family makes
// the probability of every choice continuous in q.
//
// In long-term (Chatterjee and Eyigungor 2012) m is normal, truncated at mbar on each side, and the
// levels of m at which the choice changes are found exactly.
//
// In two-maturities there are two such bonds: see [TwoMaturities].
//
// In long-term-taste (Mihalache 2024) m is zero. Each choice has a Gumbel shock, so each maximum becomes
//
//	s log(sum of exp(value/s))
//
// and each choice a logit, with one scale s for the levels of debt and another for default.
//
// Its extensions, in any combination, add recovery at the rate omega, a lenders' kernel M, a sunspot of
// probability p, and capital K that costs I(K,K') to change. With softmax for the expression above,
//
//	consumption  c(K',b')  = y (K/K*)^alpha - I(K,K') - k b + q(y,K',b') [b' - (1-lambda) b]
//	repay        V(y,K,b)  = softmax over b' of the softmax over K' of  u(c) + beta E W(y',K',b')
//	excluded     X(y,K,b)  = softmax over K' of  u(c) + beta E[xi W(y',K',b) + (1-xi) X(y',K',b)]
//	option       W(y,K,b)  = softmax(V(y,K,b), X(y,K,omega b)), less the loss from a sunspot
//	price        q         = E M [(1 - d') (k + (1-lambda) q') + d' omega (the price in exclusion)]
//
// The files recovery.go, lenders.go, planner.go and capital.go have the parts.
package longterm
