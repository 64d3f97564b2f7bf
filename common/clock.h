// The host's clocks. Simulated time has nothing to do with these.
#pragma once

#include <stdint.h>

// These two never go back, and count from an arbitrary moment.
uint64_t clock_now_ns(void);
uint64_t clock_now_ms(void);

// Since 1970, for records that people read. It may jump, so never time anything with it.
uint64_t clock_calendar_ms(void);
