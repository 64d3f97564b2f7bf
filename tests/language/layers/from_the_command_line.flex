... flags: --layer night
to label() "day"
layer night [ to label() "night" ]
act [ Show <- label() ]     ... expect: night
