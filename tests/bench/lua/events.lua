-- A small simulation kernel on coroutines, for Lua 5.4 and LuaJIT.
-- Binary heap in parallel arrays, ordered by (time, sequence); coroutines are not pooled.
local create, resume = coroutine.create, coroutine.resume
local yield, floor, log, random = coroutine.yield, math.floor, math.log, math.random

local events = {}
local times, seqs, procs = {}, {}, {}
local size, next_seq, now, current = 0, 0, 0.0, nil

-- Parent index: 5.4 has a shift operator, LuaJIT compiles floor() inline.
local half = jit and function(i) return floor(i / 2) end
  or load("return function(i) return i >> 1 end")()

local function schedule(t, proc)
  size, next_seq = size + 1, next_seq + 1
  local i = size
  while i > 1 do
    local p = half(i)
    if times[p] <= t then break end
    times[i], seqs[i], procs[i] = times[p], seqs[p], procs[p]
    i = p
  end
  times[i], seqs[i], procs[i] = t, next_seq, proc
end

local function pop()
  local times, seqs, procs = times, seqs, procs
  local top_time, top_proc = times[1], procs[1]
  local t, s, proc = times[size], seqs[size], procs[size]
  procs[size] = false
  size = size - 1
  local n, i, c = size, 1, 2
  if n == 0 then return top_time, top_proc end
  while c <= n do
    local ct = times[c]
    if c < n then
      local rt = times[c + 1]
      if rt < ct or (rt == ct and seqs[c + 1] < seqs[c]) then c, ct = c + 1, rt end
    end
    if t < ct or (t == ct and s < seqs[c]) then break end
    times[i], seqs[i], procs[i] = ct, seqs[c], procs[c]
    i, c = c, c + c
  end
  times[i], seqs[i], procs[i] = t, s, proc
  return top_time, top_proc
end

function events.now() return now end
function events.exponential(mean) return -mean * log(1.0 - random()) end
function events.spawn(body) schedule(now, create(body)) end

function events.hold(delay)
  schedule(now + delay, current)
  yield()
end

function events.run()
  while size > 0 do
    now, current = pop()
    local ok, err = resume(current)
    if not ok then error(err, 0) end
  end
end

-- FIFO resource; a released server is handed straight to the first waiter.
function events.resource(servers) return { free = servers, line = {}, head = 1, tail = 0 } end

function events.request(r)
  if r.free > 0 then
    r.free = r.free - 1
  else
    r.tail = r.tail + 1
    r.line[r.tail] = current
    yield()
  end
end

function events.release(r)
  local head = r.head
  if head > r.tail then
    r.free = r.free + 1
    return
  end
  schedule(now, r.line[head])
  r.line[head] = false
  if head == r.tail then r.head, r.tail = 1, 0 else r.head = head + 1 end
end

function events.tally() return { n = 0, sum = 0.0 } end
function events.add(t, x) t.n, t.sum = t.n + 1, t.sum + x end
function events.mean(t) return t.sum / t.n end

return events
