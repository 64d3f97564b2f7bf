... The warning comes even if the body's first wait outlasts the run.
desk <- resource("desk", 1)
to visit() use desk for 1000
every 10 do visit()             ... warning: 'act'
every 20 do visit()             ... warning: 'act'
every 7 do count("ticks")
simulate(50)
