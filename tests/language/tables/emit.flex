... The arguments are checked even if the run keeps no tables.
to is_accepted(name) try [ emit(name, {a: 1}); true ] on error e false
Show <- filter(["visits", "Ward 3.b-c_d", "séjours"], ':name. not is_accepted(name)')   ... expect: []
long <- glue(vector(101, "a"), "")
Show <- filter(["", "../up", "a/b", ".hidden", "a\n", long, "Summary", "events", 3], is_accepted)
... expect: []
emit("visits", [1, 2])      ... error: 'row' of emit must be a record
