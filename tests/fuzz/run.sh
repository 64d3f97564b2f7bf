#!/usr/bin/env bash
# Runs fuzzers that `make fuzz` has built. What they learn stays under build/; an input that shows
# a fault goes beside the kept ones, where `make test` replays it.
# usage: run.sh SECONDS NAME...
set -euo pipefail
seconds=$1
shift

status=0
for name in "$@"; do
    corpus=build/fuzz/corpus/$name
    log=build/fuzz/$name.log
    mkdir -p "$corpus"
    flags=(-max_total_time="$seconds" -timeout=20 -artifact_prefix="tests/fuzz/$name/")
    [ ! -f "tests/fuzz/$name.dict" ] || flags+=(-dict="tests/fuzz/$name.dict")
    # The language's own tests are the best start for the fuzzer of programs.
    [ "$name" != program ] || find tests/language -name '*.flex' -size -8 ! -path '*/scale/*' \
        -exec cp -t "$corpus" {} +

    # Likewise, frozen at several moments, for that of images.
    if [ "$name" = image ]; then
        mapfile -t models < <(find tests/language -name '[a-z]*.flex' -size -8 ! -path '*/scale/*' \
            -exec grep -LE 'import|[.]{3} (error|flags):' {} +)
        build/fuzz/tests/image/images_main seeds "$corpus" "${models[@]}"
    fi

    echo "Fuzzing $name for $seconds s"
    if "build/fuzz/tests/fuzz/${name}_fuzz" "${flags[@]}" "$corpus" "tests/fuzz/$name" >"$log" 2>&1
    then
        grep -a 'DONE' "$log" | tail -n 1
    else
        tail -n 60 "$log"
        echo "$name failed; the whole log is $log"
        status=1
    fi
done
exit "$status"
