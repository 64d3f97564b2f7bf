to refusal(f) try [ f(); "accepted" ] on error e e
s <- segment()

... A field may lie anywhere, and leaves its neighbours alone.
faults <- 0
for offset in [1, 11, 31, 32, 63, 1e15], size in [53, 1, 34, 32, 53, 53] do [
  new field <- describe(s, offset, size)
  field.val <- 2 ^ size - 1
  if field.val != 2 ^ size - 1 then faults <- faults + 1
  faults <- faults + describe(s, offset - 1, 1).val + describe(s, offset + size, 1).val
  field.val <- 1
  if describe(s, offset + size - 1, 2).val != 2 then faults <- faults + 1
  field.val <- 0
]
Show <- faults                                  ... expect: 0

field <- describe(s, 28, 8)
field.val <- 165
Show <- [field, describe(s, 28, 4), describe(s, 32, 4)]     ... expect: [165, 10, 5]
twin <- copy(s)
when field.val = 175 do Show <- "175"
describe(s, 32, 4).val <- 15                    ... expect: 175
Show <- describe(twin, 28, 8)                   ... expect: 165

Show <- refusal('field.val <- 256')
... expect: the number 256 does not fit in 8 bits: use a whole number from 0 to 255
Show <- filter([-1, 0.5, "a", none, infinity], ':x. try [ field.val <- x; true ] on error e false')
... expect: []
Show <- refusal('describe(s, 0, 54)')
... expect: 'size' of describe must be a whole number of bits from 1 to 53, not the number 54
Show <- refusal('describe(s, -1, 1)')
... expect: 'offset' of describe must be a whole number of bits from 0 to 2^53, not the number -1
describe("s", 0, 1)                             ... error: 's' of describe must be a segment
