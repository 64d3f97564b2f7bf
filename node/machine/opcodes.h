// The instruction set. This one list makes the enum, the table of executors and the names.
//
// R[x] is a register of the running frame, K the instruction's constant. An instruction that can
// wait or call receives its result in R[a]. Opcodes are only ever added, at the end.
#pragma once

// clang-format off
#define OPCODES(X) \
    X(MOVE, move)                       /* R[a] <- R[b] */ \
    X(CONSTANT, constant)               /* R[a] <- K */ \
    X(GET_GLOBAL, get_global)           /* R[a] <- top-level name number `wide`, called K */ \
    X(SET_GLOBAL, set_global)           /* that name <- R[a] */ \
    X(DEFINE, define)                   /* likewise for a top-level `to`, which layers may cover */ \
    X(GET_CELL, get_cell)               /* R[a] <- the cell in R[b], called K */ \
    X(SET_CELL, set_cell)               /* that cell <- R[a] */ \
    X(GET_CAPTURE, get_capture)         /* R[a] <- captured cell b, called K */ \
    X(SET_CAPTURE, set_capture)         /* that cell <- R[a] */ \
    X(BOX, box)                         /* R[a] <- a new cell that holds R[a] */ \
    X(NEW_CELL, new_cell)               /* R[a] <- a new cell with no value yet */ \
    X(GLOBAL_CELL, global_cell)         /* R[a] <- the cell itself of top-level name `wide` */ \
    X(CAPTURED_CELL, captured_cell)     /* R[a] <- captured cell b itself */ \
    X(REFERENCE, reference)             /* R[a] <- the place R[b], R[c]; flags is its kind */ \
    \
    X(ADD, add)                         /* R[a] <- R[b] + R[c] */ \
    X(SUBTRACT, subtract) \
    X(MULTIPLY, multiply) \
    X(DIVIDE, divide) \
    X(MOD, mod) \
    X(POWER, power) \
    X(ADD_CONSTANT, add_constant)       /* R[a] <- R[b] + K */ \
    X(SUBTRACT_CONSTANT, subtract_constant) \
    X(MULTIPLY_CONSTANT, multiply_constant) \
    X(DIVIDE_CONSTANT, divide_constant) \
    X(NEGATE, negate)                   /* R[a] <- -R[b] */ \
    X(JOIN, join)                       /* R[a] <- R[b] # R[c] */ \
    X(IN, in)                           /* R[a] <- R[b] in R[c] */ \
    \
    X(JUMP, jump)                       /* go `jump` instructions on from this one */ \
    X(LOOP, loop)                       /* the same backwards, which costs a step */ \
    X(IF_TRUE, if_true)                 /* jump if R[a], which must be a truth */ \
    X(IF_FALSE, if_false) \
    X(IF_GIVEN, if_given)               /* jump if the argument R[a] was given */ \
    X(IF_EQUAL, if_equal)               /* jump if R[a] = R[d] */ \
    X(IF_NOT_EQUAL, if_not_equal) \
    X(IF_LESS, if_less) \
    X(IF_LESS_OR_EQUAL, if_less_or_equal) \
    X(IF_GREATER, if_greater) \
    X(IF_GREATER_OR_EQUAL, if_greater_or_equal) \
    X(IF_EQUAL_CONSTANT, if_equal_constant) /* jump if R[a] = K */ \
    X(IF_NOT_EQUAL_CONSTANT, if_not_equal_constant) \
    X(IF_LESS_CONSTANT, if_less_constant) \
    X(IF_LESS_OR_EQUAL_CONSTANT, if_less_or_equal_constant) \
    X(IF_GREATER_CONSTANT, if_greater_constant) \
    X(IF_GREATER_OR_EQUAL_CONSTANT, if_greater_or_equal_constant) \
    X(RANGE_START, range_start)         /* R[a..] from, last, step become a loop's state */ \
    X(RANGE_NEXT, range_next)           /* jump with R[a] <- the next from state R[d..], if any */ \
    X(EACH_START, each_start)           /* R[a], something to step through, becomes a state */ \
    X(EACH_NEXT, each_next)             /* as RANGE_NEXT */ \
    \
    X(VECTOR, vector)                   /* R[a] <- a vector of the c values from R[b] */ \
    X(APPEND, append)                   /* adds the c values from R[b] to the vector R[a] */ \
    X(SPLICE, splice)                   /* adds the range R[b..] to the vector R[a] */ \
    X(RECORD, record)                   /* R[a] <- an empty record with room for b fields */ \
    X(ADD_FIELD, add_field)             /* gives the record R[b] the field K, holding R[a] */ \
    X(GET_INDEX, get_index)             /* R[a] <- R[b][the `flags` indices from R[c]] */ \
    X(SET_INDEX, set_index)             /* that place <- R[d]; R[a] is scratch */ \
    X(GET_ATTRIBUTE, get_attribute)     /* R[a] <- R[b].K; c is a hint */ \
    X(SET_ATTRIBUTE, set_attribute)     /* R[b].K <- R[a]; c is a hint */ \
    X(GET_VAL, get_val)                 /* R[a] <- R[b].val, where R[c] is that name */ \
    X(SET_VAL, set_val)                 /* that place <- R[d]; R[a] is scratch */ \
    \
    X(CLOSURE, closure)                 /* R[a] <- a procedure with the code K */ \
    X(CALL, call)                       /* R[a] <- R[frame - 1](the b values from R[frame]) */ \
    X(CALL_BUILTIN, call_builtin)       /* R[a] <- K(its c arguments, in order from R[b]) */ \
    X(PARTIAL, partial)                 /* as CALL, but gives a procedure that wants the rest */ \
    X(INSTANTIATE, instantiate)         /* as CALL, but gives a passive instance */ \
    X(BOUND, bound)                     /* INSTANTIATE stops here, and keeps the first a registers */ \
    X(RETURN, return)                   /* gives R[a] to the caller */ \
    X(FINISH, finish)                   /* where an instance's outermost call returns to */ \
    X(SELF, self)                       /* R[a] <- self */ \
    \
    X(NOW, now)                         /* R[a] <- now */ \
    X(CURRENT, current)                 /* R[a] <- current */ \
    X(ACT, act)                         /* act R[a], after R[b] if FLAG_DELAYED */ \
    X(HOLD, hold)                       /* hold R[a] */ \
    X(HOLD_PROCESS, hold_process)       /* hold R[a] for R[b] */ \
    X(HOLD_UNTIL, hold_until)           /* hold until R[a](); R[a] becomes its watcher */ \
    X(LEAVE, leave)                     /* R[a] <- leave R[b] */ \
    X(CHECK_TURN, check_turn)           /* warns if an `every` body begun at R[a] has waited */ \
    X(WHEN, when)                       /* R[a] <- when R[b]() do R[c]() */ \
    X(FORMULA, formula)                 /* keeps the cell R[a], called K, equal to R[b]() */ \
    X(BEGIN_PURE, begin_pure)           /* a condition's rules hold from here */ \
    X(END_PURE, end_pure)               /* to here */ \
    X(ACQUIRE, acquire)                 /* R[a] <- a claim on the resource R[b] */ \
    X(ACQUIRE_WITH, acquire_with)       /* likewise; priority, units and patience follow R[b] */ \
    X(SERVE, serve)                     /* holds the claim R[a] for the time R[b] */ \
    X(RELEASE, release)                 /* gives up the claim R[a] */ \
    X(EXPONENTIAL, exponential)         /* R[a] <- exponential(R[b]); K is that built-in */ \
    X(TALLY, tally)                     /* tally(K, R[a]); c is a hint */ \
    X(COUNT, count)                     /* count(K, by: R[a]); c is a hint */ \
    X(TRACK, track)                     /* track(K, R[a]); c is a hint */ \
    \
    X(LAYER, layer)                     /* R[a] <- a layer named K, a copy of R[a] unless none */ \
    X(REDEFINE, redefine)               /* the layer R[a] gives top-level name `wide` R[a + 1] */ \
    X(WITHIN, within)                   /* puts the layer R[a] on top; R[a] <- the old order */ \
    X(RESTORE_ORDER, restore_order)     /* goes back to the order R[a] */ \
    X(NEXT_DEFINITION, next_definition) /* R[a] <- what `pass` calls */
// clang-format on

typedef enum {
#define X(NAME, name) OP_##NAME,
    OPCODES(X)
#undef X
        OPCODE_COUNT
} Opcode;

enum {
    // On a comparison: which operands came straight from `now`, or from an attribute. On NOW and
    // GET_ATTRIBUTE: the value goes only to a comparison. A watcher can then tell when to look
    // again.
    FLAG_LEFT_IS_NOW = 1,
    FLAG_RIGHT_IS_NOW = 2,
    FLAG_LEFT_IS_ATTRIBUTE = 4,
    FLAG_RIGHT_IS_ATTRIBUTE = 8,
    FLAG_COMPARED = 1,

    // On CALL, PARTIAL and INSTANTIATE: the last arguments are named by the code's constant
    // `index`.
    FLAG_NAMED = 1,

    // On an instruction with a top-level name: the code came from another machine with a copy of
    // that name, whose cell is the code's constant `wide`.
    FLAG_COPIED = 1,

    // On ACT.
    FLAG_DELAYED = 1,
    FLAG_UNSEEN = 2, // The instance is new, and the program drops it.

    // On ACQUIRE and ACQUIRE_WITH.
    FLAG_TIMED_USE = 1, // `use … for`
    FLAG_MAY_GIVE_UP = 2,

    // On FORMULA: it is no top-level name.
    FLAG_LOCAL = 1,
    // On WITHIN.
    FLAG_JUST = 1,
};
