to refusal(f) Show <- try [ Show <- f(); "shown" ] on error e e

refusal('box(0, 0, "a", 1)')            ... expect: 'width' of box must be a finite number, not the text "a"
refusal('arc(0, 0, -1)')                ... expect: 'radius' of arc must be a finite number, 0 or more, not the number -1
refusal('picture([], colour: "gren")')  ... expect: 'colour' of picture must be a colour, such as "red", "#1f77b4" or "none", not the text "gren"; did you mean 'green'?
refusal('picture([], fill: "url(#a)")') ... expect: 'fill' of picture must be a colour, such as "red", "#1f77b4" or "none", not the text "url(#a)"
refusal('path([[0, 0], [1,]])')         ... expect: each point of a path must be [x, y], not the vector [1]
refusal('picture([3,])')                ... expect: a picture's parts must be pictures, and the number 3 is not
refusal('view([], [0, 0, 0, 1])')       ... expect: 'window' of view must be [x, y, width, height], with a width and a height above 0, not the vector [0, 0, 0, 1]
refusal('copies([], 1.5, 1)')           ... expect: 'count' of copies must be a whole number, 0 or more, not the number 1.5
refusal('label(0, 0, [[1,],])')         ... expect: a label's vector may hold only texts and numbers, not the vector [1]
refusal('line(0, 0, 1e300, 0)')         ... expect: part of this picture lies more than 1e15 points off the screen

dot <- arc(0, 0, 1)
dot.radius <- "wide"
refusal('dot')                          ... expect: 'radius' of arc must be a finite number, 0 or more, not the text "wide"

loop <- picture([])
push(loop.parts, place(loop, 1, 1))
refusal('loop')                         ... expect: this picture is a part of itself, so it has no end

itself <- 0
itself <- @itself
refusal('line(itself, 0, 0, 0)')        ... expect: a reference in this picture leads to no value

to nested(depth, f) fold(1 to depth, line(0, 0, 1, 1), ':p, :i. f(p)')
refusal('nested(199, picture)')         ... expect: shown
refusal('nested(200, picture)')         ... expect: this picture's parts are nested more than 200 deep; put them side by side in one vector
refusal('nested(90, ':p. [p, p]')')     ... expect: this picture is too large: with each instance counted in full, it has more than 500,000 parts, points and characters
refusal('copies(none, 499_999, 1)')     ... expect: shown
refusal('copies(none, infinity, 1)')    ... expect: this picture is too large: with each instance counted in full, it has more than 500,000 parts, points and characters
