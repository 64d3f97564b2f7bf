done <- false
hold until done     ... error: stuck
