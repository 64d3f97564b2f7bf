// The life of a daemon's child process.
#pragma once

#include "common/error.h"

// Obeys the daemon that started this process, until it hangs up.
bool worker_process_serve(Error *error);
