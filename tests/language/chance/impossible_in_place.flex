... The error points at the call, even where the interpreter makes the draw itself.
to patient(minutes) hold exponential(minutes)  ... error: 'mean' of exponential must be
act patient(-4)
