... A function outside its domain is an error, and never a value.
to refuse(call) try Show <- call() on error message Show <- message

refuse('sqrt(-1)')
... expect: 'x' of sqrt must be a number, 0 or more, not the number -1
refuse('ln(0)')
... expect: 'x' of ln must be a number above 0, not the number 0
refuse('ln(-1)')
... expect: 'x' of ln must be a number above 0, not the number -1
refuse('sin(infinity)')
... expect: 'x' of sin must be a finite number, not the number infinity
refuse('cos(infinity)')
... expect: 'x' of cos must be a finite number, not the number infinity
refuse('tan(infinity)')
... expect: 'x' of tan must be a finite number, not the number infinity
refuse('abs("1")')
... expect: 'x' of abs must be a number, not the text "1"
refuse('exp("1")')
... expect: 'x' of exp must be a number, not the text "1"
refuse('atan("1")')
... expect: 'x' of atan must be a number, not the text "1"
refuse('floor("1")')
... expect: 'x' of floor must be a number, not the text "1"
refuse('ceil("1")')
... expect: 'x' of ceil must be a number, not the text "1"
refuse('round("1")')
... expect: 'x' of round must be a number, not the text "1"
refuse('round(1, 0.5)')
... expect: 'digits' of round must be a whole number, not the number 0.5
refuse('fixed(none, 2)')
... expect: 'x' of fixed must be a number, not none
refuse('fixed(1, 1e9)')
... expect: 'digits' of fixed must be 400 at most, not the number 1000000000
refuse('min()')
... expect: min needs several values, or a vector of them
refuse('max([])')
... expect: max of an empty vector has no answer; test its length first
refuse('min(none)')
... expect: argument 1 of min must be a vector, not none
refuse('sum(3)')
... expect: 'v' of sum must be a vector of numbers, not the number 3
refuse('mean([1, none])')
... expect: 'v' of mean must hold only numbers, but element 2 is none
refuse('sd([1, infinity])')
... expect: 'v' of sd must hold only finite numbers, but element 2 is the number infinity
refuse('sum([infinity, -infinity])')
... expect: sum has no answer for a vector with both infinity and -infinity
refuse('mean([infinity, -infinity])')
... expect: mean has no answer for a vector with both infinity and -infinity
refuse('quantile([infinity, -infinity], 0.5)')
... expect: quantile has no answer for a vector with both infinity and -infinity
refuse('quantile([1], 95)')
... expect: 'p' of quantile must be a number from 0 to 1, not the number 95
