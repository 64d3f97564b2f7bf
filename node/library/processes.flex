... A built-in has no frame of its own, so it runs as a process inside this.
to _apply(f) f()
