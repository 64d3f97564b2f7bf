... A range in a param's choices has the same values before the run as in it.
... flags: --set share=0.5 --set steps=[3,1]
param share <- 0.1 in [0.1 to 0.5 by 0.2, 3 to 1]
param steps <- [1, 2]
Show <- [share, steps, length([0.1 to 0.5 by 0.2, 3 to 1])]   ... expect: [0.5, [3, 1], 3]
