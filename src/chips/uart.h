/*
 * A double-buffered asynchronous receiver and transmitter, a whole character at a time: the
 * COM2502 of the 88-SIO, and the core of the 6850. Times are in the caller's units.
 *
 * Not modelled: single bits, and the wait of up to a sixteenth of a bit before a start bit.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum uart_error {
    UART_FRAMING = 1,
    UART_PARITY = 2,
    UART_OVERRUN = 4,
};

enum uart_parity {
    UART_NO_PARITY,
    UART_EVEN,
    UART_ODD
};

struct uart_format {
    uint32_t baud;
    uint8_t data_bits, parity, stop_bits;
};

struct uart {
    uint64_t sent_at;    /* when the shift register will be empty; 0 if it is */
    uint64_t arrives_at; /* when the character on the line will be whole; 0 if there is none */
    uint8_t holding, arriving, arriving_errors, received, errors;
    bool is_holding;   /* TBMT is low */
    bool has_received; /* DAV */
};

static inline unsigned uart_frame_bits(struct uart_format format)
{
    return 1U + format.data_bits + (format.parity != UART_NO_PARITY) + format.stop_bits;
}

static inline uint8_t uart_data_mask(struct uart_format format)
{
    return (uint8_t)((1U << format.data_bits) - 1);
}

/* A character that was still waiting in the holding register is lost. */
static inline void uart_write(struct uart *uart, uint8_t value)
{
    uart->holding = value;
    uart->is_holding = true;
}

/* True if the character in `holding` has just moved to the shift register. */
static inline bool uart_transmit(struct uart *uart, uint64_t now, uint64_t frame)
{
    if (uart->sent_at > now)
        return false;
    bool starts = uart->is_holding;
    uart->sent_at = starts ? now + frame : 0;
    uart->is_holding = false;
    return starts;
}

/* Ends the character on the line. On overrun the COM2502 keeps the new one, the 6850 the old. */
static inline void uart_arrive(struct uart *uart, bool keeps_old)
{
    uart->arrives_at = 0;
    if (uart->has_received && keeps_old) {
        uart->errors |= UART_OVERRUN;
        return;
    }
    uart->errors = (uint8_t)(uart->arriving_errors | (uart->has_received ? UART_OVERRUN : 0));
    uart->received = uart->arriving;
    uart->has_received = true;
}

/* The error flags describe the character, so they stay until the next one. */
static inline uint8_t uart_read(struct uart *uart)
{
    uart->has_received = false;
    return uart->received;
}

static inline void uart_clear_receiver(struct uart *uart)
{
    uart->has_received = false;
    uart->errors = 0;
}

/* Whether a character sent to it now would harm no other. */
static inline bool uart_has_room(const struct uart *uart)
{
    return !uart->has_received && !uart->arrives_at;
}
