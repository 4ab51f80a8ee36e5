/* The instruction loop. Labels are the opcodes in octal, where their fields show. */
#include "cpu/i8080.h"

#include "cpu/core.h"

/* Jumping from each body straight to the next needs labels as values, which GCC and Clang have. */
#pragma GCC diagnostic ignored "-Wpedantic"

/* NOLINTBEGIN(bugprone-macro-parentheses) */
/* clang-format off */
#define EACH(F) F(0) F(1) F(2) F(3) F(4) F(5) F(6) F(7)
#define EACH_WITH(F, x) F(x, 0) F(x, 1) F(x, 2) F(x, 3) F(x, 4) F(x, 5) F(x, 6) F(x, 7)

#define LABEL(xy, z) &&op_##xy##z,
#define LABELS(y) EACH_WITH(LABEL, y)
#define LABELS_0(y) LABELS(0##y)
#define LABELS_1(y) LABELS(1##y)
#define LABELS_2(y) LABELS(2##y)
#define LABELS_3(y) LABELS(3##y)

#define NEXT(states) if ((left -= (states)) <= 0) goto done; goto *bodies[fetch(c)];
#define OP(code, states, action) op_##code: action; NEXT(states)
#define JUMP_IF(n) if (holds(c, n)) { c->pc = fetch_word(c); NEXT(10) } c->pc += 2; NEXT(10)
/* JNZ so often follows a change of the flags that testing for it beats the indirect jump. */
#define FLAG_OP(code, states, action) op_##code: action; if ((left -= (states)) <= 0) goto done; \
    next = fetch(c); if (next == 0302) { JUMP_IF(IF_NZ) } goto *bodies[next];

#define MOV(d, s) op_1##d##s: if (d == REG_M && s == REG_M) goto halt; \
    set(c, d, get(c, s)); NEXT(d == REG_M || s == REG_M ? 7 : 5)
#define ALU(f, s) FLAG_OP(2##f##s, s == REG_M ? 7 : 4, alu(c, f, get(c, s)))

#define BY_REGISTER(r) \
    EACH_WITH(MOV, r) \
    FLAG_OP(0##r##4, r == REG_M ? 10 : 5, count(c, r, 0x01)) \
    FLAG_OP(0##r##5, r == REG_M ? 10 : 5, count(c, r, 0xFF)) \
    OP(0##r##6, r == REG_M ? 10 : 7, set(c, r, fetch(c)))
#define BY_OPERATION(f) \
    EACH_WITH(ALU, f) \
    FLAG_OP(3##f##6, 7, alu(c, f, fetch(c)))
#define BY_CONDITION(n) \
    op_3##n##0: if (holds(c, n)) { c->pc = pop(c); NEXT(11) } NEXT(5) \
    op_3##n##2: JUMP_IF(n) \
    op_3##n##4: if (holds(c, n)) { call(c, fetch_word(c)); NEXT(17) } c->pc += 2; NEXT(11)
#define BY_RESTART(n) OP(3##n##7, 11, call(c, n * 8))
#define BY_PAIR(pair, even, odd) \
    OP(0##even##1, 10, set_pair(c, pair, fetch_word(c))) \
    OP(0##odd##1, 10, add_to_hl(c, pair)) \
    OP(0##even##3, 5, set_pair(c, pair, get_pair(c, pair) + 1U)) \
    OP(0##odd##3, 5, set_pair(c, pair, get_pair(c, pair) - 1U)) \
    OP(3##even##1, 10, pop_pair(c, pair)) \
    OP(3##even##5, 11, push_pair(c, pair))
/* NOLINTEND(bugprone-macro-parentheses) */

struct i8080_result i8080_run(struct i8080 *cpu, const struct i8080_memory *memory, int32_t states)
{
    static const void *const bodies[256] = {
        EACH(LABELS_0) EACH(LABELS_1) EACH(LABELS_2) EACH(LABELS_3)
    };
    struct core core = {.bytes = memory->bytes, .memory = memory, .a = cpu->a, .bc = cpu->bc,
                        .de = cpu->de, .hl = cpu->hl, .sp = cpu->sp, .pc = cpu->pc};
    struct core *const c = &core;
    struct i8080_result result = {0};
    int32_t left = states;
    uint8_t next;
    set_flags(c, cpu->f);
    cpu->after_ei = false;
    goto *bodies[fetch(c)];

    /* NOLINTBEGIN(misc-redundant-expression) */
    EACH(BY_REGISTER)
    EACH(BY_OPERATION)
    EACH(BY_CONDITION)
    EACH(BY_RESTART)
    /* NOLINTEND(misc-redundant-expression) */
    BY_PAIR(PAIR_BC, 0, 1)
    BY_PAIR(PAIR_DE, 2, 3)
    BY_PAIR(PAIR_HL, 4, 5)
    BY_PAIR(PAIR_SP, 6, 7)

    OP(002,  7, store(c, c->bc, c->a))                  /* STAX B */
    OP(012,  7, c->a = c->bytes[c->bc])                 /* LDAX B */
    OP(022,  7, store(c, c->de, c->a))                  /* STAX D */
    OP(032,  7, c->a = c->bytes[c->de])                 /* LDAX D */
    OP(042, 16, store_word(c, fetch_word(c), c->hl))    /* SHLD */
    OP(052, 16, c->hl = load_word(c, fetch_word(c)))    /* LHLD */
    OP(062, 13, store(c, fetch_word(c), c->a))          /* STA */
    OP(072, 13, c->a = c->bytes[fetch_word(c)])         /* LDA */
    OP(007,  4, rotate_left(c, c->a >> 7))              /* RLC */
    OP(017,  4, rotate_right(c, c->a & 1))              /* RRC */
    OP(027,  4, rotate_left(c, c->carry))               /* RAL */
    OP(037,  4, rotate_right(c, c->carry))              /* RAR */
    OP(047,  4, decimal_adjust(c))                      /* DAA */
    OP(057,  4, c->a ^= 0xFF)                           /* CMA */
    OP(067,  4, c->carry = 1)                           /* STC */
    OP(077,  4, c->carry ^= 1)                          /* CMC */
    OP(343, 18, exchange_stack_hl(c))                   /* XTHL */
    OP(351,  5, c->pc = (uint16_t)c->hl)                /* PCHL */
    OP(353,  4, exchange_de_hl(c))                      /* XCHG */
    OP(363,  4, cpu->inte = false)                      /* DI */
    OP(371,  5, c->sp = c->hl)                          /* SPHL */

    /* The bare labels are the undocumented opcodes. */
op_010: op_020: op_030: op_040: op_050: op_060: op_070:
    OP(000,  4, (void)0)                                /* NOP */
op_313:
    OP(303, 10, c->pc = fetch_word(c))                  /* JMP */
op_331:
    OP(311, 10, c->pc = pop(c))                         /* RET */
op_335: op_355: op_375:
    OP(315, 17, call(c, fetch_word(c)))                 /* CALL */

op_373: /* EI */
    cpu->inte = true;
    left -= 4;
    if (left > 0 && !cpu->int_pin)
        goto *bodies[fetch(c)];
    cpu->after_ei = true;
    goto done;
op_323: /* OUT */
    result.need = I8080_NEEDS_OUT;
    goto port;
op_333: /* IN */
    result.need = I8080_NEEDS_IN;
port:
    result.port = fetch(c);
    left -= 10;
    goto done;
halt:
    cpu->halted = true;
    left -= 7;
done:
    cpu->a = (uint8_t)c->a;
    cpu->f = get_flags(c);
    cpu->bc = (uint16_t)c->bc;
    cpu->de = (uint16_t)c->de;
    cpu->hl = (uint16_t)c->hl;
    cpu->sp = (uint16_t)c->sp;
    cpu->pc = c->pc;
    result.states = (uint32_t)(states - left);
    return result;
}
/* clang-format on */

void i8080_interrupt(struct i8080 *cpu, const struct i8080_memory *memory, unsigned restart)
{
    struct core core = {.bytes = memory->bytes, .memory = memory, .sp = cpu->sp, .pc = cpu->pc};
    call(&core, (uint16_t)(restart * 8));
    cpu->sp = (uint16_t)core.sp;
    cpu->pc = core.pc;
    cpu->inte = cpu->halted = false;
}

void i8080_reset(struct i8080 *cpu, uint16_t start)
{
    cpu->pc = start;
    cpu->f |= I8080_ALWAYS_SET;
    cpu->inte = cpu->after_ei = cpu->halted = false;
}
