// Numbers as FLEX shows them and as its files hold them.
#pragma once

#include "common/buffer.h"

typedef struct {
    char text[40];
} NumberText;

// The shortest form that reads back exactly: "3", "0.1", "1e21", "1e-7", "infinity".
NumberText number_text(double number);

void number_append(Buffer *buffer, double number);
