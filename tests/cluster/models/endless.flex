... Never ends, and keeps nothing.
while true do hold 1
