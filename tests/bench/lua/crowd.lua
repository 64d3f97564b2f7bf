-- many live processes, 10 exponential holds each.  usage: crowd.lua [processes]
package.path = (arg[0]:match(".*/") or "") .. "?.lua"
local events = require "events"
local n = tonumber(arg[1]) or 1000000
math.randomseed(1)

local finished = 0
local function sleeper()
  for _ = 1, 10 do events.hold(events.exponential(1.0)) end
  finished = finished + 1
end

for _ = 1, n do events.spawn(sleeper) end
events.run()
print(("count=%d end=%.2f"):format(finished, events.now()))
