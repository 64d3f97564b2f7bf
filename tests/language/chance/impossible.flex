... An impossible parameter is an error that names it.
to refuse(call) try Show <- call() on error message Show <- message

refuse('uniform("a", 1)')
... expect: 'low' of uniform must be a finite number, not the text "a"
refuse('uniform(0, infinity)')
... expect: 'high' of uniform must be a finite number, not the number infinity
refuse('uniform(2, 1)')
... expect: 'low' of uniform must not be above 'high', but 2 is above 1
refuse('exponential(-1)')
... expect: 'mean' of exponential must be a finite number, 0 or more, not the number -1
refuse('exponential(infinity)')
... expect: 'mean' of exponential must be a finite number, 0 or more, not the number infinity
refuse('exponential(none)')
... expect: 'mean' of exponential must be a finite number, 0 or more, not none
refuse('normal(infinity, 1)')
... expect: 'mean' of normal must be a finite number, not the number infinity
refuse('normal(0, -1)')
... expect: 'sd' of normal must be a finite number, 0 or more, not the number -1
refuse('normal(0, 1, min: 2, max: 1)')
... expect: 'min' of normal must not be above 'max', but 2 is above 1
refuse('normal(0, 1, min: infinity)')
... expect: 'min' of normal must be a number below infinity, not the number infinity
refuse('normal(0, 1, max: -infinity)')
... expect: 'max' of normal must be a number above -infinity, not the number -infinity
refuse('normal(0, 0, min: 1)')
... expect: 'sd' of normal must be above 0 when 'mean' is below 'min', not the number 0
refuse('normal(2, 0, max: 1)')
... expect: 'sd' of normal must be above 0 when 'mean' is above 'max', not the number 0
refuse('lognormal(0, 1)')
... expect: 'mean' of lognormal must be a finite number above 0, not the number 0
refuse('lognormal(1, -1)')
... expect: 'sd' of lognormal must be a finite number, 0 or more, not the number -1
refuse('triangular(1, 0, 2)')
... expect: 'low' of triangular must not be above 'mode', but 1 is above 0
refuse('triangular(1, 9, 5)')
... expect: 'mode' of triangular must not be above 'high', but 9 is above 5
refuse('pert(3, 2, 1)')
... expect: 'low' of pert must not be above 'high', but 3 is above 1
refuse('pert(1, none, 3)')
... expect: 'mode' of pert must be a finite number, not none
refuse('gamma(0, 1)')
... expect: 'shape' of gamma must be a finite number above 0, not the number 0
refuse('gamma(1, -2)')
... expect: 'scale' of gamma must be a finite number above 0, not the number -2
refuse('erlang(0, 1)')
... expect: 'k' of erlang must be a whole number, 1 or more, not the number 0
refuse('erlang(1.5, 1)')
... expect: 'k' of erlang must be a whole number, 1 or more, not the number 1.5
refuse('erlang(2, -1)')
... expect: 'mean' of erlang must be a finite number, 0 or more, not the number -1
refuse('weibull(0, 1)')
... expect: 'shape' of weibull must be a finite number above 0, not the number 0
refuse('weibull(1, 0)')
... expect: 'scale' of weibull must be a finite number above 0, not the number 0
refuse('beta(0, 1)')
... expect: 'a' of beta must be a finite number above 0, not the number 0
refuse('beta(1, infinity)')
... expect: 'b' of beta must be a finite number above 0, not the number infinity
refuse('poisson(-1)')
... expect: 'mean' of poisson must be a finite number, 0 or more, not the number -1
refuse('binomial(2.5, 0.5)')
... expect: 'n' of binomial must be a whole number, 0 or more, not the number 2.5
refuse('binomial(-1, 0.5)')
... expect: 'n' of binomial must be a whole number, 0 or more, not the number -1
refuse('binomial(2, 1.5)')
... expect: 'p' of binomial must be a number from 0 to 1, not the number 1.5
refuse('dice(0.5, 6)')
... expect: 'low' of dice must be a whole number, not the number 0.5
refuse('dice(1, 1e16)')
... expect: 'high' of dice must be a whole number from -2^53 to 2^53, not the number 10000000000000000
refuse('dice(6, 1)')
... expect: 'low' of dice must not be above 'high', but 6 is above 1
refuse('chance(30)')
... expect: 'p' of chance must be a number from 0 to 1, not the number 30
refuse('chance(-0.1)')
... expect: 'p' of chance must be a number from 0 to 1, not the number -0.1
refuse('pick(3)')
... expect: 'values' of pick must be a vector, not the number 3
refuse('pick([])')
... expect: 'values' of pick is empty, so there is nothing to draw from
refuse('pick([1, 2], 3)')
... expect: 'weights' of pick must be a vector, not the number 3
refuse('pick([1, 2], [1])')
... expect: 'weights' of pick must have the same length as 'values', which is 2, not 1
refuse('pick([1, 2], [3, -1])')
... expect: 'weights' of pick must hold only finite numbers, 0 or more, but element 2 is the number -1
refuse('pick([1, 2], ["a", 1])')
... expect: 'weights' of pick must hold only finite numbers, 0 or more, but element 1 is the text "a"
refuse('pick([1, 2], [1, infinity])')
... expect: 'weights' of pick must hold only finite numbers, 0 or more, but element 2 is the number infinity
refuse('pick(1 to 40, [1 to 39, none])')
... expect: 'weights' of pick must hold only finite numbers, 0 or more, but element 40 is none
refuse('pick([1, 2], [0, 0])')
... expect: 'weights' of pick are all 0, so nothing can be picked
refuse('pick([1, 2], [1e308, 1e308])')
... expect: 'weights' of pick add up to infinity; scale them down
refuse('shuffle("abc")')
... expect: 'v' of shuffle must be a vector, not the text "abc"
refuse('empirical([])')
... expect: 'data' of empirical is empty, so there is nothing to draw from
refuse('empirical([1, none])')
... expect: 'data' of empirical must hold only finite numbers, but element 2 is none
refuse('next_arrival([], 60)')
... expect: 'counts' of next_arrival is empty, so there is nothing to draw from
refuse('next_arrival([1, -1], 60)')
... expect: 'counts' of next_arrival must hold only finite numbers, 0 or more, but element 2 is the number -1
refuse('next_arrival([1], 0)')
... expect: 'width' of next_arrival must be a finite number above 0, not the number 0
refuse('stream(1)')
... expect: 'name' of stream must be a text, not the number 1
refuse('uniform(0, 1, stream: "a")')
... expect: 'stream' of uniform must be a stream, such as stream("arrivals"), not the text "a"
hold 1e9
refuse('next_arrival([1], 1e-9)')
... expect: 'width' of next_arrival must be long enough for the clock to tell periods apart, not the number 1e-9
