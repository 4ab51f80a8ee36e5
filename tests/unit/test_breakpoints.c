/* Watchpoints against what each opcode really does, and boards against their lists of fields. */
#include "support/unit.h"

#include <string.h>

#include "boards/boards.h"
#include "support/random.h"

enum {
    PC = 0x0100,
    OPERAND = 0x2040,
    BC = 0x3000,
    DE = 0x4000,
    HL = 0x5000,
    SP = 0x6000
};

static struct machine_spec spec;
static struct event_log events;
static struct machine before, after, other;

static void prepare(unsigned opcode, uint8_t flags)
{
    spec_init(&spec);
    spec_fit_memory(&spec, 0, I8080_ADDRESSES, false);
    machine_init(&before, &spec, NULL, &events);
    memset(before.memory, 0xA5, sizeof before.memory);
    memcpy(before.memory + PC, (uint8_t[]){opcode, OPERAND & 0xFF, OPERAND >> 8}, 3);
    before.cpu = (struct i8080){BC, DE, HL, SP, PC, .a = 0x37, .f = flags};
}

static bool hits(uint16_t address, enum access access)
{
    machine_copy(&other, &before);
    other.breakpoints.only_pause = true;
    machine_apply(&other, event_breakpoint(0, (struct breakpoint){address, address, access}));
    machine_run(&other, 1);
    return other.breakpoints.paused;
}

/* It is read if another value there makes a difference, other than by staying there. */
static bool is_read(uint16_t address, bool written)
{
    machine_copy(&other, &before);
    other.memory[address] = 0x02;
    machine_run(&other, 1);
    return memcmp(&other.cpu, &after.cpu, sizeof other.cpu) != 0 ||
           (written && other.memory[address] != after.memory[address]);
}

static void watchpoints_see_what_every_opcode_does(void **state)
{
    static const uint16_t bases[] = {OPERAND, BC, DE, HL, SP};
    unsigned reads = 0, writes = 0;
    for (unsigned i = 0; i < 512; i++) {
        prepare(i / 2, i % 2 ? I8080_ALWAYS_SET | I8080_FLAGS : I8080_ALWAYS_SET);
        machine_copy(&after, &before);
        machine_run(&after, 1);
        for (size_t j = 0; j < 5 * COUNT_OF(bases); j++) {
            uint16_t address = bases[j / 5] + j % 5 - 2;
            bool written = after.memory[address] != before.memory[address];
            bool read = is_read(address, written);
            if (hits(address, ACCESS_WRITE) != written || hits(address, ACCESS_READ) != read)
                fail_msg("opcode %02X at %04X", i / 2, address);
            reads += read;
            writes += written;
        }
        assert_int_equal(hits(OPERAND & 0xFF, ACCESS_IN), i / 2 == 0xDB);
        assert_int_equal(hits(OPERAND & 0xFF, ACCESS_OUT), i / 2 == 0xD3);
    }
    assert_true(reads > 0 && writes > 0);
}

/* Whatever a board changes must be in one of its fields, or a snapshot would lose it. */
static void every_board_lists_all_of_its_state(void **state)
{
    for (const struct board_type *const *type = board_types; *type; type++) {
        struct diag diag = {.stream = stderr};
        spec_init(&spec);
        spec_fit_memory(&spec, 0, I8080_ADDRESSES, false);
        struct board_spec *board = spec_add_board(&spec, *type, NOWHERE);
        assert_true(spec_wire_board(&spec, board, &diag));
        machine_init(&before, &spec, NULL, &events);
        for (unsigned round = 0; round < 20000; round++) {
            uint8_t port = board->first_port + random_below(4);
            uint8_t code[] = {0x3E, random_below(256), random_below(2) ? 0xD3 : 0xDB, port, 0xC3, 0,
                              0};
            memcpy(before.memory, code, sizeof code);
            machine_apply(&before,
                          (struct event){.kind = random_below(50) ? EVENT_SIGNAL : EVENT_RECEIVE,
                                         .target = random_below(spec.signal_count),
                                         .value = random_below(2) * random_below(1024)});
            machine_run(&before, before.now + random_below(400));
            events.count = 0;
            unsigned char unlisted[BOARD_STATE_SIZE], zeros[BOARD_STATE_SIZE] = {0};
            memcpy(unlisted, before.boards[0].state, sizeof unlisted);
            for (const struct board_field *field = (*type)->fields; field && field->name; field++)
                memset(unlisted + field->offset, 0, field->size);
            assert_memory_equal(unlisted, zeros, sizeof zeros);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(watchpoints_see_what_every_opcode_does),
        cmocka_unit_test(every_board_lists_all_of_its_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
