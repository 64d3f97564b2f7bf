-- hospital, one process per patient.  usage: hospital.lua [patients]
package.path = (arg[0]:match(".*/") or "") .. "?.lua"
local events = require "events"
local n = tonumber(arg[1]) or 500000
math.randomseed(1)

local departments = {}
local function department(name, servers, mean_service)
  local d = { name = name, staff = events.resource(servers), mean = mean_service, wait = events.tally() }
  departments[#departments + 1] = d
  return d
end

local reception = department("reception", 1, 3)
local triage    = department("triage", 2, 6)
local xray      = department("xray", 2, 20)
local lab       = department("lab", 1, 15)
local doctor    = department("doctor", 6, 20)
local pharmacy  = department("pharmacy", 2, 8)
local routes = {
  { reception, triage, doctor, pharmacy },
  { reception, triage, xray, doctor },
  { reception, triage, lab, doctor, pharmacy },
}
local stay = events.tally()

local function patient()
  local arrived, u = events.now(), math.random()
  local route = routes[u < 0.5 and 1 or u < 0.8 and 2 or 3]
  for i = 1, #route do
    local d, queued = route[i], events.now()
    events.request(d.staff)
    events.add(d.wait, events.now() - queued)
    events.hold(events.exponential(d.mean))
    events.release(d.staff)
  end
  events.add(stay, events.now() - arrived)
end

events.spawn(function()
  for _ = 1, n do
    events.hold(events.exponential(1 / 0.25))
    events.spawn(patient)
  end
end)
events.run()

io.write(("count=%d stay=%.2f"):format(stay.n, events.mean(stay)))
for _, d in ipairs(departments) do io.write((" %s=%.2f"):format(d.name, events.mean(d.wait))) end
print()
