every 1 do [ Show <- now; if now = 2 then stop() ]
... expect: 1
... expect: 2
