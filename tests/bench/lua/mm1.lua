-- M/M/1, one process per customer.  usage: mm1.lua [customers]
package.path = (arg[0]:match(".*/") or "") .. "?.lua"
local events = require "events"
local n = tonumber(arg[1]) or 1000000
math.randomseed(1)

local server, wait = events.resource(1), events.tally()

local function customer()
  local arrived = events.now()
  events.request(server)
  events.add(wait, events.now() - arrived)
  events.hold(events.exponential(1.0))
  events.release(server)
end

events.spawn(function()
  for _ = 1, n do
    events.hold(events.exponential(1 / 0.9))
    events.spawn(customer)
  end
end)
events.run()
print(("count=%d wait=%.3f"):format(wait.n, events.mean(wait)))
