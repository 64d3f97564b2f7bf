local x = 0.0
for i = 1, tonumber(arg[1]) or 100000000 do x = x + i * 0.5 end
print(("value=%.17g"):format(x))
