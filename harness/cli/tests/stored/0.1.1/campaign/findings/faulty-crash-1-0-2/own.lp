% as written
p(X) :- e(X).
#show p/1.
