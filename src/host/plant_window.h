/*
 * How other threads see a running plant: `session->plant`, which is NULL without --plant. It is
 * set before any part opens and lasts until every peer has finished.
 */
#pragma once

#include "plants/view.h"

struct plant_window;

/* It drives the inputs of the mask `driven`, where bit n is signal `first_input + n`. */
struct plant_window *plant_window_create(uint16_t first_input, uint8_t driven);
void plant_window_free(struct plant_window *window);

/* For the machine's thread. It never waits: with a reader at work, this view is passed over. */
void plant_window_publish(struct plant_window *window, const struct plant_view *view);

/* For any thread. With no window, these return false. */
bool plant_window_read(struct plant_window *window, struct plant_view *view);
bool plant_window_drives(const struct plant_window *window, uint16_t signal);
