// Package taste is the model of Mihalache (2024). Its equations are those of package longterm, with no
// transitory income. Each choice has a Gumbel shock, so each maximum becomes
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
// The files recovery.go, lenders.go, extended_government.go and capital.go have the parts.
package taste
