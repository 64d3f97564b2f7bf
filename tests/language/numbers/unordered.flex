to refused(call) [
  try call() on error message return true
  false
]
Show <- map(['min(1, "a")', 'max([1, none])', 'max([true])', 'min(1, 2)'], refused)
... expect: [true, true, true, false]
