#include "machine/bus.h"

/* What one instruction does to memory or a port, besides fetching itself. */
struct touch {
    unsigned accesses, length;
    uint16_t address;
};

/* A conditional call or return is given as if taken. */
static struct touch stack_touch(const struct i8080 *cpu, unsigned op)
{
    bool pushes =
        (op & 0xC7) == 0xC4 || (op & 0xC7) == 0xC5 || (op & 0xC7) == 0xC7; /* Ccc PUSH CALL RST */
    bool pops = (op & 0xC7) == 0xC0 || (op & 0xCF) == 0xC1 || (op & 0xEF) == 0xC9; /* Rcc POP RET */
    if (pushes)
        return (struct touch){ACCESS_WRITE, 2, (uint16_t)(cpu->sp - 2)};
    return (struct touch){pops ? ACCESS_READ : 0, 2, cpu->sp};
}

static struct touch operand_touch(const struct i8080 *cpu, unsigned op, uint16_t word)
{
    unsigned load_or_store = op & 0x08 ? ACCESS_READ : ACCESS_WRITE;
    if ((op & 0xE7) == 0x02) /* STAX LDAX */
        return (struct touch){load_or_store, 1, op & 0x10 ? cpu->de : cpu->bc};
    if ((op & 0xE7) == 0x22) /* SHLD LHLD STA LDA */
        return (struct touch){load_or_store, op & 0x10 ? 1 : 2, word};
    if (op == 0x34 || op == 0x35) /* INR M, DCR M */
        return (struct touch){ACCESS_READ | ACCESS_WRITE, 1, cpu->hl};
    if (op == 0x36 || ((op & 0xF8) == 0x70 && op != 0x76)) /* MVI M, MOV M,r */
        return (struct touch){ACCESS_WRITE, 1, cpu->hl};
    if (op >= 0x40 && op < 0xC0 && (op & 7) == 6 && op != 0x76) /* MOV r,M and arithmetic on M */
        return (struct touch){ACCESS_READ, 1, cpu->hl};
    if (op == 0xE3) /* XTHL */
        return (struct touch){ACCESS_READ | ACCESS_WRITE, 2, cpu->sp};
    if (op == 0xDB || op == 0xD3)
        return (struct touch){op == 0xDB ? ACCESS_IN : ACCESS_OUT, 1, word & 0xFF};
    return (struct touch){0};
}

static bool find_slot(const struct breakpoints *breakpoints, unsigned accesses,
                      struct breakpoint_hit *hit)
{
    for (uint32_t left = breakpoints->used; left; left &= left - 1) {
        unsigned slot = (unsigned)__builtin_ctz(left);
        const struct breakpoint *breakpoint = &breakpoints->slots[slot];
        unsigned common = breakpoint->accesses & accesses;
        if (common && hit->address >= breakpoint->first && hit->address <= breakpoint->last) {
            hit->slot = (uint8_t)slot;
            hit->access = (uint8_t)(common & ACCESS_WRITE ? ACCESS_WRITE : common);
            return true;
        }
    }
    return false;
}

static void set_stopped(struct machine *machine, bool stopped)
{
    machine_log(machine, (struct event){.kind = stopped ? EVENT_STOP : EVENT_RUN});
    machine->stopped = machine->breakpoints.owns_stop = stopped;
}

static void take_hit(struct machine *machine, struct breakpoint_hit hit)
{
    struct breakpoints *breakpoints = &machine->breakpoints;
    hit.serial = breakpoints->hit.serial + 1;
    breakpoints->hit = hit;
    machine->idle.disturbances++;
    if (breakpoints->only_pause)
        breakpoints->paused = true;
    else
        set_stopped(machine, true);
}

static bool stops_before(struct machine *machine)
{
    struct breakpoints *breakpoints = &machine->breakpoints;
    struct breakpoint_hit hit = {.pc = machine->cpu.pc, .address = machine->cpu.pc};
    if (breakpoints->has_pass && breakpoints->pass == hit.pc) {
        breakpoints->has_pass = false;
        machine->idle.disturbances++; /* the next pass of a loop will not be like this one */
        return false;
    }
    if (!find_slot(breakpoints, ACCESS_EXECUTE, &hit))
        return false;
    take_hit(machine, hit);
    return true;
}

void breakpoints_execute(struct machine *machine, struct i8080_journal *journal)
{
    const struct i8080 cpu = machine->cpu;
    const uint8_t *memory = machine->memory;
    bool interrupted = i8080_takes_interrupt(&cpu);
    if (!interrupted && (cpu.halted || stops_before(machine)))
        return;
    unsigned op = interrupted ? 0xFF : memory[cpu.pc];
    uint16_t word =
        (uint16_t)(memory[(uint16_t)(cpu.pc + 1)] | memory[(uint16_t)(cpu.pc + 2)] << 8);
    struct touch touch = operand_touch(&cpu, op, word);
    bool on_stack = !touch.accesses;
    if (on_stack)
        touch = stack_touch(&cpu, op);
    uint8_t before[] = {memory[touch.address], memory[(uint16_t)(touch.address + 1)]};

    machine_execute(machine, 1, journal);
    if (!touch.accesses || (on_stack && machine->cpu.sp == cpu.sp))
        return;
    for (unsigned i = 0; i < touch.length; i++) {
        uint16_t address = (uint16_t)(touch.address + i);
        struct breakpoint_hit hit = {
            .pc = cpu.pc,
            .address = address,
            .before = before[i],
            .after = touch.accesses & (ACCESS_IN | ACCESS_OUT) ? machine->cpu.a : memory[address],
            .by_interrupt = interrupted,
        };
        if (find_slot(&machine->breakpoints, touch.accesses, &hit)) {
            take_hit(machine, hit);
            return;
        }
    }
}

void breakpoints_check_signals(struct machine *machine, size_t from)
{
    const struct event_log *log = machine->log;
    for (size_t i = from; i < log->count && !machine->stopped && !machine->breakpoints.paused;
         i++) {
        const struct event *event = &log->events[i];
        struct breakpoint_hit hit = {.address = event->target, .after = (uint8_t)event->value};
        if (event->kind == EVENT_SIGNAL && find_slot(&machine->breakpoints, ACCESS_CHANGE, &hit))
            take_hit(machine, hit);
    }
}

void breakpoints_let_pass(struct machine *machine)
{
    struct breakpoints *breakpoints = &machine->breakpoints;
    breakpoints->has_pass = breakpoints->used && !machine->cpu.halted;
    breakpoints->pass = machine->cpu.pc;
}

void breakpoints_apply(struct machine *machine, struct event event)
{
    struct breakpoints *breakpoints = &machine->breakpoints;
    if (event.value == BREAKPOINT_SET && event.target < BREAKPOINT_MAX) {
        struct breakpoint set = {(uint16_t)event.span, (uint16_t)(event.span >> 16),
                                 (uint8_t)(event.span >> 32)};
        uint32_t bit = UINT32_C(1) << event.target;
        breakpoints->slots[event.target] = set;
        breakpoints->used = set.accesses ? breakpoints->used | bit : breakpoints->used & ~bit;
        breakpoints->has_pass &= breakpoints->used != 0;
    } else if (event.value == BREAKPOINT_STOP && !machine->stopped) {
        set_stopped(machine, true);
    } else if (event.value == BREAKPOINT_RESUME) {
        breakpoints->paused = false;
        breakpoints_let_pass(machine);
    } else if (event.value == BREAKPOINT_DETACH) {
        if (breakpoints->owns_stop)
            set_stopped(machine, false);
        *breakpoints = (struct breakpoints){.hit = breakpoints->hit};
    }
}
