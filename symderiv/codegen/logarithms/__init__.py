"""Likelihoods and probabilities in forms that neither overflow nor cancel.

These rules are identities, so they need no search. Each holds under conditions on signs, which `Scope` proves or which
the new form tests as it runs. `pushing` moves logarithms inwards, and keeps a formula simple enough to differentiate.
`careful` then chooses how each part is computed. They add these operations to the language:

=========================  ============================================================================================
gamma_tail, beta_tail,     as in runtime/tails.py; with `log_` in front, their logarithms
t_tail
share(r)                   r/(1 + r), for r from 0 to infinity
between(p, q)              p - q, for two probabilities whose complements are known
lgamma(u), log_det(A)      log|gamma(u)|, log|det(A)|
log_Phi(z), log_expit(z)   the logarithms of those functions
logaddexp(a, b)            log(exp(a) + exp(b))
log1mexp(a)                log(1 - exp(a))
logarithm(a, w)            a, which is log|w|
shared(a)                  a, as a factor that several derivatives have in common
parity(k)                  (-1)^k
as_written(a), plain_log   a, and log, which are to be left alone
held(a)                    a, as a shift that cancels whatever its value, and so has no derivative
times0(c, a)               c*a, but 0 wherever c is
scaled(f, a)               f*exp(a), as the body of a sum or an integral
log_of(s)                  the logarithm of the size of such a sum or integral
=========================  ============================================================================================
"""
