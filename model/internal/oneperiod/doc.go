// Package oneperiod has the models of Wang (2015): one-period debt, and a government that has the option
// to default only with probability 1-lambda. With lambda = 0 and h = 1 the first is Arellano (2008).
//
// Log income is an AR(1). With debt b owed and income y,
//
//	repay      Vc(b,y) = max over b' of  U(y, T(y) - b + q(b',y) b') + beta E V(b',y')
//	default    Vd(b,y) = U(yd, T(yd)) + beta E[theta Vc((1-h) b, y') + (1-theta) Vd(b,y')]
//	option     V(b,y)  = lambda Vc + (1-lambda) max(Vc, Vd)
//	price      q(b',y) = [1 - (1-lambda) pi (1 - theta (1-h)/(theta+r))] / (1+r)
//
// where pi = Pr[Vc(b',y') < Vd(b',y') | y], and output in default yd is min(y, alpha) or alpha y.
// U(y,x) is the payoff when output is y and the government spends x out of its income T.
//
//	limited-commitment (chapter 1)   T(y) = y       U(y,x) = u(x)
//	domestic-debt (chapter 2)        T(y) = tau y   U(y,x) = y - x + z u(x)
//
// with u(x) = x^(1-sigma)/(1-sigma). The equilibrium is the limit of the finite-horizon economy.
package oneperiod
