#defined e/1.
p(X) :- e(X).
#show p/1.
