#!/usr/bin/env flexm
... Each glyph means what its keyboard spelling does.
a ← 1; b := 2; c <- 3
Show ← [a ≠ b, a != a, a ≤ a, b <= a, c ≥ c, a >= c]    ... expect: [true, false, true, false, true, false]
Show ← [true ∧ false, true ∨ false, ¬ true, 2 ↑ 3, Ω]   ... expect: [false, true, false, 8, none]
p ← {age: 40, next: {age: 7}}
Show ← [age•p, age•next•p, age•p.next, -age•p ↑ 2]      ... expect: [40, 7, 7, -1600]
make son•p ≡ "Bill"
Show ← p.son is "Bill"                                  ... expect: true
while i ⇐ [4, 5] do Show ← i
... expect: 4
... expect: 5
while i ⇐ 1 to 9 ∧
      t ⇐ "ab" ∧ i < 2 ∨ t = "z" do Show ← i # t        ... expect: 1a
