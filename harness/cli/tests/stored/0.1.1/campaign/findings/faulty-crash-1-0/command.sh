sh -c 'grep -qs -e t1_ -e '\''as written'\'' -- "$1" && exec sh -c '\''kill -SEGV $$'\''; exec clingo "$@"' sh input.lp 0 --project '--warn=none'
