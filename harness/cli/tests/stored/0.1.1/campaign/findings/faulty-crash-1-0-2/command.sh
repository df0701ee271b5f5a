clingo own.lp 0
