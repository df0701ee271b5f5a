t0_p(X) :- t0_e(X).
t1_p(X) :- t1_e(X).
#show t0_p/1.
#show t1_p/1.
