hold 1
act pop([])     ... error: pop
