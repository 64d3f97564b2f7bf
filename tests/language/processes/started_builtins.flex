... A built-in runs as a process without a name.
p <- act sqrt(16)
Show <- [p, join(p)]                                                    ... expect: [<instance>, 4]
Show <- try measure("_apply.started") on error e "no such measure"     ... expect: no such measure
