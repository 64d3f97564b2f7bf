größe <- 1; 病床 <- 2; रोगी <- 3; λ_2 <- 4; _spare <- 5; Ωmega <- 6
Show <- [größe, 病床, रोगी, λ_2, _spare, Ωmega]           ... expect: [1, 2, 3, 4, 5, 6]
bed <- "small"; Bed <- "capital"
Show <- bed # " " # Bed                                 ... expect: small capital
... A reserved word at the start of a name is only letters.
iffy <- 1; total <- 2; android <- 3; online <- 4; elsewhere <- 5
Show <- iffy + total + android + online + elsewhere     ... expect: 15
