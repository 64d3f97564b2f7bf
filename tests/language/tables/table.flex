t <- table("arrivals.csv")
Show <- [length(t), keys(t[1])]         ... expect: [2, ["Hour", "Arrival Rate", "Note"]]
Show <- [t[1].hour, t[1].arrival_rate, t[1]["NOTE"], t[2].note]     ... expect: [0, 1.5, "quiet", none]
Show <- [column(t, "arrival_rate"), column(t, "Note"), column([], "a")]
... expect: [[1.5, 4], ["quiet", none], []]

... Each call gives rows of its own, and a copied row still matches loosely.
t[1].hour <- 9
Show <- [table("arrivals.csv")[1].hour, copy(t)[1].HOUR, length(t[1])]      ... expect: [0, 9, 3]
w <- when sum(column(t, "hour")) = 12 do Show <- "twelve"
t[2].hour <- 3                          ... expect: twelve
terminate(w)
when t[2]["HOUR"] = none do Show <- "no hour"
remove(t[2], "hour")                    ... expect: no hour

Show <- try column(t, "Notes") on error e e
... expect: row 1 of the table has no column 'Notes'; it has 'Hour', 'Arrival Rate', 'Note'; did you mean 'Note'?
column([1, 2], "a")                     ... error: element 1 is the number 1
