// Tells whatever started a node that its port is open.
#pragma once

// Writes a line to `descriptor` and closes it, unless that is 0; and tells systemd, if it listens.
void readiness_announce(int descriptor);
