#include "chips/mc6820.h"

#define FLAGS (MC6820_IRQ1 | MC6820_IRQ2)

static unsigned c2_mode(const struct mc6820_side *half)
{
    return half->control & MC6820_C2_MODE;
}

static void strobe_c2(struct mc6820_side *half)
{
    if (c2_mode(half) == MC6820_C2_HANDSHAKE || c2_mode(half) == MC6820_C2_PULSE)
        half->c2_driven_low = true;
}

void mc6820_reset(struct mc6820 *pia)
{
    for (unsigned side = MC6820_A; side <= MC6820_B; side++) {
        struct mc6820_side *half = &pia->sides[side];
        half->control = half->direction = half->output = 0;
        half->c2_driven_low = false;
    }
}

void mc6820_write_control(struct mc6820 *pia, unsigned side, uint8_t value)
{
    struct mc6820_side *half = &pia->sides[side];
    unsigned mode_before = c2_mode(half);
    /* While C2 is an output, its flag is held clear. */
    unsigned kept = value & MC6820_C2_OUTPUT ? MC6820_IRQ1 : FLAGS;
    half->control = (uint8_t)((half->control & kept) | (value & ~(unsigned)FLAGS));
    if (c2_mode(half) != mode_before)
        half->c2_driven_low = c2_mode(half) == MC6820_C2_LOW;
}

uint8_t mc6820_peek_data(const struct mc6820 *pia, unsigned side)
{
    const struct mc6820_side *half = &pia->sides[side];
    /* Side A has only pull-ups and reads its pins, so the outside can pull an output low. */
    if (side == MC6820_A)
        return (uint8_t)(half->pins & (half->output | ~half->direction));
    return (uint8_t)((half->output & half->direction) | (half->pins & ~half->direction));
}

uint8_t mc6820_read_data(struct mc6820 *pia, unsigned side)
{
    struct mc6820_side *half = &pia->sides[side];
    if (!(half->control & MC6820_DATA_SELECT))
        return half->direction;
    half->control &= (uint8_t)~FLAGS;
    if (side == MC6820_A)
        strobe_c2(half);
    return mc6820_peek_data(pia, side);
}

void mc6820_write_data(struct mc6820 *pia, unsigned side, uint8_t value)
{
    struct mc6820_side *half = &pia->sides[side];
    if (!(half->control & MC6820_DATA_SELECT)) {
        half->direction = value;
        return;
    }
    half->output = value;
    if (side == MC6820_B)
        strobe_c2(half);
}

void mc6820_set_c1(struct mc6820 *pia, unsigned side, bool high)
{
    struct mc6820_side *half = &pia->sides[side];
    bool active = high != half->c1 && high == !!(half->control & MC6820_C1_RISING);
    half->c1 = high;
    if (!active)
        return;
    half->control |= MC6820_IRQ1;
    if (c2_mode(half) == MC6820_C2_HANDSHAKE)
        half->c2_driven_low = false;
}

void mc6820_set_c2(struct mc6820 *pia, unsigned side, bool high)
{
    struct mc6820_side *half = &pia->sides[side];
    bool active = high != half->c2 && high == !!(half->control & MC6820_C2_RISING);
    half->c2 = high;
    if (active && !(half->control & MC6820_C2_OUTPUT))
        half->control |= MC6820_IRQ2;
}

bool mc6820_c2_level(const struct mc6820 *pia, unsigned side)
{
    const struct mc6820_side *half = &pia->sides[side];
    return half->control & MC6820_C2_OUTPUT ? !half->c2_driven_low : half->c2;
}

bool mc6820_in_pulse(const struct mc6820 *pia, unsigned side)
{
    return c2_mode(&pia->sides[side]) == MC6820_C2_PULSE && pia->sides[side].c2_driven_low;
}

void mc6820_end_pulse(struct mc6820 *pia, unsigned side)
{
    if (mc6820_in_pulse(pia, side))
        pia->sides[side].c2_driven_low = false;
}

bool mc6820_requests(const struct mc6820 *pia, unsigned side)
{
    unsigned control = pia->sides[side].control;
    return ((control & MC6820_IRQ1) && (control & MC6820_IRQ1_ENABLE)) ||
           ((control & MC6820_IRQ2) && (control & MC6820_IRQ2_ENABLE));
}
