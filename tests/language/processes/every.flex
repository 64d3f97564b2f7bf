gaps <- [1, 2, 3, 99]
p <- every remove(gaps, 1) do [ if now = 3 then return; Show <- now ]
simulate(10)
... expect: 1
... expect: 6
terminate(p)
to visit() hold 2
every 5 do visit()      ... warning: 'act'
simulate(100)
